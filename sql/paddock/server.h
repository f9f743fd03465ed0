/* For a program that runs SQL on behalf of PostgreSQL's clients, as `paddock serve` does. Include
 * <paddock.h>, not this file. Such a program opens its connections with file_access=false. */
#ifndef PADDOCK_SERVER_H
#define PADDOCK_SERVER_H

PDK_BEGIN_API

typedef struct {
    const char *user; /* for CURRENT_USER and pg_roles */
    /* For pg_database: the names, with a slash between them. The text must last until the next call. */
    const char *(*list_databases)(void *context);
    void *context;
} pdk_server;

/* `server` is not copied, and must outlast the connection. From then on a result set outlasts a rollback to a
 * savepoint that was set while it was open, as a portal must. */
pdk_status pdk_set_server(pdk_conn *conn, const pdk_server *server);

/* As SET, and RESET then returns to this value. */
pdk_status pdk_set_initial_setting(pdk_conn *conn, const char *name, const char *value);
/* Goes up whenever a setting may have changed, also by a rollback. */
uint64_t pdk_setting_changes(const pdk_conn *conn);

/* statement_timeout in milliseconds. The library applies it to each call, and not to a whole result. */
uint64_t pdk_timeout(const pdk_conn *conn);

/* Only parses one statement, and leaves the transaction alone. */
pdk_status pdk_check_syntax(pdk_conn *conn, const char *sql, size_t length);

/* Whether a LISTEN is in force. */
bool pdk_is_listening(const pdk_conn *conn);

/* Does to the transaction what a failed statement would, for an error that the program has found itself. */
pdk_status pdk_abort_transaction(pdk_conn *conn);

/* pdk_prepare_cached(), with the types of the first `count` parameters declared. Such a parameter has its
 * type in every place, and its values are converted to it. PDK_TYPE_UNKNOWN declares nothing. */
pdk_status pdk_prepare_typed(pdk_conn *conn, const char *sql, const pdk_type_id *types, int count,
                             pdk_stmt **out);

/* A type as pg_catalog has it. Derby's types go by their nearest relatives. */
typedef struct {
    uint32_t oid;
    int16_t size;     /* -1 if it varies */
    int32_t modifier; /* -1 if it has none */
} pdk_postgres_type;

pdk_postgres_type pdk_type_to_postgres(pdk_type type);
/* PDK_TYPE_UNKNOWN if no type can have this oid. What passes for an enum need not exist. */
pdk_type pdk_type_from_postgres(uint32_t oid);

PDK_END_API

#endif
