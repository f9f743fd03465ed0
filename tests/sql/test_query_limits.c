/* Large and deep statements: below a limit they work, and past it they fail with class 54. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "shm/inject.h"
#include "tests/support/support.h"

#define SMALL_STACK_SIZE ((size_t)256 * 1024)

/* `head`, then `item` `count` times with each # in it replaced by a number from 1, then `tail`. */
static char *repeat(const char *head, const char *item, int count, const char *tail)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    assert_non_null(stream);
    fputs(head, stream);
    for (int number = 1; number <= count; number++) {
        for (const char *at = item; *at; at++) {
            if (*at == '#')
                fprintf(stream, "%d", number);
            else
                fputc(*at, stream);
        }
    }
    fputs(tail, stream);
    assert_int_equal(fclose(stream), 0);
    return text;
}

static char *nest(const char *head, const char *opening, const char *core, const char *closing, int depth)
{
    char *start = repeat(head, opening, depth, core);
    char *text = repeat(start, closing, depth, "");
    free(start);
    return text;
}

static void expect_rows_of(pdk_conn *conn, char *sql, const char *rows)
{
    expect_rows(conn, sql, rows);
    free(sql);
}

static void expect_error_of(pdk_conn *conn, char *sql, const char *sqlstate)
{
    expect_error(conn, sql, sqlstate);
    free(sql);
}

static pdk_conn *open_with_table(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT PRIMARY KEY); INSERT INTO t VALUES 7");
    return conn;
}

static void long_lists_do_not_nest(void **state)
{
    pdk_conn *conn = open_with_table();
    expect_rows_of(conn, repeat("SELECT n FROM t WHERE n IN (0", ", #", 10000, ")"), "7");
    expect_rows_of(conn, repeat("SELECT SUM(x) FROM (VALUES 0", ", #", 10000, ") v (x)"), "50005000");
    expect_rows_of(conn, repeat("SELECT n FROM t WHERE n = 0", " OR n = #", 10000, ""), "7");
    expect_rows_of(conn, repeat("SELECT n FROM t WHERE n > 0", " AND n <> -#", 10000, ""), "7");
    expect_rows_of(conn, repeat("SELECT CASE n + 1", " WHEN # THEN -#", 5000, " END FROM t"), "-8");
    expect_rows_of(conn, repeat("SELECT COUNT(*) FROM (VALUES 1", " UNION SELECT # FROM t", 2000, ") u"),
                   "2000");
    expect_rows_of(conn, repeat("SELECT 1 FROM t HAVING 8 IN (0", ", MAX(n + #)", 5000, ")"), "1");
}

static void sixty_four_tables_join(void **state)
{
    pdk_conn *conn = open_with_table();
    expect_rows_of(conn, repeat("SELECT n FROM t", " JOIN t t# USING (n)", 63, ""), "7");
    expect_rows_of(conn, repeat("SELECT t.n FROM t", " LEFT JOIN t t# ON t#.n = t.n", 63, ""), "7");
}

static void too_many_tables_or_columns_are_refused(void **state)
{
    pdk_conn *conn = open_with_table();
    expect_rows_of(conn, repeat("SELECT COUNT(*) FROM t", ", t t#", 255, ""), "1");
    expect_error_of(conn, repeat("SELECT COUNT(*) FROM t", ", t t#", 256, ""), "54001");
    expect_rows_of(conn, repeat("SELECT c4095 FROM (SELECT n", ", n + # AS c#", 4095, " FROM t) d"), "4102");
    expect_error_of(conn, repeat("SELECT n", ", n", 4096, " FROM t"), "54004");
    expect_error_of(conn, repeat("VALUES (0", ", #", 4096, ")"), "54004");
    expect_error_of(conn, repeat("SELECT 1 FROM t GROUP BY n", ", n + #", 4096, ""), "54004");
}

static void views_that_double_at_each_level_are_refused(void **state)
{
    pdk_conn *conn = open_with_table();
    test_exec(conn, "CREATE VIEW v0 AS SELECT n FROM t");
    pdk_status status = PDK_OK;
    for (int level = 1; level <= 30 && status == PDK_OK; level++) {
        char sql[128];
        snprintf(sql, sizeof sql, "CREATE VIEW v%d AS SELECT n FROM v%d UNION SELECT n FROM v%d", level,
                 level - 1, level - 1);
        status = pdk_exec(conn, sql);
    }
    expect_failure(conn, status, "54001");
    expect_rows(conn, "SELECT n FROM v8", "7");
}

