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
    bool does_nothing;            /* a WHEN clause; `event` only tells whether it is for matched rows */
    enum ast_overriding overriding;

    size_t *positions; /* of the target's columns that are assigned, in the order of the text */
    size_t column_count;

    /* Row after row, each converted to its column's type or EXPR_DEFAULT. Only VALUES has several rows.
     * An INSERT from a query has none. */
    struct bound_expr **cells;
    size_t row_count;

    /* The subqueries of SET (a, b) = (SELECT ...), whose columns the cells read. */
    struct bound_source **row_sources;
    size_t row_source_count;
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
     *   UPDATE   the assigned values that are not DEFAULT, if change_query_assigns()
     * Then come the columns of each of `others`.
     * An UPDATE or DELETE of a module that has RETURNING also has all the target's columns, last. */
    struct bound_query *rows;

    struct bound_expr *where;        /* of a searched UPDATE or DELETE; it is also part of `rows` */
    struct cursor *cursor;           /* WHERE CURRENT OF */
    struct bound_conflict *conflict; /* ON CONFLICT */
    struct bound_list returning;

    bool is_join;                 /* UPDATE FROM or DELETE USING, which can find a row more than once */
    struct bound_source **others; /* the items of FROM or USING that are read outside `rows`; no joins */
    size_t other_count;
    size_t first_other_column; /* in `rows` */

    struct returned_rows *returned; /* where one in a WITH clause leaves its rows */
    bool is_read;                   /* some part of the statement names it */
};

/* Whether the columns of `rows` are the assigned values. Otherwise these are computed from rows in hand. */
static inline bool change_query_assigns(const struct bound_change *change)
{
    return change->rows && change->kind != AST_MERGE && change->actions->row_source_count == 0;
}

/* A query or a change, with the changes of its WITH clause. */
struct bound_statement {
    struct bound_change **common_changes; /* each may read what those before it return */
    size_t common_change_count;
    struct bound_change *change; /* or else: */
    struct bound_cursor cursor;
};

bool bind_statement(struct binder *binder, const struct ast_statement *syntax, struct bound_statement *out);

bool statement_is_change(const struct ast_statement *syntax);
struct bound_change *bind_change(struct binder *binder, const struct ast_statement *syntax);

/* What a module that is the target is told about the statement. */
pdk_statement_kind change_module_kind(const struct bound_change *change);

#endif
