/* A connection as the binder, the executor, DDL and DML see it. */
#ifndef SQL_API_CONNECTION_H
#define SQL_API_CONNECTION_H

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
    struct temp_tables *temp_tables;

    /* The innermost trigger that is firing, or NULL. Whoever fires it sets and restores this. */
    struct trigger_context *trigger;

    /* INSERT sets both. The first is for IDENTITY_VAL_LOCAL(). The second is the last value generated
     * by any INSERT; the statement's runner clears it and keeps triggers from changing it. */
    struct identity_value last_identity;
    struct identity_value generated_key;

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
    uint32_t table_id;          /* of the catalog object or temp table; 0 for an inline module */
    const uint32_t *column_ids; /* FOR UPDATE OF; with none, every column may be updated */
    size_t column_count;

    /* False before the first row and after a COMMIT (24000). A positioned DELETE clears it. */
    bool is_on_row;
    row_id row;                /* in a table or temp table */
    struct vti_cursor *module; /* in a virtual table: it stands on the row */
};

/* For compiling: raises 42X30 if no such cursor is open, and makes the statement that is being
 * compiled depend on it. Closing the cursor invalidates the statement, so a plan may keep the pointer. */
struct cursor *connection_use_cursor(pdk_conn *conn, const char *name);

/* Raises X0X95 if a result set that is open on this connection reads the catalog object or temp table.
 * `operation` and `name` are for the message: "DROP TABLE", "APP.T". */
bool connection_check_not_in_use(pdk_conn *conn, uint32_t object_id, const char *operation, const char *name);

#endif
