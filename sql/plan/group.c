/* Plans the grouping of a SELECT, with the ways around reading every row: the ends of an index for MIN and
 * MAX, the tally for COUNT(*), and runs for a reader that wants only the first groups. */
#include <math.h>

#include "sql/plan/block.h"

/* Their groups take too little memory for runs to save any. */
#define FEW_ROWS_TO_GROUP 1000

static bool wants_only_extremes(const struct block *block)
{
    const struct join_group *from = block->from;
    if (block->keys.count > 0 || block->select->aggregate_count == 0 || from->relation_count == 0)
        return false;
    /* Only tables can be planned more than once. */
    for (size_t i = 0; i < from->relation_count; i++) {
        if (from->relations[i]->kind != RELATION_TABLE)
            return false;
    }
    for (size_t i = 0; i < from->conditions.count; i++) {
        if (from->conditions.items[i]->is_volatile)
            return false;
    }
    for (size_t i = 0; i < block->select->aggregate_count; i++) {
        const struct plan_aggregate *aggregate = &block->aggregates[i];
        if ((aggregate->bound->kind != AGGREGATE_MIN && aggregate->bound->kind != AGGREGATE_MAX) ||
            aggregate->argument->kind != TERM_FIELD)
            return false;
    }
    return true;
}

/* The one row that decides a MIN or MAX. Leaves *out NULL if no index leads to it. */
static bool plan_extreme_row(struct block *block, const struct plan_aggregate *aggregate, struct plan **out)
{
    struct arena *arena = block->planner->arena;
    struct term_list conditions = block->from->conditions;
    struct term_list with_value = {0};
    if (!term_list_add_all(arena, &with_value, &conditions) ||
        !term_list_add(arena, &with_value, term_predicate(arena, TERM_IS_NOT_NULL, aggregate->argument)))
        return false;

    bool is_maximum = aggregate->bound->kind == AGGREGATE_MAX;
    struct order_key key = {aggregate->argument, is_maximum, is_maximum};
    struct wanted_order order = {.keys = &key, .count = 1, .rows = 1, .is_optional = true};
    block->from->conditions = with_value;
    struct plan *plan = plan_join_group(block->planner, block->from, &order);
    block->from->conditions = conditions;
    if (!plan || order.met_count == 0)
        return plan != NULL;

    struct term *one = term_constant(arena, type_of(TYPE_BIGINT), (struct value){.integer = 1});
    *out = one ? plan_limit(arena, plan, (struct plan_bounds){.limit = one, .rows = 1}) : NULL;
    return *out != NULL;
}

/* Rows in the order of some keys are grouped a few runs at a time, so the first groups come at once. */
static struct plan *plan_rows_in_runs(struct block *block, struct wanted_order *wanted)
{
    struct planner *planner = block->planner;
    bool follows_order_by = wanted->count > 0;
    if (!follows_order_by) {
        wanted->keys[wanted->count++] = (struct order_key){block->keys.items[0], false, false};
        wanted->is_optional = true;
        wanted->rows = block->result.order_count > 0 ? INFINITY : wanted->rows;
    }
    wanted->groups = &block->keys;
    struct plan *plan = plan_join_group(planner, block->from, wanted);
    if (!plan || wanted->met_count == 0)
        return plan;
    bool has_use = follows_order_by || isfinite(wanted->rows) || plan->rows > FEW_ROWS_TO_GROUP;
    if (!has_use || !rule_try(planner, RULE_GROUP_IN_RUNS))
        return plan;

    block->ordered_count = follows_order_by ? wanted->met_count : 0;
    struct term_list keys = {0};
    for (size_t i = 0; i < wanted->met_count; i++) {
        if (!term_list_add(planner->arena, &keys, wanted->keys[i].term))
            return NULL;
    }
    return plan_runs(planner->arena, plan, &keys);
}

/* Leaves *out NULL unless an index leads to each of them. */
static bool plan_extreme_rows(struct block *block, struct plan **out)
{
    struct arena *arena = block->planner->arena;
    size_t count = block->select->aggregate_count;
    struct plan **rows = ARENA_ARRAY(arena, struct plan *, count);
    if (!rows)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!plan_extreme_row(block, &block->aggregates[i], &rows[i]))
            return false;
        if (!rows[i])
            return true;
    }
    *out = count == 1 ? rows[0] : plan_create(arena, PLAN_APPEND, rows, count, NULL, NULL);
    return *out != NULL;
}

static struct plan *plan_rows_to_group(struct block *block)
{
    /* Without keys or aggregates, the groups are the same whatever the rows. */
    if (block->keys.count == 0 && block->select->aggregate_count == 0)
        return plan_one_row(block->planner->arena);

    struct plan *extremes = NULL;
    if (wants_only_extremes(block) && !plan_extreme_rows(block, &extremes))
        return NULL;
    if (extremes)
        return extremes;

    struct wanted_order wanted;
    if (!block_describe_wanted(block, &wanted))
        return NULL;
    if (block->keys.count > 0 && !block->select->sets)
        return plan_rows_in_runs(block, &wanted);
    wanted.count = 0;
    wanted.rows = INFINITY;
    return plan_join_group(block->planner, block->from, &wanted);
}

static struct plan *prefer_tally(const struct block *block, struct plan *grouping)
{
    const struct plan *scan = grouping->inputs[0];
    if (scan->kind != PLAN_TABLE_SCAN || block->keys.count > 0 || block->select->sets ||
        block->select->aggregate_count != 1 || block->aggregates[0].bound->kind != AGGREGATE_COUNT_ROWS ||
        !rule_try(block->planner, RULE_TALLY))
        return grouping;
    struct plan *count = plan_above(block->planner->arena, PLAN_COUNT, grouping, block->groups, NULL);
    if (count)
        count->table = scan->table;
    return count;
}

struct plan *block_plan_groups(struct block *block)
{
    struct arena *arena = block->planner->arena;
    struct plan *plan =
        plan_above(arena, PLAN_AGGREGATE, plan_rows_to_group(block), block->groups, &block->keys);
    if (!plan)
        return NULL;
    plan->grouping.aggregates = block->aggregates;
    plan->grouping.aggregate_count = block->select->aggregate_count;
    plan->grouping.sets = block->select->sets;
    plan->grouping.set_count = block->select->set_count;
    plan->rows = estimate_groups(block->planner, &block->keys, plan->rows);
    if (block->keys.count == 0 && !block->select->sets)
        block->ordered_count = block->result.order_count;
    return plan_filter(arena, plan_each_run(arena, prefer_tally(block, plan)), &block->having);
}
