/* DDL beside running writers, across a crash, and when memory runs out. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

#define ROWS 20000
#define INDEX_BUILDS 5

static pdk_conn *open_with_rows(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT PRIMARY KEY, v INT)");
    test_exec(conn, scratch_format("INSERT INTO t SELECT n, n FROM TABLE(series(1, %d)) AS s (n)", ROWS));
    return conn;
}

static void run_with(pdk_stmt *stmt, int64_t first, int64_t second)
{
    check(pdk_bind_int64(stmt, 1, first) == PDK_OK && pdk_bind_int64(stmt, 2, second) == PDK_OK);
    expect_ok(pdk_connection(stmt), pdk_execute(stmt));
}

/* Each writer has the ids of one parity. */
static void write_until_told(struct child *parent, void *argument)
{
    unsigned seed = (unsigned)(uintptr_t)argument;
    int parity = (int)seed % 2;
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *update = test_prepare(conn, "UPDATE t SET v = ? WHERE id = ?");
    pdk_stmt *delete = test_prepare(conn, "DELETE FROM t WHERE id = ? AND v <> ?");
    pdk_stmt *insert = test_prepare(conn, "INSERT INTO t (id, v) VALUES (?, ?)");
    child_send(parent, 0);

    while (!child_has_sent(parent)) {
        int id = 1 + parity + 2 * (rand_r(&seed) % (ROWS / 2));
        test_exec(conn, "BEGIN");
        run_with(delete, id, -1);
        run_with(insert, id, rand_r(&seed) % ROWS);
        run_with(update, rand_r(&seed) % ROWS, id);
        test_exec(conn, rand_r(&seed) % 4 ? "COMMIT" : "ROLLBACK");
    }
    test_close(conn);
}

static void start_writers(struct child writers[2])
{
    for (uintptr_t i = 0; i < 2; i++) {
        writers[i] = child_start(write_until_told, (void *)i);
        child_receive(&writers[i]);
    }
}

static void stop_writers(struct child writers[2])
{
    for (int i = 0; i < 2; i++) {
        child_send(&writers[i], 0);
        child_finish(&writers[i]);
    }
}

#define BY_INDEX "SELECT v, id FROM t WHERE v >= 0 ORDER BY v, id"
#define BY_SCAN "SELECT v + 0, id FROM t ORDER BY 1, 2"

static void expect_index_matches_table(pdk_conn *conn, const char *table_rows)
{
    expect_contains(test_rows(conn, "EXPLAIN " BY_INDEX), "BY_V");
    assert_true(strcmp(test_rows(conn, BY_INDEX), table_rows) == 0);
}

static void index_built_beside_writers_matches_old_and_new_snapshots(void **state)
{
    pdk_conn *builder = open_with_rows();
    pdk_conn *reader = test_open(NULL);
    struct child writers[2];
    start_writers(writers);
    test_exec(reader, "SET ISOLATION SNAPSHOT");

    for (int build = 0; build < INDEX_BUILDS; build++) {
        test_exec(reader, "BEGIN");
        const char *older_rows = test_rows(reader, BY_SCAN);
        test_exec(builder, "CREATE INDEX by_v ON t (v, id)");
        expect_index_matches_table(reader, older_rows);

        test_exec(reader, "COMMIT; BEGIN");
        expect_index_matches_table(reader, test_rows(reader, BY_SCAN));
        test_exec(reader, "COMMIT");
        test_exec(builder, "DROP INDEX by_v");
    }
    stop_writers(writers);
}

static void columns_come_and_go_beside_writers(void **state)
{
    pdk_conn *conn = open_with_rows();
    struct child writers[2];
    start_writers(writers);
    for (int round = 0; round < 50; round++) {
        test_exec(conn, scratch_format("ALTER TABLE t ADD COLUMN extra INT NOT NULL DEFAULT %d", round));
        assert_int_equal(test_int(conn, scratch_format("SELECT COUNT(*) FROM t WHERE extra = %d", round)),
                         ROWS);
        test_exec(conn, "ALTER TABLE t DROP COLUMN extra");
    }
    stop_writers(writers);
}

static void plain_columns_and_indexes_wait_for_no_open_writer(void **state)
{
    pdk_conn *writer = open_with_rows();
    pdk_conn *conn = test_open("lock_timeout=0");
    test_exec(writer, "BEGIN; INSERT INTO t VALUES (0, 77777)");
    test_exec(conn, "ALTER TABLE t ADD COLUMN w INT DEFAULT 3; CREATE INDEX by_v ON t (v, w)");
    test_exec(writer, "COMMIT");
    expect_rows(conn, "SELECT id, w FROM t WHERE v = 77777", "0 | 3");
}

static void create_unique_index(struct child *parent, void *sqlstate)
{
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    pdk_status status = pdk_exec(conn, "CREATE UNIQUE INDEX by_v ON t (v)");
    if (sqlstate)
        expect_failure(conn, status, sqlstate);
    else
        expect_ok(conn, status);
    test_close(conn);
}

