/* Locking the rows of a query. */
#ifndef SQL_EXEC_LOCK_H
#define SQL_EXEC_LOCK_H

#include "core/depend/dependent.h"

/* Asks for a restart unless the plan is still right for the newest commit. */
static inline bool check_plan_is_current(struct session *session, struct dependent *plan)
{
    return dependent_is_valid(session, plan, txn_last_stamp(session)) || error_restart(session->error);
}

#endif
