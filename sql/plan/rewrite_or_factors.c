/* (a AND b) OR (a AND c) becomes a AND (b OR c), so that `a` can be a join key or search an index. */
#include "sql/plan/rewrite.h"

/* No more conditions of the first alternative are looked for in the others. */
#define MAX_CANDIDATES 64

static bool contains(const struct term_list *list, const struct term *term)
{
    for (size_t i = 0; i < list->count; i++) {
        if (term_equal(list->items[i], term))
            return true;
    }
    return false;
}

static bool is_in_all_alternatives(const struct term *disjunction, const struct term *candidate)
{
    for (size_t i = 1; i < disjunction->operands.count; i++) {
        const struct term_list conjuncts = term_conjuncts(&disjunction->operands.items[i]);
        if (!contains(&conjuncts, candidate))
            return false;
    }
    return true;
}

static bool find_factors(struct arena *arena, const struct term *disjunction, struct term_list *factors)
{
    const struct term_list candidates = term_conjuncts(&disjunction->operands.items[0]);
    for (size_t i = 0; i < candidates.count && i < MAX_CANDIDATES; i++) {
        struct term *candidate = candidates.items[i];
        if (!candidate->can_fail && is_in_all_alternatives(disjunction, candidate) &&
            !term_list_add(arena, factors, candidate))
            return false;
    }
    return true;
}

/* Adds the OR without its factors, unless an alternative has nothing else. */
static bool add_remainder(struct arena *arena, const struct term *disjunction,
                          const struct term_list *factors, struct term_list *conditions)
{
    struct term_list alternatives = {0};
    for (size_t i = 0; i < disjunction->operands.count; i++) {
        const struct term_list conjuncts = term_conjuncts(&disjunction->operands.items[i]);
        struct term_list rest = {0};
        for (size_t j = 0; j < conjuncts.count; j++) {
            if (!contains(factors, conjuncts.items[j]) && !term_list_add(arena, &rest, conjuncts.items[j]))
                return false;
        }
        if (rest.count == 0)
            return true;
        if (!term_list_add(arena, &alternatives, term_connect(arena, TERM_AND, &rest)))
            return false;
    }
    return term_list_add(arena, conditions, connect_alternatives(arena, &alternatives));
}

static bool add_factored(struct planner *planner, struct term *condition, struct term_list *conditions)
{
    struct arena *arena = planner->arena;
    struct term_list factors = {0};
    if (condition->kind == TERM_OR && !find_factors(arena, condition, &factors))
        return false;
    if (factors.count == 0 || !rule_try(planner, RULE_OR_FACTORS))
        return term_list_add(arena, conditions, condition);
    if (!term_list_add_all(arena, conditions, &factors))
        return false;
    /* A factor may be what guards the rest from failing. */
    return condition->can_fail ? term_list_add(arena, conditions, condition)
                               : add_remainder(arena, condition, &factors, conditions);
}

bool rewrite_or_factors(struct planner *planner, struct join_group *group)
{
    const struct term_list written = group->conditions;
    bool has_disjunction = false;
    for (size_t i = 0; i < written.count; i++)
        has_disjunction |= written.items[i]->kind == TERM_OR;
    if (!has_disjunction)
        return true;

    group->conditions = (struct term_list){0};
    for (size_t i = 0; i < written.count; i++) {
        if (!add_factored(planner, written.items[i], &group->conditions))
            return false;
    }
    return true;
}
