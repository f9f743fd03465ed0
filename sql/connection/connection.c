/* Entering and leaving a connection for the length of a public call. */
#include "sql/connection/connection.h"

#include <string.h>

#include "core/time/moment.h"
#include "shm/cancellation.h"
#include "shm/wait.h"

pdk_status connection_report(pdk_conn *conn)
{
    conn->state.reported = conn->error;
    memcpy(conn->state.reported.sqlstate, dialect_sqlstate(dialect_of(&conn->error), conn->error.sqlstate),
           sizeof conn->error.sqlstate);
    conn->state.error_position = -1;
    return PDK_ERROR;
}

/* A connection that never opened keeps the error that says why. */
pdk_status connection_refuse(pdk_conn *conn)
{
    if (!conn || !conn->session)
        return PDK_ERROR;
    conn->state.error_position = -1;
    if (session_is_inherited(conn->session))
        error_set(&conn->state.reported, "08003",
                  "this connection belongs to the parent process; open the database again after fork()");
    else
        error_set(&conn->state.reported, "38001", "a callback cannot use the connection that called it");
    return PDK_ERROR;
}

void connection_start_timer(pdk_conn *conn)
{
    struct session *session = conn->session;
    session->peer.limits.deadline = clock_now() + session->options.statement_timeout * MILLISECOND;
}

bool connection_enter(pdk_conn *conn)
{
    if (!conn || !conn->session || conn->state.is_busy || session_is_inherited(conn->session)) {
        connection_refuse(conn);
        return false;
    }
    conn->state.is_busy = true;
    if (conn->session->options.statement_timeout)
        connection_start_timer(conn);
    connection_forget_cancel(conn);
    conn->session->peer.limits.waited = 0;
    return true;
}

void connection_use_default_schema(pdk_conn *conn)
{
    const char *name = conn->value_settings.dialect->default_schema;
    memcpy(conn->schema, name, strlen(name) + 1);
}

void connection_note_transaction_start(pdk_conn *conn)
{
    if (conn->value_settings.transaction_start == 0)
        conn->value_settings.transaction_start = moment_now();
}

void connection_raise_shield(pdk_conn *conn)
{
    conn->state.cancellation = cancellation_disable();
    conn->state.shields_thread = true;
}

void connection_lower_shield(pdk_conn *conn)
{
    conn->state.shields_thread = false;
    cancellation_restore(conn->state.cancellation);
}

pdk_status connection_leave(pdk_conn *conn, bool succeeded)
{
    connection_end_call(conn);
    return succeeded ? PDK_OK : connection_report(conn);
}

void connection_begin_visit(pdk_conn *conn, struct catalog_visit *visit)
{
    txn_begin_catalog_read(conn->session, &visit->statement);
}

void connection_end_visit(pdk_conn *conn, struct catalog_visit *visit)
{
    txn_end_statement(conn->session, &visit->statement);
}
