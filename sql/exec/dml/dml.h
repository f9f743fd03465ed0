/* INSERT, UPDATE, DELETE and MERGE, as the statement runner sees them. */
#ifndef SQL_EXEC_DML_DML_H
#define SQL_EXEC_DML_DML_H

#include "core/depend/dependent.h"
#include "sql/bind/binder.h"
#include "sql/exec/program.h"

/* A compiled change. It serves one execution at a time. */
struct dml;

struct dml_result {
    int64_t changes; /* not counting rows changed by triggers or foreign keys */

    /* The last identity value that the statement itself inserted. */
    bool has_generated_key;
    int64_t generated_key;

    /* RETURNING: row after row, with their bytes, in the execution's arena. */
    const struct value *returned;
    size_t returned_rows;
};

/* Binds, calls binder_finish() and plans, all in the binder's arena. The caller turns binder->uses into
 * dependencies as for a query; the edges that only a writer needs are added to `dependencies` here. */
struct dml *dml_compile(struct binder *binder, const struct ast_statement *syntax,
                        struct dependency_list *dependencies);
void dml_destroy(struct dml *dml); /* before the arena; NULL is fine */

/* The columns of RETURNING; there are none without it. */
const struct bound_list *dml_returning(const struct dml *dml);

/* Runs the whole change, its triggers included. `plan` is the statement's dependent, which is checked
 * again once a table has been announced as written: if it is stale, this asks for a restart. After any
 * failure the caller undoes the statement. */
bool dml_execute(struct dml *dml, const struct execution *execution, struct dependent *plan,
                 struct dml_result *result);

/* Appends the plan as lines that each end in a newline. */
bool dml_explain(const struct dml *dml, struct buffer *text);

/* query_open() for SELECT ... FOR UPDATE; it may ask for a restart. If `target` is a stored table, this
 * reads and locks all the query's rows, and the query then gives exactly those. They are the newest data,
 * as none of them has changed since the snapshot. */
bool dml_open_for_update(const struct execution *execution, struct dependent *plan, struct query *query,
                         const struct bound_source *target);

#endif
