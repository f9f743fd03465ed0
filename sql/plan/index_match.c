#include "sql/plan/index_match.h"

#include <math.h>

#include "sql/plan/cost.h"

/* IS NOT NULL is worth a search if it leaves less than this. */
#define MOSTLY_NULL_SHARE 0.25
#define MAX_COMBINED_SEARCHES 10000
/* With more, a search for each row of something else is better served by a hash table. */
#define MAX_REPEATED_SKIPS 16

static const struct catalog_column *index_column(const struct index_match *match, size_t index)
{
    return catalog_column_with_id(match->relation->source->table, match->index->columns[index].column_id);
}

static bool restricts(const struct index_match *match, const struct restriction *restriction, size_t index)
{
    return match->relation->slot->stored[restriction->column].place.id ==
           match->index->columns[index].column_id;
}

static bool is_single_value(const struct restriction *restriction)
{
    return restriction->kind == RESTRICTION_COMPARE && restriction->outcomes == OUTCOME_EQUAL;
}

static bool is_list(const struct restriction *restriction)
{
    return restriction->value_count > 0;
}

bool index_match_has_list(const struct index_match *match)
{
    for (size_t i = 0; i < match->equality_count; i++) {
        if (is_list(match->equalities[i]))
            return true;
    }
    return false;
}

double index_match_count_searches(const struct index_match *match)
{
    double searches = 1;
    for (size_t i = 0; i < match->equality_count; i++)
        searches *= fmax(1, match->equalities[i]->value_count);
    return searches;
}

/* A second list multiplies the searches, so it must save more rows than that. */
static bool can_take_list(const struct index_match *match, const struct restriction *list)
{
    if (list->kind == RESTRICTION_EVERY_VALUE)
        return false;
    double rows = match->relation->rows;
    for (size_t i = 0; i < match->equality_count; i++)
        rows *= match->equalities[i]->estimate.searched_share;
    double searches = index_match_count_searches(match) * list->value_count;
    return !index_match_has_list(match) ||
           (searches <= MAX_COMBINED_SEARCHES && searches * COST_INDEX_DESCENT < rows * COST_INDEX_ROW);
}

static const struct restriction *find_equality(const struct index_match *match,
                                               const struct restriction_list *restrictions,
                                               const struct position *position)
{
    const struct restriction *found = NULL;
    for (size_t i = 0; i < restrictions->count; i++) {
        const struct restriction *restriction = &restrictions->items[i];
        if (!restricts(match, restriction, match->equality_count) ||
            !reach_is_available(&restriction->reach, position))
            continue;
        if (is_single_value(restriction))
            return restriction;
        if (restriction->kind == RESTRICTION_IS_NULL ||
            (is_list(restriction) && can_take_list(match, restriction)))
            found = restriction;
    }
    return found;
}

static void consider_bound(struct index_match *match, const struct restriction *restriction)
{
    unsigned direction = restriction->outcomes & ~(unsigned)OUTCOME_EQUAL;
    if (restriction->kind == RESTRICTION_LIKE)
        match->like = restriction;
    else if (restriction->kind == RESTRICTION_IS_NOT_NULL)
        match->not_null = restriction;
    else if (direction == OUTCOME_GREATER)
        *(match->low ? &match->second_low : &match->low) = restriction;
    else if (direction == OUTCOME_LESS)
        *(match->high ? &match->second_high : &match->high) = restriction;
}

/* Goes on from the equalities that it has. */
static void match_columns(struct index_match *match, const struct restriction_list *restrictions,
                          const struct position *position)
{
    const struct catalog_index *index = match->index;
    match->low = match->high = match->like = match->not_null = NULL;
    match->second_low = match->second_high = NULL;
    for (; match->equality_count < index->column_count; match->equality_count++) {
        match->equalities[match->equality_count] = find_equality(match, restrictions, position);
        if (!match->equalities[match->equality_count])
            break;
    }
    for (size_t i = 0; match->equality_count < index->column_count && i < restrictions->count; i++) {
        const struct restriction *restriction = &restrictions->items[i];
        if (restricts(match, restriction, match->equality_count) &&
            reach_is_available(&restriction->reach, position))
            consider_bound(match, restriction);
    }
    if (match->like && match->low && match->high)
        match->like = NULL;
    if (match->like)
        match->low = match->high = match->second_low = match->second_high = NULL;
}

