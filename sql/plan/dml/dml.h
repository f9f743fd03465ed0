/* INSERT, UPDATE, DELETE and MERGE, compiled. */
#ifndef SQL_PLAN_DML_DML_H
#define SQL_PLAN_DML_DML_H

#include "core/depend/dependent.h"
#include "sql/bind/dml/change.h"
#include "sql/exec/program.h"

/* A compiled change. It serves one execution at a time. */
struct dml;

/* Plans into the statement's program, in the binder's arena. The caller turns binder->uses into dependencies
 * as for a query; the edges that only a writer needs are added to `dependencies` here. `has_company` says
 * that the statement has other changes. */
struct dml *dml_compile(struct binder *binder, const struct bound_change *change, struct program *program,
                        bool has_company, struct dependency_list *dependencies);
void dml_destroy(struct dml *dml); /* before the arena; NULL is fine */

/* Appends the plan as lines that each end in a newline. */
bool dml_explain(const struct dml *dml, struct buffer *text);
void dml_start_metering(struct dml *dml);

#endif
