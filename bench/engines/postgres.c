/* PostgreSQL through libpq, with prepared statements, and COPY for loading. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench/dataset.h"
#include "bench/engines/postgres_cluster.h"

#define DATABASE "trial"
#define TEXT_SIZE 256

extern const struct engine postgres_engine;

struct postgres_connection {
    struct connection base;
    PGconn *conn;
    int statements_named;
};

struct postgres_statement {
    struct statement base;
    PGconn *conn;
    char name[16];
};

static PGconn *conn_of(struct connection *connection)
{
    return ((struct postgres_connection *)connection)->conn;
}

static struct answer consume(PGconn *conn, PGresult *result)
{
    ExecStatusType status = PQresultStatus(result);
    if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK && status != PGRES_COPY_IN)
        fail("postgres: %s", PQerrorMessage(conn));

    struct answer answer = {0};
    int column_count = PQnfields(result);
    for (int row = 0; row < PQntuples(result); row++) {
        int64_t columns[ANSWER_MAX_COLUMNS];
        for (int i = 0; i < column_count; i++)
            columns[i] = strtoll(PQgetvalue(result, row, i), NULL, 10);
        answer_add_row(&answer, columns, column_count);
    }
    if (status == PGRES_COMMAND_OK)
        answer.rows = strtoll(PQcmdTuples(result), NULL, 10);
    PQclear(result);
    return answer;
}

static struct answer send_text(PGconn *conn, const char *sql)
{
    return consume(conn, PQexec(conn, sql));
}

static void renew_database(void)
{
    PGconn *conn = cluster_connect("postgres");
    send_text(conn, "SET client_min_messages = warning");
    send_text(conn, "DROP DATABASE IF EXISTS " DATABASE " WITH (FORCE)");
    send_text(conn, "CREATE DATABASE " DATABASE);
    send_text(conn, "CHECKPOINT");
    PQfinish(conn);
}

static struct connection *postgres_connect(const struct site *site)
{
    struct postgres_connection *connection = allocate(sizeof *connection);
    connection->base.engine = &postgres_engine;
    connection->conn = cluster_connect(DATABASE);
    if (!site->is_fully_durable)
        send_text(connection->conn, "SET synchronous_commit = off");
    return &connection->base;
}

static void postgres_disconnect(struct connection *connection)
{
    PQfinish(conn_of(connection));
    free(connection);
}

static void postgres_execute(struct connection *connection, const char *sql)
{
    send_text(conn_of(connection), sql);
}

/* Turns each ? into $1, $2 and so on. */
static void number_parameters(const char *sql, char numbered[TEXT_SIZE])
{
    char number = '1';
    size_t length = 0;
    for (; *sql && length + 2 < TEXT_SIZE; sql++) {
        if (*sql == '?') {
            numbered[length++] = '$';
            numbered[length++] = number++;
        } else {
            numbered[length++] = *sql;
        }
    }
    numbered[length] = '\0';
}

static struct statement *postgres_prepare(struct connection *base, enum query query)
{
    struct postgres_connection *connection = (struct postgres_connection *)base;
    struct postgres_statement *statement = allocate(sizeof *statement);
    statement->base.engine = &postgres_engine;
    statement->conn = connection->conn;
    snprintf(statement->name, sizeof statement->name, "s%d", connection->statements_named++);

    char sql[TEXT_SIZE];
    number_parameters(query_text(query, DIALECT_POSTGRES), sql);
    consume(statement->conn, PQprepare(statement->conn, statement->name, sql, 0, NULL));
    return &statement->base;
}

/* Text is only ever loaded, and that goes through COPY. */
static struct answer postgres_run(struct statement *base, const struct arguments *arguments)
{
    struct postgres_statement *statement = (struct postgres_statement *)base;
    char texts[COUNT_OF(arguments->integers)][24];
    const char *values[COUNT_OF(arguments->integers)] = {0};
    for (int i = 0; i < arguments->integer_count; i++) {
        snprintf(texts[i], sizeof texts[i], "%" PRId64, arguments->integers[i]);
        values[i] = texts[i];
    }
    return consume(statement->conn, PQexecPrepared(statement->conn, statement->name, arguments->integer_count,
                                                   values, NULL, NULL, 0));
}

static void postgres_finalize(struct statement *statement)
{
    free(statement);
}

static void postgres_copy_rows(struct connection *connection, int64_t rows)
{
    PGconn *conn = conn_of(connection);
    send_text(conn, "COPY t FROM STDIN");
    for (int64_t id = 0; id < rows; id++) {
        char payload[PAYLOAD_LENGTH];
        char line[TEXT_SIZE];
        row_payload(id, payload);
        int length = snprintf(line, sizeof line, "%" PRId64 "\t%" PRId64 "\t%" PRId64 "\t%.*s\n", id,
                              row_value(id), row_group(id), PAYLOAD_LENGTH, payload);
        if (PQputCopyData(conn, line, length) != 1)
            fail("postgres: %s", PQerrorMessage(conn));
    }
    if (PQputCopyEnd(conn, NULL) != 1)
        fail("postgres: %s", PQerrorMessage(conn));
    for (PGresult *result = NULL; (result = PQgetResult(conn));)
        consume(conn, result);
}

static void postgres_settle(struct connection *connection)
{
    send_text(conn_of(connection), "VACUUM ANALYZE");
    send_text(conn_of(connection), "CHECKPOINT");
}

static int64_t postgres_table_bytes(struct connection *connection, const struct site *site)
{
    (void)site;
    return send_text(conn_of(connection), "SELECT pg_total_relation_size('t')").last;
}

static pid_t postgres_server_process(struct connection *connection)
{
    return PQbackendPID(conn_of(connection));
}

const struct engine postgres_engine = {
    .dialect = DIALECT_POSTGRES,
    .connect = postgres_connect,
    .disconnect = postgres_disconnect,
    .execute = postgres_execute,
    .prepare = postgres_prepare,
    .run = postgres_run,
    .finalize = postgres_finalize,
    .stored_bytes = postgres_table_bytes,
    .start = cluster_start,
    .stop = cluster_stop,
    .empty = renew_database,
    .copy_rows = postgres_copy_rows,
    .settle = postgres_settle,
    .server_process = postgres_server_process,
};
