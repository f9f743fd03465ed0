/* The modules that take part in a connection's transaction, in the order they joined it. */
#ifndef SQL_VTI_TRANSACTION_H
#define SQL_VTI_TRANSACTION_H

#include "sql/connection/connection.h"

/* Makes the call's module take part, and gives the change that is about to be made its number. */
bool vti_begin_change(pdk_call *call);

/* The number that the next change will get. */
static inline uint64_t vti_mark(const pdk_conn *conn)
{
    return conn->state.module_changes;
}

/* These two leave a raised error as it is. */
void vti_undo(pdk_conn *conn, uint64_t mark);
void vti_roll_back(pdk_conn *conn);

/* Before and after the database commits. If the first fails, roll back. */
bool vti_prepare_commit(pdk_conn *conn);
bool vti_commit(pdk_conn *conn);

/* Forgets the modules without calling them; for a forked child. */
void vti_abandon(pdk_conn *conn);

#endif
