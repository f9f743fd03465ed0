/* One SELECT while it is being planned. */
#ifndef SQL_PLAN_BLOCK_H
#define SQL_PLAN_BLOCK_H

#include "sql/plan/join.h"

struct block {
    struct planner *planner;
    const struct bound_select *select;
    const struct bound_query *query;
    struct slot *slot;

    struct join_group *from;
    struct slot *groups;
    struct term_list keys;
    struct plan_aggregate *aggregates;
    struct term_list having;
    struct plan_window *windows; /* NULL if there are none */
    struct term_list items;
    struct term_list late_filters; /* of `slot` */

    struct locked_table *locked_tables;
    struct term_list locked_rows; /* an identity for each of those */

    bool is_existence_test;
    struct demand result; /* its own ORDER BY, OFFSET and FETCH, or else its reader's */
    size_t ordered_count; /* the keys of that order that the rows have without a sort */
};

/* wanted.c */
/* What the block would like of the rows of its FROM. There is room for one more key. */
bool block_describe_wanted(const struct block *block, struct wanted_order *wanted);
/* How many keys of its order the rows have after its only window has sorted them. */
size_t block_count_keys_of_window(const struct block *block);
/* Tells a derived table that is all of FROM how few of its rows are needed. */
bool block_pass_on_demand(struct block *block, const struct wanted_order *wanted);

/* lock.c */
/* Call it before the join is planned. */
bool block_find_locked_tables(struct block *block);
/* Sorts, locks, limits and computes the result of a block that has such tables. */
struct plan *block_plan_locked_result(struct block *block, struct plan *rows);

/* select.c: the leading keys of ORDER BY that the rows are in the order of, as steps below a sort. */
struct plan *block_plan_runs(struct block *block, struct plan *rows, const struct term_list *items);

/* group.c: FROM, GROUP BY and HAVING. */
struct plan *block_plan_groups(struct block *block);

#endif
