#include "sql/programs/replicate/target.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/replicate/libpq.h"
#include "sql/programs/shell/interrupt.h"

#define COPY_PIECE_BYTES ((size_t)64 * 1024)
#define MILLISECONDS_BETWEEN_LOOKS 100

/* Whatever the server's or the role's defaults, text must be read as it is meant, a long copy must not be
 * cut off, and a commit must be on disk before the feed lets go of it. The keep-alives free the locks of
 * a replicator whose machine has gone. */
#define SESSION_SETTINGS                                                                                     \
    "SET client_encoding = 'UTF8'; SET standard_conforming_strings = on; SET array_nulls = on;"              \
    "SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 3;"                         \
    "SET default_transaction_isolation = 'read committed'; SET jit = off; SET random_page_cost = 1.1;"       \
    "SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0;"                                \
    "SET tcp_keepalives_idle = 20; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;"           \
    "SELECT set_config('synchronous_commit', 'local', false)"                                                \
    " WHERE current_setting('synchronous_commit') = 'off'"

static bool fail_connection(struct target *target)
{
    const char *message = libpq.PQerrorMessage(target->conn);
    return failure_raise(target->failure, "08006", "%.*s", (int)strcspn(message, "\n"), message);
}

static void fail_statement(struct target *target, const PGresult *result)
{
    const char *sqlstate = libpq.PQresultErrorField(result, PG_DIAG_SQLSTATE);
    if (!sqlstate) {
        fail_connection(target);
        return;
    }
    const char *message = libpq.PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    const char *detail = libpq.PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL);

    /* Only hints about the server's limits are of use here; the others advise CASCADE and the like. */
    if (!detail && strncmp(sqlstate, "53", 2) == 0)
        detail = libpq.PQresultErrorField(result, PG_DIAG_MESSAGE_HINT);
    if (detail)
        failure_set(target->failure, sqlstate, "%s (%s)", message, detail);
    else
        failure_set(target->failure, sqlstate, "%s", message);
}

static bool await_result(struct target *target)
{
    while (libpq.PQisBusy(target->conn)) {
        if (interrupt_is_pending())
            return failure_raise(target->failure, "XCL52", "interrupted");
        struct pollfd socket = {.fd = libpq.PQsocket(target->conn), .events = POLLIN};
        if (poll(&socket, 1, MILLISECONDS_BETWEEN_LOOKS) < 0 && errno != EINTR)
            return failure_raise(target->failure, "58030", "cannot wait for PostgreSQL: %s", strerror(errno));
        if (!libpq.PQconsumeInput(target->conn))
            return fail_connection(target);
    }
    return true;
}

static void keep_rows(const PGresult *result, struct rows *out)
{
    out->count = (size_t)libpq.PQntuples(result);
    out->width = libpq.PQnfields(result);
    out->items = allocate_zeroed(out->count, sizeof(*out->items));
    for (int row = 0; row < (int)out->count; row++) {
        out->items[row] = allocate_zeroed((size_t)out->width, sizeof(char *));
        for (int column = 0; column < out->width; column++) {
            if (!libpq.PQgetisnull(result, row, column))
                out->items[row][column] = copy_string(libpq.PQgetvalue(result, row, column));
        }
    }
}

/* Reads up to the end of what was sent, or to where the server waits for the lines of a COPY. */
static bool take_results(struct target *target, struct rows *out)
{
    bool succeeded = true;
    while (await_result(target)) {
        PGresult *result = libpq.PQgetResult(target->conn);
        if (!result)
            return succeeded;
        ExecStatusType status = libpq.PQresultStatus(result);
        if (status == PGRES_FATAL_ERROR || status == PGRES_BAD_RESPONSE) {
            if (succeeded)
                fail_statement(target, result);
            succeeded = false;
        } else if (status == PGRES_TUPLES_OK && out) {
            keep_rows(result, out);
        }
        target->changed_rows = strtoull(libpq.PQcmdTuples(result), NULL, 10);
        libpq.PQclear(result);
        if (status == PGRES_COPY_IN)
            return succeeded;
    }
    return false;
}

