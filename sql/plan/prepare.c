/* Gets a join group ready for ordering: finds what each condition and relation depends on, and plans
 * the relations that can be read in only one way. */
#include "core/base/stack.h"
#include "core/temp/temp.h"
#include "sql/plan/rewrite.h"
#include "sql/vti/vti.h"

/* The rows that one round of a recursive query is taken to add. */
#define WORKING_ROWS 10

static void extend_reach(const struct join_group *group, const struct term *term, struct reach *reach)
{
    for (size_t i = 0; i < term->slots.count; i++) {
        const struct relation *owner = join_group_owner(group, term->slots.items[i]);
        if (owner)
            relation_set_add(&reach->relations, owner->index);
        else
            reach->is_correlated = true;
    }
}

struct reach term_reach(const struct join_group *group, const struct term *term)
{
    struct reach reach = {0};
    extend_reach(group, term, &reach);
    return reach;
}

static void extend_by_all(const struct join_group *group, const struct term_list *terms, struct reach *reach)
{
    for (size_t i = 0; i < terms->count; i++)
        extend_reach(group, terms->items[i], reach);
}

/* Adds all that `relation` reads, which is in `group` or nested within one of its relations. */
static bool extend_by_relation(struct error *error, const struct join_group *group,
                               const struct relation *relation, struct reach *reach)
{
    extend_by_all(group, &relation->inputs, reach);
    extend_by_all(group, &relation->conditions, reach);
    reach->is_correlated |= relation->kind == RELATION_WORKING;

    const struct join_group *sides[] = {relation->outer, relation->inner};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        if (!sides[i])
            continue;
        extend_by_all(group, &sides[i]->conditions, reach);
        for (size_t j = 0; j < sides[i]->relation_count; j++) {
            if (!stack_check(error) || !extend_by_relation(error, group, sides[i]->relations[j], reach))
                return false;
        }
    }
    return true;
}

bool conjunct_is_ready(const struct conjunct *conjunct, const struct relation *relation,
                       const struct position *position)
{
    if (conjunct->tested_after || (conjunct->is_guarded && !position->sees_outside))
        return false;
    struct position after = *position;
    relation_set_add(&after.joined, relation->index);
    return !conjunct->is_placed && !conjunct->term->is_volatile &&
           reach_is_available(&conjunct->reach, &after);
}

int conjunct_key_side(const struct conjunct *conjunct, const struct relation *relation,
                      const struct position *position)
{
    if (!term_is_equality(conjunct->term) || conjunct->is_placed || conjunct->term->is_volatile)
        return -1;
    struct position alone = {0};
    relation_set_add(&alone.joined, relation->index);
    for (int side = 0; side < 2; side++) {
        if (conjunct->is_guarded && conjunct->term->operands.items[side]->can_fail)
            continue;
        const struct reach *own = &conjunct->sides[side];
        const struct reach *other = &conjunct->sides[1 - side];
        if (!reach_is_empty(own) && reach_is_available(own, &alone) && !reach_is_empty(other) &&
            reach_is_available(other, position))
            return side;
    }
    return -1;
}

static bool describe_conjuncts(struct planner *planner, struct join_group *group)
{
    group->conjunct_count = group->conditions.count;
    group->conjuncts = ARENA_ARRAY(planner->arena, struct conjunct, group->conjunct_count);
    if (!group->conjuncts)
        return false;
    bool follows_correlation = false;
    for (size_t i = 0; i < group->conjunct_count; i++) {
        struct conjunct *conjunct = &group->conjuncts[i];
        conjunct->term = group->conditions.items[i];
        conjunct->reach = term_reach(group, conjunct->term);
        conjunct->is_guarded = follows_correlation && conjunct->term->can_fail;
        follows_correlation |= conjunct->reach.is_correlated;
        for (size_t side = 0; term_is_equality(conjunct->term) && side < 2; side++)
            conjunct->sides[side] = term_reach(group, conjunct->term->operands.items[side]);
    }
    return true;
}

static bool collect_conjuncts(struct planner *planner, struct relation *relation)
{
    const struct join_group *group = relation->group;
    relation->conjuncts = NULL;
    relation->conjunct_count = 0;
    for (size_t i = 0; i < group->conjunct_count; i++) {
        if (!relation_set_has(&group->conjuncts[i].reach.relations, relation->index))
            continue;
        struct conjunct **item = ARENA_APPEND(planner->arena, relation->conjuncts, relation->conjunct_count);
        if (!item)
            return false;
        *item = &group->conjuncts[i];
    }
    return true;
}

struct plan *plan_whole_query(struct planner *planner, struct relation *relation, struct term_list *filters)
{
    for (size_t i = 0; i < relation->conjunct_count; i++) {
        struct conjunct *conjunct = relation->conjuncts[i];
        if (!conjunct_is_ready(conjunct, relation, &(struct position){0}))
            continue;
        conjunct->is_placed = true;
        if (!term_list_add(planner->arena, filters, conjunct->term))
            return NULL;
    }
    const struct demand *demand = filters->count == relation->group->conjunct_count ? relation->demand : NULL;
    struct plan *plan = plan_query_for(planner, relation->query, relation->slot, filters, demand);
    return relation->source ? plan : plan_distinct(planner, plan, relation->slot, 1);
}

