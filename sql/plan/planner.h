/* The planner turns bound queries into plans and bound expressions into terms. It never changes the
 * bound trees. Everything is made in its arena, and every failure is raised there. */
#ifndef SQL_PLAN_PLANNER_H
#define SQL_PLAN_PLANNER_H

#include "sql/plan/plan.h"
#include "sql/plan/premise.h"

/* Where the value of a bound column comes from. */
struct column_origin {
    struct slot *slot;
    size_t position;
    struct term *term; /* instead, for a column of a view that was merged into its reader */
};

struct planner {
    struct session *session;
    struct arena *arena;

    struct column_origin *origins; /* by the id of the bound column */
    size_t origin_count;
    struct slot_list hands;
    struct id_list searched_indexes; /* by object id */
    struct premises premises;
    bool has_failed; /* in an estimate, which cannot say so itself */

    struct with_query *with_queries;
    struct term *let_value;  /* of the innermost LET */
    bool is_repeated;        /* what is being planned runs for many rows of something else */
    bool may_stop_early;     /* its reader may not want all its rows */
    unsigned working_reads;  /* grows whenever the working table of a recursive query is read */
    unsigned sequence_draws; /* grows with each NEXT VALUE FOR */
    unsigned subquery_count;
    unsigned derived_depth;       /* of the derived tables that are being planned */
    double cost;                  /* of all the joins so far, so that a query's is what planning it adds */
    unsigned merged_computations; /* the depth of the computing views that are being merged */

    const struct bound_query *existence_test; /* that of the EXISTS last begun */
    const struct bound_query *target_query;
    const struct bound_source *target;
    struct slot *target_slot;
};

/* The result of planning a whole query. */
struct query_plan {
    struct plan *plan;
    struct term_list outputs; /* to evaluate for each row; with a target, its identity comes last */
};

/* A slot that the caller fills, for the columns of `source` in all that is planned afterwards. */
struct slot *planner_add_hand(struct planner *planner, const struct bound_source *source, bool holds_records);

struct term *planner_plan_scalar(struct planner *planner, const struct bound_expr *expr);
bool planner_plan_query(struct planner *planner, const struct bound_query *query,
                        const struct bound_source *target, struct query_plan *out);

/* ---- Between the parts of the planner ---- */

/* planner.c */
/* Fails if an estimate has, if the stack is low, or if the statement has been cancelled or has timed out. */
bool planner_may_go_on(const struct planner *planner);
bool planner_rely_on_index(struct planner *planner, const struct catalog_index *index);
bool planner_set_origin(struct planner *planner, const struct bound_column *column,
                        struct column_origin origin);
/* A slot that is the origin of `columns`. */
struct slot *planner_slot_for(struct planner *planner, const char *name, struct bound_column *const *columns,
                              size_t count);
/* NULL for a column of a merged view or of a hand. */
struct slot *planner_slot_of(const struct planner *planner, const struct bound_column *column);
struct term *planner_column(struct planner *planner, const struct bound_column *column);
/* Appends the terms that `query` takes from the queries around it. */
bool planner_outer_terms(struct planner *planner, const struct bound_query *query, struct term_list *terms);

/* lower.c */
struct term *lower_expr(struct planner *planner, const struct bound_expr *expr);
bool lower_exprs(struct planner *planner, struct bound_expr *const *exprs, size_t count,
                 struct term_list *terms);
bool lower_aggregate(struct planner *planner, const struct bound_aggregate *bound,
                     struct plan_aggregate *out);
/* Appends the operands of an AND, or else the term itself. */
bool split_conjuncts(struct arena *arena, struct term *term, struct term_list *conjuncts);
/* An OR, or an IN list as far as the alternatives allow. */
struct term *connect_alternatives(struct arena *arena, const struct term_list *alternatives);
unsigned outcomes_of(enum expr_comparison comparison);

/* subquery.c */
struct term *lower_subquery(struct planner *planner, const struct bound_expr *expr);
/* Where unknown counts as false, a correlated ANY is an EXISTS, which can use indexes. */
struct term *lower_any_as_condition(struct planner *planner, const struct bound_expr *expr);

/* query.c: a plan that puts the rows of `query` that pass `filters` into `slot`. Columns of the slot
 * that no term reads yet may be left NULL. */
struct plan *plan_query(struct planner *planner, const struct bound_query *query, struct slot *slot,
                        const struct term_list *filters);
/* The same, but it may leave out rows that `demand`, which may be NULL, has no use for. */
struct plan *plan_query_for(struct planner *planner, const struct bound_query *query, struct slot *slot,
                            const struct term_list *filters, const struct demand *demand);
/* The query's own ORDER BY, OFFSET and FETCH. */
bool lower_demand(struct planner *planner, const struct bound_query *query, struct demand *demand);
/* Sorts, and applies the bounds. `input` may come from plan_runs(). */
struct plan *plan_sorted(struct planner *planner, const struct demand *demand, struct plan *input,
                         struct slot *slot, const struct term_list *items);
struct plan *plan_distinct(struct planner *planner, struct plan *input, struct slot *slot, size_t width);

/* picked_rows.c: queries whose rows are picked once they are all in order. Those have DISTINCT ON, WITH TIES
 * or a computed bound. */
bool query_picks_rows(const struct bound_query *query);
struct plan *plan_picked_rows(struct planner *planner, const struct bound_query *query, struct slot *slot,
                              const struct term_list *filters);

/* calls.c */
struct plan *plan_calls(struct planner *planner, const struct relation *relation);

/* rewrite_late_columns.c: whether to sort first and compute the other columns afterwards, and that plan. */
bool has_late_columns(const struct planner *planner, const struct demand *demand,
                      const struct term_list *items);
struct plan *plan_late_columns(struct planner *planner, const struct demand *demand, struct plan *input,
                               struct slot *slot, const struct term_list *items);

/* window.c */
struct plan_window {
    const struct bound_window *bound;
    struct term_list keys;
    struct slot *numbers;
    struct plan_window_call *calls;
    struct slot *results; /* of the calls; NULL if there are none */
    size_t ordered_count; /* the keys that its rows come in the order of */
};

/* One for each window of `select`, which has some. */
struct plan_window *lower_windows(struct planner *planner, const struct bound_select *select);
/* Whether the filter reads, of the `items` that go into `slot`, only what every window is partitioned by. It
 * has passed term_treats_equals_alike(), which bounds its depth. */
bool windows_let_pass(const struct plan_window *windows, size_t count, const struct term *filter,
                      const struct slot *slot, const struct term_list *items);
struct plan *plan_windows(struct arena *arena, struct plan *rows, const struct plan_window *windows,
                          size_t count);

/* select.c: plan_query_for() for a SELECT, whose OFFSET and FETCH come after `filters`. With a demand, it has
 * no order or bounds of its own. */
struct plan *plan_select(struct planner *planner, const struct bound_query *query, struct slot *slot,
                         const struct term_list *filters, const struct demand *demand);

#endif
