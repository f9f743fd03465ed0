/* CREATE TABLE ... (LIKE other). Columns are copied as descriptors. Constraints and indexes are written out
 * as statements and run, which gives them their names. */
#include "core/catalog/key_values.h"
#include "sql/ddl/parts.h"
#include "sql/parse/parse.h"

static struct catalog_table *table_of_view(struct ddl *ddl, const struct catalog_view *view)
{
    struct catalog_table *table = ARENA_NEW(ddl->arena, struct catalog_table);
    struct catalog_column *columns =
        table ? ARENA_ARRAY(ddl->arena, struct catalog_column, view->column_count) : NULL;
    if (!columns)
        return NULL;
    for (size_t i = 0; i < view->column_count; i++) {
        const struct catalog_view_column *shown = &view->columns[i];
        columns[i] = (struct catalog_column){.name = shown->name,
                                             .stored.place.type = shown->type,
                                             .is_nullable = true,
                                             .comment = shown->comment};
    }
    table->columns = columns;
    table->column_count = view->column_count;
    return table;
}

struct catalog_table *like_find_model(struct ddl *ddl, const struct ast_like *like)
{
    struct catalog_object *model;
    if (!ddl_find_existing(ddl, OBJECT_TABLE, like->table, "42X05", &model))
        return NULL;
    if (model->kind == OBJECT_VIEW)
        return table_of_view(ddl, CATALOG_AS(view, model));
    bool is_loaded = model->kind == OBJECT_TABLE
                         ? catalog_load_table_parts(&ddl->catalog, CATALOG_AS(table, model))
                         : ddl_refuse_kind(ddl, model);
    return is_loaded ? CATALOG_AS(table, model) : NULL;
}

static bool copy_identity(struct ddl *ddl, const struct catalog_column *model, struct ast_column *column)
{
    const struct catalog_counter *counter = &model->counter;
    if (model->sequences.count > 0) {
        struct catalog_object *sequence =
            catalog_get(&ddl->catalog, model->sequences.ids[0], OBJECT_SEQUENCE);
        if (!sequence)
            return false;
        counter = &CATALOG_AS(sequence, sequence)->counter;
    }
    column->identity = model->identity == IDENTITY_ALWAYS ? AST_IDENTITY_ALWAYS : AST_IDENTITY_BY_DEFAULT;
    column->identity_options = (struct ast_sequence_options){
        .start = {true, counter->start},
        .increment = {true, counter->increment},
        .minimum = {true, counter->minimum},
        .maximum = {true, counter->maximum},
        .cycle = {true, counter->cycles},
    };
    return true;
}

bool like_list_columns(struct ddl *ddl, const struct ast_like *like, const struct catalog_table *model,
                       struct ast_columns *columns)
{
    for (size_t i = 0; i < model->column_count; i++) {
        const struct catalog_column *from = &model->columns[i];
        struct ast_column *column = ARENA_APPEND(ddl->arena, columns->items, columns->count);
        if (!column)
            return false;
        *column = (struct ast_column){
            .name = from->name, .type = catalog_column_type(from), .not_null = !from->is_nullable};
        if (from->identity != IDENTITY_NONE && (like->parts & AST_LIKE_IDENTITY) &&
            !copy_identity(ddl, from, column))
            return false;
    }
    return true;
}

bool like_copy_values(struct ddl *ddl, const struct ast_like *like, const struct catalog_table *model,
                      struct catalog_table *table)
{
    for (size_t i = 0; i < model->column_count; i++) {
        const struct catalog_column *from = &model->columns[i];
        struct catalog_column *column = catalog_column_named(table, from->name);
        if (like->parts & AST_LIKE_COMMENTS)
            column->comment = from->comment;
        if ((like->parts & AST_LIKE_DEFAULTS) && from->default_text) {
            column->default_text = from->default_text;
            column->sequences = from->sequences;
        }
        if (!(like->parts & AST_LIKE_GENERATED))
            continue;
        column->generation_text = from->generation_text;
        for (size_t k = 0; k < from->generation_reads.count; k++) {
            const char *read = catalog_column_with_id(model, from->generation_reads.ids[k])->name;
            if (!id_list_add(ddl->arena, &column->generation_reads,
                             catalog_column_id(catalog_column_named(table, read))))
                return false;
        }
    }
    return true;
}

