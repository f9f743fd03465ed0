/* The end of a SELECT that locks rows: sort, lock, limit, and compute the result.
 *
 * With SKIP LOCKED the lock step drops rows, so it stands below the limit, and the sort must keep every row.
 * Otherwise it stands above, and locks none of the rows that OFFSET passes over. */
#include "sql/plan/block.h"

bool block_find_locked_tables(struct block *block)
{
    struct arena *arena = block->planner->arena;
    for (size_t i = 0; i < block->from->relation_count; i++) {
        const struct relation *relation = block->from->relations[i];
        if (relation->kind != RELATION_TABLE || relation->source->locking == ROW_LOCKING_NONE)
            continue;
        size_t count = block->locked_rows.count;
        struct locked_table *table = ARENA_APPEND(arena, block->locked_tables, count);
        if (!table || !term_list_add(arena, &block->locked_rows, term_row(arena, relation->slot)))
            return false;
        *table = (struct locked_table){relation->source, relation->store};
    }
    return true;
}

static bool skips_rows(const struct block *block)
{
    for (size_t i = 0; i < block->locked_rows.count; i++) {
        if (block->locked_tables[i].source->locking == ROW_LOCKING_SKIP_LOCKED)
            return true;
    }
    return false;
}

static struct slot *create_slot_for(struct arena *arena, const struct term_list *terms)
{
    struct bound_column **columns = ARENA_ARRAY(arena, struct bound_column *, terms->count);
    struct bound_column *room = columns ? ARENA_ARRAY(arena, struct bound_column, terms->count) : NULL;
    if (!room)
        return NULL;
    for (size_t i = 0; i < terms->count; i++) {
        room[i] = (struct bound_column){.type = terms->items[i]->type, .name = "ROW"};
        columns[i] = &room[i];
    }
    return slot_create(arena, NULL, columns, terms->count);
}

/* The sort carries the identities after the items. Both lists are changed to read its tuples. */
static struct plan *sort_with_identities(struct block *block, const struct demand *demand, struct plan *rows)
{
    struct arena *arena = block->planner->arena;
    struct term_list carried = {0};
    if (!term_list_add_all(arena, &carried, &block->items) ||
        !term_list_add_all(arena, &carried, &block->locked_rows))
        return NULL;
    struct term_list cells = {0};
    struct slot *sorted = create_slot_for(arena, &carried);
    if (!sorted || !slot_columns(arena, sorted, sorted->width, &cells))
        return NULL;
    block->items.items = cells.items;
    block->locked_rows.items = cells.items + block->items.count;
    return plan_sorted(block->planner, demand, block_plan_runs(block, rows, &carried), sorted, &carried);
}

struct plan *block_plan_locked_result(struct block *block, struct plan *rows)
{
    struct arena *arena = block->planner->arena;
    struct demand below = block->result;
    struct plan_bounds above = {0};
    if (skips_rows(block)) {
        above = below.bounds;
        below.bounds = (struct plan_bounds){0};
    }
    rows = block->ordered_count == below.order_count ? plan_limit(arena, rows, below.bounds)
                                                     : sort_with_identities(block, &below, rows);
    struct plan *lock = plan_above(arena, PLAN_LOCK, rows, NULL, &block->locked_rows);
    if (!lock)
        return NULL;
    lock->lock.tables = block->locked_tables;
    lock->lock.is_limited =
        block->result.bounds.limit || block->query->locks_few_rows || block->planner->may_stop_early;
    return plan_above(arena, PLAN_PROJECT, plan_limit(arena, lock, above), block->slot, &block->items);
}
