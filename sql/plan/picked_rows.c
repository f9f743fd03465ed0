/* DISTINCT ON, WITH TIES, and a LIMIT or OFFSET that is computed. The query is planned without them, and they
 * pick from its ordered rows. So nothing below stops early on their account, and a bound is evaluated once.
 */
#include <math.h>

#include "sql/bind/walk.h"
#include "sql/plan/planner.h"

/* Deeper bounds are not inspected. */
#define BOUND_MAX_DEPTH 8

/* Whether it may change within an execution, or should not be evaluated twice. */
static bool is_computed(const struct bound_expr *bound, unsigned depth)
{
    if (!bound)
        return false;
    if (depth > BOUND_MAX_DEPTH || bound->kind == EXPR_COLUMN || bound->subquery ||
        expr_node_is_volatile(bound))
        return true;
    for (size_t i = 0; i < bound->operand_count; i++) {
        if (is_computed(bound->operands[i], depth + 1))
            return true;
    }
    return false;
}

bool query_picks_rows(const struct bound_query *query)
{
    return query->distinct_count > 0 || query->keeps_ties || is_computed(query->offset, 0) ||
           is_computed(query->limit, 0);
}

/* A plan that reads a query's rows from one slot, and will project them into another. */
struct picking {
    const struct bound_query *query;
    struct slot *ordered;
    struct term_list items;
    struct term_list keys; /* of the order */
};

/* Only what is read from the ordered rows is computed for them. */
static bool list_terms(struct arena *arena, struct picking *picking, const struct slot *slot)
{
    const struct bound_query *query = picking->query;
    for (size_t i = 0; i < query->column_count; i++) {
        struct term *item =
            i < slot->width && slot->terms[i]
                ? slot_column(arena, picking->ordered, i)
                : term_constant(arena, query->columns[i]->type, (struct value){.is_null = true});
        if (!term_list_add(arena, &picking->items, item))
            return false;
    }
    for (size_t i = 0; i < query->order_count; i++) {
        if (!term_list_add(arena, &picking->keys,
                           slot_column(arena, picking->ordered, query->order[i].position)))
            return false;
    }
    return true;
}

/* Whether the term reads, of `slot`, only keys of DISTINCT ON. term_treats_equals_alike() bounds its depth.
 */
static bool reads_only_keys(const struct term *term, const struct bound_query *query, const struct slot *slot)
{
    if (term_is_column(term) && term->slot == slot) {
        for (size_t i = 0; i < query->distinct_count; i++) {
            if (query->order[i].position == term->position)
                return true;
        }
        return false;
    }
    for (size_t i = 0; i < term->operands.count; i++) {
        if (!reads_only_keys(term->operands.items[i], query, slot))
            return false;
    }
    return true;
}

/* A filter that keeps or drops whole groups of DISTINCT ON goes below it. */
static bool split_filters(struct arena *arena, const struct picking *picking, const struct slot *slot,
                          const struct term_list *filters, struct term_list *below, struct term_list *above)
{
    const struct bound_query *query = picking->query;
    for (size_t i = 0; i < filters->count; i++) {
        struct term *filter = filters->items[i];
        bool passes = !query->offset && !query->limit && !filter->has_subquery && !filter->is_volatile &&
                      term_treats_equals_alike(filter, slot) && reads_only_keys(filter, query, slot);
        if (passes)
            filter = term_substitute(arena, filter, slot, picking->items.items);
        if (!term_list_add(arena, passes ? below : above, filter))
            return false;
    }
    return true;
}

static struct plan *plan_ordered_rows(struct planner *planner, const struct picking *picking,
                                      const struct term_list *filters)
{
    struct bound_query *plain = arena_copy(planner->arena, picking->query, sizeof *plain);
    if (!plain)
        return NULL;
    plain->distinct_count = 0;
    plain->keeps_ties = false;
    plain->offset = NULL;
    plain->limit = NULL;
    return plan_query(planner, plain, picking->ordered, filters);
}

static struct plan *plan_bounds(struct planner *planner, const struct picking *picking, struct plan *input)
{
    struct demand demand;
    if (!input || !lower_demand(planner, picking->query, &demand))
        return NULL;
    if (!picking->query->keeps_ties)
        return plan_limit(planner->arena, input, demand.bounds);

    struct plan *plan = plan_above(planner->arena, PLAN_TIES, input, NULL, &picking->keys);
    if (!plan)
        return NULL;
    plan->bounds = demand.bounds;
    plan->rows = fmax(1, fmin(plan->rows, demand.bounds.rows));
    plan_make_lazy(input);
    return plan;
}

struct plan *plan_picked_rows(struct planner *planner, const struct bound_query *query, struct slot *slot,
                              const struct term_list *filters)
{
    struct arena *arena = planner->arena;
    struct picking picking = {
        .query = query,
        .ordered = slot_create(arena, NULL, query->columns, query->column_count + query->hidden_count),
    };
    struct term_list below = {0};
    struct term_list above = {0};
    if (!picking.ordered || !list_terms(arena, &picking, slot) ||
        !split_filters(arena, &picking, slot, filters, &below, &above))
        return NULL;

    struct plan *plan = plan_ordered_rows(planner, &picking, &below);
    if (query->distinct_count > 0)
        plan = plan_above(arena, PLAN_DISTINCT, plan, NULL,
                          &(struct term_list){picking.keys.items, query->distinct_count});
    plan = plan_above(arena, PLAN_PROJECT, plan_bounds(planner, &picking, plan), slot, &picking.items);
    return plan_filter(arena, plan, &above);
}
