/* DECLARE, FETCH, MOVE and CLOSE. A cursor reads from an ordinary result set, row by row. Where that would
 * have to end before the cursor does, the cursor first takes the rest of its rows into private memory. */
#ifndef SQL_API_CURSORS_H
#define SQL_API_CURSORS_H

#include "sql/statement/statement.h"

bool cursor_declare(pdk_stmt *declare);
bool cursor_describe(pdk_stmt *fetch);               /* an unknown name is left for the execution to refuse */
bool cursor_fetch(pdk_stmt *fetch);                  /* or MOVE */
bool cursor_close(pdk_conn *conn, const char *name); /* NULL closes all */
void cursors_destroy(pdk_conn *conn);                /* the same, committing nothing */

/* These keep the connection's error. A cursor that fails in one of them says so when it is next read. */

void cursors_after_commit(pdk_conn *conn);
/* Closes the transaction's own that were declared when `declared_cursors` had passed `mark`. */
void cursors_before_rollback(pdk_conn *conn, uint64_t mark);
/* So that a cursor WITH HOLD does not stand in the way. */
void cursors_before_ddl(pdk_conn *conn);

#endif
