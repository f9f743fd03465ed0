/* Invalidation and temp tables when memory runs out. */
#include "tests/support/support.h"

static void create_schema(pdk_conn *conn)
{
    test_exec(conn, "CREATE TABLE t (a INT); INSERT INTO t VALUES 1; CREATE VIEW v1 AS SELECT a FROM t;"
                    "CREATE VIEW v2 AS SELECT a FROM v1");
}

/* Whichever way the DROP ends, statements on both connections agree with the catalog. */
static void fail_each_allocation_of_a_drop(enum fault fault, const char *mode)
{
    pdk_conn *conn = test_open(mode);
    pdk_conn *other = test_open(NULL);
    create_schema(conn);
    pdk_stmt *own = test_prepare(conn, "SELECT a FROM v2");
    pdk_stmt *foreign = test_prepare(other, "SELECT a FROM v2");
    pdk_stmt *drop = test_prepare(conn, "DROP TABLE t CASCADE");

    for (uint64_t nth = 1, has_fired = true; has_fired; nth++) {
        uint64_t compile_count = pdk_compile_count(foreign);
        fault_arm(fault, nth);
        pdk_status status = pdk_execute(drop);
        has_fired = !fault_is_pending(fault);
        fault_arm(fault, 0);

        if (status == PDK_OK) {
            expect_run_error(own, "42X05");
            expect_run_error(foreign, "42X05");
            create_schema(conn);
        } else {
            expect_text(pdk_sqlstate(conn), "53200");
        }
        expect_run_rows(own, "1");
        expect_run_rows(foreign, "1");
        assert_int_equal(pdk_compile_count(foreign), compile_count + (status == PDK_OK));
    }
    test_exec(conn, "DROP TABLE t CASCADE");
}

static void every_allocation_of_a_drop_may_fail(void **state)
{
    fail_each_allocation_of_a_drop(FAULT_PRIVATE_ALLOCATION, "invalidation=ordered");
    fail_each_allocation_of_a_drop(FAULT_PRIVATE_ALLOCATION, "invalidation=immediate");
    fail_each_allocation_of_a_drop(FAULT_SHARED_ALLOCATION, "invalidation=ordered");
}

static void statements_are_prepared_and_invalidated_in_a_full_region(void **state)
{
    pdk_conn *conn = test_open("max_size=16777216");
    pdk_conn *other = test_open(NULL);
    create_schema(conn);
    test_exec(conn, "CREATE TABLE filler (pad CHAR(200))");
    pdk_stmt *early = test_prepare(other, "SELECT a FROM v2");
    pdk_stmt *insert = test_prepare(conn, "INSERT INTO filler VALUES 'x'");
    while (pdk_execute(insert) == PDK_OK)
        continue;
    expect_text(pdk_sqlstate(conn), "53200");

    pdk_stmt *late = NULL;
    for (int i = 0; i < 2000; i++)
        late = test_prepare(other, "SELECT a FROM v2");
    expect_run_rows(late, "1");

    test_exec(conn, "DROP TABLE t CASCADE");
    expect_run_error(early, "42X05");
    expect_run_error(late, "42X05");
}

static void a_temp_table_is_unchanged_by_a_statement_that_runs_out_of_memory(void **state)
{
    static const char *const changes[][2] = {
        {"INSERT INTO session.t SELECT a + 3 FROM session.t", "1\n2\n3\n4\n5\n6"},
        {"UPDATE session.t SET a = a * 2", "2\n4\n6\n8\n10\n12"},
        {"DELETE FROM session.t WHERE a < 9", "10\n12"},
    };
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "DECLARE GLOBAL TEMPORARY TABLE t (a INT) ON COMMIT PRESERVE ROWS;"
                    "INSERT INTO session.t VALUES 1, 2, 3; BEGIN");

    for (size_t i = 0; i < sizeof(changes) / sizeof(changes[0]); i++) {
        const char *before = test_rows(conn, "SELECT a FROM session.t");
        pdk_stmt *change = test_prepare(conn, changes[i][0]);
        uint64_t nth = 1;
        for (fault_arm(FAULT_PRIVATE_ALLOCATION, nth); pdk_execute(change) != PDK_OK;
             fault_arm(FAULT_PRIVATE_ALLOCATION, ++nth)) {
            expect_text(pdk_sqlstate(conn), "53200");
            expect_rows(conn, "SELECT a FROM session.t", before);
        }
        fault_arm(FAULT_PRIVATE_ALLOCATION, 0);
        assert_true(nth > 3);
        expect_rows(conn, "SELECT a FROM session.t", changes[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_allocation_of_a_drop_may_fail),
        scratch_test(statements_are_prepared_and_invalidated_in_a_full_region),
        scratch_test(a_temp_table_is_unchanged_by_a_statement_that_runs_out_of_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
