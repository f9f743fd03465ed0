/* CREATE TABLE, from a list of columns or from a query, and DECLARE GLOBAL TEMPORARY TABLE. */
#include <string.h>

#include "core/temp/temp.h"
#include "core/value/type.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

static bool column_from_result(struct ddl *ddl, const struct bound_column *result, const char *name,
                               struct ast_column *column)
{
    *column = (struct ast_column){.name = name, .type = result->type, .not_null = !result->is_nullable};
    if (column->type.id == TYPE_UNKNOWN)
        return error_raise(ddl->error, "42X07", "the query gives column '%s' no type; use CAST", name);
    if (type_is_string(column->type) && column->type.length == 0)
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

static bool lay_out(struct ddl *ddl, struct catalog_table *table)
{
    struct record_column *places = ARENA_ARRAY(ddl->arena, struct record_column, table->column_count);
    if (!places)
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        places[i] = table->columns[i].stored;
    record_lay_out(places, table->column_count, &table->shape.base);
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i].stored = places[i];

    table->shape.columns = places;
    table->shape.column_count = table->column_count;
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
    return !has_any || lay_out(ddl, table);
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

static bool define_columns(struct ddl *ddl, const struct ast_create_table *syntax,
                           struct catalog_table *table)
{
    struct ast_columns columns = syntax->columns;
    if (syntax->query && !columns_of_query(ddl, syntax, &columns))
        return false;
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
    return lay_out(ddl, table) && bind_generations(ddl, table, &columns);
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

    /* A faulty definition is reported ahead of a name that is taken, as in Derby. */
    if (!define_columns(ddl, syntax, &table) ||
        !ddl_name_new_object(ddl, OBJECT_TABLE, syntax->name, &table.object))
        return false;

    ddl->new_table_id = table.object.id;
    if (!store_next_id(ddl->session, &table.store_id) ||
        !ddl_create_object(ddl, &table.object, REASON_CREATE_TABLE) ||
        !store_create(ddl->session, table.store_id) || !constraints_add(ddl, &table, &syntax->constraints))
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
    for (size_t i = 0; i < syntax->columns.count; i++)
        if (syntax->columns.items[i].identity != AST_IDENTITY_NONE || syntax->columns.items[i].generated)
            return "identity or generated columns";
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
    return define_columns(ddl, syntax, &table) && hand_to_session(ddl, &table, syntax->preserve_rows);
}
