/* Running SQL in tests. A helper that meets the unexpected fails the test at its caller's line.
 *
 * Rows are written as text: " | " between values, a newline between rows, NULL for NULL, and "" for
 * no rows. Returned text lasts until the test ends. */
#ifndef TESTS_SUPPORT_SQL_H
#define TESTS_SUPPORT_SQL_H

#include "sql/paddock.h"

struct test_site {
    const char *file;
    int line;
};
#define HERE ((struct test_site){__FILE__, __LINE__})

/* Opens the test's database, scratch_path("db"), with scratch_options(options). A scratch_test closes
 * what is left open; to close one earlier, use test_close() and not pdk_close(). */
#define test_open(options) test_open_at(HERE, options)
void test_close(pdk_conn *conn);

#define test_exec(conn, sql) test_exec_at(HERE, conn, sql)
#define test_prepare(conn, sql) test_prepare_at(HERE, conn, sql)
#define test_rows(conn, sql) test_rows_at(HERE, conn, sql)
#define test_int(conn, sql) test_int_at(HERE, conn, sql) /* the one value of the one row */

#define expect_rows(conn, sql, rows) expect_text_at(HERE, test_rows(conn, sql), rows)
#define expect_error(conn, sql, sqlstate) expect_error_at(HERE, conn, sql, sqlstate)

/* Opening `path` with scratch_options(options) fails, with `fragment` in the message. */
#define expect_open_failure(path, options, sqlstate, fragment)                                               \
    expect_open_failure_at(HERE, path, options, sqlstate, fragment)

/* These execute a prepared statement and read it to its end. */
#define test_run(stmt) test_run_at(HERE, stmt) /* gives its rows */
#define expect_run_rows(stmt, rows) expect_text_at(HERE, test_run(stmt), rows)
#define expect_run_error(stmt, sqlstate) expect_run_error_at(HERE, stmt, sqlstate)
pdk_status test_try_run(pdk_stmt *stmt);

/* For the status of any call. `sqlstate` may be a prefix. */
#define expect_ok(conn, status) expect_ok_at(HERE, conn, status)
#define expect_failure(conn, status, sqlstate) expect_failure_at(HERE, conn, status, sqlstate)
#define expect_message(conn, fragment) expect_contains(pdk_errmsg(conn), fragment)

#define expect_text(text, expected) expect_text_at(HERE, text, expected)
#define expect_contains(text, fragment) expect_contains_at(HERE, text, fragment)

/* Steps until the end or `limit` rows, and returns the last status. */
pdk_status test_fetch(pdk_stmt *stmt, size_t limit, const char **rows);

pdk_conn *test_open_at(struct test_site site, const char *options);
void expect_open_failure_at(struct test_site site, const char *path, const char *options,
                            const char *sqlstate, const char *fragment);
void test_exec_at(struct test_site site, pdk_conn *conn, const char *sql);
pdk_stmt *test_prepare_at(struct test_site site, pdk_conn *conn, const char *sql);
const char *test_rows_at(struct test_site site, pdk_conn *conn, const char *sql);
int64_t test_int_at(struct test_site site, pdk_conn *conn, const char *sql);
const char *test_run_at(struct test_site site, pdk_stmt *stmt);
void expect_ok_at(struct test_site site, pdk_conn *conn, pdk_status status);
void expect_failure_at(struct test_site site, pdk_conn *conn, pdk_status status, const char *sqlstate);
void expect_error_at(struct test_site site, pdk_conn *conn, const char *sql, const char *sqlstate);
void expect_run_error_at(struct test_site site, pdk_stmt *stmt, const char *sqlstate);
void expect_text_at(struct test_site site, const char *text, const char *expected);
void expect_contains_at(struct test_site site, const char *text, const char *fragment);

#endif
