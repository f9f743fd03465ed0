/* Chooses how one relation is read. An index that narrows the search is preferred to a scan unless
 * statistics say otherwise: a wrong guess then costs a small factor, where the other grows with the table. */
#include <math.h>

#include "core/storage/index_shortcut.h"
#include "sql/plan/cost.h"
#include "sql/plan/index_match.h"
#include "sql/plan/rewrite.h"
#include "sql/vti/vti.h"

#define LEAST_HEAD_START 64
/* With fewer rows to spare, it is quicker to sort all that a search finds. */
#define LEAST_ROWS_TO_LEAP 24

static bool is_found(const struct access *access)
{
    return access->index || access->disjunction;
}

static struct access best_index(const struct relation *relation, const struct restriction_list *restrictions,
                                const struct position *position)
{
    const struct catalog_table *table = relation->source->table;
    struct access best = {0};
    for (size_t i = 0; i < table->index_count; i++) {
        struct index_match match;
        index_match_find(&match, relation, table->indexes[i], restrictions, position);
        if (!index_match_narrows(&match))
            continue;
        struct access access = index_match_access(&match);
        if (!is_found(&best) || access.cost < best.cost)
            best = access;
    }
    return best;
}

static struct access search_alternatives(const struct relation *relation,
                                         const struct disjunction *disjunction,
                                         const struct position *position)
{
    struct access all = {.disjunction = disjunction};
    for (size_t i = 0; i < disjunction->count; i++) {
        struct access one = best_index(relation, &disjunction->alternatives[i], position);
        if (!is_found(&one))
            return one;
        all.cost += one.cost + one.rows * COST_HASH_INSERT;
        all.rows += one.rows;
        all.is_dependent |= one.is_dependent;
    }
    return all.rows < relation->rows / 2 ? all : (struct access){0};
}

static struct access scan_of(const struct relation *relation)
{
    bool is_stored = relation->kind == RELATION_TABLE || relation->kind == RELATION_TEMP;
    double cost = COST_REOPEN + relation->rows * (is_stored ? COST_SCAN_ROW : COST_COMPUTED_ROW);
    return (struct access){
        .rows = relation->rows, .cost = cost, .start_cost = is_stored ? COST_REOPEN : cost};
}

static bool is_single_value(const struct restriction *restriction)
{
    return restriction->kind == RESTRICTION_IN && restriction->values.count == 1;
}

static struct access module_access(const struct relation *relation, const struct position *position)
{
    struct access access = scan_of(relation);
    for (size_t i = 0; i < relation->restrictions.count; i++) {
        const struct restriction *restriction = &relation->restrictions.items[i];
        bool is_equality = is_single_value(restriction) || (restriction->kind == RESTRICTION_COMPARE &&
                                                            restriction->outcomes == OUTCOME_EQUAL);
        if (!is_equality || !vti_is_key(relation->source->virtual_table, restriction->column) ||
            !reach_is_available(&restriction->reach, position))
            continue;
        access.rows = MODULE_ROWS_PER_KEY;
        access.cost = COST_MODULE_SEARCH + access.rows * COST_COMPUTED_ROW;
        access.start_cost = COST_MODULE_SEARCH;
        access.is_dependent |= !reach_is_empty(&restriction->reach);
    }
    return access;
}

/* A reader that stops early keeps the index, since a scan may meet all the wanted rows last. */
static bool is_scan_better(const struct planner *planner, const struct relation *relation,
                           const struct access *search)
{
    return search->is_measured && !search->is_dependent && !planner->may_stop_early &&
           rule_is_on(planner, RULE_SCAN_OVER_INDEX) &&
           relation->rows * (COST_SCAN_ROW + COST_FILTERED_ROW) < search->cost;
}

struct access access_choose(const struct planner *planner, const struct relation *relation,
                            const struct position *position)
{
    if (relation->keyed)
        return keyed_query_access(relation, position, scan_of(relation));
    if (relation->kind == RELATION_MODULE)
        return module_access(relation, position);
    struct access best = {0};
    if (relation->kind == RELATION_TABLE)
        best = best_index(relation, &relation->restrictions, position);
    for (size_t i = 0; i < relation->disjunction_count; i++) {
        struct access access = search_alternatives(relation, &relation->disjunctions[i], position);
        if (is_found(&access) && (!is_found(&best) || access.cost < best.cost))
            best = access;
    }
    if (is_found(&best) && !is_scan_better(planner, relation, &best))
        return best;
    struct access scan = scan_of(relation);
    scan.spurns_index = is_found(&best);
    return scan;
}