static bool has_bound(const struct index_match *match)
{
    return match->low || match->high || match->like;
}

static bool excludes_mostly_null(const struct index_match *match)
{
    const struct estimate *estimate = match->not_null ? &match->not_null->estimate : NULL;
    return estimate && !has_bound(match) && estimate->is_measured &&
           estimate->searched_share < MOSTLY_NULL_SHARE;
}

bool index_match_narrows(const struct index_match *match)
{
    return match->equality_count > 0 || has_bound(match) || excludes_mostly_null(match);
}

static void try_skipping_first_column(struct index_match *match, const struct restriction_list *restrictions,
                                      const struct position *position)
{
    for (size_t i = 0; i < restrictions->count; i++) {
        const struct restriction *every_value = &restrictions->items[i];
        if (every_value->kind != RESTRICTION_EVERY_VALUE || !restricts(match, every_value, 0))
            continue;
        struct index_match skipping = *match;
        skipping.equalities[skipping.equality_count++] = every_value;
        match_columns(&skipping, restrictions, position);
        if ((skipping.equality_count > 1 || has_bound(&skipping)) &&
            (every_value->value_count <= MAX_REPEATED_SKIPS || !index_match_access(&skipping).is_dependent))
            *match = skipping;
        return;
    }
}

void index_match_find(struct index_match *match, const struct relation *relation,
                      const struct catalog_index *index, const struct restriction_list *restrictions,
                      const struct position *position)
{
    match->relation = relation;
    match->index = index;
    match->equality_count = 0;
    match->merges_lists = false;
    match->may_move_nulls = false;
    match_columns(match, restrictions, position);
    if (!index_match_narrows(match))
        try_skipping_first_column(match, restrictions, position);
}

/* Whether each search finds one row at most. */
static bool is_unique_search(const struct index_match *match)
{
    if (match->index->uniqueness == UNIQUE_NO || match->equality_count < match->index->column_count)
        return false;
    for (size_t i = 0; i < match->equality_count; i++) {
        enum restriction_kind kind = match->equalities[i]->kind;
        if (kind == RESTRICTION_IS_NULL || kind == RESTRICTION_EVERY_VALUE)
            return false;
    }
    return true;
}

/* ---- Order ---- */

static bool is_index_column(const struct index_match *match, const struct term *term, size_t index)
{
    return term->kind == TERM_FIELD && term->slot == match->relation->slot &&
           term->stored->place.id == match->index->columns[index].column_id;
}

static bool is_pinned(const struct index_match *match, size_t index)
{
    return index < match->equality_count && (match->merges_lists || !is_list(match->equalities[index]));
}

static bool has_one_value(const struct index_match *match, const struct position *position,
                          const struct term *term)
{
    const struct relation *relation = match->relation;
    if (term->kind != TERM_FIELD || term->slot != relation->slot) {
        struct reach reach = term_reach(relation->group, term);
        return !term->is_volatile && reach_is_available(&reach, position);
    }
    for (size_t i = 0; i < relation->restrictions.count; i++) {
        const struct restriction *restriction = &relation->restrictions.items[i];
        if (restriction->column == term->position && reach_is_available(&restriction->reach, position) &&
            (is_single_value(restriction) || restriction->kind == RESTRICTION_IS_NULL))
            return true;
    }
    return false;
}

static bool can_meet_null(const struct index_match *match, size_t index)
{
    bool has_range = has_bound(match) || match->not_null;
    bool is_restricted = index < match->equality_count
                             ? match->equalities[index]->kind != RESTRICTION_EVERY_VALUE
                             : index == match->equality_count && has_range;
    return !is_restricted && index_column(match, index)->is_nullable;
}

/* How far an index that is read in one direction follows an order. */
struct agreement {
    size_t key_count;
    bool moves_nulls;
};

/* The NULLs of the column after the equalities can be read as a range of their own, at the other end. */
static bool can_move_nulls(const struct index_match *match, size_t index)
{
    return index == match->equality_count && !match->merges_lists && match->may_move_nulls;
}

