/* (SELECT COUNT(*) ...) > 0 only asks whether there is a row. As EXISTS it stops at the first, and can become
 * a join. Likewise = 0 is NOT EXISTS. */
#include "sql/plan/rewrite.h"

/* The COUNT that is all that the subquery gives, in its one row; or NULL. */
static const struct bound_aggregate *count_given_by(const struct bound_expr *expr)
{
    const struct bound_query *query = expr->kind == EXPR_SUBQUERY ? expr->subquery : NULL;
    if (!query || query->kind != QUERY_SELECT || query->order_count > 0 || query->offset || query->limit)
        return NULL;
    const struct bound_select *select = &query->select;
    if (select->aggregate_count != 1 || select->key_count > 0 || select->set_count > 0 || select->having ||
        select->window_count > 0)
        return NULL;
    const struct bound_aggregate *count = &select->aggregates[0];
    bool is_count = count->kind == AGGREGATE_COUNT_ROWS ||
                    (count->kind == AGGREGATE_COUNT && count->inputs[0]->kind == EXPR_COLUMN);
    bool is_given = select->items[0]->kind == EXPR_COLUMN && select->items[0]->column == count->result;
    return is_count && is_given ? count : NULL;
}

static bool is_integer_constant(const struct bound_expr *expr, int64_t integer)
{
    return expr->kind == EXPR_CONSTANT && type_is_integer(expr->type) && !expr->constant.is_null &&
           expr->constant.integer == integer;
}

enum count_test {
    TESTS_NUMBER,
    TESTS_FOR_SOME,
    TESTS_FOR_NONE,
};

/* What `count <outcomes> bound` asks. */
static enum count_test classify(unsigned outcomes, const struct bound_expr *bound)
{
    bool if_none = outcomes & (is_integer_constant(bound, 0) ? OUTCOME_EQUAL : OUTCOME_LESS);
    bool if_many = outcomes & OUTCOME_GREATER;
    bool if_one = outcomes & (is_integer_constant(bound, 0) ? OUTCOME_GREATER : OUTCOME_EQUAL);
    if (!(is_integer_constant(bound, 0) || is_integer_constant(bound, 1)) || if_one != if_many ||
        if_none == if_many)
        return TESTS_NUMBER;
    return if_many ? TESTS_FOR_SOME : TESTS_FOR_NONE;
}

/* `item` is any constant. */
static struct bound_expr *exists_counted_row(struct arena *arena, const struct bound_query *counting,
                                             const struct bound_aggregate *count, struct bound_expr **item)
{
    struct bound_query *query = arena_copy(arena, counting, sizeof *counting);
    if (!query)
        return NULL;
    struct bound_select *select = &query->select;
    *select = (struct bound_select){.sources = select->sources,
                                    .source_count = select->source_count,
                                    .where = select->where,
                                    .items = item};
    if (count->kind == AGGREGATE_COUNT_ROWS)
        return expr_exists(arena, query);

    struct bound_expr *has_value = expr_not(arena, expr_is_null(arena, count->inputs[0]));
    select->where = select->where
                        ? expr_connect(arena, EXPR_AND, (struct bound_expr *[]){select->where, has_value}, 2)
                        : has_value;
    return select->where ? expr_exists(arena, query) : NULL;
}

const struct bound_expr *rewrite_count_test(struct planner *planner, const struct bound_expr *expr)
{
    for (size_t side = 0; expr->kind == EXPR_COMPARE && side < 2; side++) {
        const struct bound_aggregate *count = count_given_by(expr->operands[side]);
        if (!count)
            continue;
        const struct bound_query *query = expr->operands[side]->subquery;
        unsigned outcomes = outcomes_of(expr->comparison);
        enum count_test test =
            classify(side == 0 ? outcomes : outcomes_mirrored(outcomes), expr->operands[1 - side]);
        bool is_stable = false;
        if (test != TESTS_NUMBER && !check_stable(planner->arena->error, query, &is_stable))
            return NULL;
        if (!is_stable || !rule_try(planner, RULE_COUNT_AS_EXISTS))
            return expr;
        struct bound_expr *exists =
            exists_counted_row(planner->arena, query, count, &expr->operands[1 - side]);
        return test == TESTS_FOR_SOME ? exists : expr_not(planner->arena, exists);
    }
    return expr;
}
