/* INSERT, UPDATE, DELETE and MERGE, compiled. */
#ifndef SQL_PLAN_DML_DML_H
#define SQL_PLAN_DML_DML_H

#include "core/depend/dependent.h"
#include "sql/bind/binder.h"
#include "sql/exec/program.h"

/* A compiled change. It serves one execution at a time. */
struct dml;

/* Binds, calls binder_finish() and plans, all in the binder's arena. The caller turns binder->uses into
 * dependencies as for a query; the edges that only a writer needs are added to `dependencies` here. */
struct dml *dml_compile(struct binder *binder, const struct ast_statement *syntax,
                        struct dependency_list *dependencies);
void dml_destroy(struct dml *dml); /* before the arena; NULL is fine */

struct program *dml_program(const struct dml *dml);

/* The columns of RETURNING; there are none without it. */
const struct bound_list *dml_returning(const struct dml *dml);

/* Appends the plan as lines that each end in a newline. */
bool dml_explain(const struct dml *dml, struct buffer *text);
void dml_start_metering(struct dml *dml);

#endif
