/* A correlated aggregate reads all the rows of a key, and would do so again for each outer row with that key:
 * the square of a group's size. Remembering its results makes it read each group once. */
#include "sql/plan/rewrite.h"

/* Whether the plan gives few rows for the many that it may read. */
static bool is_reducing(const struct plan *plan)
{
    while (plan->kind == PLAN_PROJECT || plan->kind == PLAN_FILTER || plan->kind == PLAN_EACH_RUN)
        plan = plan->inputs[0];
    return plan->kind == PLAN_AGGREGATE || plan->kind == PLAN_LIMIT || plan->kind == PLAN_DISTINCT;
}

/* Values of other forms may differ in ways that no comparison shows. */
static bool can_be_key(const struct term *term)
{
    return !term->can_fail && term->form != FORM_REAL && term->form != FORM_OWN && !type_is_long(term->type);
}

static bool never_repeats(const struct planner *planner, const struct term *key)
{
    const struct catalog_index *index = column_leading_index(key);
    return index && index->uniqueness != UNIQUE_NO && index->column_count == 1 && !planner->is_repeated &&
           key->slot->relation->group->relation_count == 1 && !key->slot->relation->group->parent;
}

struct plan *plan_remembered(struct planner *planner, const struct bound_query *query, struct plan *plan,
                             const struct term_list *keys)
{
    if (!plan || !is_reducing(plan))
        return plan;
    for (size_t i = 0; i < keys->count; i++) {
        if (!can_be_key(keys->items[i]) || never_repeats(planner, keys->items[i]))
            return plan;
    }
    bool is_stable = false;
    if (!check_stable(planner->arena->error, query, &is_stable))
        return NULL;
    if (!is_stable || !rule_try(planner, RULE_REMEMBER))
        return plan;
    struct plan *remembered = plan_above(planner->arena, PLAN_REMEMBER, plan, NULL, keys);
    if (remembered)
        remembered->can_fail = plan->can_fail;
    return remembered;
}
