/* Chooses the order of a join and the method of each step.
 *
 * From each of the most promising first relations, the order is completed greedily, and the cheapest
 * whole wins. That takes time in the square of the relations, and so copes with hundreds. */
#include <math.h>
#include <string.h>

#include "sql/plan/cost.h"
#include "sql/plan/join.h"

/* The number of steps that may be weighed for one group, which decides how many starts are tried. */
#define SEARCH_BUDGET 8000
#define MIN_STARTS 2
/* A row that a step passes on is work for all the later ones. */
#define LATER_COST_PER_ROW 10.0
/* How often a correlated subquery is taken to run. */
#define REPETITIONS 1000.0
#define MAX_ROWS 1e30

struct search {
    const struct planner *planner;
    const struct join_group *group;
    const struct wanted_order *wanted; /* NULL if any order will do */
    struct join_order best;
    struct join_step *steps; /* of the attempt in progress */
    bool is_interrupted;
};

/* The rows so far. */
struct progress {
    struct position position;
    double rows;
    bool is_first;
    bool is_single; /* one row at most, for certain */
};

/* What the conditions do to a relation at some position. */
struct effect {
    double selectivity;
    double own_selectivity; /* of those that concern it alone */
    bool has_keys;
    bool is_connected;
};

static struct effect weigh_conditions(const struct relation *relation, const struct position *position)
{
    struct effect effect = {.selectivity = 1, .own_selectivity = 1};
    for (size_t i = 0; i < relation->conjunct_count; i++) {
        const struct conjunct *conjunct = relation->conjuncts[i];
        if (!conjunct_is_ready(conjunct, relation, position))
            continue;
        effect.selectivity *= conjunct->selectivity;
        if (conjunct_is_ready(conjunct, relation, &(struct position){0})) {
            effect.own_selectivity *= conjunct->selectivity;
        } else {
            effect.is_connected = true;
            effect.has_keys |= conjunct_key_side(conjunct, relation, position) >= 0;
        }
    }
    return effect;
}

static bool is_module_target(const struct search *search, const struct relation *relation)
{
    return relation->kind == RELATION_MODULE && relation->source == search->planner->target;
}

/* Whether the relation could be read once and kept, and would otherwise be read more than once. */
static bool can_hash(const struct search *search, const struct relation *relation,
                     const struct progress *progress)
{
    if (relation->kind == RELATION_LEFT || !relation_set_is_empty(&relation->reach.relations) ||
        is_module_target(search, relation))
        return false;
    return !progress->is_single || (search->planner->is_repeated && !relation->reach.is_correlated);
}

/* Without a usable index, a second reading is never risked on an estimate, since it can be quadratic. */
static bool must_hash(const struct join_step *loop, const struct effect *effect,
                      const struct progress *progress)
{
    enum relation_kind kind = loop->relation->kind;
    if (loop->access.is_dependent || loop->access.is_lookup)
        return false;
    if (effect->has_keys)
        return true;
    if (kind == RELATION_MODULE || kind == RELATION_QUERY || kind == RELATION_FULL)
        return !progress->is_first || effect->is_connected;
    return !progress->is_first && effect->own_selectivity < 1;
}

static void consider_hashing(const struct search *search, const struct progress *progress,
                             const struct effect *effect, struct join_step *step)
{
    const struct relation *relation = step->relation;
    bool is_forced = must_hash(step, effect, progress);
    if (!is_forced && (!effect->has_keys || progress->is_first))
        return;

    struct access access = access_choose(relation, &(struct position){0}, NULL);
    double kept = fmin(access.rows, relation->rows * effect->own_selectivity);
    double build = access.cost + kept * COST_HASH_INSERT;
    if (is_forced && search->planner->is_repeated && !relation->reach.is_correlated)
        build /= REPETITIONS;
    double pairs = effect->has_keys ? step->rows : progress->rows * kept;
    double cost = build + progress->rows * COST_HASH_PROBE + pairs * COST_JOINED_ROW;
    if (is_forced || cost < step->cost) {
        step->method = STEP_HASH;
        step->access = access;
        step->cost = cost;
    }
}

static struct join_step weigh_step(const struct search *search, const struct progress *progress,
                                   struct relation *relation, const struct wanted_order *order)
{
    struct effect effect = weigh_conditions(relation, &progress->position);
    struct join_step step = {.relation = relation,
                             .access = access_choose(relation, &progress->position, order)};
    double rows_each = fmin(relation->rows * effect.selectivity, step.access.rows);
    step.rows = fmin(fmax(1, progress->rows * rows_each), MAX_ROWS);
    step.cost = progress->rows * step.access.cost + step.rows * COST_JOINED_ROW;
    step.is_connected = effect.is_connected || step.access.is_lookup;

    /* An outer join never lessens the rows, so it comes after the relations that may. */
    if (relation->kind == RELATION_LEFT)
        step.is_connected = false;
    if (!order && can_hash(search, relation, progress))
        consider_hashing(search, progress, &effect, &step);
    return step;
}

static bool can_come_next(const struct relation *relation, const struct progress *progress)
{
    return !relation_set_has(&progress->position.joined, relation->index) &&
           reach_is_available(&relation->reach, &progress->position);
}

