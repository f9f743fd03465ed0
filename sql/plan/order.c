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
    struct planner *planner;
    const struct join_group *group;
    const struct wanted_order *wanted;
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
        effect.selectivity *= conjunct->estimate.selectivity;
        if (conjunct_is_ready(conjunct, relation, &(struct position){0})) {
            effect.own_selectivity *= conjunct->estimate.selectivity;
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
    double repetitions = relation->reach.is_correlated ? 0 : search->group->repetitions;
    if (!is_forced && (!effect->has_keys || (progress->is_first && repetitions == 0)))
        return;

    struct access access = access_choose(search->planner, relation, &(struct position){0});
    double kept = fmin(access.rows, relation->rows * effect->own_selectivity);
    double build = access.cost + kept * COST_HASH_INSERT;
    if (is_forced && search->planner->is_repeated && !relation->reach.is_correlated)
        build /= REPETITIONS;
    else if (repetitions > 0)
        build /= repetitions;
    double pairs = effect->has_keys ? step->rows : progress->rows * kept;
    double cost = build + progress->rows * COST_HASH_PROBE + pairs * COST_JOINED_ROW;
    if (is_forced || cost < step->cost) {
        step->method = STEP_HASH;
        step->access = access;
        step->cost = cost;
    }
}

static struct join_step weigh_loop(const struct progress *progress, struct relation *relation,
                                   const struct effect *effect, struct access access)
{
    struct join_step step = {.relation = relation, .access = access};
    double rows_each = fmin(relation->rows * effect->selectivity, step.access.rows);
    step.rows = fmin(fmax(1, progress->rows * rows_each), MAX_ROWS);
    step.cost = progress->rows * step.access.cost + step.rows * COST_JOINED_ROW;
    step.is_connected = effect->is_connected || step.access.is_lookup;

    /* An outer join never lessens the rows, so it comes after the relations that may. */
    if (relation->kind == RELATION_LEFT)
        step.is_connected = false;
    return step;
}

