/* ALTER TABLE: adding a column, and adding and dropping constraints. */
#include <string.h>

#include "core/value/convert.h"
#include "sql/bind/walk.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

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

static enum walk_step stop_at_volatile(struct walker *walker, struct bound_expr **slot)
{
    (void)walker;
    return expr_node_is_volatile(*slot) ? WALK_STOP : WALK_DESCEND;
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
    if (value && !evaluate_once(ddl, value, &column->stored.missing))
        return false;
    if (column->stored.missing.is_null && !column->is_nullable)
        return error_raise(ddl->error, "42601", "the new column '%s' needs a DEFAULT to be NOT NULL",
                           column->name);
    return catalog_refresh_shape(ddl->arena, table) && catalog_update(&ddl->catalog, &table->object) &&
           note_new_column(ddl, table, column, EDGE_COLUMN_LIST);
}

/* `value` is NULL for an identity column. */
static bool add_to_each_row(struct ddl *ddl, struct catalog_table *table, const struct catalog_column *column,
                            const struct row_expression *value)
{
    return catalog_refresh_shape(ddl->arena, table) && catalog_update(&ddl->catalog, &table->object) &&
           rows_fill_column(ddl, table, column, value) &&
           (column->is_nullable || rows_check_not_null(ddl, table, column, "23502")) &&
           note_new_column(ddl, table, column, EDGE_COLUMN_LIST | EDGE_WRITES);
}

static bool add_generated(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                          const struct ast_column *syntax)
{
    struct row_expression value;
    return catalog_refresh_shape(ddl->arena, table) && column_bind_generation(ddl, table, column, syntax) &&
           row_expression_bind_value(ddl, table, syntax->generated, catalog_column_type(column), &value) &&
           add_to_each_row(ddl, table, column, &value);
}

/* A default such as RANDOM() owes each row a value of its own. */
static bool add_with_default(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                             const struct ast_column *syntax)
{
    struct row_expression value;
    struct walker walker = {.error = ddl->error, .visit_expr = stop_at_volatile};
    if (!row_expression_bind_value(ddl, NULL, syntax->default_value, catalog_column_type(column), &value) ||
        !walk_expr(&walker, &value.bound))
        return false;
    return walker.has_stopped ? add_to_each_row(ddl, table, column, &value)
                              : add_in_place(ddl, table, column, &value);
}

static bool store_new_column(struct ddl *ddl, struct catalog_table *table, struct catalog_column *column,
                             const struct ast_column *syntax)
{
    column->stored.place.is_added = true;
    column->stored.missing.is_null = true;
    if (column->identity != IDENTITY_NONE)
        return add_to_each_row(ddl, table, column, NULL);
    if (column->generation_text)
        return add_generated(ddl, table, column, syntax);
    if (column->default_text)
        return add_with_default(ddl, table, column, syntax);
    return add_in_place(ddl, table, column, NULL);
}

static bool add_column(struct ddl *ddl, struct catalog_table *table, const struct ast_alter_table *syntax)
{
    if (catalog_column_named(table, syntax->column.name))
        return ddl->syntax->if_not_exists ||
               error_raise(ddl->error, "X0Y32", "column '%s' already exists in table '%s.%s'",
                           syntax->column.name, table->object.schema_name, table->object.name);
    if (!make_room_for_column(ddl, table) || !column_define(ddl, table, &syntax->column))
        return false;

    return store_new_column(ddl, table, &table->columns[table->column_count - 1], &syntax->column) &&
           constraints_add(ddl, table, &syntax->constraints);
}

static bool is_of_kind(const struct catalog_constraint *constraint, enum ast_constraint_kind kind)
{
    static const enum constraint_kind kinds[] = {
        [AST_CONSTRAINT_PRIMARY_KEY] = CONSTRAINT_PRIMARY_KEY,
        [AST_CONSTRAINT_UNIQUE] = CONSTRAINT_UNIQUE,
        [AST_CONSTRAINT_FOREIGN_KEY] = CONSTRAINT_FOREIGN_KEY,
        [AST_CONSTRAINT_CHECK] = CONSTRAINT_CHECK,
    };
    return constraint->kind == kinds[kind];
}

static bool drop_constraint(struct ddl *ddl, const struct catalog_table *table,
                            const struct ast_alter_table *syntax)
{
    struct ast_name name = syntax->constraint_name;
    struct catalog_object *object;
    if (!name.schema)
        name.schema = table->object.schema_name;
    ddl->operation = "DROP CONSTRAINT";
    if (!ddl_find(ddl, NAMESPACE_CONSTRAINT, name, &object))
        return false;

    if (!object || object->owner_id != table->object.id)
        return syntax->if_column_exists ||
               error_raise(ddl->error, "42X86", "table '%s.%s' has no constraint '%s.%s'",
                           table->object.schema_name, table->object.name, name.schema, name.name);
    if (syntax->has_constraint_kind && !is_of_kind(CATALOG_AS(constraint, object), syntax->constraint_kind))
        return error_raise(ddl->error, "42Z9E", "constraint '%s' is of another kind; use DROP CONSTRAINT",
                           name.name);
    return ddl_drop_object(ddl, object, syntax->behaviour == AST_DROP_CASCADE);
}

static bool drop_primary_key(struct ddl *ddl, const struct catalog_table *table,
                             const struct ast_alter_table *syntax)
{
    ddl->operation = "DROP CONSTRAINT";
    for (size_t i = 0; i < table->constraint_count; i++)
        if (table->constraints[i]->kind == CONSTRAINT_PRIMARY_KEY)
            return ddl_drop_object(ddl, &table->constraints[i]->object,
                                   syntax->behaviour == AST_DROP_CASCADE);
    return error_raise(ddl->error, "42X86", "table '%s.%s' has no primary key", table->object.schema_name,
                       table->object.name);
}

bool ddl_alter_table(struct ddl *ddl)
{
    const struct ast_alter_table *syntax = &ddl->syntax->alter_table;
    struct catalog_table *table;
    if (!ddl_find_table(ddl, syntax->table, "42Y55", &table))
        return false;
    if (!table)
        return true;
    if (!ddl_check_not_in_use(ddl, &table->object))
        return false;

    switch (syntax->action) {
    case AST_ALTER_ADD_COLUMN:
        return add_column(ddl, table, syntax);
    case AST_ALTER_ADD_CONSTRAINT:
        return constraints_add(ddl, table, &syntax->constraints);
    case AST_ALTER_DROP_COLUMN:
        return drop_column(ddl, table);
    case AST_ALTER_DROP_CONSTRAINT:
        return drop_constraint(ddl, table, syntax);
    case AST_ALTER_DROP_PRIMARY_KEY:
        return drop_primary_key(ddl, table, syntax);
    case AST_ALTER_LOCKSIZE:
        return true;
    default:
        return alter_column(ddl, table);
    }
}
