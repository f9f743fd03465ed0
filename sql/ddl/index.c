/* CREATE INDEX, and the indexes that back constraints. */
#include <string.h>

#include "core/catalog/key_values.h"
#include "core/value/type.h"
#include "sql/connection/violation.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

bool index_check_key_column(struct ddl *ddl, const struct catalog_column *column, size_t position)
{
    struct type type = catalog_column_type(column);
    if (position >= INDEX_MAX_COLUMNS)
        return error_raise(ddl->error, "54008", "a key cannot have more than %d columns", INDEX_MAX_COLUMNS);
    if (type_is_long(type) || !type_is_comparable(type, type))
        return error_raise(ddl->error, "X0X67", "column '%s' cannot be part of a key, because its type is %s",
                           column->name, type_name(type).text);
    return true;
}

struct index *index_storage(const struct ddl *ddl, const struct catalog_table *table,
                            const struct catalog_index *index)
{
    return index_find(ddl->session, ddl_store_of(ddl, table), index->storage_id);
}

static struct index *create_storage(struct ddl *ddl, const struct catalog_table *table,
                                    const struct catalog_index *index)
{
    struct index_column *columns = ARENA_ARRAY(ddl->arena, struct index_column, index->column_count);
    if (!columns)
        return NULL;
    for (size_t i = 0; i < index->column_count; i++) {
        columns[i].column = catalog_column_with_id(table, index->columns[i].column_id)->stored;
        columns[i].descending = index->columns[i].descending;
    }
    columns[0].is_filter = index->is_partial;
    return index_create(ddl->session, ddl_store_of(ddl, table), index->storage_id, columns,
                        index->column_count, catalog_declared_uniqueness(index));
}

bool index_check_no_duplicate(struct ddl *ddl, const struct catalog_table *table,
                              const struct catalog_index *index, const struct catalog_object *shown)
{
    if (catalog_declared_uniqueness(index) == UNIQUE_NO || table->object.id == ddl->new_table_id)
        return true;
    struct row duplicate;
    if (!ddl_lock_rows(ddl, table) ||
        !index_find_duplicate(ddl->session, ddl->statement, index_storage(ddl, table, index), &duplicate))
        return false;
    if (!duplicate.record)
        return true;

    uint32_t ids[INDEX_MAX_COLUMNS];
    struct id_list shown_ids = {ids, 0};
    for (size_t i = index->is_partial; i < index->column_count; i++)
        ids[shown_ids.count++] = index->columns[i].column_id;
    const char *key = rows_describe_key(ddl, table, &shown_ids, duplicate.record);
    if (!key)
        return false;
    error_set(ddl->error, "23505", "%s '%s' cannot be created: two rows of '%s.%s' have the key %s",
              object_kind_name(shown->kind), shown->name, table->object.schema_name, table->object.name, key);
    violation_name(ddl->error, table, ERROR_CONSTRAINT, shown->name);
    return violation_duplicate(ddl->error, (struct violating_key){table, index, duplicate.record});
}

bool index_build_anew(struct ddl *ddl, const struct catalog_table *table, struct catalog_index *index)
{
    return ddl_next_id(ddl, table->object.id, &index->storage_id) && create_storage(ddl, table, index) &&
           catalog_update(&ddl->catalog, &index->object) &&
           index_check_no_duplicate(ddl, table, index, &index->object);
}

bool indexes_build_anew(struct ddl *ddl, const struct catalog_table *table)
{
    for (size_t i = 0; i < table->index_count; i++)
        if (!index_build_anew(ddl, table, table->indexes[i]))
            return false;
    for (size_t i = 0; i < table->computed_index_count; i++)
        if (!index_build_anew(ddl, table, table->computed_indexes[i]))
            return false;
    return true;
}

/* The catalog is written first, so that a clash with other DDL is found before the work is done. */
bool index_add(struct ddl *ddl, struct catalog_table *table, struct catalog_index *index,
               const struct catalog_object *shown)
{
    enum reason reason = index->constraint_id ? REASON_CREATE_CONSTRAINT : REASON_CREATE_INDEX;
    index->object.owner_id = table->object.id;
    index->storage_id = index->object.id;
    if (!ddl_lock_definition(ddl, table) || !ddl_create_object(ddl, &index->object, reason) ||
        (catalog_index_is_computed(index) && !catalog_update(&ddl->catalog, &table->object)))
        return false;
    bool is_built = index->is_unfinished
                        ? create_storage(ddl, table, index) && ddl_lock_writers(ddl, table)
                        : key_values_fill(ddl, table, index, NULL) && create_storage(ddl, table, index) &&
                              index_check_no_duplicate(ddl, table, index, shown);
    return is_built && catalog_attach_index(ddl->arena, table, index) &&
           ddl_note(ddl, &table->object, 0, EDGE_INDEXES | EDGE_WRITES, reason);
}

bool index_resolve_included(struct ddl *ddl, const struct catalog_table *table,
                            const struct ast_identifiers *names, struct id_list *included)
{
    for (size_t i = 0; i < names->count; i++) {
        const struct catalog_column *column = ddl_find_column(ddl, table, names->items[i]);
        if (!column || !id_list_add(ddl->arena, included, catalog_column_id(column)))
            return false;
    }
    return true;
}

