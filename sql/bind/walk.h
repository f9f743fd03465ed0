/* Walking and comparing bound trees. */
#ifndef SQL_BIND_WALK_H
#define SQL_BIND_WALK_H

#include "sql/bind/query.h"

enum walk_step {
    WALK_DESCEND, /* go on, into this node's children */
    WALK_SKIP,    /* go on, but not into them */
    WALK_STOP,    /* end the walk, with success */
    WALK_FAIL,    /* end the walk; the visitor has raised an error */
};

/* Parents are visited before their children. Either visitor may be NULL. */
struct walker {
    struct error *error;
    void *context;
    bool enters_subqueries; /* of expressions; derived tables are always entered, shared ones never */

    /* May replace `*slot`; WALK_DESCEND then goes into the replacement. */
    enum walk_step (*visit_expr)(struct walker *walker, struct bound_expr **slot);
    enum walk_step (*visit_source)(struct walker *walker, struct bound_source *source);

    bool has_stopped; /* a visitor returned WALK_STOP */
};

/* False after WALK_FAIL, or with 54001 when the stack runs low. `*slot` may be NULL. */
bool walk_expr(struct walker *walker, struct bound_expr **slot);
bool walk_source(struct walker *walker, struct bound_source *source);
bool walk_aggregate(struct walker *walker, struct bound_aggregate *aggregate);
bool walk_windows(struct walker *walker, struct bound_select *select);
bool walk_query(struct walker *walker, struct bound_query *query);

/* Whether two expressions are written alike and so have the same value on the same row. Subqueries
 * are equal if they have one scope and known, identical text. A volatile node equals nothing. */
bool expr_equal(const struct bound_expr *left, const struct bound_expr *right);

/* The varchar under a cast to text, or else the expression itself. */
struct bound_expr *expr_without_text_cast(struct bound_expr *expr);

/* Equal expressions have equal hashes. Takes constant time: it looks at the top of the tree only. */
uint64_t expr_hash(const struct bound_expr *expr);

/* Whether this node, its operands aside, may give another value each time it is evaluated. */
bool expr_node_is_volatile(const struct bound_expr *expr);

/* The columns of outer queries that `query` refers to, each once. None means it is not correlated. */
bool query_outer_columns(struct arena *arena, struct bound_query *query, struct bound_column ***columns,
                         size_t *count);

#endif
