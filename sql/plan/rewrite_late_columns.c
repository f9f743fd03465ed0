/* Under ORDER BY and a limit, a column with a correlated subquery is computed only for the rows that are
 * returned. The sort carries the identities of the rows in place of the columns. */
#include "sql/plan/rewrite.h"

static bool is_key(const struct demand *demand, size_t position)
{
    for (size_t i = 0; i < demand->order_count; i++) {
        if (demand->order[i].position == position)
            return true;
    }
    return false;
}

bool has_late_columns(const struct planner *planner, const struct demand *demand,
                      const struct term_list *items)
{
    bool has_costly_column = false;
    for (size_t i = 0; demand->bounds.limit && i < items->count; i++) {
        if (items->items[i]->is_volatile)
            return false;
        if (!term_runs_subquery_per_row(items->items[i]))
            continue;
        /* A key is computed a second time, and a subquery may hide something volatile. */
        if (is_key(demand, i))
            return false;
        has_costly_column = true;
    }
    return has_costly_column && rule_try(planner, RULE_LATE_COLUMNS);
}

struct plan *plan_late_columns(struct planner *planner, const struct demand *demand, struct plan *input,
                               struct slot *slot, const struct term_list *items)
{
    struct arena *arena = planner->arena;
    struct bound_order *order = arena_copy(arena, demand->order, demand->order_count * sizeof *order);
    struct slot *sorted = order ? slot_create(arena, NULL, NULL, 0) : NULL;
    if (!sorted)
        return NULL;
    struct term_list carried = {0};
    for (size_t i = 0; i < demand->order_count; i++) {
        if (!term_list_add(arena, &carried, items->items[order[i].position]))
            return NULL;
        order[i].position = i;
    }
    for (size_t i = 0; i < input->slots.count; i++) {
        if (!term_list_add(arena, &carried, term_row(arena, input->slots.items[i])))
            return NULL;
    }

    struct demand of_keys = *demand;
    of_keys.order = order;
    struct plan *rows =
        plan_above(arena, PLAN_RESTORE, plan_sorted(planner, &of_keys, input, sorted, &carried), NULL, NULL);
    if (!rows)
        return NULL;
    rows->slots = input->slots;
    rows->order_count = demand->order_count;
    return plan_above(arena, PLAN_PROJECT, rows, slot, items);
}