/* The statement */

static bool add_key_column(struct ddl *ddl, struct catalog_index *index, const struct catalog_column *column,
                           const struct ast_index_column *syntax)
{
    if (!column || !index_check_key_column(ddl, column, index->column_count))
        return false;
    for (size_t earlier = 0; earlier < index->column_count; earlier++) {
        if (index->columns[earlier].column_id != catalog_column_id(column))
            continue;
        /* A repeated column adds nothing to the order. */
        return ddl->rules->has_lenient_keys ||
               error_raise(ddl->error, "42X66", "CREATE INDEX names column '%s' more than once",
                           column->name);
    }
    index->columns[index->column_count++] =
        (struct catalog_key_column){catalog_column_id(column), syntax->descending,
                                    syntax->nulls_first != syntax->descending, syntax->is_for_patterns};
    return true;
}

static bool resolve_columns(struct ddl *ddl, struct catalog_table *table,
                            const struct ast_create_index *syntax, struct catalog_index *index)
{
    index->columns = ARENA_ARRAY(ddl->arena, struct catalog_key_column, syntax->columns.count + 1);
    index->is_partial = syntax->where != NULL;
    if (!index->columns ||
        (index->is_partial && !add_key_column(ddl, index, key_value_add(ddl, table, NULL, syntax->where),
                                              &(struct ast_index_column){0})))
        return false;

    for (size_t i = 0; i < syntax->columns.count; i++) {
        const struct ast_index_column *key = &syntax->columns.items[i];
        const struct catalog_column *column = key->expr ? key_value_add(ddl, table, key->expr, syntax->where)
                                                        : ddl_find_column(ddl, table, key->name);
        if (!add_key_column(ddl, index, column, key))
            return false;
    }
    return index_resolve_included(ddl, table, &syntax->included, &index->included);
}

static const char *word_for_key(struct ddl *ddl, const struct ast_index_column *key)
{
    const struct ast_expr *expr = key->expr;
    while (expr && expr->kind == AST_EXPR_CAST)
        expr = expr->operands.items[0];
    if (!expr || expr->kind == AST_EXPR_COLUMN)
        return expr ? expr->column.name : key->name;
    if (expr->kind == AST_EXPR_FUNCTION && !expr->function.is_operator)
        return dialect_name_for_sql(ddl->arena, expr->function.name.name);
    return "expr";
}

static bool name_unnamed_index(struct ddl *ddl, const struct catalog_table *table,
                               const struct ast_create_index *syntax, struct catalog_object *object)
{
    size_t key_count = syntax->columns.count;
    struct ast_identifiers words = {.count = key_count + syntax->included.count};
    words.items = ARENA_ARRAY(ddl->arena, const char *, words.count);
    for (size_t i = 0; words.items && i < words.count; i++) {
        words.items[i] = i < key_count ? word_for_key(ddl, &syntax->columns.items[i])
                                       : syntax->included.items[i - key_count];
        if (!words.items[i])
            return false;
    }
    return words.items && part_begin(ddl, OBJECT_INDEX, table, NULL, object) &&
           part_name(ddl, object, table, &words, "idx");
}

static enum uniqueness uniqueness_of(const struct ddl *ddl, const struct ast_create_index *syntax)
{
    bool nulls_clash =
        syntax->nulls_clash.given ? syntax->nulls_clash.value : !ddl->rules->has_distinct_nulls;
    if (!syntax->unique)
        return UNIQUE_NO;
    return nulls_clash ? UNIQUE_ALWAYS : UNIQUE_UNLESS_NULL;
}

bool ddl_create_index(struct ddl *ddl)
{
    const struct ast_create_index *syntax = &ddl->syntax->create_index;

    if (ddl->progress && ddl->progress->index_id != 0)
        return index_go_on_building(ddl, ddl->progress);

    /* An index lives in its table's schema, so either name may supply it. */
    struct ast_name table_name = {syntax->table.schema ? syntax->table.schema : syntax->name.schema,
                                  syntax->table.name};
    if (syntax->name.schema && strcmp(syntax->name.schema, table_name.schema) != 0)
        return error_raise(ddl->error, "X0Y26", "index '%s' must be in schema '%s', like its table",
                           syntax->name.name, table_name.schema);

    struct catalog_table *table;
    struct catalog_index *index = ARENA_NEW(ddl->arena, struct catalog_index);
    if (!index || !ddl_find_table(ddl, table_name, "42Y55", &table) || !indexes_drop_abandoned(ddl, &table) ||
        !resolve_columns(ddl, table, syntax, index))
        return false;
    struct ast_name name = {table->object.schema_name, syntax->name.name};
    if (name.name ? !ddl_name_new_object(ddl, OBJECT_INDEX, name, &index->object)
                  : !name_unnamed_index(ddl, table, syntax, &index->object))
        return false;

    index->uniqueness = uniqueness_of(ddl, syntax);
    index->is_unfinished = index_takes_steps(ddl, table, index);
    return index->object.id == 0 || (index_add(ddl, table, index, &index->object) &&
                                     (!index->is_unfinished || index_begin_building(ddl, index)));
}