static void a_value_tested_at_each_level_is_bound_once(void **state)
{
    pdk_conn *conn = open_with_table();
    expect_rows_of(conn, nest("SELECT ", "NULLIF(", "(SELECT n FROM t)", ", 0)", 60), "7");
    expect_rows_of(conn, nest("SELECT ", "(", "RANDOM() < 2", ") BETWEEN TRUE AND TRUE", 60), "true");
    expect_rows_of(
        conn, nest("SELECT ", "CASE ", "(SELECT n FROM t)", " WHEN 1 THEN 1 WHEN 7 THEN 7 END", 60), "7");
}

struct threaded_run {
    pdk_conn *conn;
    const char *sql;
    pdk_status status;
};

static void *run_statement(void *argument)
{
    struct threaded_run *run = argument;
    run->status = pdk_exec(run->conn, run->sql);
    return NULL;
}

static pdk_status run_on_small_stack(pdk_conn *conn, const char *sql)
{
    struct threaded_run run = {conn, sql, PDK_ERROR};
    pthread_attr_t attributes;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, SMALL_STACK_SIZE), 0);
    assert_int_equal(pthread_create(&thread, &attributes, run_statement, &run), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    pthread_attr_destroy(&attributes);
    return run.status;
}

static void nesting_never_overflows_a_small_stack(void **state)
{
    static const char *const shapes[][4] = {
        {"SELECT ", "ABS(", "1", ")"},
        {"SELECT ", "1 + (", "1", ")"},
        {"SELECT ", "NULLIF(1 + ", "1", ", 0)"},
        {"SELECT ", "CASE WHEN TRUE THEN ", "NULL", " END"},
        {"SELECT 1 FROM t WHERE ", "NOT (n = # OR ", "n > 0", ")"},
        {"SELECT ", "(SELECT MAX(n) + ", "1", " FROM t)"},
        {"SELECT n FROM t", " WHERE n IN (SELECT n FROM t", "", ")"},
        {"SELECT DISTINCT n FROM ", "(SELECT DISTINCT n FROM ", "t", ") d"},
        {"", "WITH w AS (", "VALUES 1", ") SELECT * FROM w"},
        {"", "VALUES # UNION (", "VALUES NULL", ")"},
        {"VALUES 0", " EXCEPT VALUES #", "", ""},
        {"SELECT 1 FROM t", " LEFT JOIN t t#", "", " ON TRUE"},
    };
    pdk_conn *conn = open_with_table();
    for (size_t i = 0; i < sizeof shapes / sizeof shapes[0]; i++) {
        for (int depth = 10; depth < 5000; depth = depth * 3 / 2) {
            char *sql = nest(shapes[i][0], shapes[i][1], shapes[i][2], shapes[i][3], depth);
            pdk_status status = run_on_small_stack(conn, sql);
            free(sql);
            if (depth == 10 || status == PDK_OK)
                expect_ok(conn, status);
            else
                expect_failure(conn, status, "54001");
        }
    }
}

static void each_failed_allocation_is_reported(void **state)
{
    pdk_conn *conn = open_with_table();
    test_exec(conn, "CREATE VIEW v AS SELECT n, 'x' AS s FROM t");
    char *sql =
        repeat("WITH RECURSIVE r (k) AS (VALUES 1 UNION SELECT k + 1 FROM r WHERE k < 3) VALUES 0",
               " UNION SELECT NULLIF(MAX(k), #.5) FROM r, v FULL JOIN t USING (n) GROUP BY s", 20, "");
    pdk_stmt *stmt = NULL;
    uint64_t nth = 0;
    pdk_status status = PDK_ERROR;
    while (status != PDK_OK) {
        fault_arm(FAULT_PRIVATE_ALLOCATION, ++nth);
        status = pdk_prepare(conn, sql, &stmt);
        fault_arm(FAULT_PRIVATE_ALLOCATION, 0);
        if (status != PDK_OK)
            expect_failure(conn, status, "53200");
    }
    free(sql);
    assert_true(nth > 1);
    pdk_finalize(stmt);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(long_lists_do_not_nest),
        scratch_test(sixty_four_tables_join),
        scratch_test(too_many_tables_or_columns_are_refused),
        scratch_test(views_that_double_at_each_level_are_refused),
        scratch_test(a_value_tested_at_each_level_is_bound_once),
        scratch_test(nesting_never_overflows_a_small_stack),
        scratch_test(each_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