static struct access access_for_order(const struct index_match *match, const struct position *position,
                                      const struct wanted_order *order)
{
    struct access access = index_match_access(match);
    index_match_order(match, position, order, &access);
    return access;
}

/* The entries of one whole key are in the order of their rows' ids. */
static bool finds_rows_by_id(const struct index_match *match)
{
    return match->equality_count == match->index->column_count && !index_match_has_list(match);
}

/* Where ids tell the order well enough, the walk leaps from the start, and costs what the search does. */
static void consider_leaping(const struct planner *planner, const struct relation *relation,
                             const struct access *search, struct access *walk)
{
    const struct index *index = index_find(planner->session, relation->store, walk->index->storage_id);
    double doubt = index ? (double)index_leap_doubt(index) : INFINITY;
    if (doubt > walk->head_start || 2 * search->rows > walk->rows)
        return;
    walk->head_start = 0;
    walk->start_cost += COST_LEAP + doubt * COST_INDEX_ROW;
    walk->cost = walk->start_cost + search->rows * (COST_INDEX_ROW + COST_LEAPT_ROW);
    walk->rows = search->rows;
}

/* Lets a search race a walk for a few rows, once that has taken clearly longer than it should. */
static void find_rival(const struct planner *planner, const struct index_match *walked,
                       const struct position *position, const struct wanted_order *order, struct access *walk)
{
    const struct relation *relation = walked->relation;
    struct access search = best_index(relation, &relation->restrictions, position);
    if (!search.index || search.index == walk->index || search.is_lookup || search.rows >= walk->rows)
        return;
    double expected_rows = order->rows * walk->rows / search.rows;
    walk->rival = search.index;
    walk->head_start = fmax(LEAST_HEAD_START, fmin(2 * expected_rows, search.rows));

    struct index_match searched;
    index_match_find(&searched, relation, search.index, &relation->restrictions, position);
    bool finds_many = relation->is_measured && search.rows > order->rows + LEAST_ROWS_TO_LEAP;
    if (finds_many && finds_rows_by_id(&searched) && !index_match_narrows(walked))
        consider_leaping(planner, relation, &search, walk);
}

struct access access_in_order(const struct planner *planner, const struct relation *relation,
                              const struct catalog_index *index, const struct position *position,
                              const struct wanted_order *order)
{
    struct index_match match;
    index_match_find(&match, relation, index, &relation->restrictions, position);
    match.may_move_nulls = rule_is_on(planner, RULE_MOVE_NULLS);
    struct access access = access_for_order(&match, position, order);
    if (!index_match_has_list(&match)) {
        if (access.ordered_count > 0 && !access.moves_nulls && isfinite(order->rows) &&
            rule_is_on(planner, RULE_RACE))
            find_rival(planner, &match, position, order, &access);
        return access;
    }
    if (access.ordered_count > 0 || !rule_is_on(planner, RULE_MERGE_LIST))
        return access;
    match.merges_lists = true;
    return access_for_order(&match, position, order);
}

static struct plan *plan_index(struct planner *planner, const struct relation *relation,
                               const struct restriction_list *restrictions, const struct position *position,
                               const struct access *access)
{
    struct index_match match;
    index_match_find(&match, relation, access->index, restrictions, position);
    index_match_place_conjuncts(&match);
    if (access->is_merged)
        rule_note(planner, RULE_MERGE_LIST);
    if (access->moves_nulls)
        rule_note(planner, RULE_MOVE_NULLS);
    if (access->distinct_columns > 0)
        rule_note(planner, RULE_SKIP_SCAN);
    return index_match_plan(planner, &match, access);
}

