/* Walking bound trees. */
#include "sql/bind/walk.h"

#include "core/base/stack.h"
#include "core/value/compare.h"
#include "sql/bind/hash_index.h"

static bool walk_exprs(struct walker *walker, struct bound_expr **exprs, size_t count)
{
    for (size_t i = 0; i < count && !walker->has_stopped; i++) {
        if (!walk_expr(walker, &exprs[i]))
            return false;
    }
    return true;
}

/* The result of a walk that does not go into a node's children. */
static bool end_at_node(struct walker *walker, enum walk_step step)
{
    walker->has_stopped = step == WALK_STOP;
    return step != WALK_FAIL;
}

bool walk_expr(struct walker *walker, struct bound_expr **slot)
{
    if (!*slot || walker->has_stopped)
        return true;
    if (!stack_check(walker->error))
        return false;

    enum walk_step step = walker->visit_expr ? walker->visit_expr(walker, slot) : WALK_DESCEND;
    if (step != WALK_DESCEND)
        return end_at_node(walker, step);

    struct bound_expr *expr = *slot;
    if (!walk_exprs(walker, expr->operands, expr->operand_count))
        return false;
    return !expr->subquery || !walker->enters_subqueries || walk_query(walker, expr->subquery);
}

bool walk_source(struct walker *walker, struct bound_source *source)
{
    if (walker->has_stopped)
        return true;
    if (!stack_check(walker->error))
        return false;

    enum walk_step step = walker->visit_source ? walker->visit_source(walker, source) : WALK_DESCEND;
    if (step != WALK_DESCEND)
        return end_at_node(walker, step);

    if (source->kind == SOURCE_DERIVED)
        return walk_query(walker, source->query);
    if (source->kind == SOURCE_JOIN)
        return walk_source(walker, source->left) && walk_source(walker, source->right) &&
               walk_expr(walker, &source->condition);
    return walk_exprs(walker, source->arguments, source->argument_count);
}

bool walk_aggregate(struct walker *walker, struct bound_aggregate *aggregate)
{
    return walk_exprs(walker, aggregate->inputs, aggregate->input_count) &&
           walk_expr(walker, &aggregate->filter);
}

static bool walk_window(struct walker *walker, struct bound_window *window)
{
    for (size_t i = 0; i < window->call_count; i++) {
        struct bound_frame *frame = &window->calls[i].frame;
        if (!walk_aggregate(walker, &window->calls[i].aggregate) || !walk_expr(walker, &frame->key) ||
            !walk_expr(walker, &frame->start.offset) || !walk_expr(walker, &frame->end.offset))
            return false;
    }
    return walk_exprs(walker, window->keys, window->key_count);
}

bool walk_windows(struct walker *walker, struct bound_select *select)
{
    for (size_t i = 0; i < select->window_count; i++) {
        if (!walk_window(walker, select->windows[i]))
            return false;
    }
    return true;
}

static bool walk_select(struct walker *walker, struct bound_select *select, size_t item_count)
{
    for (size_t i = 0; i < select->source_count; i++) {
        if (!walk_source(walker, select->sources[i]))
            return false;
    }
    if (!walk_expr(walker, &select->where))
        return false;
    for (size_t i = 0; i < select->key_count; i++) {
        if (!walk_expr(walker, &select->keys[i].expr))
            return false;
    }
    for (size_t i = 0; i < select->aggregate_count; i++) {
        if (!walk_aggregate(walker, &select->aggregates[i]))
            return false;
    }
    return walk_expr(walker, &select->having) && walk_windows(walker, select) &&
           walk_exprs(walker, select->items, item_count);
}

bool walk_query(struct walker *walker, struct bound_query *query)
{
    if (walker->has_stopped)
        return true;
    if (!stack_check(walker->error))
        return false;

    if (query->kind == QUERY_SELECT &&
        !walk_select(walker, &query->select, query->column_count + query->hidden_count))
        return false;
    for (size_t i = 0; i < query->input_count; i++) {
        if (!walk_query(walker, query->inputs[i]))
            return false;
    }
    return walk_exprs(walker, query->cells, query->row_count * query->column_count) &&
           walk_expr(walker, &query->offset) && walk_expr(walker, &query->limit);
}

struct outer_columns {
    struct arena *arena;
    const struct bound_query *query;
    struct bound_column **columns;
    size_t count;
    struct hash_index index;
};

static enum walk_step collect_column(struct outer_columns *found, struct bound_column *column)
{
    if (query_owns_column(found->query, column))
        return WALK_SKIP;
    struct hash_search search = {.hash = hash_integer(column->id, 0)};
    while (found->count > 0 && hash_index_next(&found->index, &search)) {
        if (found->columns[search.position] == column)
            return WALK_SKIP;
    }

    struct bound_column **added = ARENA_APPEND(found->arena, found->columns, found->count);
    if (!added || !hash_index_add(found->arena, &found->index, search.hash, found->count - 1))
        return WALK_FAIL;
    *added = column;
    return WALK_SKIP;
}

/* For a subquery that was bound before the query which it was then moved into. */
static enum walk_step collect_from_moved(struct walker *walker, struct bound_expr *expr)
{
    struct outer_columns *found = walker->context;
    struct bound_column **columns = NULL;
    size_t count = 0;
    if (!query_outer_columns(found->arena, expr->subquery, &columns, &count) ||
        !walk_exprs(walker, expr->operands, expr->operand_count))
        return WALK_FAIL;
    for (size_t i = 0; i < count; i++) {
        if (collect_column(found, columns[i]) == WALK_FAIL)
            return WALK_FAIL;
    }
    return WALK_SKIP;
}

static enum walk_step collect_outer_column(struct walker *walker, struct bound_expr **slot)
{
    struct outer_columns *found = walker->context;
    struct bound_expr *expr = *slot;
    if (expr->subquery && expr->subquery->first_column_id < found->query->first_column_id)
        return collect_from_moved(walker, expr);
    return expr->kind == EXPR_COLUMN ? collect_column(found, expr->column) : WALK_DESCEND;
}

bool query_outer_columns(struct arena *arena, struct bound_query *query, struct bound_column ***columns,
                         size_t *count)
{
    struct outer_columns found = {.arena = arena, .query = query};
    struct walker walker = {
        .error = arena->error,
        .context = &found,
        .enters_subqueries = true,
        .visit_expr = collect_outer_column,
    };
    if (!walk_query(&walker, query))
        return false;
    *columns = found.columns;
    *count = found.count;
    return true;
}