static const char *spell_keys(struct ddl *ddl, const struct catalog_table *model,
                              const struct catalog_index *index)
{
    static const char *const orders[2][2] = {{"", " NULLS FIRST"}, {" DESC", " DESC NULLS LAST"}};
    const char *list = "";
    for (size_t i = index->is_partial; list && i < index->column_count; i++) {
        const struct catalog_key_column *key = &index->columns[i];
        const struct catalog_column *column = catalog_column_with_id(model, key->column_id);
        const char *text = is_key_value_id(key->column_id)
                               ? arena_format(ddl->arena, "(%s)", column->generation_text)
                               : parse_spell_name(ddl->arena, column->name);
        list = text ? arena_format(ddl->arena, "%s%s%s%s", list, list[0] ? ", " : "", text,
                                   orders[key->descending][key->moves_nulls])
                    : NULL;
    }
    return list;
}

static bool copy_key(struct ddl *ddl, const struct catalog_constraint *key, const struct catalog_index *index,
                     const char *table, const char *columns)
{
    const char *kind =
        catalog_declared_uniqueness(index) == UNIQUE_ALWAYS ? "UNIQUE NULLS NOT DISTINCT" : "UNIQUE";
    const char *deferral = key->is_initially_deferred ? "INITIALLY DEFERRED" : "DEFERRABLE";
    return ddl_run_part(ddl, arena_format(ddl->arena, "ALTER TABLE %s ADD %s (%s) %s", table,
                                          key->kind == CONSTRAINT_PRIMARY_KEY ? "PRIMARY KEY" : kind, columns,
                                          key->is_deferrable ? deferral : ""));
}

static bool copy_index(struct ddl *ddl, const struct catalog_table *model, const struct catalog_index *index,
                       const char *table)
{
    static const char *const nulls[] = {
        [UNIQUE_NO] = "", [UNIQUE_ALWAYS] = "NULLS NOT DISTINCT", [UNIQUE_UNLESS_NULL] = "NULLS DISTINCT"};
    const struct catalog_constraint *key = catalog_constraint_with_id(model, index->constraint_id);
    const char *predicate = catalog_index_predicate(model, index);
    const char *columns = spell_keys(ddl, model, index);
    if (!columns)
        return false;
    if (key)
        return key->kind == CONSTRAINT_FOREIGN_KEY || copy_key(ddl, key, index, table, columns);
    return ddl_run_part(ddl, arena_format(ddl->arena, "CREATE %s INDEX ON %s (%s) %s %s %s",
                                          index->uniqueness == UNIQUE_NO ? "" : "UNIQUE", table, columns,
                                          nulls[index->uniqueness], predicate ? "WHERE" : "",
                                          predicate ? predicate : ""));
}

static bool copy_check(struct ddl *ddl, const struct catalog_constraint *check, const char *table)
{
    const char *name = parse_spell_name(ddl->arena, check->object.name);
    bool keeps_name = ddl->rules->names_parts_by_table;
    return name && ddl_run_part(ddl, arena_format(ddl->arena, "ALTER TABLE %s ADD %s %s CHECK (%s)", table,
                                                  keeps_name ? "CONSTRAINT" : "", keeps_name ? name : "",
                                                  check->check_text));
}

bool like_copy_parts(struct ddl *ddl, const struct ast_like *like, struct catalog_table *model,
                     const struct catalog_table *table)
{
    const char *name = ddl_spell(ddl, table->object.schema_name, table->object.name);
    model = name ? catalog_with_key_values(ddl->arena, model) : NULL;
    if (!model)
        return false;
    for (size_t i = 0; (like->parts & AST_LIKE_CONSTRAINTS) && i < model->constraint_count; i++)
        if (model->constraints[i]->kind == CONSTRAINT_CHECK && !copy_check(ddl, model->constraints[i], name))
            return false;
    for (size_t i = 0; (like->parts & AST_LIKE_INDEXES) && i < model->index_count; i++)
        if (!copy_index(ddl, model, model->indexes[i], name))
            return false;
    return true;
}
