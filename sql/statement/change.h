/* Running INSERT, UPDATE, DELETE and MERGE. A change fires triggers and those run statements, so its
 * phases stand here, beside the statements, and its parts in sql/exec/dml. */
#ifndef SQL_STATEMENT_CHANGE_H
#define SQL_STATEMENT_CHANGE_H

#include "sql/exec/dml/run.h"

/* Runs the whole change, its triggers included. `plan` is the statement's dependent, which is checked
 * again once a table has been announced as written: if it is stale, this asks for a restart. After any
 * failure the caller undoes the statement. */
bool dml_execute(struct dml *dml, const struct execution *execution, struct dependent *plan,
                 struct dml_result *result);

/* ---- upsert.c ---- */

/* Inserts the row in the step's values, unless ON CONFLICT says otherwise. */
bool upsert_row(struct dml_run *run, const struct step *step);

/* ---- fire.c ---- */

/* Fires the BEFORE triggers that are due, and writes the rows that were held back for them. */
bool writer_flush(struct dml_run *run, struct writer *writer);
bool fire_after_triggers(struct dml_run *run);

#endif