static struct child start_index_behind(pdk_conn *slow_writer, const char *sqlstate)
{
    test_exec(slow_writer, "BEGIN; UPDATE t SET v = -1 WHERE id = 1");
    struct child builder = child_start(create_unique_index, (void *)sqlstate);
    child_receive(&builder);
    child_await_blocked(&builder);
    return builder;
}

static void unique_index_catches_a_duplicate_written_during_its_build(void **state)
{
    pdk_conn *slow_writer = open_with_rows();
    struct child builder = start_index_behind(slow_writer, "23505");
    test_exec(test_open(NULL), "INSERT INTO t VALUES (0, 500)");
    test_exec(slow_writer, "COMMIT");
    child_finish(&builder);
    expect_rows(slow_writer, "SELECT COUNT(*) FROM t WHERE v = 500", "2");
}

/* The slow writer commits only afterwards, so a writer that queued behind the DDL would time out. */
static void writers_do_not_queue_behind_waiting_ddl(void **state)
{
    pdk_conn *slow_writer = open_with_rows();
    struct child builder = start_index_behind(slow_writer, NULL);
    pdk_conn *writer = test_open("lock_timeout=10000");
    for (int id = 2; id < 50; id++)
        test_exec(writer, scratch_format("UPDATE t SET v = -v WHERE id = %d", id));

    test_exec(slow_writer, "COMMIT");
    child_finish(&builder);
    expect_error(writer, "INSERT INTO t VALUES (0, -2)", "23505");
}

static const char *const schema[] = {
    "CREATE TABLE s.p (id INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, a INT CHECK (a > 0), gone INT)",
    "CREATE TABLE s.c (p INT REFERENCES s.p, twice GENERATED ALWAYS AS (p * 2))",
    "INSERT INTO s.p (a) VALUES 5",
    "CREATE INDEX i ON s.p (a, gone)",
    "ALTER TABLE s.p DROP COLUMN gone",
    "ALTER TABLE s.p ADD COLUMN b VARCHAR(5) DEFAULT 'b' UNIQUE",
    "ALTER TABLE s.p ADD COLUMN g GENERATED ALWAYS AS (a + 1)",
    "CREATE SYNONYM s.y FOR s.p",
    "CREATE SEQUENCE s.q START WITH 1",
    "CREATE VIEW s.v AS SELECT * FROM s.y",
    "CREATE TABLE s.copy AS SELECT * FROM s.v WITH DATA",
    "RENAME TABLE s.copy TO kept",
    "TRUNCATE TABLE s.c",
};

static void expect_schema(pdk_conn *conn)
{
    expect_rows(conn, "SELECT a, b, g FROM s.v", "5 | b | 6");
    expect_rows(conn, "SELECT a, b, g FROM s.kept", "5 | b | 6");
    expect_rows(conn, "SELECT b FROM s.p WHERE a = 5", "b");
    expect_rows(conn, "VALUES NEXT VALUE FOR s.q", "1");
    expect_error(conn, "INSERT INTO s.p (a, b) VALUES (0, 'c')", "23513");
    expect_error(conn, "INSERT INTO s.p (a) VALUES 1", "23505");
    expect_error(conn, "INSERT INTO s.c (p) VALUES -1", "23503");
    expect_error(conn, "DROP SYNONYM s.y", "X0Y23");
}

static void define_schema_and_wait(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    for (size_t i = 0; i < sizeof schema / sizeof schema[0]; i++)
        test_exec(conn, schema[i]);
    test_exec(conn, "BEGIN; DROP SCHEMA s CASCADE; CREATE TABLE uncommitted (a INT)");
    child_send(parent, 0);
    child_receive(parent);
}

static void only_committed_ddl_survives_the_death_of_every_process(void **state)
{
    scratch_options(NULL);
    struct child definer = child_start(define_schema_and_wait, NULL);
    child_receive(&definer);
    child_kill(&definer);

    pdk_conn *conn = test_open(NULL);
    expect_schema(conn);
    expect_error(conn, "SELECT * FROM uncommitted", "42X05");
}

static void ddl_of_a_killed_process_is_undone_by_a_survivor(void **state)
{
    pdk_conn *conn = test_open(NULL);
    struct child definer = child_start(define_schema_and_wait, NULL);
    child_receive(&definer);
    child_kill(&definer);

    test_exec(conn, "CREATE TABLE uncommitted (b INT)");
    expect_schema(conn);
}

/* If a failed attempt left anything behind, the next would meet it. */
static void run_failing_each_allocation(pdk_conn *conn, enum fault fault, const char *sql)
{
    for (uint64_t nth = 1;; nth++) {
        fault_arm(fault, nth);
        pdk_status status = pdk_exec(conn, sql);
        fault_arm(fault, 0);
        if (status == PDK_OK)
            return;
        expect_failure(conn, status, "53200");
    }
}

#define BUILD_COMPUTED "CREATE UNIQUE INDEX by_half ON t ((id + v - v)) WHERE v >= 0"
#define BY_COMPUTED "SELECT COUNT(*) FROM t WHERE id + v - v > 0 AND v >= 0"

static void stop_in_a_later_step(struct child *parent, void *options)
{
    pdk_conn *conn = test_open(options);
    crash_point_arm(CRASH_table_partly_rewritten, ROWS / 2, SIGSTOP);
    test_exec(conn, BUILD_COMPUTED);
}

