/* Subqueries in expressions: scalar, EXISTS, IN, ANY and ALL. */
#include "sql/bind/internal.h"

struct bound_query *bind_subquery(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    if (clause->place != BIND_IN_VALUE && clause->place != BIND_IN_WHERE &&
        binder->dialect->definitions.lacks_subqueries)
        return bind_fail(binder, "0A000", "a subquery cannot appear in %s", clause->name);
    if (clause->place == BIND_IN_DEFAULT)
        return bind_fail(binder, "42894", "a subquery cannot appear in a DEFAULT");
    if (!bind_check_may_vary(clause, "a subquery"))
        return NULL;

    struct query_request request = {
        .outer = clause->scope,
        .is_existence_test = syntax->kind == AST_EXPR_EXISTS,
    };
    binder->state->subquery_depth++;
    struct bound_query *query = bind_open_query(binder, syntax->query, &request);
    binder->state->subquery_depth--;
    if (query) {
        query->text = syntax->query_text;
        query->outer_scope = clause->scope;
    }
    return query;
}

static struct bound_query *bind_one_column(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_query *query = bind_subquery(clause, syntax);
    if (query && query->column_count != 1)
        return bind_fail(binder, "42X39", "this subquery must have one column, but has %zu",
                         query->column_count);
    return query;
}

struct bound_expr *bind_scalar_subquery(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_query *query = bind_settle_query(clause->binder, bind_one_column(clause, syntax));
    if (!query)
        return NULL;
    struct bound_expr *expr = expr_create(clause->binder->arena, EXPR_SUBQUERY, query->columns[0]->type, 0);
    if (expr)
        expr->subquery = query;
    return expr;
}

struct bound_expr *bind_exists(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    struct bound_query *query = bind_subquery(clause, syntax);
    if (!query)
        return NULL;
    for (size_t i = 0; i < query->column_count; i++) {
        if (!bind_settle_query_column(binder, query, i, type_of(TYPE_VARCHAR)))
            return NULL;
    }
    return expr_exists(binder->arena, query);
}

static bool make_comparable_with_query(struct binder *binder, struct bound_expr *any)
{
    struct bound_expr *value = any->operands[0];
    const struct bound_column *column = any->subquery->columns[0];
    if (!bind_settle_comparand(binder, value, column->type) || !bind_settle_alone(binder, value) ||
        !bind_settle_query_column(binder, any->subquery, 0, bind_comparand_type(value->type)))
        return false;

    struct type common;
    if (!bind_check_comparable(binder, value->type, column->type, &common))
        return false;
    any->is_nullable = value->is_nullable || column->is_nullable;
    if (conversion_is_needed(CONVERT_COMPARE, column->type, common))
        any->subquery = bind_convert_query(binder, any->subquery, &common, CONVERT_COMPARE);
    if (!any->subquery)
        return false;
    any->operands[0] = bind_convert(binder, value, common, CONVERT_COMPARE);
    return any->operands[0] != NULL;
}

struct bound_expr *bind_quantified(const struct clause *clause, const struct ast_expr *syntax)
{
    struct bound_expr *any = bind_operands(clause, syntax, EXPR_ANY, BOOLEAN_TYPE);
    if (!any)
        return NULL;
    any->subquery = bind_one_column(clause, syntax);
    if (!any->subquery || !make_comparable_with_query(clause->binder, any))
        return NULL;

    any->comparison = syntax->kind == AST_EXPR_IN_QUERY ? EXPR_EQUAL : bind_comparison_of(syntax->op);
    if (syntax->kind != AST_EXPR_ALL)
        return any;
    any->comparison = expr_comparison_negated(any->comparison);
    return expr_not(clause->binder->arena, any);
}
