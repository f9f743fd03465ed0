/* CREATE TABLE, from a list of columns or from a query, and DECLARE GLOBAL TEMPORARY TABLE. */
#include <string.h>

#include "core/temp/temp.h"
#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool column_from_result(struct ddl *ddl, const struct bound_column *result, const char *name,
                               struct ast_column *column)
{
    bool is_loose = ddl->rules->names_results_loosely;
    *column = (struct ast_column){
        .name = name, .type = result->type, .not_null = !result->is_nullable && !is_loose};
    if (column->type.id == TYPE_UNKNOWN)
        return error_raise(ddl->error, "42X07", "the query gives column '%s' no type; use CAST", name);
    if (!is_loose && type_is_string(column->type) && column->type.length == 0)
        column->type.length = 1;
    return true;
}

static bool columns_of_query(struct ddl *ddl, const struct ast_create_table *syntax,
                             struct ast_columns *columns)
{
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    struct bound_query *query = binder ? bind_query(binder, syntax->query) : NULL;
    if (!query)
        return false;

    struct result_naming naming = {&syntax->query_columns, "42X70", "42909", "42X12"};
    const char **names = result_column_names(ddl, query, &naming);
    columns->count = query->column_count;
    columns->items = names ? ARENA_ARRAY(ddl->arena, struct ast_column, columns->count) : NULL;
    if (!columns->items)
        return false;
    for (size_t i = 0; i < columns->count; i++)
        if (!column_from_result(ddl, query->columns[i], names[i], &columns->items[i]))
            return false;
    return true;
}

/* A clause can settle its column's type, and with that the layout. */
static bool bind_generations(struct ddl *ddl, struct catalog_table *table, const struct ast_columns *columns)
{
    bool has_any = false;
    for (size_t i = 0; i < columns->count; i++) {
        if (!columns->items[i].generated)
            continue;
        if (!column_bind_generation(ddl, table, &table->columns[i], &columns->items[i]))
            return false;
        has_any = true;
    }
    return !has_any || columns_lay_out(ddl, table);
}

static void imply_not_null(struct catalog_table *table, const struct ast_constraints *constraints)
{
    for (size_t i = 0; i < constraints->count; i++) {
        const struct ast_constraint *key = &constraints->items[i];
        for (size_t k = 0; key->kind == AST_CONSTRAINT_PRIMARY_KEY && k < key->columns.count; k++) {
            struct catalog_column *column = catalog_column_named(table, key->columns.items[k]);
            if (column)
                column->is_nullable = false;
        }
    }
}

/* What a new table is made from. */
struct makings {
    const struct ast_create_table *syntax;
    struct ast_columns columns;    /* its own, those of its query, and those that LIKE brings */
    struct catalog_table **models; /* one for each LIKE */
};

static bool list_columns(struct ddl *ddl, struct makings *makings)
{
    const struct ast_create_table *syntax = makings->syntax;
    struct ast_columns *columns = &makings->columns;
    if (syntax->query)
        return columns_of_query(ddl, syntax, columns);
    makings->models = ARENA_ARRAY(ddl->arena, struct catalog_table *, syntax->likes.count + 1);
    if (!makings->models)
        return false;

    size_t next_like = 0;
    for (size_t position = 0;; position++) {
        for (; next_like < syntax->likes.count && syntax->likes.items[next_like].position == position;
             next_like++) {
            const struct ast_like *like = &syntax->likes.items[next_like];
            makings->models[next_like] = like_find_model(ddl, like);
            if (!makings->models[next_like] ||
                !like_list_columns(ddl, like, makings->models[next_like], columns))
                return false;
        }
        if (position == syntax->columns.count)
            return true;
        struct ast_column *column = ARENA_APPEND(ddl->arena, columns->items, columns->count);
        if (!column)
            return false;
        *column = syntax->columns.items[position];
    }
}

static bool define_columns(struct ddl *ddl, struct makings *makings, struct catalog_table *table)
{
    const struct ast_create_table *syntax = makings->syntax;
    if (!list_columns(ddl, makings))
        return false;
    const struct ast_columns columns = makings->columns;
    if (columns.count == 0)
        return error_raise(ddl->error, "42X01", "table '%s' needs at least one column", table->object.name);

    table->has_indexes_loaded = true;
    table->has_parts_loaded = true;
    table->shape.next_column_id = 1;
    table->columns = ARENA_ARRAY(ddl->arena, struct catalog_column, columns.count);
    if (!table->columns)
        return false;
    for (size_t i = 0; i < columns.count; i++) {
        if (catalog_column_named(table, columns.items[i].name))
            return error_raise(ddl->error, "42X12", "table '%s' has more than one column named '%s'",
                               table->object.name, columns.items[i].name);
        if (!column_define(ddl, table, &columns.items[i]))
            return false;
    }
    imply_not_null(table, &syntax->constraints);
    for (size_t i = 0; i < syntax->likes.count; i++)
        if (!like_copy_values(ddl, &syntax->likes.items[i], makings->models[i], table))
            return false;
    return columns_lay_out(ddl, table) && bind_generations(ddl, table, &columns);
}

