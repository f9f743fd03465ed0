/* The rewrites, one to a file. None may change the rows of a query, also where there are NULLs or padded
 * text, and none may evaluate what can fail for a row that the query as written would have spared it. */
#ifndef SQL_PLAN_REWRITE_H
#define SQL_PLAN_REWRITE_H

#include "sql/plan/join.h"

/* ---- Of a join group, before it is planned; rewrite.c applies them in this order ---- */

bool rewrite_outer_joins(struct planner *planner, struct join_group *group);
bool rewrite_or_factors(struct planner *planner, struct join_group *group);
bool rewrite_or_filters(struct planner *planner, struct join_group *group);
bool rewrite_unused_joins(struct planner *planner, struct join_group *group);
bool rewrite_anti_joins(struct planner *planner, struct join_group *group);
bool rewrite_fixed_values(struct planner *planner, struct join_group *group);
bool rewrite_cheap_first(struct planner *planner, struct join_group *group);

/* Keeps the filters that rewrite_or_filters() derived from being counted twice. */
void discount_derived_filters(struct join_group *group);

/* ---- rewrite_count_test.c ---- */

/* The [NOT] EXISTS that a comparison with a count amounts to, or else `expr` itself. NULL on failure. */
const struct bound_expr *rewrite_count_test(struct planner *planner, const struct bound_expr *expr);

/* ---- rewrite_keyed_query.c ---- */

/* Plans a derived table, and also its rows for one value of a join key if an index can find those. */
struct plan *plan_derived_table(struct planner *planner, struct relation *relation);
/* The cheaper way to read such a table, given the way to read all of it. */
struct access keyed_query_access(const struct relation *relation, const struct position *position,
                                 struct access whole);
struct plan *join_keyed_query(struct planner *planner, struct plan *outer, const struct relation *relation);

/* ---- rewrite_remember.c ---- */

/* Has `plan`, which is that of `query` and depends on nothing but `keys`, run once for each of their values.
 * Returns the plan itself where that is of no use, or not safe. */
struct plan *plan_remembered(struct planner *planner, const struct bound_query *query, struct plan *plan,
                             const struct term_list *keys);

/* ---- rewrite_late_subquery.c ---- */

/* Gives each condition with a correlated subquery the step of the order after which it is to be tested. */
void postpone_subqueries(struct planner *planner, struct join_group *group, const struct join_order *order);

/* ---- rewrite.c ---- */

/* The operands of an AND, or else the one term in `*place`. */
struct term_list term_conjuncts(struct term **place);
bool term_runs_subquery_per_row(const struct term *term);
/* Whether nothing in the query, or its subqueries, may give another value each time. */
bool check_stable(struct error *error, const struct bound_query *query, bool *is_stable);

#endif
