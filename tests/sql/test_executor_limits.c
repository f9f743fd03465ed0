/* Large and deep queries on a thread with a small stack: those that users bring must work, and any other
 * must either work or fail with class 54. Also cancellation, and running out of memory. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "shm/inject.h"
#include "tests/support/support.h"

#define SMALL_STACK (256 * 1024)

/* A query that gives one number. It is written as: start, `opening` repeated, middle, `closing`
 * repeated, end. In the repeated parts, # stands for the count so far, from 1, and @ for one less. */
struct shape {
    const char *start;
    const char *opening;
    const char *middle;
    const char *closing;
    const char *end;
    int repeats;
    int64_t answer;
};

struct attempt {
    pdk_conn *conn;
    const char *sql;
    pdk_status status;
    int64_t answer;
};

static void repeat(FILE *text, const char *part, int repeats)
{
    for (int count = 1; count <= repeats; count++) {
        for (const char *letter = part; *letter; letter++) {
            if (*letter == '#' || *letter == '@')
                fprintf(text, "%d", *letter == '#' ? count : count - 1);
            else
                fputc(*letter, text);
        }
    }
}

static char *write_query(const char *prefix, const struct shape *shape, int repeats)
{
    char *sql = NULL;
    size_t length = 0;
    FILE *text = open_memstream(&sql, &length);
    assert_non_null(text);
    fprintf(text, "%s%s", prefix, shape->start);
    repeat(text, shape->opening, repeats);
    fputs(shape->middle, text);
    repeat(text, shape->closing, repeats);
    fputs(shape->end, text);
    assert_int_equal(fclose(text), 0);
    return sql;
}

static void *run_attempt(void *argument)
{
    struct attempt *attempt = argument;
    pdk_stmt *stmt = NULL;
    attempt->status = pdk_prepare(attempt->conn, attempt->sql, &stmt);
    if (attempt->status == PDK_OK)
        attempt->status = pdk_step(stmt);
    if (attempt->status == PDK_ROW && strncmp(attempt->sql, "EXPLAIN", 7) != 0)
        attempt->answer = pdk_column_int64(stmt, 0);
    pdk_finalize(stmt);
    return NULL;
}

static struct attempt run_on_small_stack(pdk_conn *conn, const char *prefix, const struct shape *shape,
                                         int repeats)
{
    char *sql = write_query(prefix, shape, repeats);
    struct attempt attempt = {conn, sql, PDK_ERROR, -1};
    pthread_attr_t attributes;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, SMALL_STACK), 0);
    assert_int_equal(pthread_create(&thread, &attributes, run_attempt, &attempt), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    pthread_attr_destroy(&attributes);
    free(sql);
    attempt.sql = NULL;
    return attempt;
}

/* T has 2,000 rows in which ID and N are equal; only ID has an index. ONE has the first of them. */
static pdk_conn *open_with_tables(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT PRIMARY KEY, n INT);"
                    "INSERT INTO t SELECT value, value FROM TABLE(series(1, 2000)) AS s;"
                    "CREATE TABLE one (id INT PRIMARY KEY, n INT);"
                    "INSERT INTO one VALUES (1, 1)");
    return conn;
}

