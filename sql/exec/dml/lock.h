/* Locking the rows of a change ahead of its restart. */
#ifndef SQL_EXEC_DML_LOCK_H
#define SQL_EXEC_DML_LOCK_H

#include "sql/exec/lock.h"
#include "sql/exec/program.h"
#include "sql/exec/trigger_context.h"

/* After a stale row: locks the rows that are left, so that the statement is not overtaken again. Both
 * fail, with the restart or with a worse error. */
bool lock_rest_of_query(struct session *session, struct store *store, struct query *query);
bool lock_rest_of_list(struct session *session, struct store *store, const struct row_change *changes,
                       size_t count);

#endif
