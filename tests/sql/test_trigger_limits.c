/* Triggers that run away are stopped, and leave nothing behind. */
#include <pthread.h>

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(sixteen_levels_fit_on_a_small_stack),
        scratch_test(time_out_stops_triggers_that_multiply),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
