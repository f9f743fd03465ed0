/* EXPLAIN ANALYZE, and the limit on a statement's private memory. */
#include <string.h>

#include "tests/support/support.h"

static pdk_conn *open_with_rows(const char *options, int count)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn, scratch_format(
                        "CREATE TABLE t (id INT PRIMARY KEY, k INT, v INT);"
                        "INSERT INTO t SELECT value, value * 100, MOD(value, 10) FROM NEW SERIES(1, %d) s",
                        count));
    return conn;
}

static void steps_show_their_rows_and_runs(void **state)
{
    pdk_conn *conn = open_with_rows(NULL, 100);
    const char *plan =
        test_rows(conn, "EXPLAIN ANALYZE SELECT b.k FROM t a JOIN t b ON b.id = a.v WHERE a.k > 8000");
    expect_contains(plan, "Table scan APP.T as A  (rows: estimated 1000, actual 100; ");
    expect_contains(plan, "ID = A.V  (rows: estimated 1, actual 0.9 in each of 20 runs; ");
    expect_contains(plan, "Total: 18 rows in ");

    plan = test_rows(conn, "EXPLAIN ANALYZE SELECT (SELECT MAX(v) FROM t) FROM t WHERE id = 0");
    expect_contains(plan, "ID = 0  (rows: estimated 1, actual 0; ");
    expect_contains(plan, "Aggregate MAX(T.V)  (rows: estimated 1, never run)");
    assert_null(strstr(test_rows(conn, "EXPLAIN SELECT * FROM t"), "rows"));
}

static void each_execution_counts_anew(void **state)
{
    pdk_conn *conn = open_with_rows(NULL, 100);
    pdk_stmt *stmt = test_prepare(conn, "EXPLAIN ANALYZE SELECT * FROM t WHERE id <= ?");
    expect_run_error(stmt, "07");
    expect_ok(conn, pdk_bind_int64(stmt, 1, 30));
    expect_contains(test_run(stmt), "actual 30; ");
    expect_ok(conn, pdk_bind_int64(stmt, 1, 7));
    expect_contains(test_run(stmt), "actual 7; ");
    pdk_finalize(stmt);
}

static void a_change_is_carried_out_and_can_be_rolled_back(void **state)
{
    pdk_conn *conn = open_with_rows(NULL, 100);
    expect_contains(test_rows(conn, "EXPLAIN ANALYZE UPDATE t SET v = -1 WHERE id = 5 RETURNING k"),
                    "actual 1; ");
    test_exec(conn, "BEGIN");
    expect_contains(test_rows(conn, "EXPLAIN ANALYZE DELETE FROM t WHERE v = 3"), "Total: 10 rows");
    expect_rows(conn, "SELECT COUNT(*) FROM t", "90");
    test_exec(conn, "ROLLBACK");
    expect_error(conn, "EXPLAIN ANALYZE UPDATE t SET v = 10 / v", "22012");
    expect_error(conn, "EXPLAIN ANALYZE DROP TABLE t", "0A000");
    expect_rows(test_open(NULL), "SELECT COUNT(*), SUM(v) FROM t", "100 | 444");
    expect_error(test_open("read_only=true"), "EXPLAIN ANALYZE DELETE FROM t", "25");
}

static void each_kind_of_step_stops_at_the_memory_limit(void **state)
{
    static const char *const statements[] = {
        "SELECT id FROM t ORDER BY v, k OFFSET 49999 ROWS",
        "SELECT MAX(n) FROM (SELECT COUNT(*) AS n FROM t GROUP BY k) g",
        "SELECT COUNT(*) FROM t a JOIN t b ON a.k = b.k",
        "SELECT COUNT(*) FROM (SELECT k FROM t UNION SELECT v FROM t) u",
        "SELECT COUNT(*) FROM t WHERE v NOT IN (SELECT k FROM t)",
        "WITH w AS (SELECT k, v FROM t) SELECT MAX(k) FROM w UNION ALL SELECT MAX(v) FROM w",
        "UPDATE t SET v = v RETURNING id, k",
    };
    pdk_conn *conn = open_with_rows(NULL, 50000);
    for (size_t i = 0; i < sizeof statements / sizeof statements[0]; i++) {
        pdk_stmt *stmt = test_prepare(conn, statements[i]);
        test_exec(conn, "SET STATEMENT_MEMORY '1MB'");
        expect_run_error(stmt, "53200");
        expect_message(conn, "1 MB of private memory");
        test_exec(conn, "SET STATEMENT_MEMORY TO DEFAULT");
        assert_int_equal(test_try_run(stmt), PDK_DONE);
        pdk_finalize(stmt);
    }
}

static void the_limit_counts_what_is_held_at_once(void **state)
{
    pdk_conn *conn = open_with_rows("statement_memory=1MB", 5000);
    pdk_stmt *stmt = test_prepare(conn, "SELECT COUNT(*) FROM t a JOIN t b ON a.k = b.k");
    for (int run = 0; run < 20; run++)
        expect_run_rows(stmt, "5000");
    pdk_finalize(stmt);
    expect_error(conn, "WITH RECURSIVE r (n) AS (VALUES 1 UNION SELECT n + 1 FROM r) SELECT COUNT(*) FROM r",
                 "53200");

    expect_error(conn, "SET STATEMENT_MEMORY = 'plenty'", "XJ028");
    expect_error(conn, "SET STATEMENT_MEMORY = '10KB'", "XJ028");
    test_exec(conn, "SET STATEMENT_MEMORY = '0'");
    expect_rows(conn, "SELECT COUNT(DISTINCT value) FROM NEW SERIES(1, 50000) s", "50000");
}

static void a_hash_join_keeps_few_bytes_for_a_row(void **state)
{
    pdk_conn *conn = open_with_rows(NULL, 50000);
    test_exec(conn, "SET STATEMENT_MEMORY '4MB'");
    expect_rows(conn, "SELECT COUNT(*) FROM t a JOIN t b ON a.k = b.k", "50000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(steps_show_their_rows_and_runs),
        scratch_test(each_execution_counts_anew),
        scratch_test(a_change_is_carried_out_and_can_be_rolled_back),
        scratch_test(each_kind_of_step_stops_at_the_memory_limit),
        scratch_test(the_limit_counts_what_is_held_at_once),
        scratch_test(a_hash_join_keeps_few_bytes_for_a_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