static bool run_text(struct target *target, const char *sql)
{
    return libpq.PQsendQuery(target->conn, sql) ? take_results(target, NULL) : fail_connection(target);
}

bool target_run(struct target *target, const char *format, ...)
{
    struct text sql = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&sql, format, arguments);
    va_end(arguments);
    bool succeeded = run_text(target, sql.bytes);
    text_destroy(&sql);
    return succeeded;
}

bool target_try(struct target *target, bool *is_refused, const char *format, ...)
{
    struct text sql = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&sql, format, arguments);
    va_end(arguments);

    *is_refused = false;
    bool succeeded = run_text(target, "SAVEPOINT attempt");
    if (succeeded && !run_text(target, sql.bytes)) {
        *is_refused = true;
        succeeded = !failure_is_passing(target->failure) && run_text(target, "ROLLBACK TO attempt");
    }
    text_destroy(&sql);
    return succeeded && run_text(target, "RELEASE attempt");
}

bool target_query(struct target *target, const char *sql, const char *const *parameters, size_t count,
                  struct rows *out)
{
    if (out)
        *out = (struct rows){0};
    if (!libpq.PQsendQueryParams(target->conn, sql, (int)count, NULL, parameters, NULL, NULL, 0))
        return fail_connection(target);
    return take_results(target, out);
}

static bool send_unsent(struct target *target)
{
    struct text *unsent = &target->unsent;
    for (size_t sent = 0; sent < unsent->length; sent += COPY_PIECE_BYTES) {
        size_t length = unsent->length - sent < COPY_PIECE_BYTES ? unsent->length - sent : COPY_PIECE_BYTES;
        if (libpq.PQputCopyData(target->conn, unsent->bytes + sent, (int)length) != 1)
            return fail_connection(target);
    }
    text_clear(unsent);
    return true;
}

bool target_copy_line(struct target *target, const char *line, size_t length)
{
    text_append(&target->unsent, line, length);
    text_append_character(&target->unsent, '\n');
    return target->unsent.length < COPY_PIECE_BYTES || send_unsent(target);
}

bool target_copy_end(struct target *target)
{
    if (!send_unsent(target))
        return false;
    return libpq.PQputCopyEnd(target->conn, NULL) == 1 ? take_results(target, NULL) : fail_connection(target);
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

/* A role may lack the right to the first. With the second, which not every system has, the server gives up a
 * long statement of a replicator that has died. */
static bool try_optional_settings(struct target *target)
{
    target->fires_triggers = !run_text(target, "SET session_replication_role = replica");
    if (!failure_is_passing(target->failure))
        run_text(target, "SET client_connection_check_interval = 1000");
    if (failure_is_passing(target->failure))
        return false;
    failure_clear(target->failure);
    return true;
}

bool target_connect(struct target *target, const char *conninfo)
{
    /* What `conninfo` says overrides what stands before it. */
    const char *const keys[] = {
        "fallback_application_name", "connect_timeout",  "keepalives_idle", "keepalives_interval",
        "keepalives_count",          "tcp_user_timeout", "dbname",          NULL};
    const char *const values[] = {"paddock replicate", "10", "20", "5", "3", "60000", conninfo, NULL};
    target->conn = libpq.PQconnectdbParams(keys, values, true);
    if (libpq.PQstatus(target->conn) != CONNECTION_OK) {
        const char *message = libpq.PQerrorMessage(target->conn);
        return failure_raise(target->failure, "08001", "cannot connect to PostgreSQL: %.*s",
                             (int)strcspn(message, "\n"), message);
    }
    libpq.PQsetNoticeProcessor(target->conn, ignore_notice, NULL);
    return run_text(target, SESSION_SETTINGS) && try_optional_settings(target);
}

void target_disconnect(struct target *target)
{
    libpq.PQfinish(target->conn);
    target->conn = NULL;
    text_destroy(&target->unsent);
}
