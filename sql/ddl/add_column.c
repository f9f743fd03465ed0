/* ALTER TABLE ... ADD COLUMN. */
#include <string.h>

#include "core/value/convert.h"
#include "sql/ddl/parts.h"

static bool make_room_for_column(struct ddl *ddl, struct catalog_table *table)
{
    struct catalog_column *columns = ARENA_ARRAY(ddl->arena, struct catalog_column, table->column_count + 1);
    if (!columns)
        return false;
    memcpy(columns, table->columns, table->column_count * sizeof *columns);
    table->columns = columns;
    return true;
}

static bool evaluate_once(struct ddl *ddl, const struct row_expression *expression, struct value *value)
{
    struct row_evaluator evaluator;
    bool evaluated = row_evaluator_open(ddl, expression, &evaluator) &&
                     row_evaluator_run(&evaluator, NULL, value) &&
                     value_keep(ddl->arena, expression->bound->type, value);
    row_evaluator_close(&evaluator);
    return evaluated;
}

static bool note_new_column(struct ddl *ddl, const struct catalog_table *table,
                            const struct catalog_column *column, edge_types table_edges)
{
    return ddl_note(ddl, &table->object, 0, table_edges, REASON_ALTER_TABLE) &&
           ddl_note(ddl, &table->object, catalog_column_id(column), EDGE_COLUMN, REASON_ALTER_TABLE) &&
           ddl_note_column_name(ddl, table, column->name, REASON_ALTER_TABLE);
}

/* Touches no row and stops no writer: a row without the column reads as `value`, which may be NULL. */
static bool add_in_place(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                         const struct row_expression *value)
{
    if (!evaluate_once(ddl, value, &column->stored.missing))
        return false;
    bool needs_no_rows = column->stored.missing.is_null && !column->is_nullable;
    if (needs_no_rows && !ddl->rules->takes_any_default)
        return error_raise(ddl->error, "42601", "the new column '%s' needs a DEFAULT to be NOT NULL",
                           column->name);
    return catalog_refresh_shape(ddl->arena, table) && ddl_store_table(ddl, table) &&
           (!needs_no_rows || rows_check_not_null(ddl, table, column, "23502")) &&
           note_new_column(ddl, table, column, EDGE_COLUMN_LIST);
}

static bool add_to_each_row(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column)
{
    return catalog_refresh_shape(ddl->arena, table) && ddl_store_table(ddl, table) &&
           rows_fill(ddl, table, &(struct id_list){&column->stored.place.id, 1}, NULL) &&
           (column->is_nullable || rows_check_not_null(ddl, table, column, "23502")) &&
           note_new_column(ddl, table, column, EDGE_COLUMN_LIST | EDGE_WRITES);
}

static bool store_new_column(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                             const struct ast_column *syntax)
{
    column->stored.place.is_added = true;
    column->stored.missing.is_null = true;
    if (!column_create_sequence(ddl, table, column, syntax))
        return false;
    if (column->identity != IDENTITY_NONE)
        return add_to_each_row(ddl, table, column);
    if (column->generation_text)
        return catalog_refresh_shape(ddl->arena, table) &&
               column_bind_generation(ddl, table, column, syntax) && add_to_each_row(ddl, table, column);

    /* A default such as RANDOM() owes each row a value of its own. */
    struct row_expression value;
    bool varies_by_row;
    bool varies_by_statement;
    if (!row_expression_of_column(ddl, table, column, &value) ||
        !row_expression_varies(ddl, &value, &varies_by_row, &varies_by_statement))
        return false;
    return varies_by_row ? add_to_each_row(ddl, table, column) : add_in_place(ddl, table, column, &value);
}

bool add_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alteration *syntax,
                bool *is_added)
{
    *is_added = !catalog_column_named(table, syntax->column.name);
    if (!*is_added)
        return syntax->is_conditional ||
               error_raise(ddl->error, "42701", "column '%s' already exists in table '%s.%s'",
                           syntax->column.name, table->object.schema_name, table->object.name);
    return make_room_for_column(ddl, table) && column_define(ddl, table, &syntax->column) &&
           store_new_column(ddl, table, &table->columns[table->column_count - 1], &syntax->column);
}