static void computed_index_is_built_beside_writers(void **state)
{
    pdk_conn *conn = open_with_rows();
    struct child builder = child_start(stop_in_a_later_step, "isolation=serializable");
    child_expect_stopped(&builder);
    test_exec(conn, "SET lock_timeout = 1; UPDATE t SET v = -1 WHERE id IN (1, 19999); RESET lock_timeout");

    /* The builder waits for this row with no other in hand, or the second update would be a deadlock. */
    test_exec(conn, "BEGIN; UPDATE t SET v = 5 WHERE id = 15000");
    child_resume(&builder);
    child_await_blocked(&builder);
    test_exec(conn, "SET LOCAL lock_timeout = 1; UPDATE t SET v = 5 WHERE id = 14999; COMMIT");
    child_finish(&builder);
    expect_contains(test_rows(conn, "EXPLAIN " BY_COMPUTED " AND id + v - v = 7"), "BY_HALF");
    assert_int_equal(test_int(conn, BY_COMPUTED), ROWS - 2);
    expect_ok(conn, pdk_check(conn, NULL));
}

static void index_of_a_dead_builder_binds_nobody_and_is_replaced(void **state)
{
    pdk_conn *conn = open_with_rows();
    test_exec(conn, "ALTER TABLE t DROP PRIMARY KEY");
    struct child builder = child_start(stop_in_a_later_step, NULL);
    child_expect_stopped(&builder);
    child_kill(&builder);
    test_exec(conn, "INSERT INTO t VALUES (1, 1)");
    expect_error(conn, BUILD_COMPUTED, "23505");
    test_exec(conn, "DELETE FROM t WHERE id = 1; " BUILD_COMPUTED);
    expect_error(conn, "INSERT INTO t VALUES (2, 1)", "23505");
    expect_error(conn, BUILD_COMPUTED, "X0Y32");
    assert_int_equal(test_int(conn, BY_COMPUTED), ROWS - 1);
}

static void expect_ddl_bears(enum fault fault)
{
    pdk_conn *conn = test_open(NULL);
    for (size_t i = 0; i < sizeof schema / sizeof schema[0]; i++)
        run_failing_each_allocation(conn, fault, schema[i]);
    expect_schema(conn);
    run_failing_each_allocation(conn, fault,
                                "SELECT * FROM sys.sysviews, sys.sysconglomerates, sys.syschecks");
    run_failing_each_allocation(conn, fault, "DROP SCHEMA s CASCADE");
    expect_rows(conn, "SELECT COUNT(*) FROM sys.sysconglomerates", "0");
}

static void ddl_that_runs_out_of_private_memory_changes_nothing(void **state)
{
    expect_ddl_bears(FAULT_PRIVATE_ALLOCATION);
}

static void ddl_that_runs_out_of_shared_memory_changes_nothing(void **state)
{
    expect_ddl_bears(FAULT_SHARED_ALLOCATION);
}

static void fill_region(pdk_conn *conn, const char *table)
{
    pdk_stmt *insert = test_prepare(conn, scratch_format("INSERT INTO %s (text) VALUES ?", table));
    static const char text[2000] = "";
    for (size_t length = sizeof text; length > 0; length /= 4) {
        check(pdk_bind_text(insert, 1, text, length) == PDK_OK);
        while (pdk_execute(insert) == PDK_OK)
            continue;
        assert_string_equal(pdk_sqlstate(conn), "53200");
    }
}

static void truncate_and_drop_work_when_the_region_is_full(void **state)
{
    pdk_conn *conn = test_open("max_size=32M");
    test_exec(conn, "CREATE TABLE t (id INT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, text VARCHAR(2000));"
                    "CREATE VIEW v AS SELECT id FROM t");
    fill_region(conn, "t");
    test_exec(conn, "TRUNCATE TABLE t");
    fill_region(conn, "t");
    assert_true(test_int(conn, "SELECT COUNT(*) FROM v") > 1000);
    test_exec(conn, "DROP TABLE t CASCADE");
    test_exec(conn, "CREATE TABLE u (a INT PRIMARY KEY); INSERT INTO u VALUES 1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(index_built_beside_writers_matches_old_and_new_snapshots),
        scratch_test(columns_come_and_go_beside_writers),
        scratch_test(plain_columns_and_indexes_wait_for_no_open_writer),
        scratch_test(unique_index_catches_a_duplicate_written_during_its_build),
        scratch_test(computed_index_is_built_beside_writers),
        scratch_test(index_of_a_dead_builder_binds_nobody_and_is_replaced),
        scratch_test(writers_do_not_queue_behind_waiting_ddl),
        scratch_test(only_committed_ddl_survives_the_death_of_every_process),
        scratch_test(ddl_of_a_killed_process_is_undone_by_a_survivor),
        scratch_test(ddl_that_runs_out_of_private_memory_changes_nothing),
        scratch_test(ddl_that_runs_out_of_shared_memory_changes_nothing),
        scratch_test(truncate_and_drop_work_when_the_region_is_full),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
