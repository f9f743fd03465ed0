/* t.a IN (subquery) ORDER BY t.b LIMIT n, where the subquery is expected to have few rows and so drives t.
 * If it has a join, that figure is an average, and a tag that is found by its name may be on most rows. So
 * the subquery gets as long as it should need, and then races a walk through t in order, which asks the
 * subquery about each row. */
#include <math.h>

#include "sql/plan/index_match.h"
#include "sql/plan/rewrite.h"

/* The subquery runs alone for this many times the rows that it is expected to lead to. */
#define PATIENCE 3

static bool is_in_subquery_with_join(const struct relation *relation)
{
    if (relation->kind != RELATION_QUERY || relation->source || !relation->keyed)
        return false;
    const struct bound_select *select = &relation->query->select;
    return relation->query->kind != QUERY_SELECT || select->source_count != 1 ||
           select->sources[0]->kind != SOURCE_TABLE;
}

static struct position position_after(const struct relation *relation)
{
    struct position position = {.sees_outside = true};
    relation_set_add(&position.joined, relation->index);
    return position;
}

static void match_driven_search(struct index_match *match, const struct relation *table,
                                const struct catalog_index *index, const struct relation *subquery)
{
    const struct position position = position_after(subquery);
    index_match_find(match, table, index, &table->restrictions, &position);
}

/* Whether the step searches for each value of the subquery, and so finds no row twice. */
static bool is_driven_by(const struct join_step *step, const struct relation *subquery)
{
    if (step->method != STEP_LOOP || !step->access.index || !step->relation->is_measured)
        return false;
    struct index_match match;
    match_driven_search(&match, step->relation, step->access.index, subquery);
    for (size_t i = 0; i < match.equality_count; i++) {
        const struct conjunct *conjunct = match.equalities[i]->conjunct;
        if (conjunct && conjunct->term == subquery->keyed->conditions.items[0])
            return true;
    }
    return false;
}

/* The walk through one range that gives the most of the order; it has no index if there is none. */
static struct access find_walk(const struct relation *table, const struct wanted_order *wanted)
{
    const struct position start = {.sees_outside = true};
    const struct catalog_table *definition = table->source->table;
    struct access best = {0};
    for (size_t i = 0; i < definition->index_count; i++) {
        struct index_match match;
        index_match_find(&match, table, definition->indexes[i], &table->restrictions, &start);
        struct access walk = index_match_access(&match);
        index_match_order(&match, &start, wanted, &walk);
        bool is_better = walk.ordered_count > best.ordered_count ||
                         (walk.ordered_count == best.ordered_count && walk.cost < best.cost);
        if (is_better && !walk.is_lookup && !index_match_has_list(&match))
            best = walk;
    }
    return best;
}

void race_driving_subquery(struct planner *planner, const struct wanted_order *wanted,
                           struct join_order *order)
{
    const struct join_step driver = order->steps[0];
    if (wanted->count == 0 || wanted->groups || isinf(wanted->rows) || order->ordered_count > 0 ||
        driver.relation->group->relation_count < 2 || !is_in_subquery_with_join(driver.relation) ||
        driver.access.is_keyed || !is_driven_by(&order->steps[1], driver.relation))
        return;
    const struct join_step driven = order->steps[1];
    const struct position after_table = position_after(driven.relation);
    struct access test = keyed_query_access(driver.relation, &after_table, driver.access);
    struct access walk = find_walk(driven.relation, wanted);
    if (!walk.index || !test.is_keyed || !rule_is_on(planner, RULE_RACE) ||
        !rule_try(planner, RULE_RACED_SUBQUERY))
        return;

    walk.rival = driven.access.index;
    walk.rival_driver = driver.relation;
    walk.head_start = -PATIENCE * driver.rows * driven.access.rows;
    order->steps[0] = (struct join_step){.relation = driven.relation, .access = walk, .rows = walk.rows};
    order->steps[1] = (struct join_step){.relation = driver.relation, .access = test, .rows = driven.rows};
    order->ordered_count = walk.ordered_count;
}

struct plan *plan_driven_rival(struct planner *planner, const struct relation *table,
                               const struct access *walk)
{
    struct index_match match;
    match_driven_search(&match, table, walk->rival, walk->rival_driver);
    struct plan *search = index_match_plan(planner, &match, &(struct access){0});
    return plan_join(planner->arena, JOIN_INNER, walk->rival_driver->plan, search);
}
