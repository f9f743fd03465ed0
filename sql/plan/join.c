/* Builds the plan of a join group in the order that was chosen. Each condition is tested as soon as its
 * relations are joined, and those that fall together keep the order in which they were written, but for
 * guards_first(). */
#include "sql/plan/join.h"

#include <math.h>

#include "sql/plan/cost.h"
#include "sql/plan/rewrite.h"

/* A semi or anti join is taken to read this many rows for each that it keeps. */
#define ROWS_BEFORE_EXISTS 2

/* The subquery of EXISTS or NOT EXISTS, if it has to run for each row. */
static struct plan *correlated_existence_test(const struct term *condition)
{
    if (condition->kind == TERM_NOT)
        condition = condition->operands.items[0];
    if (condition->kind != TERM_EXISTS || !condition->subquery->is_correlated)
        return NULL;
    return condition->subquery->plan;
}

/* A column compared with a fixed value, or tested for NULL. */
static bool is_plain_test(const struct term *condition)
{
    struct term *const *operands = condition->operands.items;
    if (condition->kind == TERM_IS_NULL || condition->kind == TERM_IS_NOT_NULL)
        return term_is_column(operands[0]);
    return condition->kind == TERM_COMPARE && ((term_is_column(operands[0]) && term_is_fixed(operands[1])) ||
                                               (term_is_fixed(operands[0]) && term_is_column(operands[1])));
}

/* Moves the plain tests ahead of the first condition that can fail. Derby makes them while it scans, so
 * queries written for it count on `10 / d > 1 AND d <> 0`. */
static bool guards_first(struct arena *arena, struct term_list *conditions)
{
    struct term_list first = {0};
    struct term_list later = {0};
    for (size_t i = 0; i < conditions->count; i++) {
        struct term *condition = conditions->items[i];
        bool is_first = later.count == 0 ? !condition->can_fail : is_plain_test(condition);
        if (!term_list_add(arena, is_first ? &first : &later, condition))
            return false;
    }
    if (!term_list_add_all(arena, &first, &later))
        return false;
    *conditions = first;
    return true;
}

/* Tests the conditions on the rows of `plan`, a correlated EXISTS by a semi or anti join. */
static struct plan *apply_conditions(struct arena *arena, struct plan *plan, struct term_list *conditions)
{
    if (!guards_first(arena, conditions))
        return NULL;
    struct term_list run = {conditions->items, 0};
    for (size_t i = 0; i < conditions->count; i++) {
        struct plan *subquery = correlated_existence_test(conditions->items[i]);
        if (!subquery) {
            run.count++;
            continue;
        }
        enum join_kind kind = conditions->items[i]->kind == TERM_NOT ? JOIN_ANTI : JOIN_SEMI;
        plan = plan_join(arena, kind, plan_filter(arena, plan, &run), subquery);
        run = (struct term_list){conditions->items + i + 1, 0};
    }
    return plan_filter(arena, plan, &run);
}

static bool take(struct arena *arena, struct conjunct *conjunct, struct term_list *conditions)
{
    conjunct->is_placed = true;
    return term_list_add(arena, conditions, conjunct->term);
}

/* Applies the conditions that can be tested once `relation` is read at `position`. Those that name no
 * relation at all go with the first, unless that is read for a hash table. */
static struct plan *apply_ready(struct arena *arena, struct plan *plan, const struct relation *relation,
                                const struct position *position)
{
    const struct join_group *group = relation->group;
    struct term_list conditions = {0};
    double rows = plan ? plan->rows : 0;
    for (size_t i = 0; plan && i < group->conjunct_count; i++) {
        struct conjunct *conjunct = &group->conjuncts[i];
        bool is_wanted =
            position->sees_outside || relation_set_has(&conjunct->reach.relations, relation->index);
        if (!is_wanted || !conjunct_is_ready(conjunct, relation, position))
            continue;
        if (!take(arena, conjunct, &conditions))
            return NULL;
        rows *= conjunct->estimate.selectivity;
    }
    struct plan *top = plan ? apply_conditions(arena, plan, &conditions) : NULL;
    for (struct plan *step = top; step && step != plan; step = step->inputs[0]) {
        step->rows = fmin(rows, plan->rows);
        rows *= step->kind == PLAN_FILTER ? 1 : ROWS_BEFORE_EXISTS;
    }
    return top;
}