/* The rival's conditions stay to be tested, since the walk knows nothing of them. */
static struct plan *plan_race(struct planner *planner, const struct relation *relation,
                              const struct position *position, const struct access *access)
{
    struct index_match rival;
    index_match_find(&rival, relation, access->rival, &relation->restrictions, position);
    struct plan *inputs[] = {
        plan_index(planner, relation, &relation->restrictions, position, access),
        access->rival_driver
            ? plan_driven_rival(planner, relation, access)
            : index_match_plan(planner, &rival, &(struct access){.is_backward = access->is_backward})};
    rule_note(planner, RULE_RACE);
    struct plan *race =
        plan_create(planner->arena, PLAN_RACE, inputs, COUNT_OF(inputs), relation->slot, NULL);
    if (!race)
        return NULL;
    race->race.head_start = access->head_start;
    race->race.may_leap = !access->rival_driver && finds_rows_by_id(&rival);
    return race;
}

/* A row that several alternatives find is passed on once. The OR itself is still tested afterwards. */
static struct plan *plan_alternatives(struct planner *planner, const struct relation *relation,
                                      const struct position *position, const struct disjunction *disjunction)
{
    struct arena *arena = planner->arena;
    struct term_list identity = {0};
    struct plan **searches = ARENA_ARRAY(arena, struct plan *, disjunction->count);
    if (!searches || !term_list_add(arena, &identity, term_row(arena, relation->slot)))
        return NULL;
    for (size_t i = 0; i < disjunction->count; i++) {
        struct access access = best_index(relation, &disjunction->alternatives[i], position);
        searches[i] = plan_index(planner, relation, &disjunction->alternatives[i], position, &access);
        if (!searches[i])
            return NULL;
    }
    struct plan *all = plan_create(arena, PLAN_APPEND, searches, disjunction->count, NULL, NULL);
    return plan_above(arena, PLAN_DISTINCT, all, NULL, &identity);
}

static bool add_module_filter(struct arena *arena, struct plan *scan, const struct restriction *restriction)
{
    struct module_filter filter = {.column = restriction->column};
    switch (restriction->kind) {
    case RESTRICTION_COMPARE:
        filter.outcomes = restriction->outcomes;
        filter.term = restriction->values.items[0];
        break;
    case RESTRICTION_IN:
        if (!is_single_value(restriction))
            return true;
        filter.outcomes = OUTCOME_EQUAL;
        filter.term = restriction->values.items[0];
        break;
    case RESTRICTION_IS_NULL:
        filter.outcomes = OUTCOME_EQUAL;
        break;
    case RESTRICTION_IS_NOT_NULL:
        filter.outcomes = OUTCOME_LESS | OUTCOME_GREATER;
        break;
    default:
        return true;
    }
    struct module_filter *item = ARENA_APPEND(arena, scan->module.filters, scan->module.filter_count);
    if (item)
        *item = filter;
    return item != NULL;
}

static struct plan *plan_module(struct planner *planner, const struct relation *relation,
                                const struct position *position)
{
    struct plan *scan =
        plan_create(planner->arena, PLAN_MODULE_SCAN, NULL, 0, relation->slot, &relation->inputs);
    if (!scan)
        return NULL;
    scan->module.source = relation->source;
    scan->module.is_target = relation->source == planner->target;
    for (size_t i = 0; i < relation->restrictions.count; i++) {
        const struct restriction *restriction = &relation->restrictions.items[i];
        if (reach_is_available(&restriction->reach, position) &&
            !add_module_filter(planner->arena, scan, restriction))
            return NULL;
    }
    return scan;
}

struct plan *access_plan(struct planner *planner, const struct relation *relation,
                         const struct position *position, const struct access *access)
{
    if (relation->plan)
        return relation->plan;
    if (relation->kind == RELATION_MODULE)
        return plan_module(planner, relation, position);
    if (access->disjunction)
        return plan_alternatives(planner, relation, position, access->disjunction);
    if (access->each_value_of)
        return plan_each_value(planner, relation, position, access);
    if (access->rival)
        return plan_race(planner, relation, position, access);
    if (access->index)
        return plan_index(planner, relation, &relation->restrictions, position, access);

    if (access->spurns_index)
        rule_note(planner, RULE_SCAN_OVER_INDEX);
    enum plan_kind kind = relation->kind == RELATION_TEMP ? PLAN_TEMP_SCAN : PLAN_TABLE_SCAN;
    struct plan *scan = plan_create(planner->arena, kind, NULL, 0, relation->slot, NULL);
    if (!scan)
        return NULL;
    scan->table.source = relation->source;
    scan->table.store = relation->store;
    return scan;
}