static void large_queries_work_on_a_small_stack(void **state)
{
    static const struct shape shapes[] = {
        {"SELECT COUNT(*) FROM t WHERE id IN (0", ", #5", ")", "", "", 10000, 199},
        {"SELECT COUNT(*) FROM t WHERE n NOT IN (0", ", #5", ")", "", "", 10000, 1801},
        {"SELECT SUM(a) FROM (VALUES (0, 'x')", ", (#, 'y')", ") AS v (a, b)", "", "", 10000, 50005000},
        {"SELECT COUNT(*) FROM t WHERE id = 0", " OR id = #", "", "", "", 1000, 1000},
        {"SELECT COUNT(*) FROM t WHERE n = 0", " OR (id = # AND n > 500)", "", "", "", 1000, 500},
        {"SELECT COUNT(*) FROM t WHERE id = 0", " OR (id = # AND n > 50)", "", "", "", 400, 350},
        {"SELECT COUNT(*) FROM t WHERE n > 0", " AND n <> #", "", "", "", 1000, 1000},
        {"SELECT SUM(CASE n", " WHEN # THEN 1", " ELSE 0 END) FROM t", "", "", 1000, 1000},
        {"SELECT COUNT(*) FROM (VALUES 0", " UNION SELECT n FROM t WHERE id = #", ") AS u", "", "", 1000,
         1001},
        {"SELECT COUNT(*) FROM t t0", ", t t#", " WHERE t0.n <= 100", " AND t#.id = t@.n", "", 63, 100},
        {"SELECT COUNT(*) FROM t t0", ", t t#", " WHERE t0.id = 7", " AND t#.n = t@.n", "", 63, 1},
        {"SELECT COUNT(t63.n) FROM t t0", " LEFT JOIN t t# ON t#.id = t@.n + 1", "", "", "", 63, 1937},
        {"SELECT COUNT(*) FROM one t0", ", one t#", " WHERE TRUE", " AND t#.n = t@.id", "", 255, 1},
    };
    pdk_conn *conn = open_with_tables();
    for (size_t i = 0; i < sizeof shapes / sizeof shapes[0]; i++) {
        struct attempt attempt = run_on_small_stack(conn, "", &shapes[i], shapes[i].repeats);
        if (attempt.status != PDK_ROW)
            fail_msg("%s%s...: %s", shapes[i].start, shapes[i].opening, pdk_errmsg(conn));
        assert_int_equal(attempt.answer, shapes[i].answer);
    }
}

static void check_deep_query(pdk_conn *conn, const struct shape *shape, int repeats)
{
    struct attempt attempt = run_on_small_stack(conn, "", shape, repeats);
    bool is_refused = attempt.status == PDK_ERROR && strncmp(pdk_sqlstate(conn), "54", 2) == 0;
    if (is_refused ? repeats <= shape->repeats : attempt.answer != shape->answer)
        fail_msg("%d of %s%s...: %s", repeats, shape->start, shape->opening, pdk_errmsg(conn));
    if (run_on_small_stack(conn, "EXPLAIN ", shape, repeats).status != PDK_ROW)
        expect_failure(conn, PDK_ERROR, "54");
}

/* Each must work up to its `repeats`. */
static void deep_queries_work_or_fail_cleanly(void **state)
{
    static const struct shape shapes[] = {
        {"SELECT n", " * n", " FROM one", "", "", 64, 1},
        {"SELECT ", "ABS(", "n", ")", " FROM one", 64, 1},
        {"SELECT ", "NULLIF(", "n", ", 0)", " FROM one", 32, 1},
        {"SELECT ", "CASE WHEN n = 0 THEN 0 ELSE ", "n", " END", " FROM one", 64, 1},
        {"SELECT n FROM one WHERE ", "NOT (n = 0 OR NOT (", "n = 1", "))", "", 32, 1},
        {"SELECT ", "(SELECT ", "n", " FROM one)", " FROM one", 16, 1},
        {"SELECT n FROM one t0 WHERE ", "EXISTS (SELECT 1 FROM one t# WHERE t#.n = t@.n AND ", "TRUE", ")",
         "", 16, 1},
        {"SELECT n FROM one WHERE ", "id IN (SELECT n FROM one WHERE ", "TRUE", ")", "", 16, 1},
        {"SELECT n FROM ", "(SELECT n * n AS n FROM ", "one", ") AS d", "", 16, 1},
        {"SELECT n FROM ", "(SELECT DISTINCT n * n AS n FROM ", "one", ") AS d", " WHERE n = 1", 16, 1},
        {"SELECT n FROM ", "(SELECT MAX(n) AS n FROM ", "one", " GROUP BY n ORDER BY 1) AS d", "", 16, 1},
        {"SELECT n FROM one", " EXCEPT VALUES 0", "", "", "", 32, 1},
        {"SELECT t0.n FROM one t0", " FULL JOIN one t# ON t#.n = t@.n", "", "", "", 16, 1},
        {"SELECT t0.n FROM one t0", " RIGHT JOIN one t# ON t#.n = t@.n", "", "", "", 16, 1},
        {"SELECT n FROM one o WHERE TRUE", " AND EXISTS (SELECT 1 FROM one WHERE id = o.n)", "", "", "", 64,
         1},
    };
    pdk_conn *conn = open_with_tables();
    for (size_t i = 0; i < sizeof shapes / sizeof shapes[0]; i++) {
        for (int repeats = 16; repeats <= 4096; repeats *= 2)
            check_deep_query(conn, &shapes[i], repeats);
    }
}