static struct plan *plan_reading(struct planner *planner, const struct join_step *step,
                                 const struct position *position)
{
    struct plan *plan = access_plan(planner, step->relation, position, &step->access);
    if (plan)
        plan->rows = step->access.rows;
    return apply_ready(planner->arena, plan, step->relation, position);
}

static struct plan *apply_postponed(struct arena *arena, struct plan *plan, const struct relation *relation)
{
    const struct join_group *group = relation->group;
    struct term_list conditions = {0};
    for (size_t i = 0; plan && i < group->conjunct_count; i++) {
        struct conjunct *conjunct = &group->conjuncts[i];
        if (conjunct->tested_after == relation && !conjunct->is_placed && !take(arena, conjunct, &conditions))
            return NULL;
    }
    return conditions.count > 0 ? apply_conditions(arena, plan, &conditions) : plan;
}

static struct plan *join_by_hash(struct planner *planner, struct plan *outer, const struct join_step *step,
                                 const struct position *position)
{
    struct arena *arena = planner->arena;
    const struct relation *relation = step->relation;
    const struct position alone = {0};
    struct plan *build = plan_reading(planner, step, &alone);
    if (!build)
        return NULL;

    struct term_list probe_keys = {0};
    struct term_list build_keys = {0};
    for (size_t i = 0; i < relation->conjunct_count; i++) {
        struct conjunct *conjunct = relation->conjuncts[i];
        int side = conjunct_key_side(conjunct, relation, position);
        if (side < 0)
            continue;
        conjunct->is_placed = true;
        if (!term_list_add(arena, &build_keys, conjunct->term->operands.items[side]) ||
            !term_list_add(arena, &probe_keys, conjunct->term->operands.items[1 - side]))
            return NULL;
    }
    struct plan *plan = plan_hash_join(arena, JOIN_INNER, outer, build, &probe_keys, &build_keys);
    if (!plan)
        return NULL;
    plan->join.keeps_build = !relation->reach.is_correlated;
    return apply_ready(arena, plan, relation, position);
}

static struct plan *join_outer(struct planner *planner, struct plan *outer, const struct relation *relation,
                               bool is_single)
{
    bool was_repeated = planner->is_repeated;
    planner->is_repeated |= !is_single;
    relation->inner->repetitions = outer->rows > TABLE_MIN_ROWS ? outer->rows : 0;
    struct plan *inner = plan_join_group(planner, relation->inner, NULL);
    planner->is_repeated = was_repeated;
    if (!inner || !relation->drops_matches)
        return plan_join(planner->arena, JOIN_LEFT, outer, inner);

    plan_make_lazy(inner);
    struct plan *plan = plan_join(planner->arena, JOIN_ANTI, outer, inner);
    return plan && slot_list_merge(planner->arena, &plan->slots, &inner->slots) ? plan : NULL;
}

static struct plan *join_step(struct planner *planner, struct plan *outer, const struct join_step *step,
                              const struct position *position, bool is_single)
{
    struct arena *arena = planner->arena;
    const struct relation *relation = step->relation;
    if (relation->kind == RELATION_LEFT)
        return apply_ready(arena, join_outer(planner, outer, relation, is_single), relation, position);
    if (step->method == STEP_HASH)
        return join_by_hash(planner, outer, step, position);
    if (step->access.is_keyed)
        return apply_ready(arena, join_keyed_query(planner, outer, relation), relation, position);
    return plan_join(arena, JOIN_INNER, outer, plan_reading(planner, step, position));
}

/* Conditions that name no relation decide whether the join runs at all, unless they can fail: then they
 * wait for a row. */
