#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

#define MAX_CONNECTIONS 2048

static pthread_mutex_t connections_lock = PTHREAD_MUTEX_INITIALIZER;
static pdk_conn *connections[MAX_CONNECTIONS];
static size_t connection_count;

static _Noreturn void fail_with_error(struct test_site site, pdk_conn *conn, const char *what)
{
    test_fail_at(site.file, site.line, "%.300s\n  failed with %s: %s", what, pdk_sqlstate(conn),
                 pdk_errmsg(conn));
}

static void close_connections(void)
{
    while (connection_count > 0)
        pdk_close(connections[--connection_count]);
}

pdk_conn *test_open_at(struct test_site site, const char *options)
{
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(scratch_path("db"), scratch_options(options), &conn);
    pthread_mutex_lock(&connections_lock);
    if (connection_count < MAX_CONNECTIONS)
        connections[connection_count++] = conn;
    scratch_on_teardown(close_connections);
    pthread_mutex_unlock(&connections_lock);
    if (status != PDK_OK)
        fail_with_error(site, conn, "pdk_open");
    return conn;
}

void test_close(pdk_conn *conn)
{
    pthread_mutex_lock(&connections_lock);
    for (size_t i = 0; i < connection_count; i++) {
        if (connections[i] == conn)
            connections[i] = connections[--connection_count];
    }
    pthread_mutex_unlock(&connections_lock);
    pdk_close(conn);
}

void test_exec_at(struct test_site site, pdk_conn *conn, const char *sql)
{
    if (pdk_exec(conn, sql) != PDK_OK)
        fail_with_error(site, conn, sql);
}

pdk_stmt *test_prepare_at(struct test_site site, pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(conn, sql, &stmt) != PDK_OK)
        fail_with_error(site, conn, sql);
    return stmt;
}

static void print_row(FILE *out, pdk_stmt *stmt)
{
    for (int column = 0; column < pdk_column_count(stmt); column++) {
        const char *text = pdk_column_text(stmt, column);
        (void)fprintf(out, "%s%s", column > 0 ? " | " : "", text ? text : "NULL");
    }
}

pdk_status test_fetch(pdk_stmt *stmt, size_t limit, const char **rows)
{
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    check(out);
    pdk_status status = PDK_ROW;
    for (size_t count = 0; count < limit; count++) {
        status = pdk_step(stmt);
        if (status != PDK_ROW)
            break;
        if (count > 0)
            (void)fputc('\n', out);
        print_row(out, stmt);
    }
    check(fclose(out) == 0);
    *rows = length > 0 ? scratch_format("%s", text) : "";
    free(text);
    return status;
}

pdk_status test_try_run(pdk_stmt *stmt)
{
    const char *rows = NULL;
    pdk_reset(stmt);
    return test_fetch(stmt, SIZE_MAX, &rows);
}

const char *test_run_at(struct test_site site, pdk_stmt *stmt)
{
    const char *rows = NULL;
    pdk_reset(stmt);
    if (test_fetch(stmt, SIZE_MAX, &rows) != PDK_DONE)
        fail_with_error(site, pdk_connection(stmt), pdk_sql(stmt));
    return rows;
}

const char *test_rows_at(struct test_site site, pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = test_prepare_at(site, conn, sql);
    const char *rows = test_run_at(site, stmt);
    pdk_finalize(stmt);
    return rows;
}

int64_t test_int_at(struct test_site site, pdk_conn *conn, const char *sql)
{
    const char *rows = test_rows_at(site, conn, sql);
    char *end = NULL;
    int64_t number = strtoll(rows, &end, 10);
    if (end == rows || *end != '\0')
        test_fail_at(site.file, site.line, "%s\n  gave no single integer but:\n%s", sql, rows);
    return number;
}

void expect_ok_at(struct test_site site, pdk_conn *conn, pdk_status status)
{
    if (status == PDK_ERROR)
        fail_with_error(site, conn, "the call");
}

void expect_failure_at(struct test_site site, pdk_conn *conn, pdk_status status, const char *sqlstate)
{
    if (status != PDK_ERROR)
        test_fail_at(site.file, site.line, "expected error %s, but the call succeeded", sqlstate);
    if (strncmp(pdk_sqlstate(conn), sqlstate, strlen(sqlstate)) != 0)
        test_fail_at(site.file, site.line, "expected error %s, but got %s: %s", sqlstate, pdk_sqlstate(conn),
                     pdk_errmsg(conn));
}

void expect_error_at(struct test_site site, pdk_conn *conn, const char *sql, const char *sqlstate)
{
    expect_failure_at(site, conn, pdk_exec(conn, sql), sqlstate);
}

void expect_run_error_at(struct test_site site, pdk_stmt *stmt, const char *sqlstate)
{
    expect_failure_at(site, pdk_connection(stmt), test_try_run(stmt), sqlstate);
}

void expect_text_at(struct test_site site, const char *text, const char *expected)
{
    if (!text || strcmp(text, expected) != 0)
        test_fail_at(site.file, site.line, "expected:\n%s\nbut got:\n%s", expected,
                     text ? text : "(no text)");
}

void expect_contains_at(struct test_site site, const char *text, const char *fragment)
{
    if (!text || !strstr(text, fragment))
        test_fail_at(site.file, site.line, "expected \"%s\" in:\n%s", fragment, text ? text : "(no text)");
}

void expect_open_failure_at(struct test_site site, const char *path, const char *options,
                            const char *sqlstate, const char *fragment)
{
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(path, scratch_options(options), &conn);
    expect_failure_at(site, conn, status, sqlstate);
    expect_contains_at(site, pdk_errmsg(conn), fragment);
    pdk_close(conn);
}
