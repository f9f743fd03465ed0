/* What a server needs beyond the ordinary calls. */
#include "sql/api/transaction.h"
#include "sql/connection/settings.h"
#include "sql/describe/types.h"
#include "sql/parse/parse.h"

#define ENUM_SIZE 4

pdk_status pdk_set_server(pdk_conn *conn, const pdk_server *server)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!server || !server->user || !server->list_databases)
        return connection_leave(conn, error_raise(&conn->error, "XJ081", "the server is incomplete"));
    conn->state.server = server;
    conn->state.execution.user = server->user;
    return connection_leave(conn, true);
}

pdk_status pdk_set_initial_setting(pdk_conn *conn, const char *name, const char *value)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!name || !value)
        return connection_leave(conn, error_raise(&conn->error, "XJ081", "the name or the value is NULL"));
    return connection_leave(conn, settings_set_initial(conn, name, value));
}

uint64_t pdk_setting_changes(const pdk_conn *conn)
{
    return conn ? conn->state.setting_assignments : 0;
}

uint64_t pdk_timeout(const pdk_conn *conn)
{
    return conn && conn->session ? conn->session->options.statement_timeout : 0;
}

pdk_status pdk_check_syntax(pdk_conn *conn, const char *sql, size_t length)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!sql)
        return connection_leave(conn, error_raise(&conn->error, "XJ067", "the SQL text is NULL"));
    struct arena arena;
    size_t error_offset = 0;
    arena_create(&arena, &conn->error);
    bool is_parsed = parse_only_statement(&arena, sql, length, &error_offset) != NULL;
    arena_destroy(&arena);
    if (connection_leave(conn, is_parsed) == PDK_OK)
        return PDK_OK;
    conn->state.error_position = (int64_t)error_offset;
    return PDK_ERROR;
}

bool pdk_is_listening(const pdk_conn *conn)
{
    return conn && conn->session && conn->session->signal.channel_count > 0;
}

pdk_status pdk_abort_transaction(pdk_conn *conn)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!conn->state.is_aborted)
        transaction_abort(conn);
    return connection_leave(conn, true);
}

pdk_postgres_type pdk_type_to_postgres(pdk_type type)
{
    struct type own = {.id = type_id_is_valid(type.id) ? (uint8_t)type.id : TYPE_UNKNOWN};
    if (type_is_string(type_element_of(own)) || type_has_labels(own)) {
        own.length = type.size;
    } else {
        own.precision = (uint8_t)type.size;
        own.scale = (uint8_t)type.scale;
    }
    const struct known_type *known = known_type_of(own);
    pdk_postgres_type described = {(uint32_t)type_oid(own), ENUM_SIZE, type_modifier(own)};
    if (type_is_array(own))
        described.size = -1;
    else if (known)
        described.size = known->size;
    return described;
}

pdk_type pdk_type_from_postgres(uint32_t oid)
{
    struct type type;
    return type_from_oid(oid, NO_MODIFIER, &type) ? host_type(type) : (pdk_type){0};
}
