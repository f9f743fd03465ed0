/* Orders conditions from the cheapest to the costliest. One that can fail overtakes no other, since any
 * earlier one may be its guard. */
#include "sql/plan/rewrite.h"

enum expense {
    EXPENSE_FIXED_WIDTH, /* columns and values compared in registers */
    EXPENSE_COMPARISON,
    EXPENSE_COMPUTATION,
    EXPENSE_SUBQUERY,
    EXPENSE_COUNT,
};

static enum expense expense_of(const struct term *condition)
{
    if (term_runs_subquery_per_row(condition))
        return EXPENSE_SUBQUERY;
    const struct term *test = condition->kind == TERM_NOT ? condition->operands.items[0] : condition;
    if (condition->can_fail || test->kind == TERM_LIKE || test->kind == TERM_OR)
        return EXPENSE_COMPUTATION;
    return test->form == FORM_BYTES || test->form == FORM_UNPADDED || test->form == FORM_OWN
               ? EXPENSE_COMPARISON
               : EXPENSE_FIXED_WIDTH;
}

/* `highest` is the greatest rank of the conditions before this one. */
static enum expense rank_next(const struct term *condition, enum expense *highest)
{
    enum expense expense = expense_of(condition);
    if (expense > *highest)
        *highest = expense;
    return condition->can_fail ? *highest : expense;
}

static bool is_in_order(const struct term_list *conditions)
{
    enum expense highest = EXPENSE_FIXED_WIDTH;
    for (size_t i = 0; i < conditions->count; i++) {
        enum expense rank = rank_next(conditions->items[i], &highest);
        if (rank < highest)
            return false;
    }
    return true;
}

bool rewrite_cheap_first(struct planner *planner, struct join_group *group)
{
    const struct term_list written = group->conditions;
    if (written.count < 2 || is_in_order(&written) || !rule_try(planner, RULE_CHEAP_FIRST))
        return true;
    group->conditions = (struct term_list){0};
    for (enum expense rank = EXPENSE_FIXED_WIDTH; rank < EXPENSE_COUNT; rank++) {
        enum expense highest = EXPENSE_FIXED_WIDTH;
        for (size_t i = 0; i < written.count; i++) {
            if (rank_next(written.items[i], &highest) == rank &&
                !term_list_add(planner->arena, &group->conditions, written.items[i]))
                return false;
        }
    }
    return true;
}
