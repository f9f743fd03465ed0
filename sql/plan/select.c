/* Plans one SELECT: join, group, number, project, remove duplicates, sort and limit.
 *
 * Every expression is lowered before the join is planned, because only then is it known which columns
 * of its FROM items are read. */
#include "sql/plan/block.h"

/* Deeper filters are not moved, which also bounds the recursion that inspects them. */
#define SUBSTITUTION_MAX_DEPTH 32

static bool lower_grouping(struct block *block)
{
    struct planner *planner = block->planner;
    const struct bound_select *select = block->select;
    size_t width = select->key_count + select->aggregate_count;
    struct bound_column **columns = ARENA_ARRAY(planner->arena, struct bound_column *, width);
    block->aggregates = ARENA_ARRAY(planner->arena, struct plan_aggregate, select->aggregate_count);
    if (!columns || !block->aggregates)
        return false;

    for (size_t i = 0; i < select->key_count; i++) {
        columns[i] = select->keys[i].result;
        if (!lower_exprs(planner, &select->keys[i].expr, 1, &block->keys))
            return false;
    }
    for (size_t i = 0; i < select->aggregate_count; i++) {
        const struct bound_aggregate *bound = &select->aggregates[i];
        if (!lower_aggregate(planner, bound, &block->aggregates[i]))
            return false;
        columns[select->key_count + i] = bound->result;
    }
    block->groups = planner_slot_for(planner, NULL, columns, width);
    if (!block->groups)
        return false;
    return !select->having ||
           split_conjuncts(planner->arena, lower_expr(planner, select->having), &block->having);
}

static bool is_item_needed(const struct block *block, size_t position)
{
    if (block->select->is_distinct || (position < block->slot->width && block->slot->terms[position]))
        return true;
    for (size_t i = 0; i < block->query->order_count; i++) {
        if (block->query->order[i].position == position)
            return true;
    }
    return false;
}

static bool lower_items(struct block *block)
{
    struct planner *planner = block->planner;
    const struct bound_query *query = block->query;
    for (size_t i = 0; i < query->column_count + query->hidden_count; i++) {
        struct term *item = is_item_needed(block, i) ? lower_expr(planner, block->select->items[i])
                                                     : term_constant(planner->arena, query->columns[i]->type,
                                                                     (struct value){.is_null = true});
        if (!term_list_add(planner->arena, &block->items, item))
            return false;
    }
    if (query != planner->target_query)
        return true;
    return term_list_add(planner->arena, &block->items, term_row(planner->arena, planner->target_slot));
}

/* Whether the term reads, of `slot`, only the first `count` columns, and those can be computed twice. */
static bool can_substitute(const struct term *term, const struct slot *slot, struct term *const *replacements,
                           size_t count)
{
    if (term->has_subquery || term->is_volatile || term->depth > SUBSTITUTION_MAX_DEPTH)
        return false;
    if (term_is_column(term) && term->slot == slot) {
        return term->position < count && !replacements[term->position]->is_volatile &&
               !replacements[term->position]->has_subquery;
    }
    for (size_t i = 0; i < term->operands.count; i++) {
        if (!can_substitute(term->operands.items[i], slot, replacements, count))
            return false;
    }
    return true;
}

/* Restates filters of `slot` in terms of what is computed into it, where that is possible. */
static bool move_filters(struct arena *arena, const struct term_list *filters, const struct slot *slot,
                         const struct term_list *computed, struct term_list *moved, struct term_list *kept)
{
    for (size_t i = 0; i < filters->count; i++) {
        struct term *filter = filters->items[i];
        bool succeeded =
            can_substitute(filter, slot, computed->items, computed->count)
                ? term_list_add(arena, moved, term_substitute(arena, filter, slot, computed->items))
                : term_list_add(arena, kept, filter);
        if (!succeeded)
            return false;
    }
    return true;
}

/* What HAVING asks of the keys alone is asked of the rows instead, up to the first condition that can
 * fail: an earlier one may be there to guard it. */
static bool move_having_below_groups(struct block *block)
{
    struct arena *arena = block->planner->arena;
    const struct term_list having = block->having;
    block->having = (struct term_list){0};
    bool is_safe = true;
    for (size_t i = 0; i < having.count; i++) {
        const struct term_list one = {&having.items[i], 1};
        is_safe &= !having.items[i]->can_fail;
        bool succeeded = is_safe && term_treats_equals_alike(having.items[i], block->groups)
                             ? move_filters(arena, &one, block->groups, &block->keys,
                                            &block->from->conditions, &block->having)
                             : term_list_add(arena, &block->having, having.items[i]);
        if (!succeeded)
            return false;
    }
    return true;
}

/* Of the filters, those that keep or drop whole partitions go below the windows. The others wait. */
static bool pass_windows(struct block *block, const struct term_list *filters, struct term_list *passed)
{
    for (size_t i = 0; i < filters->count; i++) {
        struct term *filter = filters->items[i];
        bool passes = term_treats_equals_alike(filter, block->slot) &&
                      windows_let_pass(block->windows, block->select->window_count, filter, block->slot,
                                       &block->items) &&
                      rule_try(block->planner, RULE_FILTER_BELOW_WINDOW);
        if (!term_list_add(block->planner->arena, passes ? passed : &block->late_filters, filter))
            return false;
    }
    return true;
}

