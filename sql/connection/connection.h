/* A connection as the binder, the executor, DDL and DML see it. */
#ifndef SQL_CONNECTION_CONNECTION_H
#define SQL_CONNECTION_CONNECTION_H

#include <limits.h>

#include "core/catalog/object.h"
#include "core/txn/slot.h"
#include "core/txn/txn.h"
#include "core/value/enum.h"
#include "sql/connection/cursor.h"
#include "sql/connection/state.h"
#include "sql/paddock.h"

/* A name has at most 128 characters. */
#define CONNECTION_NAME_SIZE (128 * 4 + 1)

struct identity_value {
    bool is_set;
    int64_t value;
};

/* What nextval() and setval() have given a connection, for currval() and lastval(). */
struct drawn_values {
    struct drawn_value {
        uint32_t sequence_id;
        int64_t value;
    } * items; /* by ascending id */
    size_t count;
    size_t capacity;
    uint32_t last_sequence_id; /* of the latest nextval(), or 0 */
};

struct pdk_conn {
    struct session *session; /* NULL if opening failed */

    /* The innermost trigger that is firing, or NULL. Whoever fires it sets and restores this. */
    struct trigger_context *trigger;

    struct identity_value last_identity; /* IDENTITY_VAL_LOCAL(); INSERT sets it */
    struct drawn_values drawn;

    /* SYSCS_HIDE_COLUMNS adds to these; they are hidden from the next DDL if it is a view or trigger. */
    struct catalog_column_uses hidden_columns;
    size_t hidden_column_capacity;

    pdk_watch *watches; /* see sql/api/depend_watch.c */
    pdk_feed *feeds;    /* those that it reads; see sql/feed/feed.h */

    struct api_state state; /* not for the stages that compile a statement */

    /* What is built in, and yet written like a program's own module. Each list ends with an empty entry. */
    const struct vti_builtin *builtin_modules;
    const struct procedure *procedures;

    /* SET SCHEMA's. A statement is compiled, and recompiled, in the schema it was prepared in. */
    char schema[CONNECTION_NAME_SIZE];
    char database_name[NAME_MAX + 1]; /* that of its directory */
    struct enum_cache enums;
    struct value_settings value_settings;
    struct error error; /* session->error points here */
};

/* Whether each statement is a transaction of its own. */
static inline bool transaction_is_automatic(const pdk_conn *conn)
{
    return conn->state.autocommit && !conn->state.is_explicit;
}

/* Every public call that reaches the engine stands between these two. Entering fails for a NULL, unopened
 * or inherited connection and inside a callback; return PDK_ERROR then. Leaving after a failure makes
 * conn->error the one that pdk_sqlstate() shows. */
bool connection_enter(pdk_conn *conn);
pdk_status connection_leave(pdk_conn *conn, bool succeeded);

void connection_use_default_schema(pdk_conn *conn);

void connection_raise_shield(pdk_conn *conn);
void connection_lower_shield(pdk_conn *conn);

/* Before a callback, or file work outside shm/file.h: keeps pthread_cancel() off until the public call
 * returns. See shm/cancellation.h. */
static inline void connection_shield_thread(pdk_conn *conn)
{
    if (!conn->state.shields_thread)
        connection_raise_shield(conn);
}

static inline void connection_end_call(pdk_conn *conn)
{
    conn->state.is_busy = false;
    conn->value_settings.statement_start = NULL;
    if (__builtin_expect(conn->state.shields_thread, false))
        connection_lower_shield(conn);
}

/* For now(). Only the first call in a transaction counts. */
void connection_note_transaction_start(pdk_conn *conn);

/* Parts of entering, for the calls that must be quick. */
pdk_status connection_refuse(pdk_conn *conn) __attribute__((cold));
void connection_start_timer(pdk_conn *conn);

static inline void connection_forget_cancel(pdk_conn *conn)
{
    atomic_store_explicit(&conn->session->peer.limits.is_cancelled, false, memory_order_relaxed);
}

/* Shows conn->error without having entered, and returns PDK_ERROR. */
pdk_status connection_report(pdk_conn *conn) __attribute__((cold));

/* A look at the catalog between statements, which starts no transaction. */
struct catalog_visit {
    struct txn_statement statement;
};

void connection_begin_visit(pdk_conn *conn, struct catalog_visit *visit);
void connection_end_visit(pdk_conn *conn, struct catalog_visit *visit);

#endif
