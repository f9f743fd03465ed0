/* Plans a query of any kind, and pushes its reader's filters as far down into it as is safe. */
#include <math.h>

#include "sql/plan/planner.h"

/* A recursive query is taken to give this many rows for each that it starts from. */
#define RECURSION_GROWTH 10
/* A FETCH FIRST ? is taken to ask for this many rows until its value is known. */
#define USUAL_LIMIT 10
/* A change in a WITH clause is taken to return this many rows. */
#define USUAL_RETURNED_ROWS 100

bool lower_demand(struct planner *planner, const struct bound_query *query, struct demand *demand)
{
    struct term *offset = query->offset ? lower_expr(planner, query->offset) : NULL;
    struct term *limit = query->limit ? lower_expr(planner, query->limit) : NULL;
    *demand = (struct demand){query->order,
                              query->order_count,
                              {.offset = offset, .limit = limit},
                              query->kind == QUERY_SELECT && query->select.is_distinct};
    if (limit) {
        const struct selection first_rows = {.kind = SELECTION_BOUNDS, .bounds = demand->bounds};
        demand->bounds.rows = USUAL_LIMIT;
        premise_count_rows(planner, &first_rows, true, &demand->bounds.rows);
    }
    return (offset || !query->offset) && (limit || !query->limit);
}

struct plan *plan_sorted(struct planner *planner, const struct demand *demand, struct plan *input,
                         struct slot *slot, const struct term_list *items)
{
    if (input && has_late_columns(planner, demand, items))
        return plan_late_columns(planner, demand, input, slot, items);
    struct plan *sort = plan_above(planner->arena, PLAN_SORT, input, slot, items);
    if (!sort)
        return NULL;
    sort->bounds = demand->bounds;
    sort->order = demand->order;
    sort->order_count = demand->order_count;
    return plan_limit(planner->arena, plan_each_run(planner->arena, sort), sort->bounds);
}

struct plan *plan_distinct(struct planner *planner, struct plan *input, struct slot *slot, size_t width)
{
    struct term_list keys = {0};
    if (!input || !slot_columns(planner->arena, slot, width, &keys))
        return NULL;
    struct plan *plan = plan_above(planner->arena, PLAN_DISTINCT, input, NULL, &keys);
    if (plan)
        plan->rows = fmax(1, plan->rows / 2);
    return plan;
}

static struct plan *plan_returned(struct arena *arena, const struct bound_query *query, struct slot *slot)
{
    struct plan *plan = plan_create(arena, PLAN_RETURNED, NULL, 0, slot, NULL);
    if (!plan)
        return NULL;
    plan->returned = query->returned;
    plan->rows = USUAL_RETURNED_ROWS;
    return plan;
}

static struct plan *plan_values(struct planner *planner, const struct bound_query *query, struct slot *slot)
{
    struct arena *arena = planner->arena;
    struct term_list cells = {0};
    if (!lower_exprs(planner, query->cells, query->row_count * query->column_count, &cells))
        return NULL;
    if (query->row_count == 1)
        return plan_above(arena, PLAN_PROJECT, plan_one_row(arena), slot, &cells);

    struct plan *plan = plan_create(arena, PLAN_VALUES, NULL, 0, slot, &cells);
    if (plan)
        plan->rows = (double)query->row_count;
    return plan;
}

static bool merges_equal_rows(const struct bound_query *query)
{
    if (query->kind == QUERY_SELECT)
        return query->select.is_distinct;
    return query->kind != QUERY_UNION || !query->keeps_duplicates;
}

static struct plan *plan_set_operation(struct planner *planner, const struct bound_query *query,
                                       struct slot *slot, const struct term_list *filters,
                                       const struct demand *demand)
{
    struct arena *arena = planner->arena;
    bool compares_rows = merges_equal_rows(query);
    struct demand passed_on = demand ? *demand : (struct demand){0};
    passed_on.is_distinct |= compares_rows;
    struct term_list keys = {0};
    struct plan **inputs = ARENA_ARRAY(arena, struct plan *, query->input_count);
    if (!inputs || (compares_rows && !slot_columns(arena, slot, query->column_count, &keys)))
        return NULL;
    for (size_t i = 0; i < query->input_count; i++) {
        inputs[i] = plan_query_for(planner, query->inputs[i], slot, filters,
                                   demand && query->kind == QUERY_UNION ? &passed_on : NULL);
        if (!inputs[i])
            return NULL;
    }
    if (query->kind == QUERY_UNION) {
        struct plan *all = plan_create(arena, PLAN_APPEND, inputs, query->input_count, slot, NULL);
        return compares_rows ? plan_distinct(planner, all, slot, query->column_count) : all;
    }
    enum plan_kind kind = query->kind == QUERY_INTERSECT ? PLAN_INTERSECT : PLAN_EXCEPT;
    struct plan *plan = plan_create(arena, kind, inputs, 2, slot, &keys);
    if (!plan)
        return NULL;
    plan->keeps_duplicates = query->keeps_duplicates;
    plan->rows = inputs[0]->rows;
    return plan;
}

