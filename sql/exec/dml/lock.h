/* Locking rows without changing them: for SELECT ... FOR UPDATE, and ahead of a restart. */
#ifndef SQL_EXEC_DML_LOCK_H
#define SQL_EXEC_DML_LOCK_H

#include "core/depend/dependent.h"
#include "sql/exec/program.h"
#include "sql/exec/trigger_context.h"

/* query_open() for SELECT ... FOR UPDATE; it may ask for a restart. If `target` is a stored table, this
 * reads and locks all the query's rows, and the query then gives exactly those. They are the newest data,
 * as none of them has changed since the snapshot. */
bool dml_open_for_update(const struct execution *execution, struct dependent *plan, struct query *query,
                         const struct bound_source *target);

/* Asks for a restart unless the plan is still right for the newest commit. */
static inline bool check_plan_is_current(struct session *session, struct dependent *plan)
{
    return dependent_is_valid(session, plan, txn_last_stamp(session)) || error_restart(session->error);
}

/* After a stale row: locks the rows that are left, so that the statement is not overtaken again. Both
 * fail, with the restart or with a worse error. */
bool lock_rest_of_query(struct session *session, struct store *store, struct query *query);
bool lock_rest_of_list(struct session *session, struct store *store, const struct row_change *changes,
                       size_t count);

#endif
