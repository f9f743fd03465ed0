/* Skip scans. When rows that agree in all the columns that a query reads are as good as one, as for
 * DISTINCT, an index that starts with those columns is read by jumping from each value to the next. */
#include <math.h>

#include "sql/plan/cost.h"
#include "sql/plan/index_match.h"

#define NOT_IN_INDEX SIZE_MAX
/* A jump starts from the row that the last one found, so none of their cache misses overlap. */
#define JUMP_DESCENTS 2

static size_t position_in_index(const struct catalog_index *index, const struct term *column)
{
    for (size_t i = 0; i < index->column_count; i++) {
        if (index->columns[i].column_id == column->stored->place.id)
            return i;
    }
    return NOT_IN_INDEX;
}

/* How many leading columns of the index it takes to compute the term. The recursion is no deeper than that
 * of term_treats_equals_alike(), which the term has passed. */
static size_t columns_needed(const struct index_match *match, const struct term *term)
{
    if (!slot_list_contains(&term->slots, match->relation->slot))
        return 0;
    if (term->kind == TERM_FIELD) {
        size_t position = position_in_index(match->index, term);
        return position == NOT_IN_INDEX ? NOT_IN_INDEX : position + 1;
    }
    size_t most = 0;
    for (size_t i = 0; i < term->operands.count; i++) {
        size_t needed = columns_needed(match, term->operands.items[i]);
        most = needed > most ? needed : most;
    }
    return most;
}

/* Raises *count to what the terms need. A key that is a column needs only one of its equal values. */
static void cover(const struct index_match *match, const struct term_list *terms, size_t *count)
{
    for (size_t i = 0; i < terms->count; i++) {
        const struct term *term = terms->items[i];
        bool is_decided_by_key =
            !term->is_volatile &&
            (term_is_column(term) || term_treats_equals_alike(term, match->relation->slot));
        size_t needed = is_decided_by_key ? columns_needed(match, term) : NOT_IN_INDEX;
        *count = needed > *count ? needed : *count;
    }
}

/* Turns the access so that each jump lands on the extreme. NULL is high, and so in the way of a MAX. */
static bool face_extreme(const struct index_match *match, const struct sought_rows *sought,
                         struct access *access)
{
    size_t position = access->distinct_columns;
    if (sought->extreme->kind != TERM_FIELD || sought->extreme->slot != match->relation->slot ||
        position_in_index(match->index, sought->extreme) != position ||
        (sought->is_maximum &&
         match->relation->source->table->columns[sought->extreme->position].is_nullable))
        return false;
    bool is_backward = match->index->columns[position].descending != sought->is_maximum;
    if (is_backward != access->is_backward)
        access->ordered_count = 0;
    access->is_backward = is_backward;
    return true;
}

static double count_jumps(struct planner *planner, const struct index_match *match,
                          const struct access *access)
{
    double jumps = index_match_count_searches(match);
    for (size_t i = match->equality_count; i < access->distinct_columns; i++) {
        struct term *column = relation_index_column(planner, match->relation, match->index, i);
        jumps *= column ? estimate_groups(planner, &(struct term_list){&column, 1}, access->rows) : 1;
    }
    return fmin(jumps, access->rows);
}

bool access_by_skipping(struct planner *planner, const struct relation *table,
                        const struct catalog_index *index, const struct wanted_order *wanted,
                        struct access *out)
{
    const struct position start = {.sees_outside = true};
    struct index_match match;
    index_match_find(&match, table, index, &table->restrictions, &start);
    size_t count = 1;
    cover(&match, &wanted->sought->keys, &count);
    cover(&match, &table->group->conditions, &count);
    if (count == NOT_IN_INDEX)
        return false;

    *out = index_match_access(&match);
    index_match_order(&match, &start, wanted, out);
    out->distinct_columns = count;
    if (wanted->sought->extreme && !face_extreme(&match, wanted->sought, out))
        return false;
    out->rows = count_jumps(planner, &match, out);
    out->cost = out->rows * (JUMP_DESCENTS * out->start_cost + COST_INDEX_ROW);
    return !out->is_lookup;
}