static struct plan *plan_recursive(struct planner *planner, const struct bound_query *query,
                                   struct slot *slot)
{
    struct arena *arena = planner->arena;
    struct term_list columns = {0};
    struct with_query *with = ARENA_NEW(arena, struct with_query);
    if (!with || !slot_columns(arena, slot, query->column_count, &columns))
        return NULL;
    struct plan *inputs[2] = {plan_query(planner, query->inputs[0], slot, &(struct term_list){0})};
    if (!inputs[0])
        return NULL;

    *with = (struct with_query){.bound = query, .slot = slot, .next = planner->with_queries};
    planner->with_queries = with;
    bool was_repeated = planner->is_repeated;
    unsigned working_reads = planner->working_reads;
    planner->is_repeated = true;
    inputs[1] = plan_query(planner, query->inputs[1], slot, &(struct term_list){0});
    planner->is_repeated = was_repeated;
    planner->working_reads = working_reads;

    struct plan *plan = inputs[1] ? plan_create(arena, PLAN_RECURSIVE, inputs, 2, slot, &columns) : NULL;
    if (!plan)
        return NULL;
    plan->with = with;
    plan->keeps_duplicates = query->keeps_duplicates;
    plan->rows *= RECURSION_GROWTH;
    return plan;
}

static struct plan *plan_body(struct planner *planner, const struct bound_query *query, struct slot *slot,
                              const struct term_list *filters, const struct demand *demand)
{
    switch (query->kind) {
    case QUERY_VALUES:
        return query->returned ? plan_returned(planner->arena, query, slot)
                               : plan_values(planner, query, slot);
    case QUERY_RECURSIVE:
        return plan_recursive(planner, query, slot);
    default:
        return plan_set_operation(planner, query, slot, filters, demand);
    }
}

/* The first rows of a UNION are among the first rows of its inputs. */
static struct plan *plan_ordered_body(struct planner *planner, const struct bound_query *query,
                                      struct slot *slot, const struct term_list *filters,
                                      const struct demand *demand)
{
    struct arena *arena = planner->arena;
    struct demand own;
    if (!lower_demand(planner, query, &own))
        return NULL;
    if (own.bounds.limit)
        demand = &own;
    if (own.order_count == 0)
        return plan_limit(arena, plan_body(planner, query, slot, filters, demand), own.bounds);

    struct term_list items = {0};
    struct slot *unsorted = slot_create(arena, NULL, query->columns, query->column_count);
    if (!unsorted || !slot_columns(arena, unsorted, unsorted->width, &items))
        return NULL;
    return plan_sorted(planner, &own, plan_body(planner, query, unsorted, filters, demand), slot, &items);
}

static bool takes_filters(const struct bound_query *query)
{
    if (query->offset || query->limit)
        return false;
    return query->kind == QUERY_SELECT ||
           (query->kind != QUERY_VALUES && query->kind != QUERY_RECURSIVE && query->order_count == 0);
}

/* Further down, a filter meets rows that the query would have held back, so it must not fail on them, nor
 * tell them from the equal rows that stand for them. */
static bool can_be_pushed(const struct term *filter, const struct bound_query *query, const struct slot *slot)
{
    if (merges_equal_rows(query) && !term_treats_equals_alike(filter, slot))
        return false;
    if (!filter->can_fail)
        return true;
    if (filter->kind != TERM_COMPARE || filter->is_volatile || filter->has_subquery)
        return false;
    for (size_t side = 0; side < 2; side++) {
        const struct term *operand = filter->operands.items[side];
        if (operand->can_fail && slot_list_contains(&operand->slots, slot))
            return false;
    }
    return true;
}

struct plan *plan_query(struct planner *planner, const struct bound_query *query, struct slot *slot,
                        const struct term_list *filters)
{
    return plan_query_for(planner, query, slot, filters, NULL);
}

struct plan *plan_query_for(struct planner *planner, const struct bound_query *query, struct slot *slot,
                            const struct term_list *filters, const struct demand *demand)
{
    if (!planner_may_go_on(planner))
        return NULL;
    if (query_picks_rows(query))
        return plan_picked_rows(planner, query, slot, filters);
    struct term_list pushed = {0};
    struct term_list kept = {0};
    for (size_t i = 0; i < filters->count; i++) {
        bool is_pushed = takes_filters(query) && can_be_pushed(filters->items[i], query, slot);
        if (!term_list_add(planner->arena, is_pushed ? &pushed : &kept, filters->items[i]))
            return NULL;
    }
    if (kept.count > 0 || query->order_count > 0 || query->offset || query->limit)
        demand = NULL;
    struct plan *plan = query->kind == QUERY_SELECT
                            ? plan_select(planner, query, slot, &pushed, demand)
                            : plan_ordered_body(planner, query, slot, &pushed, demand);
    return plan_filter(planner->arena, plan, &kept);
}
