/* Preparing and finalizing statements, and what can be asked about one. */
#include <string.h>

#include "sql/api/execute.h"
#include "sql/api/transaction.h"

static bool check_declared_types(struct error *error, const pdk_type_id *types, int count)
{
    if (count < 0 || (count > 0 && !types))
        return error_raise(error, "XJ081", "the types are NULL, or their count is negative");
    for (int i = 0; i < count; i++) {
        struct type type;
        if (types[i] != PDK_TYPE_UNKNOWN && !host_declare_type(error, (pdk_type){.id = types[i]}, &type))
            return false;
    }
    return true;
}

static pdk_status prepare(pdk_conn *conn, const char *sql, const pdk_type_id *types, int count,
                          bool uses_cache, pdk_stmt **out)
{
    if (out)
        *out = NULL;
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!sql || !out)
        return connection_leave(conn, error_raise(&conn->error, "XJ067", "the SQL text or `out` is NULL"));
    if (!check_declared_types(&conn->error, types, count))
        return connection_leave(conn, false);
    struct statement_key key = {.sql = sql,
                                .length = strlen(sql),
                                .schema = conn->schema,
                                .declared = types,
                                .declared_count = (size_t)count};
    int64_t error_at = -1;
    *out = transaction_prepare(conn, &key, uses_cache, &error_at);
    if (connection_leave(conn, *out != NULL) == PDK_OK)
        return PDK_OK;
    conn->state.error_position = error_at;
    return PDK_ERROR;
}

pdk_status pdk_prepare(pdk_conn *conn, const char *sql, pdk_stmt **out)
{
    return prepare(conn, sql, NULL, 0, false, out);
}

pdk_status pdk_prepare_cached(pdk_conn *conn, const char *sql, pdk_stmt **out)
{
    return prepare(conn, sql, NULL, 0, true, out);
}

pdk_status pdk_prepare_typed(pdk_conn *conn, const char *sql, const pdk_type_id *types, int count,
                             pdk_stmt **out)
{
    return prepare(conn, sql, types, count, true, out);
}

pdk_status pdk_statement_revalidate(pdk_stmt *stmt)
{
    if (!stmt || !connection_enter(stmt->conn))
        return PDK_ERROR;
    bool is_valid = !statement_is_stale(stmt) || (statement_close_result(stmt) && statement_refresh(stmt));
    return connection_leave(stmt->conn, is_valid);
}

void pdk_finalize(pdk_stmt *stmt)
{
    if (!stmt)
        return;
    pdk_conn *conn = stmt->conn;
    if (session_is_inherited(stmt->session)) {
        if (!conn->state.is_busy)
            statement_destroy(stmt);
        return;
    }
    if (!connection_enter(conn))
        return;
    bool is_closed = statement_close_result(stmt);
    statement_release(stmt);
    connection_leave(conn, is_closed);
}

pdk_statement_kind pdk_kind(const pdk_stmt *stmt)
{
    return stmt ? plan_kind(stmt->plan) : PDK_STATEMENT_OTHER;
}

const char *pdk_sql(const pdk_stmt *stmt)
{
    return stmt ? stmt->key.sql : NULL;
}

pdk_conn *pdk_connection(const pdk_stmt *stmt)
{
    return stmt ? stmt->conn : NULL;
}

int64_t pdk_changes(const pdk_stmt *stmt)
{
    return stmt ? stmt->changes : 0;
}

uint64_t pdk_compile_count(const pdk_stmt *stmt)
{
    return stmt ? stmt->compile_count : 0;
}

bool pdk_generated_key(const pdk_stmt *stmt, int64_t *key)
{
    if (!stmt || !stmt->generated_key.is_set)
        return false;
    if (key)
        *key = stmt->generated_key.value;
    return true;
}

pdk_status pdk_set_cursor(pdk_stmt *stmt, const char *name, bool holdable)
{
    if (!stmt || !connection_enter(stmt->conn))
        return PDK_ERROR;
    bool is_renamed = result_rename_cursor(stmt, name);
    if (is_renamed)
        stmt->is_holdable = holdable;
    return connection_leave(stmt->conn, is_renamed);
}
