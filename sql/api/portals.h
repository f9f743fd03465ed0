/* To a server's client an open result set is a portal, and that outlasts a rollback to a savepoint that was
 * set after it was opened. No scan does, so the rest of its rows are first taken into private memory. */
#ifndef SQL_API_PORTALS_H
#define SQL_API_PORTALS_H

#include "sql/statement/statement.h"

/* Savepoints are numbered from 1. */
void portals_note_savepoint(pdk_conn *conn, size_t number);
/* Keeps the connection's error. A result set that fails here is left for the rollback to close. */
void portals_before_rollback(pdk_conn *conn, size_t number);

#endif