static struct plan *plan_start(struct arena *arena, const struct join_group *group)
{
    struct term_list conditions = {0};
    for (size_t i = 0; i < group->conjunct_count; i++) {
        struct conjunct *conjunct = &group->conjuncts[i];
        if (relation_set_is_empty(&conjunct->reach.relations) && !conjunct->term->can_fail &&
            !take(arena, conjunct, &conditions))
            return NULL;
    }
    return plan_filter(arena, plan_one_row(arena), &conditions);
}

static struct plan *apply_the_rest(struct arena *arena, struct plan *plan, const struct join_group *group)
{
    struct term_list conditions = {0};
    for (size_t i = 0; i < group->conjunct_count; i++) {
        if (!group->conjuncts[i].is_placed && !take(arena, &group->conjuncts[i], &conditions))
            return NULL;
    }
    return apply_conditions(arena, plan, &conditions);
}

struct plan *plan_join_group(struct planner *planner, struct join_group *group, struct wanted_order *wanted)
{
    struct join_order order = {.ordered_count = wanted ? wanted->count : 0};
    if (!planner_may_go_on(planner) || !join_group_simplify(planner, group) ||
        !join_group_prepare(planner, group))
        return NULL;
    if (group->relation_count > 0 && !join_order_choose(planner, group, wanted, &order))
        return NULL;
    if (wanted)
        wanted->met_count = order.ordered_count;
    planner->cost += order.cost;
    postpone_subqueries(planner, group, &order);

    struct plan *plan = plan_start(planner->arena, group);
    struct position position = {.sees_outside = true};
    bool is_single = true;
    for (size_t i = 0; plan && order.steps && i < group->relation_count; i++) {
        const struct join_step *step = &order.steps[i];
        plan = join_step(planner, plan, step, &position, is_single);
        if (plan)
            plan->rows = step->rows;
        plan = apply_postponed(planner->arena, plan, step->relation);
        if (plan)
            plan->rows = step->rows;
        relation_set_add(&position.joined, step->relation->index);
        is_single &= step->access.is_lookup;
    }
    return plan ? apply_the_rest(planner->arena, plan, group) : NULL;
}

static bool reads_only(const struct term *term, const struct join_group *side)
{
    for (size_t i = 0; i < term->slots.count; i++) {
        if (!join_group_owner(side, term->slots.items[i]))
            return false;
    }
    return !term->is_volatile;
}

/* The operand of an equality that belongs to the outer side while the other belongs to the inner, or -1. */
static int probing_operand(const struct term *condition, const struct relation *join)
{
    for (int side = 0; term_is_equality(condition) && side < 2; side++) {
        if (reads_only(condition->operands.items[side], join->outer) &&
            reads_only(condition->operands.items[1 - side], join->inner))
            return side;
    }
    return -1;
}

struct plan *plan_full_join(struct planner *planner, struct relation *relation)
{
    struct arena *arena = planner->arena;
    struct term_list probe_keys = {0};
    struct term_list build_keys = {0};
    struct term_list others = {0};
    for (size_t i = 0; i < relation->conditions.count; i++) {
        struct term *condition = relation->conditions.items[i];
        int side = probing_operand(condition, relation);
        bool succeeded = side < 0
                             ? term_list_add(arena, &others, condition)
                             : term_list_add(arena, &probe_keys, condition->operands.items[side]) &&
                                   term_list_add(arena, &build_keys, condition->operands.items[1 - side]);
        if (!succeeded)
            return NULL;
    }
    struct plan *outer = plan_join_group(planner, relation->outer, NULL);
    struct plan *inner = outer ? plan_join_group(planner, relation->inner, NULL) : NULL;
    struct plan *plan =
        inner ? plan_hash_join(arena, JOIN_FULL, outer, inner, &probe_keys, &build_keys) : NULL;
    if (!plan)
        return NULL;
    plan->join.conditions = others;
    plan->can_fail |= others.count > 0;
    plan->rows += inner->rows;
    return plan;
}