static bool place_filters(struct block *block, const struct term_list *filters)
{
    struct arena *arena = block->planner->arena;
    struct term_list passed = {0};
    if (block->windows && !pass_windows(block, filters, &passed))
        return false;
    if (block->windows)
        filters = &passed;
    struct term_list *below = block->groups ? &block->having : &block->from->conditions;
    if (!move_filters(arena, filters, block->slot, &block->items, below, &block->late_filters))
        return false;
    return block->keys.count == 0 || block->select->sets || move_having_below_groups(block);
}

static bool lower_block(struct block *block, const struct term_list *filters)
{
    struct planner *planner = block->planner;
    const struct bound_select *select = block->select;
    block->from = join_group_from(planner, select);
    if (!block->from || (select->is_grouped && !lower_grouping(block)))
        return false;
    if (select->window_count > 0) {
        block->windows = lower_windows(planner, select);
        if (!block->windows)
            return false;
    }
    return lower_items(block) && place_filters(block, filters) &&
           lower_demand(planner, block->query, &block->result);
}

static bool is_ordered(const struct block *block)
{
    return block->ordered_count == block->result.order_count;
}

static struct plan *plan_ungrouped_rows(struct block *block)
{
    struct wanted_order wanted;
    if (!block_describe_wanted(block, &wanted) || !block_pass_on_demand(block, &wanted))
        return NULL;
    struct plan *plan = plan_join_group(block->planner, block->from, &wanted);
    if (!block->windows) {
        block->ordered_count = wanted.met_count;
    } else if (wanted.count > 0 && rule_try(block->planner, RULE_WINDOW_IN_RUNS)) {
        block->windows[0].ordered_count = wanted.met_count;
        block->ordered_count = block_count_keys_of_window(block);
    }
    return plan;
}

struct plan *block_plan_runs(struct block *block, struct plan *rows, const struct term_list *items)
{
    struct planner *planner = block->planner;
    size_t count =
        block->ordered_count > 0 && rule_try(planner, RULE_SORT_IN_RUNS) ? block->ordered_count : 0;
    struct term_list keys = {0};
    for (size_t i = 0; i < count; i++) {
        if (!term_list_add(planner->arena, &keys, items->items[block->result.order[i].position]))
            return NULL;
    }
    return plan_runs(planner->arena, rows, &keys);
}

/* Sorts by ORDER BY, for which `items` are the terms. */
static struct plan *plan_rest_of_order(struct block *block, struct plan *rows, const struct term_list *items)
{
    return plan_sorted(block->planner, &block->result, block_plan_runs(block, rows, items), block->slot,
                       items);
}

static struct plan *plan_distinct_result(struct block *block, struct plan *rows)
{
    struct planner *planner = block->planner;
    struct arena *arena = planner->arena;
    const struct bound_query *query = block->query;
    struct slot *slot =
        is_ordered(block) ? block->slot : slot_create(arena, NULL, query->columns, block->items.count);
    if (!slot)
        return NULL;
    struct plan *plan = plan_above(arena, PLAN_PROJECT, rows, slot, &block->items);
    plan = plan_distinct(planner, plan, slot, query->column_count);
    if (is_ordered(block))
        return plan_limit(arena, plan, block->result.bounds);

    struct term_list columns = {0};
    if (!plan || !slot_columns(arena, slot, slot->width, &columns))
        return NULL;
    return plan_rest_of_order(block, plan, &columns);
}

static struct plan *plan_result(struct block *block, struct plan *rows)
{
    struct arena *arena = block->planner->arena;
    if (block->locked_rows.count > 0)
        return block_plan_locked_result(block, rows);
    if (block->result.is_distinct)
        return plan_distinct_result(block, rows);
    if (!is_ordered(block))
        return plan_rest_of_order(block, rows, &block->items);
    return plan_above(arena, PLAN_PROJECT, plan_limit(arena, rows, block->result.bounds), block->slot,
                      &block->items);
}

/* Rows in no particular order, of which the reader may want only a few. */
static bool may_stop_early(const struct block *block)
{
    return !block->groups && block->result.order_count == 0 &&
           (block->result.bounds.limit || block->planner->may_stop_early);
}

struct plan *plan_select(struct planner *planner, const struct bound_query *query, struct slot *slot,
                         const struct term_list *filters, const struct demand *demand)
{
    struct block *block = ARENA_NEW(planner->arena, struct block);
    if (!block)
        return NULL;
    block->planner = planner;
    block->query = query;
    block->select = &query->select;
    block->slot = slot;
    block->is_existence_test = query == planner->existence_test;
    if (!lower_block(block, filters) || !block_find_locked_tables(block))
        return NULL;
    if (demand && demand->is_distinct && block->locked_rows.count > 0)
        demand = NULL;
    if (demand && block->late_filters.count == 0 && rule_try(planner, RULE_PASS_ON_LIMIT)) {
        block->result = *demand;
        block->result.bounds.skips_nothing = true;
        block->result.is_distinct |= block->select->is_distinct;
    }

    bool could_stop_early = planner->may_stop_early;
    planner->may_stop_early = may_stop_early(block);
    struct plan *rows = block->groups ? block_plan_groups(block) : plan_ungrouped_rows(block);
    planner->may_stop_early = could_stop_early;
    rows = plan_windows(planner->arena, rows, block->windows, block->select->window_count);
    return rows ? plan_filter(planner->arena, plan_result(block, rows), &block->late_filters) : NULL;
}
