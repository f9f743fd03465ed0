/* Handles that a forked child inherits fail cleanly, and closing them leaves the parent alone. */
#include "tests/support/support.h"

static pdk_conn *conn;
static pdk_stmt *cursor;
static pdk_stmt *insert;

static void misuse_and_close(struct child *parent, void *unused)
{
    pdk_stmt *stmt = NULL;
    expect_failure(conn, pdk_step(cursor), "08003");
    expect_failure(conn, pdk_reset(cursor), "08003");
    expect_failure(conn, pdk_bind_int64(insert, 1, 9), "08003");
    expect_failure(conn, pdk_execute(insert), "08003");
    expect_failure(conn, pdk_prepare_cached(conn, "VALUES 1", &stmt), "08003");
    expect_failure(conn, pdk_commit(conn), "08003");
    expect_failure(conn, pdk_rollback(conn), "08003");
    expect_failure(conn, pdk_set_autocommit(conn, true), "08003");
    expect_error(conn, "DELETE FROM t", "08003");
    check(pdk_column_text(cursor, 0) == NULL);
    pdk_cancel(conn);
    pdk_finalize(insert);
    test_close(conn);

    pdk_conn *own = test_open(NULL);
    expect_rows(own, "SELECT count(*) FROM t", "3");
    test_close(own);
}

static void child_cannot_touch_its_parents_transaction(void **state)
{
    const char *rows = NULL;
    const char *file = scratch_path("log.csv");
    conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT PRIMARY KEY); INSERT INTO t VALUES 1, 2, 3;"
                    "DECLARE GLOBAL TEMPORARY TABLE scrap (a INT) ON COMMIT PRESERVE ROWS;"
                    "BEGIN; SAVEPOINT s; INSERT INTO t VALUES 4; INSERT INTO session.scrap VALUES 1;"
                    "CREATE TABLE u (a INT)");
    test_exec(conn, scratch_format("INSERT INTO TABLE(csv('%s', 'a INT')) VALUES 1", file));
    insert = test_prepare(conn, "INSERT INTO t VALUES (?)");
    cursor = test_prepare(conn, "SELECT a FROM t ORDER BY a");
    expect_ok(conn, pdk_set_cursor(cursor, "C", true));
    assert_int_equal(pdk_step(cursor), PDK_ROW);

    struct child child = child_start(misuse_and_close, NULL);
    child_finish(&child);

    assert_int_equal(test_fetch(cursor, 9, &rows), PDK_DONE);
    expect_text(rows, "2\n3\n4");
    expect_ok(conn, pdk_bind_int64(insert, 1, 5));
    test_run(insert);
    assert_int_equal(pdk_compile_count(insert), 1);
    expect_ok(conn, pdk_commit(conn));
    expect_rows(test_open(NULL), "SELECT count(*) FROM t UNION ALL SELECT count(*) FROM u", "5\n0");
    expect_text(scratch_read_file(file), "A\n1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(child_cannot_touch_its_parents_transaction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
