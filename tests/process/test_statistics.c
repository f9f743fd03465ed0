/* Statistics are shared, follow a table as it changes, and give a statement's values plans that suit them. */
#include <signal.h>
#include <string.h>

#include "tests/support/support.h"

#define OPTIONS "durability=process"
#define BY_STATE_AND_OWNER "SELECT id FROM task WHERE state = 1 AND owner = 7"

static pdk_conn *open_empty_table(void)
{
    pdk_conn *conn = test_open(OPTIONS);
    test_exec(conn, "CREATE TABLE task (id INT PRIMARY KEY, state INT, owner INT);"
                    "CREATE INDEX by_state ON task (state); CREATE INDEX by_owner ON task (owner)");
    return conn;
}

/* All but the last ten are in state 1, and each owner has ten. */
static void add_tasks(pdk_conn *conn, int count)
{
    test_exec(conn, scratch_format("INSERT INTO task SELECT value, CASE WHEN value > %d THEN 0 ELSE 1 END, "
                                   "value / 10 FROM TABLE(series(1, %d)) s",
                                   count - 10, count));
}

static void growth_invalidates_the_statements_that_had_a_choice(void **state)
{
    pdk_conn *writer = open_empty_table();
    pdk_conn *reader = test_open(OPTIONS);
    pdk_stmt *search = test_prepare(reader, "EXPLAIN " BY_STATE_AND_OWNER);
    pdk_stmt *lookup = test_prepare(reader, "SELECT owner FROM task WHERE id = 5 AND state = 1");
    expect_contains(test_run(search), "BY_STATE");

    add_tasks(writer, 5000);
    assert_int_equal(pdk_statement_reason(search), PDK_REASON_UPDATE_STATISTICS);
    assert_true(pdk_statement_is_valid(lookup));
    expect_rows(reader, "SELECT provider FROM SYSCS_DIAG.INVALIDATIONS WHERE reason = 'UPDATE_STATISTICS'",
                "APP.TASK");
    expect_contains(test_run(search), "BY_OWNER");
    assert_int_equal(pdk_compile_count(search), 2);
}

static void a_small_table_invalidates_nothing(void **state)
{
    pdk_conn *conn = open_empty_table();
    pdk_stmt *search = test_prepare(conn, BY_STATE_AND_OWNER);
    add_tasks(conn, 900);
    test_exec(conn, "UPDATE task SET state = 2; DELETE FROM task");
    assert_true(pdk_statement_is_valid(search));
}

static void only_writes_that_change_the_spread_of_values_invalidate(void **state)
{
    pdk_conn *conn = open_empty_table();
    add_tasks(conn, 5000);
    pdk_stmt *search = test_prepare(conn, "EXPLAIN " BY_STATE_AND_OWNER);
    for (int round = 0; round < 4; round++)
        test_exec(conn, "UPDATE task SET owner = 500 - owner");
    assert_true(pdk_statement_is_valid(search));
    expect_contains(test_run(search), "BY_OWNER");

    for (int round = 0; round < 3; round++)
        test_exec(conn, "UPDATE task SET owner = 7, state = id");
    expect_contains(test_run(search), "BY_STATE");
}

static void a_rolled_back_load_is_forgotten(void **state)
{
    pdk_conn *conn = open_empty_table();
    add_tasks(conn, 2000);
    test_exec(conn, "BEGIN; INSERT INTO task SELECT -value, -value, 7 FROM TABLE(series(1, 40000)) s");
    expect_contains(test_rows(conn, "EXPLAIN " BY_STATE_AND_OWNER), "BY_STATE");
    test_exec(conn, "ROLLBACK");
    expect_contains(test_rows(test_open(OPTIONS), "EXPLAIN " BY_STATE_AND_OWNER), "BY_OWNER");
}

/* Too few rows change for a review, so the second connection knows of them only if it samples by itself. */
static void a_sample_serves_every_connection_until_it_is_renewed(void **state)
{
    const char *explain = "EXPLAIN SELECT id FROM task WHERE state = 0 AND owner IN (7, 8, 9, 10)";
    pdk_conn *first = open_empty_table();
    add_tasks(first, 5000);
    expect_contains(test_rows(first, explain), "BY_STATE");
    test_exec(first, "UPDATE task SET state = 0 WHERE id <= 600");

    pdk_conn *second = test_open(OPTIONS);
    expect_contains(test_rows(second, explain), "BY_STATE");
    test_exec(first, "CALL SYSCS_UTIL.SYSCS_UPDATE_STATISTICS('APP', 'TASK', NULL)");
    expect_contains(test_rows(second, explain), "BY_OWNER");
}

static const char *run_with(pdk_stmt *stmt, int64_t first, int64_t second)
{
    expect_ok(pdk_connection(stmt), pdk_bind_int64(stmt, 1, first));
    expect_ok(pdk_connection(stmt), pdk_bind_int64(stmt, 2, second));
    return test_run(stmt);
}

