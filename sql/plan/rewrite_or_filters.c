/* From (t.a = 1 AND u.b = 2) OR (t.a = 3 AND u.b = 4) follow t.a IN (1, 3) and u.b IN (2, 4), which can be
 * tested before the join. The OR itself stays. */
#include <math.h>

#include "sql/plan/rewrite.h"

static bool concerns_only(const struct term *condition, const struct slot *slot)
{
    return condition->slots.count == 1 && condition->slots.items[0] == slot && !condition->can_fail;
}

/* Leaves *filter NULL if some alternative asks nothing of the slot alone. */
static bool derive_filter(struct arena *arena, const struct term *disjunction, const struct slot *slot,
                          struct term **filter)
{
    struct term_list alternatives = {0};
    for (size_t i = 0; i < disjunction->operands.count; i++) {
        const struct term_list conjuncts = term_conjuncts(&disjunction->operands.items[i]);
        struct term_list own = {0};
        for (size_t j = 0; j < conjuncts.count; j++) {
            if (concerns_only(conjuncts.items[j], slot) && !term_list_add(arena, &own, conjuncts.items[j]))
                return false;
        }
        if (own.count == 0)
            return true;
        if (!term_list_add(arena, &alternatives, term_connect(arena, TERM_AND, &own)))
            return false;
    }
    *filter = connect_alternatives(arena, &alternatives);
    return *filter != NULL;
}

static bool add_filters(struct planner *planner, struct join_group *group, const struct term *disjunction)
{
    struct arena *arena = planner->arena;
    for (size_t i = 0; i < disjunction->slots.count; i++) {
        const struct slot *slot = disjunction->slots.items[i];
        struct term *filter = NULL;
        if (join_group_owner(group, slot) && !derive_filter(arena, disjunction, slot, &filter))
            return false;
        if (!filter || !rule_try(planner, RULE_OR_FILTERS))
            continue;
        struct derived_filter *derived =
            ARENA_APPEND(arena, group->derived_filters, group->derived_filter_count);
        if (!derived || !term_list_add(arena, &group->conditions, filter))
            return false;
        *derived = (struct derived_filter){disjunction, filter};
    }
    return true;
}

bool rewrite_or_filters(struct planner *planner, struct join_group *group)
{
    for (size_t i = 0, count = group->conditions.count; i < count; i++) {
        const struct term *condition = group->conditions.items[i];
        if (condition->kind == TERM_OR && condition->slots.count > 1 && !condition->is_volatile &&
            !add_filters(planner, group, condition))
            return false;
    }
    return true;
}

static struct estimate *estimate_of(const struct join_group *group, const struct term *condition)
{
    for (size_t i = 0; i < group->conjunct_count; i++) {
        if (group->conjuncts[i].term == condition)
            return &group->conjuncts[i].estimate;
    }
    return NULL;
}

void discount_derived_filters(struct join_group *group)
{
    for (size_t i = 0; i < group->derived_filter_count; i++) {
        struct estimate *source = estimate_of(group, group->derived_filters[i].source);
        const struct estimate *filter = estimate_of(group, group->derived_filters[i].filter);
        if (source && filter && filter->selectivity > 0)
            source->selectivity = fmin(1, source->selectivity / filter->selectivity);
    }
}
