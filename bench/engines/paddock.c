/* Paddock, through its public API and with its default options. */
#include <stdio.h>
#include <stdlib.h>

#include <paddock.h>

#include "bench/engine.h"

extern const struct engine paddock_engine;
extern const struct engine paddock_postgres_engine;

struct paddock_connection {
    struct connection base;
    pdk_conn *conn;
};

struct paddock_statement {
    struct statement base;
    pdk_conn *conn;
    pdk_stmt *stmt;
    bool is_query;
    bool is_text[ANSWER_MAX_COLUMNS];
};

static pdk_conn *conn_of(struct connection *connection)
{
    return ((struct paddock_connection *)connection)->conn;
}

static pdk_status check(pdk_conn *conn, pdk_status status)
{
    if (status == PDK_ERROR)
        fail("paddock: %s: %s", pdk_sqlstate(conn), pdk_errmsg(conn));
    return status;
}

static struct connection *connect_in(const struct site *site, const struct engine *engine,
                                     const char *dialect)
{
    char options[PATH_MAX + 100];
    snprintf(options, sizeof options, "dialect=%s;durability=%s;invalidation=%s;shm_dir=%s", dialect,
             site->is_fully_durable ? "full" : "process",
             site->invalidates_immediately ? "immediate" : "ordered", site->shm_directory.text);

    struct paddock_connection *connection = allocate(sizeof *connection);
    connection->base.engine = engine;
    pdk_status status = pdk_open(path_in(site->directory.text, "db").text, options, &connection->conn);
    check(connection->conn, status);
    return &connection->base;
}

static struct connection *connect_in_derby(const struct site *site)
{
    return connect_in(site, &paddock_engine, "derby");
}

static struct connection *connect_in_postgres(const struct site *site)
{
    return connect_in(site, &paddock_postgres_engine, "postgres");
}

static void paddock_disconnect(struct connection *connection)
{
    pdk_close(conn_of(connection));
    free(connection);
}

static void paddock_execute(struct connection *connection, const char *sql)
{
    check(conn_of(connection), pdk_exec(conn_of(connection), sql));
}

static struct statement *paddock_prepare(struct connection *connection, const char *sql)
{
    struct paddock_statement *statement = allocate(sizeof *statement);
    statement->base.engine = connection->engine;
    statement->conn = conn_of(connection);
    check(statement->conn, pdk_prepare(statement->conn, sql, &statement->stmt));
    statement->is_query = pdk_column_count(statement->stmt) > 0;
    for (int i = 0; i < pdk_column_count(statement->stmt); i++) {
        pdk_type_id type = pdk_column_type(statement->stmt, i).id;
        statement->is_text[i] = type == PDK_TYPE_CHAR || type == PDK_TYPE_VARCHAR ||
                                type == PDK_TYPE_BPCHAR || type == PDK_TYPE_VARYING || type == PDK_TYPE_TEXT;
    }
    return &statement->base;
}

static int64_t fetch_column(const struct paddock_statement *statement, int column)
{
    if (!statement->is_text[column])
        return pdk_column_int64(statement->stmt, column);
    size_t length = 0;
    pdk_column_bytes(statement->stmt, column, &length);
    return (int64_t)length;
}

static struct answer paddock_run(struct statement *base, const struct arguments *arguments)
{
    struct paddock_statement *statement = (struct paddock_statement *)base;
    pdk_conn *conn = statement->conn;
    pdk_stmt *stmt = statement->stmt;
    for (int i = 0; i < arguments->integer_count; i++)
        check(conn, pdk_bind_int64(stmt, i + 1, arguments->integers[i]));
    if (arguments->text)
        check(conn,
              pdk_bind_text(stmt, arguments->integer_count + 1, arguments->text, arguments->text_length));

    struct answer answer = {0};
    while (check(conn, pdk_step(stmt)) == PDK_ROW) {
        int64_t columns[ANSWER_MAX_COLUMNS];
        int count = pdk_column_count(stmt);
        for (int i = 0; i < count; i++)
            columns[i] = fetch_column(statement, i);
        answer_add_row(&answer, columns, count);
    }
    if (!statement->is_query)
        answer.rows = pdk_changes(stmt);
    return answer;
}

static void paddock_finalize(struct statement *statement)
{
    pdk_finalize(((struct paddock_statement *)statement)->stmt);
    free(statement);
}

static int64_t paddock_region_bytes(struct connection *connection, const struct site *site)
{
    (void)connection;
    return bytes_in_tree(site->shm_directory.text);
}

static int64_t paddock_compilations(struct statement *statement)
{
    return (int64_t)pdk_compile_count(((struct paddock_statement *)statement)->stmt);
}

#define PADDOCK_CALLS                                                                                        \
    .dialect = DIALECT_PADDOCK, .disconnect = paddock_disconnect, .execute = paddock_execute,                \
    .prepare = paddock_prepare, .run = paddock_run, .finalize = paddock_finalize,                            \
    .stored_bytes = paddock_region_bytes, .compilations = paddock_compilations

const struct engine paddock_engine = {PADDOCK_CALLS, .connect = connect_in_derby};
const struct engine paddock_postgres_engine = {PADDOCK_CALLS, .connect = connect_in_postgres};