/* A recursive query that is shared is listed twice: with a plan for its readers, and without one for
 * its own step. */
static struct with_query *find_with_query(const struct planner *planner, const struct bound_query *query,
                                          bool is_shared)
{
    struct with_query *with = planner->with_queries;
    while (with && (with->bound != query || (with->plan != NULL) != is_shared))
        with = with->next;
    return with;
}

static struct with_query *plan_shared_query(struct planner *planner, const struct bound_query *query)
{
    struct arena *arena = planner->arena;
    struct with_query *with = find_with_query(planner, query, true);
    if (with)
        return with;

    with = ARENA_NEW(arena, struct with_query);
    struct slot *slot = with ? slot_create(arena, NULL, query->columns, query->column_count) : NULL;
    if (!slot || !slot_columns(arena, slot, slot->width, &(struct term_list){0}))
        return NULL;
    bool was_repeated = planner->is_repeated;
    planner->is_repeated = false;
    struct plan *plan = plan_query(planner, query, slot, &(struct term_list){0});
    planner->is_repeated = was_repeated;
    if (!plan)
        return NULL;
    *with = (struct with_query){.bound = query, .plan = plan, .slot = slot, .next = planner->with_queries};
    planner->with_queries = with;
    return with;
}

static struct plan *plan_with_reader(struct planner *planner, const struct relation *relation)
{
    bool is_shared = relation->kind != RELATION_WORKING;
    struct with_query *with = is_shared ? plan_shared_query(planner, relation->query)
                                        : find_with_query(planner, relation->query, false);
    enum plan_kind kind = is_shared ? PLAN_SHARED : PLAN_WORKING;
    struct plan *plan = with ? plan_create(planner->arena, kind, NULL, 0, relation->slot, NULL) : NULL;
    if (!plan)
        return NULL;
    plan->with = with;
    if (is_shared) {
        plan->rows = with->plan->rows;
        plan->depth = with->plan->depth + 1;
        plan->can_fail = with->plan->can_fail;
    } else {
        plan->rows = WORKING_ROWS;
        planner->working_reads++;
    }
    return plan;
}

/* Run again, a query that skips locked rows could give more of them than its limit allows. */
static bool must_run_once(const struct relation *relation)
{
    return relation->kind == RELATION_QUERY && relation->query->locks_few_rows &&
           reach_is_empty(&relation->reach);
}

static struct plan *plan_once(struct planner *planner, const struct relation *relation)
{
    struct plan *plan = plan_with_reader(planner, relation);
    return relation->source ? plan : plan_distinct(planner, plan, relation->slot, 1);
}

static bool plan_fixed_relation(struct planner *planner, struct relation *relation)
{
    bool was_repeated = planner->is_repeated;
    unsigned working_reads = planner->working_reads;
    planner->is_repeated = !reach_is_empty(&relation->reach);
    if (must_run_once(relation))
        relation->plan = plan_once(planner, relation);
    else if (relation->kind == RELATION_QUERY)
        relation->plan = plan_derived_table(planner, relation);
    else if (relation->kind == RELATION_CALLS)
        relation->plan = plan_calls(planner, relation);
    else if (relation->kind == RELATION_FULL)
        relation->plan = plan_full_join(planner, relation);
    else
        relation->plan = plan_with_reader(planner, relation);
    planner->is_repeated = was_repeated;
    if (!relation->plan)
        return false;
    relation->reach.is_correlated |= planner->working_reads != working_reads;
    relation->rows = relation->plan->rows;
    return true;
}

static bool prepare_relation(struct planner *planner, struct relation *relation)
{
    relation->reach = (struct reach){0};
    if (!extend_by_relation(planner->arena->error, relation->group, relation, &relation->reach) ||
        !collect_conjuncts(planner, relation))
        return false;
    relation_set_remove(&relation->reach.relations, relation->index);

    switch (relation->kind) {
    case RELATION_TABLE:
        return true;
    case RELATION_TEMP:
        relation->rows = estimate_table_rows(relation->source->temp->live_rows);
        return true;
    case RELATION_MODULE:
        relation->rows = (double)relation->source->virtual_table->estimated_rows + 1;
        return true;
    case RELATION_LEFT:
        relation->rows = 1; /* it is planned once its place in the order is known */
        return true;
    default:
        return plan_fixed_relation(planner, relation);
    }
}

bool join_group_prepare(struct planner *planner, struct join_group *group)
{
    if (group->relation_count > JOIN_MAX_RELATIONS) {
        return error_raise(planner->arena->error, "54001",
                           "a query joins more than %d tables, counting its views'", JOIN_MAX_RELATIONS);
    }
    for (size_t i = 0; i < group->relation_count; i++)
        group->relations[i]->index = i;
    if (!describe_conjuncts(planner, group))
        return false;
    measure_tables(planner, group);
    for (size_t i = 0; i < group->relation_count; i++) {
        if (!planner_may_go_on(planner) || !prepare_relation(planner, group->relations[i]))
            return false;
    }
    estimate_conjuncts(planner, group);
    discount_derived_filters(group);
    for (size_t i = 0; i < group->relation_count; i++) {
        if (!relation_find_restrictions(planner, group->relations[i]))
            return false;
    }
    return true;
}