static void values_get_the_plans_that_suit_them(void **state)
{
    pdk_conn *conn = open_empty_table();
    add_tasks(conn, 20000);
    pdk_stmt *skewed = test_prepare(conn, "EXPLAIN SELECT * FROM task WHERE state = ? ORDER BY id LIMIT ?");
    pdk_stmt *range = test_prepare(conn, "EXPLAIN SELECT * FROM task WHERE owner BETWEEN ? AND ?");
    for (int round = 0; round < 2; round++) {
        expect_contains(run_with(skewed, 0, 5), "Top-N sort");
        assert_null(strstr(run_with(skewed, 1, 5), "sort"));
        expect_contains(run_with(range, 1000, 1010), "BY_OWNER");
        expect_contains(run_with(range, 10, 1900), "Table scan");
    }
    assert_int_equal(pdk_compile_count(skewed), 1);
}

static void more_kinds_of_values_than_variants_still_give_their_rows(void **state)
{
    pdk_conn *conn = open_empty_table();
    add_tasks(conn, 20000);
    pdk_stmt *count = test_prepare(conn, "SELECT COUNT(*) FROM task WHERE id <= ? AND owner < ?");
    for (int64_t ids = 1; ids <= 20000; ids *= 5) {
        for (int64_t owners = 1; owners <= 2000; owners *= 5) {
            int64_t rows = ids < 10 * owners - 1 ? ids : 10 * owners - 1;
            expect_text(run_with(count, ids, owners), scratch_format("%d", (int)rows));
        }
    }
}

static void load_until_killed(struct child *parent, void *point)
{
    pdk_conn *conn = test_open(OPTIONS);
    crash_point_arm(*(const enum crash_point *)point, 1, SIGKILL);
    add_tasks(conn, 5000);
}

static void the_next_writer_finishes_a_dead_ones_review(void **state)
{
    pdk_conn *conn = open_empty_table();
    pdk_stmt *search = test_prepare(conn, BY_STATE_AND_OWNER);
    enum crash_point point = CRASH_statistics_forgotten_not_invalidated;
    struct child loader = child_start(load_until_killed, &point);
    child_expect_killed(&loader);
    assert_true(pdk_statement_is_valid(search));

    test_exec(conn, "INSERT INTO task SELECT -value, 1, 1 FROM TABLE(series(1, 900)) s");
    assert_int_equal(pdk_statement_reason(search), PDK_REASON_UPDATE_STATISTICS);
}

/* ---- The tally ---- */

static void expect_count(pdk_conn *conn, int64_t rows)
{
    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM task"), rows);
    assert_int_equal(test_int(conn, "SELECT COUNT(id + 0) FROM task"), rows);
}

static void count_is_that_of_the_snapshot(void **state)
{
    pdk_conn *writer = open_empty_table();
    pdk_conn *reader = test_open(OPTIONS);
    pdk_conn *old_reader = test_open("isolation=snapshot");
    expect_contains(test_rows(reader, "EXPLAIN SELECT COUNT(*) FROM task"), "Row count of APP.TASK");
    add_tasks(writer, 100);
    test_exec(old_reader, "BEGIN");
    expect_count(old_reader, 100);

    test_exec(writer, "BEGIN; DELETE FROM task WHERE id <= 30; INSERT INTO task VALUES (0, 0, 0), (-1, 0, 0);"
                      "DELETE FROM task WHERE id = -1; UPDATE task SET state = 5;"
                      "SAVEPOINT s; DELETE FROM task; ROLLBACK TO SAVEPOINT s");
    expect_count(writer, 71);
    expect_count(reader, 100);
    test_exec(writer, "COMMIT");
    expect_count(reader, 71);
    expect_count(old_reader, 100);

    test_close(writer);
    test_close(reader);
    test_close(old_reader);
    expect_count(test_open(OPTIONS), 71);
}

static void count_survives_a_committer_that_dies(void **state)
{
    enum crash_point points[] = {CRASH_commit_partly_stamped, CRASH_tally_stamped_not_added};
    pdk_conn *conn = open_empty_table();
    for (size_t i = 0; i < sizeof points / sizeof points[0]; i++) {
        struct child loader = child_start(load_until_killed, &points[i]);
        child_expect_killed(&loader);
        expect_count(conn, 5000);
        test_exec(conn, "DELETE FROM task WHERE id <= 10");
        expect_count(conn, 4990);
        test_exec(conn, "TRUNCATE TABLE task");
    }
}

static void a_serializable_count_is_a_read_of_the_table(void **state)
{
    pdk_conn *other = open_empty_table();
    pdk_conn *counter = test_open("isolation=serializable");
    test_exec(counter, "BEGIN");
    assert_int_equal(test_int(counter, "SELECT COUNT(*) FROM task"), 0);
    test_exec(other, "INSERT INTO task VALUES (1, 1, 1)");
    test_exec(counter, "INSERT INTO task VALUES (2, 1, 1)");
    expect_error(counter, "COMMIT", "40001");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(growth_invalidates_the_statements_that_had_a_choice),
        scratch_test(a_small_table_invalidates_nothing),
        scratch_test(only_writes_that_change_the_spread_of_values_invalidate),
        scratch_test(a_rolled_back_load_is_forgotten),
        scratch_test(a_sample_serves_every_connection_until_it_is_renewed),
        scratch_test(values_get_the_plans_that_suit_them),
        scratch_test(more_kinds_of_values_than_variants_still_give_their_rows),
        scratch_test(the_next_writer_finishes_a_dead_ones_review),
        scratch_test(count_is_that_of_the_snapshot),
        scratch_test(count_survives_a_committer_that_dies),
        scratch_test(a_serializable_count_is_a_read_of_the_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