static bool is_better_step(const struct join_step *step, const struct join_step *other)
{
    if (step->is_connected != other->is_connected)
        return step->is_connected;
    return step->cost + step->rows * LATER_COST_PER_ROW < other->cost + other->rows * LATER_COST_PER_ROW;
}

static struct join_step choose_next_step(const struct search *search, const struct progress *progress)
{
    struct join_step best = {0};
    for (size_t i = 0; i < search->group->relation_count; i++) {
        struct relation *relation = search->group->relations[i];
        if (!can_come_next(relation, progress))
            continue;
        struct join_step step = weigh_step(search, progress, relation, NULL);
        if (!best.relation || is_better_step(&step, &best))
            best = step;
    }
    return best;
}

static struct progress no_progress(void)
{
    return (struct progress){.position.sees_outside = true, .rows = 1, .is_first = true, .is_single = true};
}

static void advance(struct progress *progress, const struct join_step *step)
{
    relation_set_add(&progress->position.joined, step->relation->index);
    progress->rows = step->rows;
    progress->is_first = false;
    progress->is_single &= step->access.is_lookup;
}

static double cost_with_order(const struct wanted_order *wanted, double cost, double rows, bool is_ordered)
{
    if (!wanted)
        return cost;
    if (is_ordered)
        return cost * fmin(1, (wanted->rows + 1) / rows);
    return cost + rows * log2(2 + fmin(rows, wanted->rows)) * COST_SORT_COMPARISON;
}

static void try_start(struct search *search, const struct join_step *first)
{
    size_t count = search->group->relation_count;
    struct progress progress = no_progress();
    double cost = 0;
    for (size_t i = 0; i < count; i++) {
        search->is_interrupted = search->is_interrupted || !planner_may_go_on(search->planner);
        if (search->is_interrupted)
            return;
        search->steps[i] = i == 0 ? *first : choose_next_step(search, &progress);
        if (!search->steps[i].relation)
            return;
        cost += search->steps[i].cost;
        advance(&progress, &search->steps[i]);
    }
    bool is_ordered = first->access.is_ordered || progress.is_single;
    cost = cost_with_order(search->wanted, cost, progress.rows, is_ordered);
    if (search->best.steps[0].relation && cost >= search->best.cost)
        return;
    memcpy(search->best.steps, search->steps, count * sizeof *search->steps);
    search->best.cost = cost;
    search->best.is_ordered = is_ordered;
}

static void try_ordered_start(struct search *search)
{
    const struct progress start = no_progress();
    for (size_t i = 0; i < search->group->relation_count; i++) {
        struct relation *relation = search->group->relations[i];
        if (relation->kind != RELATION_TABLE)
            continue;
        struct join_step step = weigh_step(search, &start, relation, search->wanted);
        if (!step.access.is_ordered)
            continue;
        /* Walking a whole index for its order must not displace a search for a key. */
        struct join_step unordered = weigh_step(search, &start, relation, NULL);
        if (unordered.method == STEP_LOOP &&
            (step.access.rows <= unordered.access.rows || unordered.access.rows > sqrt(relation->rows)))
            try_start(search, &step);
    }
}

static void try_best_starts(struct search *search)
{
    size_t count = search->group->relation_count;
    const struct progress start = no_progress();
    struct relation_set tried = {0};
    for (size_t attempt = 0; attempt < MIN_STARTS || attempt * count * count / 2 < SEARCH_BUDGET; attempt++) {
        struct join_step best = {0};
        for (size_t i = 0; i < count; i++) {
            struct relation *relation = search->group->relations[i];
            if (relation_set_has(&tried, i) || !can_come_next(relation, &start))
                continue;
            struct join_step step = weigh_step(search, &start, relation, NULL);
            if (!best.relation || is_better_step(&step, &best))
                best = step;
        }
        if (!best.relation)
            return;
        relation_set_add(&tried, best.relation->index);
        try_start(search, &best);
    }
}

/* A module that is being changed must stand on each row as that row is returned. */
static bool try_target_start(struct search *search)
{
    const struct progress start = no_progress();
    for (size_t i = 0; i < search->group->relation_count; i++) {
        if (is_module_target(search, search->group->relations[i])) {
            struct join_step step = weigh_step(search, &start, search->group->relations[i], NULL);
            try_start(search, &step);
            return true;
        }
    }
    return false;
}

bool join_order_choose(struct planner *planner, const struct join_group *group,
                       const struct wanted_order *wanted, struct join_order *out)
{
    struct search search = {
        .planner = planner, .group = group, .wanted = wanted && wanted->count > 0 ? wanted : NULL};
    search.steps = ARENA_ARRAY(planner->arena, struct join_step, 2 * group->relation_count);
    if (!search.steps)
        return false;
    search.best.steps = search.steps + group->relation_count;

    if (!try_target_start(&search)) {
        if (search.wanted)
            try_ordered_start(&search);
        try_best_starts(&search);
    }
    if (search.is_interrupted)
        return false;
    *out = search.best;
    if (!out->steps[0].relation)
        return error_raise(planner->arena->error, "42X04", "the items of a FROM clause refer to each other");
    return true;
}
