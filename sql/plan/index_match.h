/* Matching restrictions and a wanted order to one index. */
#ifndef SQL_PLAN_INDEX_MATCH_H
#define SQL_PLAN_INDEX_MATCH_H

#include "sql/plan/join.h"

struct index_match {
    const struct relation *relation;
    const struct catalog_index *index;
    const struct restriction *equalities[INDEX_MAX_COLUMNS];
    size_t equality_count;
    bool may_move_nulls;
    bool merges_lists; /* the rows for their values are merged, and not given one after the other */

    /* Of the next column; each may be NULL. */
    const struct restriction *low;
    const struct restriction *high;
    const struct restriction *second_low;
    const struct restriction *second_high;
    const struct restriction *like;
    const struct restriction *not_null;
};

void index_match_find(struct index_match *match, const struct relation *relation,
                      const struct catalog_index *index, const struct restriction_list *restrictions,
                      const struct position *position);

/* Whether the search reads clearly less than the whole index. */
bool index_match_narrows(const struct index_match *match);

bool index_match_has_list(const struct index_match *match);
double index_match_count_searches(const struct index_match *match);

struct access index_match_access(const struct index_match *match);

/* Turns the access in the direction that gives most of the order. All that is joined at `position` must
 * be a single row. */
void index_match_order(const struct index_match *match, const struct position *position,
                       const struct wanted_order *order, struct access *access);

struct plan *index_match_plan(struct planner *planner, const struct index_match *match,
                              const struct access *access);

/* Marks the conjuncts that its plan makes needless as placed. */
void index_match_place_conjuncts(const struct index_match *match);

#endif
