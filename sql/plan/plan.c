/* Building the steps of a plan. */
#include "sql/plan/plan.h"

#include <math.h>

#define FILTER_SELECTIVITY 0.5

/* How many of its inputs, from the first, a step reads only as its own rows are asked for. */
static size_t streaming_input_count(const struct plan *plan)
{
    return plan->kind >= PLAN_HASH_JOIN ? plan->input_count - 1 : plan->input_count;
}

static bool any_can_fail(const struct term_list *terms)
{
    for (size_t i = 0; i < terms->count; i++) {
        if (terms->items[i]->can_fail)
            return true;
    }
    return false;
}

static bool inherit_from_inputs(struct arena *arena, struct plan *plan)
{
    for (size_t i = 0; i < plan->input_count; i++) {
        const struct plan *input = plan->inputs[i];
        if (!input || (!plan->slot && !slot_list_merge(arena, &plan->slots, &input->slots)))
            return false;
        if (input->depth >= plan->depth)
            plan->depth = input->depth + 1;
        plan->can_fail |= input->can_fail && i < streaming_input_count(plan);
        plan->rows += input->rows;
    }
    return !plan->slot || slot_list_merge(arena, &plan->slots, &(struct slot_list){&plan->slot, 1});
}

struct plan *plan_create(struct arena *arena, enum plan_kind kind, struct plan *const *inputs,
                         size_t input_count, struct slot *slot, const struct term_list *terms)
{
    struct plan *plan = arena_allocate_zeroed(arena, 1, sizeof *plan + input_count * sizeof(struct plan *));
    if (!plan)
        return NULL;
    plan->kind = kind;
    plan->inputs = (struct plan **)(plan + 1);
    plan->input_count = input_count;
    for (size_t i = 0; i < input_count; i++)
        plan->inputs[i] = inputs[i];
    plan->slot = slot;
    if (terms)
        plan->terms = *terms;
    plan->can_fail = kind != PLAN_AGGREGATE && kind != PLAN_SORT && any_can_fail(&plan->terms);
    plan->rows = input_count == 0 ? 1 : 0;
    return inherit_from_inputs(arena, plan) ? plan : NULL;
}

struct plan *plan_above(struct arena *arena, enum plan_kind kind, struct plan *input, struct slot *slot,
                        const struct term_list *terms)
{
    return input ? plan_create(arena, kind, &input, 1, slot, terms) : NULL;
}

struct plan *plan_one_row(struct arena *arena)
{
    return plan_create(arena, PLAN_ONE_ROW, NULL, 0, NULL, NULL);
}

struct plan *plan_filter(struct arena *arena, struct plan *input, const struct term_list *conditions)
{
    if (conditions->count == 0)
        return input;
    struct plan *plan = plan_above(arena, PLAN_FILTER, input, NULL, conditions);
    if (plan)
        plan->rows = fmax(1, input->rows * FILTER_SELECTIVITY);
    return plan;
}

struct plan *plan_limit(struct arena *arena, struct plan *input, struct plan_bounds bounds)
{
    if (!bounds.offset && !bounds.limit)
        return input;
    struct plan *plan = plan_above(arena, PLAN_LIMIT, input, NULL, NULL);
    if (!plan)
        return NULL;
    plan->bounds = bounds;
    if (bounds.limit)
        plan_make_lazy(input);
    if (!bounds.offset && bounds.limit->kind == TERM_CONSTANT && bounds.limit->constant.integer == 1)
        plan_expect_one_row(input);
    if (bounds.limit)
        plan->rows = fmax(1, fmin(plan->rows, bounds.rows));
    return plan;
}

struct plan *plan_runs(struct arena *arena, struct plan *input, const struct term_list *keys)
{
    if (!input || keys->count == 0)
        return input;
    return plan_above(arena, PLAN_RUNS, input, NULL, keys);
}

struct plan *plan_each_run(struct arena *arena, struct plan *step)
{
    if (!step || step->inputs[0]->kind != PLAN_RUNS)
        return step;
    return plan_above(arena, PLAN_EACH_RUN, step, NULL, NULL);
}

static struct plan *create_join(struct arena *arena, enum plan_kind method, enum join_kind kind,
                                struct plan *outer, struct plan *inner, const struct term_list *keys)
{
    if (!outer || !inner)
        return NULL;
    struct plan *plan = plan_create(arena, method, (struct plan *[]){outer, inner}, 2, NULL, keys);
    if (!plan)
        return NULL;
    plan->join.kind = kind;
    plan->rows = outer->rows;
    if (kind == JOIN_SEMI || kind == JOIN_ANTI)
        plan->slots = outer->slots;
    return plan;
}

struct plan *plan_hash_join(struct arena *arena, enum join_kind kind, struct plan *probe, struct plan *build,
                            const struct term_list *probe_keys, const struct term_list *build_keys)
{
    struct plan *plan = create_join(arena, PLAN_HASH_JOIN, kind, probe, build, probe_keys);
    if (plan)
        plan->join.build_keys = *build_keys;
    return plan;
}

struct plan *plan_join(struct arena *arena, enum join_kind kind, struct plan *outer, struct plan *inner)
{
    if (!outer || !inner)
        return NULL;
    if (kind == JOIN_INNER && outer->kind == PLAN_ONE_ROW)
        return inner;

    /* An inner plan that only probes a hash table with the row in hand can take whole batches. */
    const struct plan *probe = inner->kind == PLAN_FILTER ? inner->inputs[0] : inner;
    if (probe->kind != PLAN_HASH_JOIN || probe->join.kind != JOIN_INNER ||
        probe->inputs[0]->kind != PLAN_ONE_ROW || !probe->join.keeps_build)
        return create_join(arena, PLAN_LOOP_JOIN, kind, outer, inner, NULL);

    struct plan *plan =
        plan_hash_join(arena, kind, outer, probe->inputs[1], &probe->terms, &probe->join.build_keys);
    if (!plan)
        return NULL;
    plan->join.keeps_build = true;
    if (inner != probe)
        plan->join.conditions = inner->terms;
    plan->can_fail |= inner->can_fail;
    return plan;
}

/* Recurses no deeper than the planner did to make the plan. */
static void stop_reading_ahead(struct plan *plan)
{
    while (plan && !plan->is_lazy) {
        plan->is_lazy = true;
        size_t count = streaming_input_count(plan);
        for (size_t i = 1; i < count; i++)
            stop_reading_ahead(plan->inputs[i]);
        if (plan->kind == PLAN_SHARED)
            plan = plan->with->plan;
        else
            plan = count > 0 ? plan->inputs[0] : NULL;
    }
}

void plan_make_lazy(struct plan *plan)
{
    if (plan->can_fail)
        stop_reading_ahead(plan);
}

void plan_expect_one_row(struct plan *plan)
{
    plan->is_lazy |= plan->kind == PLAN_INDEX_SCAN;
    for (size_t i = 0; (plan->kind == PLAN_PROJECT || plan->kind == PLAN_APPEND) && i < plan->input_count;
         i++)
        plan_expect_one_row(plan->inputs[i]);
}
