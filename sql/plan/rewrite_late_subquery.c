/* A condition with a correlated subquery costs more than most joins. It is tested after the step of the join
 * that leaves the fewest rows, and not as soon as it could be. */
#include "sql/plan/rewrite.h"

/* A later step must leave no more than this share of the rows, to make up for joining those that will fail.
 */
#define WORTHWHILE_SHARE 0.75

static size_t first_step_for(const struct conjunct *conjunct, const struct join_order *order)
{
    struct relation_set joined = {0};
    for (size_t step = 0;; step++) {
        relation_set_add(&joined, order->steps[step].relation->index);
        if (relation_set_is_within(&conjunct->reach.relations, &joined))
            return step;
    }
}

static size_t narrowest_step(const struct join_order *order, size_t first, size_t last)
{
    size_t best = first;
    for (size_t step = first + 1; step <= last; step++) {
        if (order->steps[step].rows <= order->steps[best].rows * WORTHWHILE_SHARE)
            best = step;
    }
    return best;
}

/* A hash table is filled only once, so there the subquery may run less often than for each pair. */
static bool is_better_in_build(const struct conjunct *conjunct, const struct join_step *first,
                               const struct join_step *best)
{
    return first->method == STEP_HASH &&
           conjunct_is_ready(conjunct, first->relation, &(struct position){0}) &&
           first->access.rows * conjunct->estimate.selectivity < best->rows;
}

/* From the last condition back, since none may come to follow a later one that can fail. */
void postpone_subqueries(struct planner *planner, struct join_group *group, const struct join_order *order)
{
    if (group->relation_count < 2)
        return;
    size_t last = group->relation_count - 1;
    for (size_t i = group->conjunct_count; i-- > 0;) {
        struct conjunct *conjunct = &group->conjuncts[i];
        if (!conjunct->term->can_fail || conjunct->term->is_volatile || conjunct->is_placed)
            continue;
        if (!term_runs_subquery_per_row(conjunct->term))
            return;
        size_t first = first_step_for(conjunct, order);
        size_t best = narrowest_step(order, first, last);
        if (is_better_in_build(conjunct, &order->steps[first], &order->steps[best]) ||
            !rule_try(planner, RULE_LATE_SUBQUERY))
            return;
        conjunct->tested_after = order->steps[best].relation;
        last = best < last ? best : last;
    }
}