static bool store_new_table(struct ddl *ddl, const struct makings *makings, struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (!column_create_sequence(ddl, table, &table->columns[i], &makings->columns.items[i]))
            return false;
    return ddl_next_id(ddl, table->object.id, &table->store_id) &&
           ddl_create_object(ddl, &table->object, REASON_CREATE_TABLE) &&
           store_create(ddl->session, table->store_id) && sequences_link_to_defaults(ddl, table) &&
           enums_link_to_table(ddl, table);
}

static bool add_parts(struct ddl *ddl, const struct makings *makings, struct catalog_table *table)
{
    const struct ast_likes *likes = &makings->syntax->likes;
    for (size_t i = 0; i < likes->count; i++)
        if (!like_copy_parts(ddl, &likes->items[i], makings->models[i], table))
            return false;
    if (likes->count > 0)
        table = ddl_get_table(ddl, table->object.id);
    return table && constraints_add(ddl, table, &makings->syntax->constraints);
}

bool ddl_create_table(struct ddl *ddl)
{
    const struct ast_create_table *syntax = &ddl->syntax->create_table;
    struct catalog_table table = {
        .object = {.kind = OBJECT_TABLE,
                   .schema_name = ddl_schema_of(ddl, syntax->name),
                   .name = syntax->name.name},
    };
    struct catalog_object *existing = NULL;
    if (ddl->syntax->if_not_exists && !ddl_find(ddl, NAMESPACE_TABLE, syntax->name, &existing))
        return false;
    if (existing)
        return true;
    if (syntax->on_commit != AST_ON_COMMIT_UNSPECIFIED &&
        strcmp(table.object.schema_name, PRIVATE_SCHEMA_NAME) != 0)
        return error_raise(ddl->error, "42P16", "ON COMMIT is only for a temp table");

    /* A faulty definition is reported ahead of a name that is taken, as in Derby. */
    struct makings makings = {.syntax = syntax};
    if (!define_columns(ddl, &makings, &table) ||
        !ddl_name_new_object(ddl, OBJECT_TABLE, syntax->name, &table.object))
        return false;

    ddl->new_table_id = table.object.id;
    if (!store_new_table(ddl, &makings, &table) || !add_parts(ddl, &makings, &table) ||
        !ddl_note_on_commit(ddl, &table, syntax->on_commit))
        return false;
    return !syntax->query || syntax->with_no_data || table_fill_from_query(ddl, &table, syntax->query);
}

/* Temp tables */

static const char *find_unsupported_in_temp(const struct ast_create_table *syntax)
{
    if (syntax->constraints.count > 0)
        return "constraints other than NOT NULL";
    if (syntax->query && !syntax->with_no_data)
        return "rows from a query; use WITH NO DATA and then INSERT";
    for (size_t i = 0; i < syntax->columns.count; i++) {
        const struct ast_column *column = &syntax->columns.items[i];
        if (column->identity != AST_IDENTITY_NONE || column->generated || column->is_serial)
            return "identity or generated columns";
    }
    for (size_t i = 0; i < syntax->likes.count; i++)
        if (syntax->likes.items[i].parts != 0)
            return "more from LIKE than its columns";
    return NULL;
}

static bool hand_to_session(struct ddl *ddl, const struct catalog_table *table, bool preserves_rows)
{
    struct arena arena;
    arena_create(&arena, ddl->error);
    struct catalog_object *copy = catalog_copy(&arena, &table->object);
    bool declared =
        copy && temp_declare(ddl->session, copy->name, CATALOG_AS(table, copy), &arena, preserves_rows);
    arena_destroy(&arena);
    return declared;
}

bool ddl_declare_temp_table(struct ddl *ddl)
{
    const struct ast_create_table *syntax = &ddl->syntax->create_table;
    if (syntax->name.schema && strcmp(syntax->name.schema, TEMP_SCHEMA_NAME) != 0)
        return error_raise(ddl->error, "428EK", "a declared temp table must be in schema SESSION, not '%s'",
                           syntax->name.schema);
    const char *unsupported = find_unsupported_in_temp(syntax);
    if (unsupported)
        return error_raise(ddl->error, "42995", "a declared temp table cannot have %s", unsupported);
    if (ddl->syntax->if_not_exists && temp_find(ddl->session, syntax->name.name))
        return true;

    struct catalog_table table = {
        .object = {.kind = OBJECT_TEMP_TABLE, .schema_name = TEMP_SCHEMA_NAME, .name = syntax->name.name},
    };
    return define_columns(ddl, &(struct makings){.syntax = syntax}, &table) &&
           hand_to_session(ddl, &table, syntax->on_commit == AST_ON_COMMIT_PRESERVE_ROWS);
}
