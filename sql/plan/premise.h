/* Premises: what a plan takes for granted, and is bad without. One kind is the size and statistics of its
 * tables. The other is how many rows its parameters select, which is checked at each execution. */
#ifndef SQL_PLAN_PREMISE_H
#define SQL_PLAN_PREMISE_H

#include "core/storage/distribution.h"
#include "sql/plan/plan.h"

/* A plan suits its arguments while they select no more than this many times, or this fraction of, the rows
 * that it was made for. */
#define PREMISE_TOLERANCE 4.0

enum selection_kind {
    SELECTION_VALUES, /* the column equals one of `values` */
    SELECTION_RANGE,  /* it lies between `low` and `high` */
    SELECTION_PREFIX, /* it starts as the LIKE pattern in `values` does */
    SELECTION_BOUNDS, /* of no column: as many rows as `bounds` let through or skip */
};

/* Some rows, described by constants and parameters. */
struct selection {
    enum selection_kind kind;
    const struct distribution *column;
    struct term_list values;
    struct search_bound low;
    struct search_bound high;
    struct plan_bounds bounds;
};

struct premise {
    struct selection selection;
    double rows;
};

struct premises {
    struct premise *items;
    size_t count;
    const struct catalog_object **tables;
    size_t table_count;
};

struct planner;

/* Replaces the guess in *rows if it can. True if that figure can be trusted: the selection has only
 * constants, or it `matters` and has become a premise. */
bool premise_count_rows(struct planner *planner, const struct selection *selection, bool matters,
                        double *rows);

/* Has the plan made anew when the table has changed enough. */
void premise_note_table(struct planner *planner, const struct relation *table);

/* The largest factor by which the arguments select more or fewer rows than the plan was made for. */
double premises_misfit(const struct premises *premises, const struct session *session,
                       const struct value *arguments);

#endif