static void endless_queries_end_at_the_time_out(void **state)
{
    static const char *const queries[] = {
        "SELECT COUNT(*) FROM t a, t b, t c, t d WHERE a.n + b.n + c.n + d.n < 0",
        "SELECT COUNT(*) FROM t a JOIN t b ON a.n / 9999 = b.n / 9999 JOIN t c ON b.n / 9999 = c.n / 9999 "
        "JOIN t d ON c.n / 9999 = d.n / 9999",
        "WITH RECURSIVE r (n) AS (VALUES 1 UNION ALL SELECT n FROM r) SELECT MAX(n) FROM r",
    };
    pdk_conn *conn = open_with_tables();
    expect_ok(conn, pdk_set_timeout(conn, 20));
    for (size_t i = 0; i < sizeof queries / sizeof queries[0]; i++)
        expect_error(conn, queries[i], "XCL52");
}

static void a_repeated_query_allocates_nothing(void **state)
{
    static const char *const queries[] = {
        "SELECT n + 1 FROM t WHERE id = 5",
        "SELECT n FROM t WHERE id BETWEEN 5 AND 9 ORDER BY n DESC",
        "SELECT COUNT(*), SUM(a.n) FROM t a JOIN t b ON b.id = a.n WHERE a.id IN (1, 2, 3)",
    };
    pdk_conn *conn = open_with_tables();
    for (size_t i = 0; i < sizeof queries / sizeof queries[0]; i++) {
        pdk_stmt *stmt = test_prepare(conn, queries[i]);
        const char *rows = test_run(stmt);
        expect_run_rows(stmt, rows);
        uint64_t before = fault_attempts(FAULT_PRIVATE_ALLOCATION);
        expect_run_rows(stmt, rows);
        assert_int_equal(fault_attempts(FAULT_PRIVATE_ALLOCATION), before);
    }
}

/* After each failure the same handle, if there is one, must give the right rows. */
static void fail_each_allocation(pdk_conn *conn, const char *sql)
{
    const char *expected = test_rows(conn, sql);
    for (uint64_t nth = 1;; nth++) {
        pdk_stmt *stmt = NULL;
        fault_arm(FAULT_PRIVATE_ALLOCATION, nth);
        pdk_status status =
            pdk_prepare(conn, scratch_format("%s -- %llu", sql, (unsigned long long)nth), &stmt);
        if (status == PDK_OK)
            status = test_try_run(stmt);
        bool has_fired = !fault_is_pending(FAULT_PRIVATE_ALLOCATION);
        fault_arm(FAULT_PRIVATE_ALLOCATION, 0);
        if (status == PDK_ERROR)
            expect_failure(conn, status, "53200");
        if (stmt)
            expect_run_rows(stmt, expected);
        pdk_finalize(stmt);
        if (!has_fired)
            return;
    }
}

static void queries_survive_any_failed_allocation(void **state)
{
    static const char *const queries[] = {
        "SELECT a.n / 500, COUNT(DISTINCT b.n), MAX(CHAR(b.id) || 'x') FROM t a FULL JOIN t b ON a.n = b.n + "
        "9 "
        "GROUP BY ROLLUP (a.n / 500) ORDER BY 2, 1",
        "SELECT n FROM t WHERE n NOT IN (SELECT n + 3 FROM t) UNION SELECT id FROM t WHERE id < 3 OR id > "
        "1998 "
        "EXCEPT SELECT n FROM one ORDER BY 1 DESC LIMIT 9",
        "WITH RECURSIVE r (n) AS (VALUES 1 UNION SELECT t.n + 1 FROM r JOIN t ON id = r.n WHERE id < 300) "
        "SELECT COUNT(*) FROM r a WHERE EXISTS (SELECT 1 FROM r WHERE n = a.n * 2)",
        "SELECT CHAR(n), ROW_NUMBER() OVER () FROM t WHERE n > ALL (SELECT n FROM one) ORDER BY 1 DESC LIMIT "
        "2",
    };
    pdk_conn *conn = open_with_tables();
    for (size_t i = 0; i < sizeof queries / sizeof queries[0]; i++)
        fail_each_allocation(conn, queries[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(large_queries_work_on_a_small_stack),   scratch_test(deep_queries_work_or_fail_cleanly),
        scratch_test(endless_queries_end_at_the_time_out),   scratch_test(a_repeated_query_allocates_nothing),
        scratch_test(queries_survive_any_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
