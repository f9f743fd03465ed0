/* Temp tables stay in their own process and out of the region and the log. */
#include "core/txn/txn.h"
#include "shm/heap.h"
#include "sql/connection/connection.h"
#include "tests/support/support.h"

static void hold_own_table(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    child_receive(parent);
    expect_error(conn, "SELECT * FROM session.t", "42X05");
    test_exec(conn, "DECLARE GLOBAL TEMPORARY TABLE t (word VARCHAR(9)) ON COMMIT PRESERVE ROWS;"
                    "INSERT INTO session.t VALUES 'child'");
    child_send(parent, 0);

    child_receive(parent);
    expect_rows(conn, "SELECT * FROM session.t", "child");
    test_exec(conn, "DROP TABLE session.t");
    test_close(conn);
}

static void two_processes_hold_tables_of_one_name(void **state)
{
    struct child child = child_start(hold_own_table, NULL);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "DECLARE GLOBAL TEMPORARY TABLE t (a INT, b INT) ON COMMIT PRESERVE ROWS;"
                    "INSERT INTO session.t VALUES (1, 2)");
    pdk_stmt *reader = test_prepare(conn, "SELECT * FROM session.t");
    child_send(&child, 0);
    child_receive(&child);

    expect_run_rows(reader, "1 | 2");
    child_send(&child, 0);
    child_finish(&child);
    expect_run_rows(reader, "1 | 2");
    assert_int_equal(pdk_compile_count(reader), 1);
}

static uint64_t region_bytes(pdk_conn *conn)
{
    struct heap_usage usage;
    heap_measure(&conn->session->peer, &usage);
    return usage.block_bytes;
}

static void filling_a_table_grows_neither_region_nor_log(void **state)
{
    pdk_conn *conn = test_open(NULL);
    uint64_t log_before = txn_last_stamp(conn->session);
    test_exec(conn, "DECLARE GLOBAL TEMPORARY TABLE t (a INT, pad CHAR(200)) ON COMMIT PRESERVE ROWS;"
                    "INSERT INTO session.t VALUES (1, 'x')");
    pdk_stmt *doubler = test_prepare(conn, "INSERT INTO session.t SELECT * FROM session.t");
    pdk_stmt *updater = test_prepare(conn, "UPDATE session.t SET a = a + 1");

    uint64_t region_before = region_bytes(conn);
    for (int i = 0; i < 15; i++)
        test_run(doubler);
    test_run(updater);
    assert_int_equal(region_bytes(conn), region_before);
    assert_int_equal(txn_last_stamp(conn->session), log_before);
    expect_rows(conn, "SELECT COUNT(*), MIN(a), MAX(a) FROM session.t", "32768 | 2 | 2");
}

static void created_temp_tables_are_as_private_as_declared_ones(void **state)
{
    pdk_conn *conn = test_open("dialect=postgres");
    pdk_conn *other = test_open(NULL);
    uint64_t log_before = txn_last_stamp(conn->session);
    test_exec(conn,
              "CREATE TEMP TABLE t (id serial PRIMARY KEY, pad char(200)); INSERT INTO t (pad) VALUES ('x')");
    expect_error(other, "SELECT * FROM t", "42P01");
    test_exec(other, "CREATE TEMP TABLE t (word text); INSERT INTO t VALUES ('other')");

    pdk_stmt *doubler = test_prepare(conn, "INSERT INTO t (pad) SELECT pad FROM t");
    pdk_stmt *cursor = test_prepare(conn, "SELECT id FROM t");
    test_run(doubler);
    assert_int_equal(pdk_step(cursor), PDK_ROW);
    uint64_t region_before = region_bytes(conn);
    for (int i = 0; i < 12; i++)
        test_run(doubler);
    assert_int_equal(region_bytes(conn), region_before);
    assert_int_equal(txn_last_stamp(conn->session), log_before);

    test_exec(conn, "DELETE FROM t WHERE id < 8000");
    assert_int_equal(pdk_step(cursor), PDK_ROW);
    assert_int_equal(pdk_step(cursor), PDK_DONE);
    expect_rows(conn, "SELECT count(*) FROM t", "193");
    expect_rows(other, "SELECT * FROM t", "other");
    expect_ok(conn, pdk_check(conn, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(two_processes_hold_tables_of_one_name),
        scratch_test(filling_a_table_grows_neither_region_nor_log),
        scratch_test(created_temp_tables_are_as_private_as_declared_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
