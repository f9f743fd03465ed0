/* Plans the windows of a SELECT. A window with keys sorts those keys together with the identities of
 * the rows that they came from, so all that is above it reads the same slots as if it were not there. */
#include "sql/plan/planner.h"

static bool lower_optional(struct planner *planner, const struct bound_expr *expr, struct term **out)
{
    *out = expr ? lower_expr(planner, expr) : NULL;
    return *out || !expr;
}

static bool lower_calls(struct planner *planner, struct plan_window *window)
{
    size_t count = window->bound->call_count;
    struct bound_column **columns = ARENA_ARRAY(planner->arena, struct bound_column *, count);
    window->calls = ARENA_ARRAY(planner->arena, struct plan_window_call, count);
    if (!columns || !window->calls)
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct bound_window_call *bound = &window->bound->calls[i];
        struct plan_window_call *call = &window->calls[i];
        call->bound = bound;
        columns[i] = bound->aggregate.result;
        if (!lower_aggregate(planner, &bound->aggregate, &call->aggregate) ||
            !lower_optional(planner, bound->frame.key, &call->frame_key) ||
            !lower_optional(planner, bound->frame.start.offset, &call->start_offset) ||
            !lower_optional(planner, bound->frame.end.offset, &call->end_offset))
            return false;
    }
    window->results = planner_slot_for(planner, NULL, columns, count);
    return window->results != NULL;
}

struct plan_window *lower_windows(struct planner *planner, const struct bound_select *select)
{
    struct plan_window *windows = ARENA_ARRAY(planner->arena, struct plan_window, select->window_count);
    for (size_t i = 0; windows && i < select->window_count; i++) {
        const struct bound_window *bound = select->windows[i];
        windows[i].bound = bound;
        windows[i].numbers = planner_slot_for(planner, NULL, bound->numbers, WINDOW_NUMBER_COUNT);
        if (!windows[i].numbers || !lower_exprs(planner, bound->keys, bound->key_count, &windows[i].keys))
            return NULL;
        if (bound->call_count > 0 && !lower_calls(planner, &windows[i]))
            return NULL;
    }
    return windows;
}

static bool is_partitioned_by(const struct plan_window *window, const struct term *term)
{
    for (size_t i = 0; i < window->bound->partition_count; i++) {
        if (window->keys.items[i] == term)
            return true;
    }
    return false;
}

bool windows_let_pass(const struct plan_window *windows, size_t count, const struct term *filter,
                      const struct slot *slot, const struct term_list *items)
{
    if (!slot_list_contains(&filter->slots, slot))
        return true;
    for (size_t i = 0; term_is_column(filter) && i < count; i++) {
        if (!is_partitioned_by(&windows[i], items->items[filter->position]))
            return false;
    }
    for (size_t i = 0; i < filter->operands.count; i++) {
        if (!windows_let_pass(windows, count, filter->operands.items[i], slot, items))
            return false;
    }
    return true;
}

static struct plan *sort_for_window(struct arena *arena, struct plan *rows, const struct plan_window *window)
{
    struct term_list terms = {0};
    if (!term_list_add_all(arena, &terms, &window->keys))
        return NULL;
    for (size_t i = 0; i < rows->slots.count; i++) {
        if (!term_list_add(arena, &terms, term_row(arena, rows->slots.items[i])))
            return NULL;
    }
    struct slot *sorted = slot_create(arena, NULL, NULL, 0);
    struct plan *runs =
        plan_runs(arena, rows, &(struct term_list){window->keys.items, window->ordered_count});
    struct plan *sort = sorted ? plan_above(arena, PLAN_SORT, runs, sorted, &terms) : NULL;
    if (!sort)
        return NULL;
    sort->order = window->bound->order;
    sort->order_count = window->keys.count;
    return plan_each_run(arena, sort);
}

static struct plan *plan_window_calls(struct arena *arena, struct plan *numbered,
                                      const struct plan_window *window)
{
    struct plan *plan = plan_above(arena, PLAN_WINDOW, numbered, window->results, NULL);
    if (!plan || !slot_list_merge(arena, &plan->slots, &numbered->slots))
        return NULL;
    plan->calls.items = window->calls;
    plan->calls.count = window->bound->call_count;
    plan->can_fail = true;
    return plan;
}

static struct plan *plan_window(struct arena *arena, struct plan *rows, const struct plan_window *window)
{
    bool has_keys = window->keys.count > 0;
    struct plan *plan =
        plan_above(arena, has_keys ? PLAN_RANK : PLAN_ROW_NUMBER,
                   has_keys ? sort_for_window(arena, rows, window) : rows, window->numbers, NULL);
    if (!plan || !slot_list_merge(arena, &plan->slots, &rows->slots))
        return NULL;
    plan->window = window->bound;
    return window->results ? plan_window_calls(arena, plan, window) : plan;
}

/* Those without keys go first, so that they number the rows in the order of an ordered subquery. */
struct plan *plan_windows(struct arena *arena, struct plan *rows, const struct plan_window *windows,
                          size_t count)
{
    for (size_t i = 0; rows && i < count; i++) {
        if (windows[i].keys.count == 0)
            rows = plan_window(arena, rows, &windows[i]);
    }
    for (size_t i = 0; rows && i < count; i++) {
        if (windows[i].keys.count > 0)
            rows = plan_window(arena, rows, &windows[i]);
    }
    return rows;
}