static struct join_step weigh_step(const struct search *search, const struct progress *progress,
                                   struct relation *relation)
{
    struct effect effect = weigh_conditions(relation, &progress->position);
    struct join_step step = weigh_loop(progress, relation, &effect,
                                       access_choose(search->planner, relation, &progress->position));
    if (can_hash(search, relation, progress))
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
        struct join_step step = weigh_step(search, progress, relation);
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

/* ---- Whole orders ---- */

/* The first steps of an attempt, which are given. All but the last find a single row. */
struct opening {
    size_t count;
    struct progress progress; /* after them */
};

static double cost_of_steps(const struct search *search, size_t count)
{
    double cost = 0;
    for (size_t i = 0; i < count; i++)
        cost += search->steps[i].cost;
    return cost;
}

/* Chooses the steps after the opening, for a `share` of its rows. False if there are none that work, or that
 * can beat the best so far. */
static bool complete(struct search *search, const struct opening *opening, double share, struct progress *end)
{
    *end = opening->progress;
    end->rows = fmax(1, end->rows * share);
    bool has_rival = search->best.steps[0].relation && isinf(search->wanted->rows);
    double allowance = has_rival ? search->best.cost - cost_of_steps(search, opening->count) : INFINITY;
    for (size_t i = opening->count; i < search->group->relation_count; i++) {
        search->is_interrupted = search->is_interrupted || !planner_may_go_on(search->planner);
        if (search->is_interrupted || allowance <= 0)
            return false;
        search->steps[i] = choose_next_step(search, end);
        if (!search->steps[i].relation)
            return false;
        allowance -= search->steps[i].cost;
        advance(end, &search->steps[i]);
    }
    return true;
}

static double count_runs(const struct search *search, size_t ordered_count, double rows)
{
    double runs = 1;
    for (size_t i = 0; i < ordered_count; i++)
        runs *= estimate_groups(search->planner, &(struct term_list){&search->wanted->keys[i].term, 1}, rows);
    return fmin(runs, rows);
}

/* How much of the join is run before its reader has enough. A run that has to be sorted is read whole. */
static double share_needed(const struct search *search, size_t ordered_count, double rows)
{
    const struct wanted_order *wanted = search->wanted;
    if (wanted->rows >= rows || (wanted->count > 0 && ordered_count == 0))
        return 1;
    const struct term_list *unit_keys = wanted->groups ? wanted->groups : wanted->distinct;
    double units = unit_keys ? estimate_groups(search->planner, unit_keys, rows) : rows;
    double share = (wanted->rows + 1) / units;
    if (ordered_count < wanted->count || wanted->groups)
        share += 1 / count_runs(search, ordered_count, rows);
    return fmin(1, share);
}

/* What is left for the steps above: to drop repeats, to group and to sort. */
static double cost_to_reader(const struct search *search, size_t ordered_count, double rows, double share)
{
    const struct wanted_order *wanted = search->wanted;
    double cost = wanted->sought ? rows * share * COST_HASH_PROBE : 0;
    if (ordered_count == wanted->count)
        return cost;
    double runs = count_runs(search, ordered_count, rows);
    double units = wanted->groups ? estimate_groups(search->planner, wanted->groups, rows) : rows;
    if (wanted->groups && ordered_count == 0)
        cost += units * COST_SCATTERED_GROUP;
    if (!wanted->is_optional)
        cost += units * share * log2(2 + fmin(units / runs, wanted->rows)) * COST_SORT_COMPARISON;
    return cost;
}

static bool has_hash_step(const struct search *search, size_t first)
{
    for (size_t i = first; i < search->group->relation_count; i++) {
        if (search->steps[i].method == STEP_HASH)
            return true;
    }
    return false;
}

/* A reader that stops early saves on loops, but not on filling hash tables, so those are chosen again. */
static bool shorten(struct search *search, const struct opening *opening, double share)
{
    bool chooses_again = has_hash_step(search, opening->count) && rule_try(search->planner, RULE_STOP_EARLY);
    size_t end = chooses_again ? opening->count : search->group->relation_count;
    for (size_t i = opening->count - 1; i < end; i++) {
        struct join_step *step = &search->steps[i];
        double start_cost = i < opening->count ? step->access.start_cost : 0;
        if (step->method == STEP_LOOP)
            step->cost = start_cost + (step->cost - start_cost) * share;
        step->rows = fmax(1, step->rows * share);
    }
    struct progress ignored;
    return !chooses_again || complete(search, opening, share, &ignored);
}

static void try_opening(struct search *search, struct opening opening, const struct join_step *last)
{
    search->steps[opening.count++] = *last;
    advance(&opening.progress, last);
    struct progress end;
    if (!complete(search, &opening, 1, &end))
        return;

    size_t ordered_count = end.is_single ? search->wanted->count : last->access.ordered_count;
    double share = share_needed(search, ordered_count, end.rows);
    if (share < 1 && !shorten(search, &opening, share))
        return;
    size_t count = search->group->relation_count;
    double cost = cost_of_steps(search, count) + cost_to_reader(search, ordered_count, end.rows, share);
    if (search->best.steps[0].relation && cost >= search->best.cost)
        return;
    memcpy(search->best.steps, search->steps, count * sizeof *search->steps);
    search->best.cost = cost;
    search->best.ordered_count = ordered_count;
}

static void try_start(struct search *search, const struct join_step *first)
{
    try_opening(search, (struct opening){0, no_progress()}, first);
}

/* On a guess, walking an index for its order must not displace a search for a key. */
static bool is_worth_walking(const struct join_step *ordered, const struct join_step *unordered)
{
    const struct access *search = &unordered->access;
    return unordered->method == STEP_LOOP && (ordered->access.rows <= search->rows || search->is_measured ||
                                              search->rows > sqrt(ordered->relation->rows));
}

static bool is_order_allowed(const struct search *search, const struct access *access)
{
    if (search->wanted->groups)
        return access->ordered_count > 0 && rule_is_on(search->planner, RULE_GROUP_IN_RUNS);
    return access->ordered_count == search->wanted->count ||
           (access->ordered_count > 0 && rule_is_on(search->planner, RULE_SORT_IN_RUNS));
}

static void try_walk(struct search *search, const struct opening *opening, struct relation *table,
                     struct access access)
{
    if (!is_order_allowed(search, &access))
        return;
    const struct progress *progress = &opening->progress;
    struct effect effect = weigh_conditions(table, &progress->position);
    struct join_step ordered = weigh_loop(progress, table, &effect, access);
    struct join_step unordered = weigh_step(search, progress, table);
    if (is_worth_walking(&ordered, &unordered))
        try_opening(search, *opening, &ordered);
}

static void try_indexes_in_order(struct search *search, const struct opening *opening, struct relation *table)
{
    const struct position *position = &opening->progress.position;
    const struct catalog_table *definition = table->source->table;
    for (size_t i = 0; i < definition->index_count; i++) {
        const struct catalog_index *index = definition->indexes[i];
        struct access access = access_in_order(search->planner, table, index, position, search->wanted);
        if (access.ordered_count > 0 ||
            access_for_each_value(search->planner, table, index, position, search->wanted, &access))
            try_walk(search, opening, table, access);
    }
}

/* Adds a table to the opening that is sure to give one row at most. */
static bool extend_by_lookup(struct search *search, struct opening *opening)
{
    for (size_t i = 0; i < search->group->relation_count; i++) {
        struct relation *table = search->group->relations[i];
        if (table->kind != RELATION_TABLE || !can_come_next(table, &opening->progress))
            continue;
        struct join_step step = weigh_step(search, &opening->progress, table);
        if (step.method == STEP_LOOP && step.access.is_lookup) {
            search->steps[opening->count++] = step;
            advance(&opening->progress, &step);
            return true;
        }
    }
    return false;
}

/* The order of a join is that of its first table with several rows. */
static void try_ordered_starts(struct search *search)
{
    size_t count = search->group->relation_count;
    struct opening opening = {0, no_progress()};
    while (opening.count + 1 < count && extend_by_lookup(search, &opening))
        continue;
    for (size_t i = 0; i < count; i++) {
        struct relation *table = search->group->relations[i];
        if (table->kind == RELATION_TABLE && can_come_next(table, &opening.progress))
            try_indexes_in_order(search, &opening, table);
    }
}

static void try_skip_scans(struct search *search, struct relation *table)
{
    const struct progress start = no_progress();
    for (size_t i = 0; table->is_measured && i < table->source->table->index_count; i++) {
        struct access access;
        if (!access_by_skipping(search->planner, table, table->source->table->indexes[i], search->wanted,
                                &access))
            continue;
        if (!is_order_allowed(search, &access))
            access.ordered_count = 0;
        struct effect effect = weigh_conditions(table, &start.position);
        struct join_step step = weigh_loop(&start, table, &effect, access);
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
            struct join_step step = weigh_step(search, &start, relation);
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
            struct join_step step = weigh_step(search, &start, search->group->relations[i]);
            try_start(search, &step);
            return true;
        }
    }
    return false;
}

bool join_order_choose(struct planner *planner, const struct join_group *group,
                       const struct wanted_order *wanted, struct join_order *out)
{
    static const struct wanted_order all_in_any_order = {.rows = INFINITY};
    struct search search = {
        .planner = planner, .group = group, .wanted = wanted ? wanted : &all_in_any_order};
    search.steps = ARENA_ARRAY(planner->arena, struct join_step, 2 * group->relation_count);
    if (!search.steps)
        return false;
    search.best.steps = search.steps + group->relation_count;

    if (!try_target_start(&search)) {
        if (search.wanted->count > 0)
            try_ordered_starts(&search);
        if (search.wanted->sought && group->relation_count == 1 && rule_is_on(planner, RULE_SKIP_SCAN))
            try_skip_scans(&search, group->relations[0]);
        try_best_starts(&search);
    }
    if (search.is_interrupted)
        return false;
    *out = search.best;
    if (!out->steps[0].relation)
        return error_raise(planner->arena->error, "42X04", "the items of a FROM clause refer to each other");
    race_driving_subquery(planner, search.wanted, out);
    return true;
}
