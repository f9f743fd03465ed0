/* A connection as the binder, the executor, DDL and DML see it. */
#ifndef SQL_API_CONNECTION_H
#define SQL_API_CONNECTION_H

#include "core/catalog/object.h"
#include "core/storage/row.h"
#include "sql/api/state.h"
#include "sql/paddock.h"

/* A name has at most 128 characters. */
#define CONNECTION_NAME_SIZE (128 * 4 + 1)

struct identity_value {
    bool is_set;
    int64_t value;
};

struct pdk_conn {
    struct session *session; /* NULL if opening failed */

    /* The innermost trigger that is firing, or NULL. Whoever fires it sets and restores this. */
    struct trigger_context *trigger;

    struct identity_value last_identity; /* IDENTITY_VAL_LOCAL(); INSERT sets it */

    /* SYSCS_HIDE_COLUMNS adds to these; they are hidden from the next DDL if it is a view or trigger. */
    struct catalog_column_uses hidden_columns;
    size_t hidden_column_capacity;

    pdk_watch *watches; /* see sql/api/depend_watch.c */

    struct api_state state; /* for sql/api and sql/vti alone */

    /* SET SCHEMA's. A statement is compiled, and recompiled, in the schema it was prepared in. */
    char schema[CONNECTION_NAME_SIZE];
    struct error error; /* session->error points here */
};

enum cursor_target_kind {
    CURSOR_READ_ONLY,
    CURSOR_ON_TABLE,
    CURSOR_ON_TEMP_TABLE,
    CURSOR_ON_VIRTUAL_TABLE
};

/* A named result set that is open, for WHERE CURRENT OF. */
struct cursor {
    const char *name;

    enum cursor_target_kind target;
    uint32_t table_id;       /* of the table's descriptor; 0 for an inline module */
    uint32_t store_id;       /* CURSOR_ON_TABLE: where its rows are; TRUNCATE gives the table another store */
    struct temp_table *temp; /* CURSOR_ON_TEMP_TABLE */
    const struct vti_table *virtual_table; /* CURSOR_ON_VIRTUAL_TABLE */

    /* FOR UPDATE OF; with none, every column may be updated. A module's ids are its positions plus 1. */
    const uint32_t *column_ids;
    size_t column_count;

    /* The cursor's WHERE clause over a record in hand, or NULL. A row that is changed so that it fails
     * the clause is no longer under the cursor. */
    struct scalar *filter;
    struct hand *filter_hand;

    /* False before the first row and after a COMMIT (24000). A positioned DELETE clears it. */
    bool is_on_row;
    struct row row;                 /* in a table or temp table, as it was fetched */
    struct vti_cursor *module;      /* in a virtual table: it stands on the row, */
    const struct value *module_row; /* which has these values */
};

/* For compiling: raises 42X30 if no such cursor is open, and makes the statement that is being
 * compiled depend on it. Closing the cursor invalidates the statement, so a plan may keep the pointer. */
struct cursor *connection_use_cursor(pdk_conn *conn, const char *name);

/* Raises X0X95 if a result set that is open on this connection reads the catalog object.
 * `operation` and `name` are for the message: "DROP TABLE", "APP.T". */
bool connection_check_not_in_use(pdk_conn *conn, uint32_t object_id, const char *operation, const char *name);
bool connection_check_temp_not_in_use(pdk_conn *conn, const char *operation, const char *table_name);

/* Every public call that reaches the engine stands between these two. Entering fails for a NULL, unopened
 * or inherited connection and inside a callback; return PDK_ERROR then. Leaving after a failure makes
 * conn->error the one that pdk_sqlstate() shows. */
bool connection_enter(pdk_conn *conn);
pdk_status connection_leave(pdk_conn *conn, bool succeeded);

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
    if (__builtin_expect(conn->state.shields_thread, false))
        connection_lower_shield(conn);
}

/* Shows conn->error without having entered, and returns PDK_ERROR. */
pdk_status connection_report(pdk_conn *conn) __attribute__((cold));

/* A look at the catalog between statements, which starts no transaction. */
struct catalog_visit {
    struct txn_statement statement;
};

void connection_begin_visit(pdk_conn *conn, struct catalog_visit *visit);
void connection_end_visit(pdk_conn *conn, struct catalog_visit *visit);

/* Recompiles up to `limit` of the connection's invalid statements, and returns how many compiled. One
 * that fails stays invalid, and one whose result set is open is left alone. */
size_t connection_recompile_invalid(pdk_conn *conn, size_t limit);

struct dependent *statement_dependent(pdk_stmt *stmt);

#endif
