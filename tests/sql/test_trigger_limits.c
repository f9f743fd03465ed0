/* Triggers at their limits: running away, and being many. */
#include <pthread.h>
#include <stdio.h>

#include "tests/support/support.h"

#define SMALL_STACK (256 << 10)

static void *count_down_from_16(void *conn)
{
    return pdk_exec(conn, "INSERT INTO t VALUES 16") == PDK_OK ? conn : NULL;
}

static void sixteen_levels_fit_on_a_small_stack(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT PRIMARY KEY CHECK (n > 0));"
                    "CREATE TRIGGER again AFTER INSERT ON t REFERENCING NEW TABLE AS fresh "
                    "WHEN (EXISTS (SELECT * FROM fresh WHERE n > 1)) "
                    "MERGE INTO t USING (SELECT MIN(n) - 1 AS lower_n FROM fresh) AS s ON n = lower_n "
                    "WHEN NOT MATCHED THEN INSERT VALUES (lower_n)");
    pthread_attr_t attributes;
    pthread_t thread;
    void *result = NULL;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, SMALL_STACK), 0);
    assert_int_equal(pthread_create(&thread, &attributes, count_down_from_16, conn), 0);
    assert_int_equal(pthread_join(thread, &result), 0);
    pthread_attr_destroy(&attributes);

    expect_ok(conn, result ? PDK_OK : PDK_ERROR);
    expect_rows(conn, "SELECT COUNT(*), MIN(n) FROM t", "16 | 1");
}

/* Left alone, this would make 4^15 small statements. */
static void time_out_stops_triggers_that_multiply(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              "CREATE TABLE t (n INT);"
              "CREATE TRIGGER multiply AFTER INSERT ON t REFERENCING NEW AS r FOR EACH ROW WHEN (r.n > 0) "
              "INSERT INTO t VALUES r.n - 1, r.n - 1, r.n - 1, r.n - 1");
    expect_ok(conn, pdk_set_timeout(conn, 20));
    expect_error(conn, "INSERT INTO t VALUES 15", "XCL52");
    expect_ok(conn, pdk_set_timeout(conn, 0));
    expect_rows(conn, "SELECT COUNT(*) FROM t", "0");
    test_exec(conn, "INSERT INTO t VALUES 2");
    expect_rows(conn, "SELECT COUNT(*) FROM t", "21");
}

static void create_logging_trigger(pdk_conn *conn, int number)
{
    char sql[100];
    (void)snprintf(sql, sizeof sql, "CREATE TRIGGER g%d AFTER INSERT ON t INSERT INTO log VALUES 1", number);
    test_exec(conn, sql);
}

#define ACTION_PLANS "FROM syscs_diag.statements WHERE sql_text = 'INSERT INTO log VALUES 1'"

static void actions_compile_once_whatever_the_statement_cache_holds(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT); CREATE TABLE log (n INT);"
                    "DECLARE GLOBAL TEMPORARY TABLE first_plans (id BIGINT) ON COMMIT PRESERVE ROWS");
    for (int number = 0; number < 300; number++)
        create_logging_trigger(conn, number);
    test_exec(conn, "INSERT INTO t VALUES 1; INSERT INTO session.first_plans SELECT id " ACTION_PLANS);

    expect_ok(conn, pdk_set_cache_size(conn, 0));
    test_exec(conn, "INSERT INTO t VALUES 2");
    expect_rows(conn, "SELECT COUNT(*) FROM log", "600");
    expect_rows(conn,
                "SELECT COUNT(*), MAX(compile_count) " ACTION_PLANS
                " AND id IN (SELECT id FROM session.first_plans)",
                "300 | 1");
}

static void plans_of_dropped_triggers_do_not_pile_up(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT); CREATE TABLE log (n INT)");
    for (int round = 0; round < 300; round++) {
        create_logging_trigger(conn, 0);
        test_exec(conn, "INSERT INTO t VALUES 1; DROP TRIGGER g0");

        test_exec(conn, "BEGIN");
        create_logging_trigger(conn, 1);
        test_exec(conn, "INSERT INTO t VALUES 1; ROLLBACK");
    }
    expect_rows(conn, "SELECT COUNT(*) BETWEEN 1 AND 20 " ACTION_PLANS, "true");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(sixteen_levels_fit_on_a_small_stack),
        scratch_test(time_out_stops_triggers_that_multiply),
        scratch_test(actions_compile_once_whatever_the_statement_cache_holds),
        scratch_test(plans_of_dropped_triggers_do_not_pile_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
