/* PostgreSQL through libpq, with prepared statements, and COPY for loading. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/dataset.h"
#include "bench/engines/postgres_cluster.h"

#define DATABASE "trial"
#define TEXT_SIZE 1024
#define BPCHAR_OID 1042
#define VARCHAR_OID 1043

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
    char sql[TEXT_SIZE];
};

static PGconn *conn_of(struct connection *connection)
{
    return ((struct postgres_connection *)connection)->conn;
}

static int64_t fetch_column(const PGresult *result, int row, int column)
{
    Oid type = PQftype(result, column);
    if (type == BPCHAR_OID || type == VARCHAR_OID)
        return PQgetlength(result, row, column);
    return strtoll(PQgetvalue(result, row, column), NULL, 10);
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
            columns[i] = fetch_column(result, row, i);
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
    int number = 0;
    size_t length = 0;
    for (; *sql; sql++) {
        if (length + sizeof "$99" > TEXT_SIZE)
            fail("postgres: a statement is too long");
        if (*sql == '?')
            length += (size_t)snprintf(numbered + length, TEXT_SIZE - length, "$%d", ++number);
        else
            numbered[length++] = *sql;
    }
    numbered[length] = '\0';
}

static void send_preparation(const struct postgres_statement *statement)
{
    consume(statement->conn, PQprepare(statement->conn, statement->name, statement->sql, 0, NULL));
}

static struct statement *postgres_prepare(struct connection *base, const char *sql)
{
    struct postgres_connection *connection = (struct postgres_connection *)base;
    struct postgres_statement *statement = allocate(sizeof *statement);
    statement->base.engine = &postgres_engine;
    statement->conn = connection->conn;
    snprintf(statement->name, sizeof statement->name, "s%d", connection->statements_named++);

    number_parameters(sql, statement->sql);
    send_preparation(statement);
    return &statement->base;
}

/* PostgreSQL refuses to run a prepared statement whose columns have changed. */
static bool has_other_columns(const PGresult *result)
{
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    return message && strcmp(message, "cached plan must not change result type") == 0;
}

/* A driver would prepare it again, and so do we. */
static PGresult *send_execution(const struct postgres_statement *statement, const char **values, int count)
{
    for (;;) {
        PGresult *result = PQexecPrepared(statement->conn, statement->name, count, values, NULL, NULL, 0);
        if (!has_other_columns(result))
            return result;
        PQclear(result);

        char deallocation[32];
        snprintf(deallocation, sizeof deallocation, "DEALLOCATE %s", statement->name);
        send_text(statement->conn, deallocation);
        send_preparation(statement);
    }
}

static struct answer postgres_run(struct statement *base, const struct arguments *arguments)
{
    struct postgres_statement *statement = (struct postgres_statement *)base;
    char numbers[MAX_INTEGERS][24];
    char text[TEXT_SIZE];
    const char *values[MAX_INTEGERS + 1] = {0};
    int count = 0;
    for (; count < arguments->integer_count; count++) {
        snprintf(numbers[count], sizeof numbers[count], "%" PRId64, arguments->integers[count]);
        values[count] = numbers[count];
    }
    if (arguments->text) {
        snprintf(text, sizeof text, "%.*s", (int)arguments->text_length, arguments->text);
        values[count++] = text;
    }
    return consume(statement->conn, send_execution(statement, values, count));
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
    return send_text(conn_of(connection),
                     "SELECT SUM(pg_total_relation_size(relid)) FROM pg_stat_user_tables")
        .last;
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
