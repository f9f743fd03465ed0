/* Running INSERT, UPDATE, DELETE and MERGE. A change fires triggers and those run statements, so its
 * phases stand here, beside the statements, and its parts in sql/exec/dml. */
#ifndef SQL_STATEMENT_CHANGE_H
#define SQL_STATEMENT_CHANGE_H

#include "sql/exec/dml/run.h"

/* Runs the whole change, its triggers included. The execution's plan is checked again once a table has been
 * announced as written: if it is stale, this asks for a restart. After any failure the caller undoes the
 * statement. */
bool dml_execute(struct dml *dml, const struct execution *execution, struct dml_result *result);

static inline struct dml_run dml_run_create(struct dml *dml, const struct execution *execution,
                                            struct dml_result *result)
{
    return (struct dml_run){.dml = dml,
                            .execution = execution,
                            .session = execution->session,
                            .plan = execution->plan,
                            .result = result};
}

/* The same in two halves, inside a run of the program: writing the rows, and then all that follows from them.
 */
bool dml_change_rows(struct dml_run *run);
bool dml_finish(struct dml_run *run);

/* ---- common_changes.c ---- */

/* Runs a plan whose WITH clause changes data. The rows of its query, if it is one, are the returned rows. */
struct statement_plan;
bool common_changes_execute(const struct statement_plan *plan, const struct execution *execution,
                            struct dml_result *result);

/* ---- upsert.c ---- */

/* Inserts the row in the step's values, unless ON CONFLICT says otherwise. */
bool upsert_row(struct dml_run *run, const struct step *step);

/* ---- fire.c ---- */

/* Fires the BEFORE triggers that are due, and writes the rows that were held back for them. */
bool writer_flush(struct dml_run *run, struct writer *writer);
bool fire_after_triggers(struct dml_run *run);

#endif