static struct agreement find_agreement(const struct index_match *match, const struct position *position,
                                       const struct wanted_order *order, bool is_backward)
{
    struct agreement agreement = {0};
    size_t index = 0;
    bool has_ordered = false;
    for (; agreement.key_count < order->count; agreement.key_count++) {
        const struct order_key *key = &order->keys[agreement.key_count];
        if (has_one_value(match, position, key->term))
            continue;
        while (is_pinned(match, index))
            index++;
        bool is_next = index < match->index->column_count && is_index_column(match, key->term, index) &&
                       (match->index->columns[index].descending != is_backward) == key->is_descending;
        bool misplaces_nulls =
            is_next && key->is_descending != key->nulls_first && can_meet_null(match, index);
        if (!is_next || (misplaces_nulls && !can_move_nulls(match, index)))
            return has_ordered ? agreement : (struct agreement){0};
        agreement.moves_nulls |= misplaces_nulls;
        has_ordered = true;
        index++;
    }
    return agreement;
}

void index_match_order(const struct index_match *match, const struct position *position,
                       const struct wanted_order *order, struct access *access)
{
    struct agreement best = find_agreement(match, position, order, false);
    struct agreement backward =
        best.key_count < order->count ? find_agreement(match, position, order, true) : (struct agreement){0};
    access->is_backward = backward.key_count > best.key_count;
    if (access->is_backward)
        best = backward;
    access->ordered_count = best.key_count;
    access->moves_nulls = best.moves_nulls;
}

/* ---- Cost ---- */

static bool uses_conjunct(const struct index_match *match, const struct conjunct *conjunct)
{
    for (size_t i = 0; i < match->equality_count; i++) {
        if (match->equalities[i]->conjunct == conjunct)
            return true;
    }
    return (match->low && match->low->conjunct == conjunct) ||
           (match->high && match->high->conjunct == conjunct);
}

static void count_restriction(const struct index_match *match, const struct restriction *restriction,
                              struct access *access)
{
    if (!restriction)
        return;
    const struct conjunct *partner = restriction->conjunct ? restriction->conjunct->partner : NULL;
    const struct estimate *estimate = &restriction->estimate;
    access->rows *=
        partner && uses_conjunct(match, partner) ? estimate->selectivity : estimate->searched_share;
    access->is_measured &= estimate->is_measured;
    access->is_dependent |= !reach_is_empty(&restriction->reach);
}

static double cost_of_descent(const struct relation *table)
{
    if (!table->is_measured && table->rows <= TABLE_MIN_ROWS)
        return COST_SMALL_INDEX_DESCENT;
    return COST_INDEX_DESCENT + COST_INDEX_LEVEL * log2(1 + table->rows / TABLE_MIN_ROWS);
}

/* Values of any length that differ from row to row each take a leaf of the tree, in no order in memory. */
static double cost_of_row(const struct index_match *match)
{
    bool has_leaves =
        has_bound(match) && type_has_bytes(catalog_column_type(index_column(match, match->equality_count)));
    return COST_INDEX_ROW + (has_leaves ? COST_INDEX_LEAF : 0);
}

struct access index_match_access(const struct index_match *match)
{
    struct access access = {.index = match->index, .rows = match->relation->rows, .is_measured = true};
    double searches = index_match_count_searches(match);
    for (size_t i = 0; i < match->equality_count; i++)
        count_restriction(match, match->equalities[i], &access);
    count_restriction(match, match->low, &access);
    count_restriction(match, match->high, &access);
    count_restriction(match, match->second_low, &access);
    count_restriction(match, match->second_high, &access);
    count_restriction(match, match->like, &access);
    if (excludes_mostly_null(match))
        count_restriction(match, match->not_null, &access);

    /* Only a unique key is sure to give one row, so it must come out cheapest. Among the others, the
     * index with more of its columns fixed does. */
    if (is_unique_search(match))
        access.rows = searches;
    else
        access.rows = fmax(access.rows, searches) + 1.0 / (double)(match->equality_count + 1);
    access.is_lookup = is_unique_search(match) && !index_match_has_list(match);
    access.start_cost = cost_of_descent(match->relation);
    access.cost = searches * access.start_cost + access.rows * cost_of_row(match);
    if (match->merges_lists) {
        access.is_merged = true;
        access.start_cost = searches * (access.start_cost + COST_MERGED_RANGE);
        access.cost =
            access.start_cost + access.rows * (COST_INDEX_ROW + log2(1 + searches) * COST_SORT_COMPARISON);
    }
    return access;
}

