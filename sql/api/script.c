/* Text with several statements: splitting it, and pdk_exec(). */
#include <pthread.h>
#include <string.h>

#include "sql/api/execute.h"
#include "sql/api/transaction.h"
#include "sql/parse/parse.h"
#include "sql/parse/token.h"

pdk_span pdk_split(const char *sql, size_t length)
{
    return pdk_split_for(NULL, sql, length);
}

pdk_span pdk_split_for(const pdk_conn *conn, const char *sql, size_t length)
{
    if (!sql)
        return (pdk_span){0};
    const struct dialect *dialect = conn ? dialect_of(&conn->error) : default_value_settings.dialect;
    struct token token = token_scan(dialect, sql, length, 0);
    pdk_span span = {.start = token.start, .end = token.start};
    while (token.kind != TOKEN_END && token.kind != TOKEN_SEMICOLON) {
        span.end = token.end > token.start ? token.end : token.start + 1;
        token = token_scan(dialect, sql, length, span.end);
    }
    span.is_complete = token.kind == TOKEN_SEMICOLON;
    span.next = span.is_complete ? token.end : length;
    return span;
}

/* Sets *error_at for a syntax error. */
static bool run_to_end(pdk_conn *conn, const char *sql, size_t length, int64_t *error_at)
{
    if (conn->session->options.statement_timeout)
        connection_start_timer(conn);
    struct statement_key key = {.sql = sql, .length = length, .schema = conn->schema};
    pdk_stmt *stmt = transaction_prepare(conn, &key, true, error_at);
    if (!stmt)
        return false;
    pdk_status status = statement_execute(stmt) ? PDK_ROW : PDK_ERROR;
    while (status == PDK_ROW && stmt->result != RESULT_NONE)
        status = statement_step(stmt);
    statement_release(stmt);
    return status != PDK_ERROR;
}

static bool run_script(pdk_conn *conn, const char *sql, int64_t *error_at)
{
    size_t length = strlen(sql);
    /* The usual case, which a cached statement serves without a look at its tokens. */
    const char *semicolon = memchr(sql, ';', length);
    if (!semicolon || semicolon == sql + length - 1)
        return run_to_end(conn, sql, length, error_at);

    for (size_t offset = 0; offset < length;) {
        pdk_span span = pdk_split_for(conn, sql + offset, length - offset);
        size_t start = offset + span.start;
        if (!wait_check_cancel(&conn->session->peer))
            return false;
        if (span.end > span.start && !run_to_end(conn, sql + start, span.end - span.start, error_at)) {
            if (*error_at >= 0) {
                *error_at += (int64_t)start;
                parse_move_error(&conn->error, sql, length, (size_t)*error_at);
            }
            return false;
        }
        offset += span.next;
    }
    return true;
}

pdk_status pdk_exec(pdk_conn *conn, const char *sql)
{
    pthread_testcancel();
    if (!connection_enter(conn))
        return PDK_ERROR;
    int64_t error_at = -1;
    bool succeeded =
        sql ? run_script(conn, sql, &error_at) : error_raise(&conn->error, "XJ067", "the SQL text is NULL");
    if (connection_leave(conn, succeeded) == PDK_OK)
        return PDK_OK;
    conn->state.error_position = error_at;
    return PDK_ERROR;
}
