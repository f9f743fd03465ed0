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

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(two_processes_hold_tables_of_one_name),
        scratch_test(filling_a_table_grows_neither_region_nor_log),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