/* ---- The plan ---- */

static void mark_placed(const struct restriction *restriction)
{
    if (restriction && restriction->conjunct)
        restriction->conjunct->is_placed = true;
}

/* A bound of text that is too long for a key is dropped, so that condition must stay. */
static void mark_bound_placed(const struct restriction *bound)
{
    if (bound && !type_has_bytes(bound->values.items[0]->type))
        mark_placed(bound);
}

void index_match_place_conjuncts(const struct index_match *match)
{
    for (size_t i = 0; i < match->equality_count; i++)
        mark_placed(match->equalities[i]);
    mark_bound_placed(match->low);
    mark_bound_placed(match->high);
    mark_placed(match->not_null);
}

static struct search_bound bound_of(const struct restriction *bound)
{
    if (!bound)
        return (struct search_bound){0};
    const struct term_list *values = &bound->values;
    return (struct search_bound){
        values->items[0], (bound->outcomes & OUTCOME_EQUAL) != 0, {values->items + 1, values->count - 1}};
}

static struct search_equality equality_of(const struct planner *planner, const struct restriction *equality)
{
    if (equality->kind == RESTRICTION_EVERY_VALUE) {
        rule_note(planner, RULE_SKIP_FIRST_COLUMN);
        return (struct search_equality){.is_every_value = true};
    }
    if (equality->kind == RESTRICTION_IN_ARRAY)
        return (struct search_equality){.array = equality->values.items[0]};
    if (equality->kind == RESTRICTION_IN_SUBQUERY)
        return (struct search_equality){.subquery = equality->term};
    return (struct search_equality){.choices = equality->values};
}

static struct index_search *create_search(struct planner *planner, const struct index_match *match)
{
    const struct catalog_index *definition = match->index;
    struct index_search *search = ARENA_NEW(planner->arena, struct index_search);
    if (!search || !planner_rely_on_index(planner, definition))
        return NULL;
    search->definition = definition;
    search->columns = ARENA_ARRAY(planner->arena, const struct catalog_column *, definition->column_count);
    search->equalities = ARENA_ARRAY(planner->arena, struct search_equality, match->equality_count);
    if (!search->columns || !search->equalities)
        return NULL;
    for (size_t i = 0; i < definition->column_count; i++)
        search->columns[i] = index_column(match, i);

    search->index = index_find(planner->session, match->relation->store, definition->storage_id);
    if (search->index)
        return search;
    error_set(planner->arena->error, "42X65", "index %s does not exist", definition->object.name);
    return NULL;
}

struct plan *index_match_plan(struct planner *planner, const struct index_match *match,
                              const struct access *access)
{
    struct index_search *search = create_search(planner, match);
    if (!search)
        return NULL;
    search->equality_count = match->equality_count;
    for (size_t i = 0; i < match->equality_count; i++)
        search->equalities[i] = equality_of(planner, match->equalities[i]);
    search->has_range = has_bound(match) || match->not_null;
    search->low = bound_of(match->low);
    search->high = bound_of(match->high);
    search->second_low = bound_of(match->second_low);
    search->second_high = bound_of(match->second_high);
    search->like = match->like ? match->like->term : NULL;
    search->distinct_columns = access->distinct_columns;
    search->is_backward = access->is_backward;
    search->moves_nulls = access->moves_nulls;
    search->is_lookup = is_unique_search(match) && !index_match_has_list(match);

    const struct relation *relation = match->relation;
    enum plan_kind kind = access->is_merged ? PLAN_INDEX_MERGE : PLAN_INDEX_SCAN;
    struct plan *plan = plan_create(planner->arena, kind, NULL, 0, relation->slot, NULL);
    if (!plan)
        return NULL;
    plan->table.source = relation->source;
    plan->table.store = relation->store;
    plan->table.search = search;
    return plan;
}
