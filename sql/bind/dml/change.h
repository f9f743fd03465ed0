/* Bound INSERT, UPDATE, DELETE and MERGE statements: what their text says, and nothing of the target's
 * constraints or triggers. So the uses that binding notes are those that a stored trigger keeps. */
#ifndef SQL_BIND_DML_CHANGE_H
#define SQL_BIND_DML_CHANGE_H

#include "sql/bind/stored.h"
#include "sql/paddock.h"

struct cursor;

/* One way of changing a row: a whole statement, a WHEN clause of MERGE, or DO UPDATE. */
struct bound_action {
    enum trigger_event event;
    struct bound_expr *condition; /* of a WHEN clause or DO UPDATE; or NULL */

    size_t *positions; /* of the target's columns that are assigned, in the order of the text */
    size_t column_count;

    /* Row after row, each converted to its column's type or EXPR_DEFAULT. Only VALUES has several rows.
     * An INSERT from a query has none. */
    struct bound_expr **cells;
    size_t row_count;
};

struct bound_conflict {
    struct catalog_index **arbiters; /* the unique indexes on which a clash is not an error */
    size_t arbiter_count;
    struct bound_action *update;   /* NULL for DO NOTHING */
    struct bound_source *excluded; /* the row that was to be inserted, as `update` sees it */
};

struct bound_change {
    enum ast_statement_kind kind;
    struct bound_source *target;
    struct bound_action *actions; /* one, unless it is a MERGE */
    size_t action_count;

    /* The rows to work through, or NULL for VALUES and WHERE CURRENT OF. Its columns are:
     *   INSERT   the assigned values
     *   UPDATE   the assigned values that are not DEFAULT
     *   MERGE    the columns of `merge_source`
     * An UPDATE or DELETE of a module that has RETURNING also has all the target's columns, last. */
    struct bound_query *rows;

    struct bound_expr *where;          /* of a searched UPDATE or DELETE; it is also part of `rows` */
    struct cursor *cursor;             /* WHERE CURRENT OF */
    struct bound_source *merge_source; /* USING */
    struct bound_conflict *conflict;   /* ON CONFLICT */
    struct bound_list returning;
};

bool statement_is_change(const struct ast_statement *syntax);
struct bound_change *bind_change(struct binder *binder, const struct ast_statement *syntax);

/* What a module that is the target is told about the statement. */
pdk_statement_kind change_module_kind(const struct bound_change *change);

#endif
