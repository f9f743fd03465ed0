/* Binding the expressions that the catalog keeps as text with a table. */
#include <string.h>

#include "sql/bind/stored.h"
#include "sql/parse/parse.h"

static struct bound_expr *bind_stored_text(struct binder *binder, struct bound_source *row, const char *text,
                                           enum bind_place place, struct type expected)
{
    struct ast_expr *syntax = parse_expression(binder->arena, text, strlen(text));
    struct scope *scope = syntax ? bind_scope(binder, NULL) : NULL;
    if (!scope)
        return NULL;

    struct bind_trigger *trigger = binder->trigger;
    const struct catalog_column_uses *visible_columns = binder->visible_columns;
    binder->trigger = NULL;
    binder->visible_columns = NULL;

    struct bound_expr *expr = NULL;
    if (!row || bind_scope_add(binder, scope, row, NULL, false))
        expr = bind_expr(binder, scope, syntax, place, expected);

    binder->trigger = trigger;
    binder->visible_columns = visible_columns;
    return expr;
}

struct bound_source *bind_stored_row(struct binder *binder, struct catalog_table *table)
{
    const struct catalog_column_uses *visible_columns = binder->visible_columns;
    binder->visible_columns = NULL;
    struct bound_source *row = bind_source_of_table(binder, table);
    binder->visible_columns = visible_columns;
    return row;
}

struct bound_expr *bind_stored_default(struct binder *binder, const struct catalog_column *column)
{
    struct type type = catalog_column_type(column);
    if (column->identity != IDENTITY_NONE && column->sequences.count > 0)
        return bind_assignment(binder, bind_sequence_draw(binder, column->sequences.ids[0]), type);
    if (!column->default_text)
        return expr_null(binder->arena, type);
    binder->given_sequences = column->sequences;
    return bind_assignment(binder,
                           bind_stored_text(binder, NULL, column->default_text, BIND_IN_DEFAULT, type), type);
}

struct bound_expr *bind_stored_guard(struct binder *binder, struct bound_source *row,
                                     const struct catalog_column *key_value)
{
    struct type type = type_of(TYPE_BOOLEAN);
    return bind_assignment(
        binder, bind_stored_text(binder, row, key_value->guard_text, BIND_IN_GENERATION, type), type);
}

struct bound_expr *bind_stored_formula(struct binder *binder, struct bound_source *row,
                                       const struct catalog_column *column)
{
    struct type type = catalog_column_type(column);
    struct bound_expr *expr =
        bind_stored_text(binder, row, column->generation_text, BIND_IN_GENERATION, type);
    return bind_assignment(binder, expr, type);
}

struct bound_expr *bind_stored_generation(struct binder *binder, struct bound_source *row,
                                          const struct catalog_column *column)
{
    struct bound_expr *value = bind_stored_formula(binder, row, column);
    if (!value || !column->guard_text)
        return value;

    struct bound_expr *choice = expr_create(binder->arena, EXPR_CASE, value->type, 3);
    if (!choice)
        return NULL;
    choice->is_nullable = true;
    choice->operands[0] = bind_stored_guard(binder, row, column);
    choice->operands[1] = value;
    choice->operands[2] = expr_null(binder->arena, value->type);
    return choice->operands[0] && choice->operands[2] ? choice : NULL;
}

struct bound_expr *bind_stored_check(struct binder *binder, struct bound_source *row,
                                     const struct catalog_constraint *check)
{
    return bind_stored_text(binder, row, check->check_text, BIND_IN_CHECK, type_of(TYPE_BOOLEAN));
}
