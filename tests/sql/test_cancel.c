/* Cancelling from another thread, and statement time-outs. */
#include <pthread.h>
#include <semaphore.h>
#include <string.h>

#include "tests/support/support.h"

#define ENDLESS "TABLE(series(1, 9000000000000000000))"

static sem_t has_started;
static sem_t was_cancelled;
static pdk_conn *conn_to_cancel;

/* started(1) returns once the other thread has cancelled, so the cancellation lands inside the statement. */
static pdk_status started(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    if (pdk_get_int64(arguments, 0) == 1) {
        sem_post(&has_started);
        sem_wait(&was_cancelled);
    }
    return pdk_set_int64(result, 0, pdk_get_int64(arguments, 0));
}

static void *cancel_once_started(void *conn)
{
    sem_wait(&has_started);
    pdk_cancel(conn);
    sem_post(&was_cancelled);
    return NULL;
}

static void expect_cancelled(pdk_conn *conn, const char *sql)
{
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, cancel_once_started, conn), 0);
    pdk_status status = pdk_exec(conn, sql);
    pthread_join(thread, NULL);
    expect_failure(conn, status, "XCL52");
}

static void cancel_undoes_the_statement_and_keeps_the_transaction(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a BIGINT); BEGIN; INSERT INTO t VALUES 0");
    expect_cancelled(conn, "INSERT INTO t SELECT started(value) FROM " ENDLESS " s");
    expect_cancelled(conn, "SELECT count(started(value)) FROM " ENDLESS " s");
    expect_cancelled(conn, "SELECT started(value) FROM " ENDLESS " s");
    assert_true(pdk_in_transaction(conn));
    test_exec(conn, "COMMIT");
    expect_rows(conn, "SELECT a FROM t", "0");
}

static void cancel_stops_a_script_between_statements(void **state)
{
    pdk_conn *conn = test_open(NULL);
    expect_cancelled(conn, "VALUES started(1); CREATE TABLE t (a INT)");
    expect_error(conn, "SELECT * FROM t", "42X05");
}

static void cancel_ends_a_lock_wait(void **state)
{
    pdk_conn *holder = test_open(NULL);
    pdk_conn *conn = test_open(NULL);
    test_exec(holder, "CREATE TABLE t (a BIGINT); INSERT INTO t VALUES 0; BEGIN; UPDATE t SET a = 5");
    expect_cancelled(conn, "UPDATE t SET a = started(1)");
}

static void cancel_reaches_an_open_result_but_no_later_execution(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = test_prepare(conn, "SELECT value FROM " ENDLESS " s");
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    pdk_cancel(conn);
    expect_failure(conn, pdk_step(stmt), "XCL52");
    pdk_cancel(conn);
    assert_int_equal(test_int(conn, "SELECT count(*) FROM TABLE(series(1, 50000)) s"), 50000);
}

/* A module is asked for its columns while the statement is being bound. */
static pdk_status cancel_and_declare(pdk_call *call, const pdk_values *arguments)
{
    pdk_cancel(conn_to_cancel);
    return pdk_declare_column(call, "N", (pdk_type){.id = PDK_TYPE_INTEGER});
}

static pdk_status open_nothing(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    return PDK_OK;
}

static pdk_status give_no_row(pdk_call *call, void *cursor, pdk_values *row)
{
    return PDK_DONE;
}

static void cancel_ends_binding_and_planning(void **state)
{
    pdk_module module = {.size = sizeof module,
                         .name = "cancelling",
                         .columns = cancel_and_declare,
                         .open = open_nothing,
                         .next = give_no_row};
    assert_int_equal(pdk_register_module(&module, NULL), PDK_OK);
    pdk_conn *conn = conn_to_cancel = test_open(NULL);
    pdk_stmt *stmt = NULL;
    /* The binder does not get as far as the unknown column. With `*`, only the planner is left to notice. */
    expect_failure(conn, pdk_prepare(conn, "SELECT unknown_column FROM TABLE(cancelling()) c", &stmt),
                   "XCL52");
    expect_failure(conn, pdk_prepare(conn, "SELECT * FROM TABLE(cancelling()) c", &stmt), "XCL52");
    expect_rows(conn, "VALUES 1", "1");
}

static void timeout_ends_every_kind_of_long_statement(void **state)
{
    static const char *const statements[] = {
        ("SELECT count(*) FROM " ENDLESS " s"),
        "SELECT count(*) FROM t a, t b, t c, t d WHERE a.a + b.a + c.a + d.a < 0",
        "SELECT 1 FROM t a WHERE EXISTS (SELECT 1 FROM t b, t c, t d WHERE b.a + c.a + d.a < -a.a)",
        "WITH RECURSIVE r (n) AS (VALUES 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r",
        "UPDATE t SET a = (SELECT count(*) FROM t b, t c, t d WHERE b.a + c.a + d.a > t.a)",
    };
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a BIGINT); INSERT INTO t SELECT value FROM TABLE(series(1, 5000)) s");
    expect_ok(conn, pdk_set_timeout(conn, 20));
    for (size_t i = 0; i < sizeof statements / sizeof statements[0]; i++)
        expect_error(conn, statements[i], "XCL52");
    expect_ok(conn, pdk_set_timeout(conn, 0));
    assert_int_equal(test_int(conn, "SELECT sum(a) FROM t"), 5000 * 5001 / 2);
}

static void timeout_option_ends_a_lock_wait(void **state)
{
    pdk_conn *holder = test_open(NULL);
    test_exec(holder, "CREATE TABLE t (a INT); INSERT INTO t VALUES 0; BEGIN; UPDATE t SET a = 5");
    expect_error(test_open("statement_timeout=20"), "DELETE FROM t", "XCL52");
}

int main(void)
{
    pdk_type number = {.id = PDK_TYPE_BIGINT};
    pdk_function function = {.size = sizeof function,
                             .name = "started",
                             .argument_count = 1,
                             .argument_types = &number,
                             .result_type = number,
                             .call = started};
    if (sem_init(&has_started, 0, 0) != 0 || sem_init(&was_cancelled, 0, 0) != 0 ||
        pdk_register_function(&function, NULL) != PDK_OK)
        return 1;
    const struct CMUnitTest tests[] = {
        scratch_test(cancel_undoes_the_statement_and_keeps_the_transaction),
        scratch_test(cancel_stops_a_script_between_statements),
        scratch_test(cancel_ends_a_lock_wait),
        scratch_test(cancel_reaches_an_open_result_but_no_later_execution),
        scratch_test(cancel_ends_binding_and_planning),
        scratch_test(timeout_ends_every_kind_of_long_statement),
        scratch_test(timeout_option_ends_a_lock_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
