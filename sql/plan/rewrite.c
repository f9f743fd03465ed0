/* The order of the rewrites of a join group, and what several rewrites ask about terms and queries. */
#include "sql/plan/rewrite.h"

#include "sql/bind/walk.h"

/* A deeper term with a subquery is taken to run it for each row. */
#define INSPECTION_MAX_DEPTH 16

bool join_group_simplify(struct planner *planner, struct join_group *group)
{
    return rewrite_outer_joins(planner, group) && rewrite_or_factors(planner, group) &&
           rewrite_or_filters(planner, group) && rewrite_unused_joins(planner, group) &&
           rewrite_anti_joins(planner, group) && rewrite_fixed_values(planner, group) &&
           rewrite_cheap_first(planner, group);
}

struct term_list term_conjuncts(struct term **place)
{
    return (*place)->kind == TERM_AND ? (*place)->operands : (struct term_list){place, 1};
}

bool term_runs_subquery_per_row(const struct term *term)
{
    if (!term->has_subquery || term->depth > INSPECTION_MAX_DEPTH)
        return term->has_subquery;
    bool is_subquery = term->kind == TERM_SUBQUERY || term->kind == TERM_EXISTS || term->kind == TERM_ANY;
    if (is_subquery && term->subquery->is_correlated)
        return true;
    for (size_t i = 0; i < term->operands.count; i++) {
        if (term_runs_subquery_per_row(term->operands.items[i]))
            return true;
    }
    return false;
}

static enum walk_step stop_at_volatile(struct walker *walker, struct bound_expr **slot)
{
    (void)walker;
    return expr_node_is_volatile(*slot) ? WALK_STOP : WALK_DESCEND;
}

/* A module may answer differently each time, a recursive query's last round changes, and so do locks. */
static enum walk_step stop_at_changing_source(struct walker *walker, struct bound_source *source)
{
    (void)walker;
    if (source->locking != ROW_LOCKING_NONE)
        return WALK_STOP;
    return source->kind == SOURCE_VIRTUAL || source->kind == SOURCE_WORKING ? WALK_STOP : WALK_DESCEND;
}

bool check_stable(struct error *error, const struct bound_query *query, bool *is_stable)
{
    struct walker walker = {.error = error,
                            .enters_subqueries = true,
                            .visit_expr = stop_at_volatile,
                            .visit_source = stop_at_changing_source};
    bool succeeded = walk_query(&walker, (struct bound_query *)query);
    *is_stable = !walker.has_stopped;
    return succeeded;
}
