/* What a SELECT wants of the rows of its FROM: in which order, how many, and whether repeats count. */
#include <math.h>

#include "sql/plan/block.h"

static const struct plan_window *only_window(const struct block *block)
{
    return block->select->window_count == 1 && !block->groups ? block->windows : NULL;
}

size_t block_count_keys_of_window(const struct block *block)
{
    const struct plan_window *window = only_window(block);
    size_t count = 0;
    for (; window && count < window->keys.count && count < block->result.order_count; count++) {
        const struct bound_order *wanted = &block->result.order[count];
        const struct bound_order *given = &window->bound->order[count];
        if (block->items.items[wanted->position] != window->keys.items[count] ||
            !term_is_column(window->keys.items[count]) || wanted->is_descending != given->is_descending ||
            wanted->nulls_first != given->nulls_first)
            break;
    }
    return count;
}

/* Whether the first rows of the result need all the rows of FROM. */
static bool has_blocking_window(const struct block *block)
{
    return block->windows &&
           (!only_window(block) || (block->result.order_count > 0 && block_count_keys_of_window(block) == 0));
}

static double count_wanted_rows(const struct block *block)
{
    if (has_blocking_window(block))
        return INFINITY;
    if (block->result.bounds.limit)
        return block->result.bounds.rows;
    return block->is_existence_test && !block->groups && block->result.order_count == 0 ? 1 : INFINITY;
}

/* What an item is made of below the grouping: one of the keys, or else NULL. */
static struct term *ungrouped_term(const struct block *block, struct term *item)
{
    if (!block->groups)
        return item;
    bool is_key =
        item->kind == TERM_CELL && item->slot == block->groups && item->position < block->keys.count;
    return is_key ? block->keys.items[item->position] : NULL;
}

static bool is_extreme(const struct plan_aggregate *aggregate)
{
    return aggregate->bound->kind == AGGREGATE_MIN || aggregate->bound->kind == AGGREGATE_MAX;
}

static bool counts_repeats(const struct block *block)
{
    if (!block->groups)
        return !block->result.is_distinct || block->windows;
    for (size_t i = 0; i < block->select->aggregate_count; i++) {
        const struct plan_aggregate *aggregate = &block->aggregates[i];
        if (aggregate->bound->kind == AGGREGATE_USER || aggregate_gathers_rows(aggregate->bound) ||
            !(aggregate->bound->is_distinct || is_extreme(aggregate)))
            return true;
    }
    return false;
}

static struct sought_rows *describe_sought_rows(const struct block *block)
{
    struct arena *arena = block->planner->arena;
    struct sought_rows *sought = ARENA_NEW(arena, struct sought_rows);
    if (!sought || !term_list_add_all(arena, &sought->keys, block->groups ? &block->keys : &block->items))
        return NULL;
    for (size_t i = 0; block->groups && i < block->select->aggregate_count; i++) {
        const struct plan_aggregate *aggregate = &block->aggregates[i];
        if (is_extreme(aggregate) && !sought->extreme && block->keys.count > 0) {
            sought->extreme = aggregate->argument;
            sought->is_maximum = aggregate->bound->kind == AGGREGATE_MAX;
        } else if (!term_list_add(arena, &sought->keys, aggregate->argument)) {
            return NULL;
        }
    }
    return sought;
}

bool block_describe_wanted(const struct block *block, struct wanted_order *wanted)
{
    const struct demand *result = &block->result;
    *wanted = (struct wanted_order){.rows = count_wanted_rows(block)};
    if (result->is_distinct && !block->groups && !block->windows)
        wanted->distinct = &block->items;
    const struct plan_window *window = only_window(block);
    size_t key_count = window ? window->keys.count : result->order_count;
    wanted->keys = ARENA_ARRAY(block->planner->arena, struct order_key, key_count + 1);
    if (!wanted->keys)
        return false;
    for (size_t i = 0; window && i < key_count; i++) {
        const struct bound_order *key = &window->bound->order[i];
        wanted->keys[wanted->count++] =
            (struct order_key){window->keys.items[i], key->is_descending, key->nulls_first};
    }
    for (size_t i = 0; !block->windows && i < result->order_count; i++) {
        const struct bound_order *key = &result->order[i];
        struct term *term = ungrouped_term(block, block->items.items[key->position]);
        if (!term)
            break;
        wanted->keys[wanted->count++] = (struct order_key){term, key->is_descending, key->nulls_first};
    }
    if (block->from->relation_count != 1 || counts_repeats(block))
        return true;
    wanted->sought = describe_sought_rows(block);
    return wanted->sought != NULL;
}

bool block_pass_on_demand(struct block *block, const struct wanted_order *wanted)
{
    struct relation *derived = block->from->relation_count == 1 ? block->from->relations[0] : NULL;
    if (!derived || derived->kind != RELATION_QUERY || block->windows || !block->result.bounds.limit ||
        block->result.is_distinct)
        return true;
    struct arena *arena = block->planner->arena;
    struct demand *demand = ARENA_NEW(arena, struct demand);
    struct bound_order *order = demand ? ARENA_ARRAY(arena, struct bound_order, wanted->count) : NULL;
    if (!order)
        return false;
    for (size_t i = 0; i < wanted->count; i++) {
        const struct order_key *key = &wanted->keys[i];
        if (key->term->kind != TERM_CELL || key->term->slot != derived->slot)
            return true;
        order[i] = (struct bound_order){key->term->position, key->is_descending, key->nulls_first};
    }
    *demand = (struct demand){order, wanted->count, block->result.bounds, false};
    derived->demand = demand;
    return true;
}
