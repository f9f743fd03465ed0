/* Connections, errors, scripts, the statement cache, and the life of result sets. */
#include <string.h>

#include "tests/support/support.h"

#define THREE_ROWS                                                                                           \
    "CREATE TABLE t (id INT PRIMARY KEY, v BIGINT); INSERT INTO t VALUES (1, 10), (2, 20), (3, 30)"

static void failed_open_carries_its_error(void **state)
{
    pdk_conn *conn = NULL;
    pdk_stmt *stmt = NULL;
    assert_int_equal(pdk_open(scratch_path("db"), "colour=red", &conn), PDK_ERROR);
    expect_message(conn, "colour");
    expect_failure(conn, pdk_exec(conn, "VALUES 1"), "XJ028");
    expect_failure(conn, pdk_prepare(conn, "VALUES 1", &stmt), "XJ028");
    pdk_cancel(conn);
    pdk_close(conn);

    assert_int_equal(pdk_open(NULL, NULL, &conn), PDK_ERROR);
    assert_string_equal(pdk_sqlstate(conn), "XJ081");
    pdk_close(conn);
}

static void null_arguments_are_errors(void **state)
{
    pdk_stmt *stmt = NULL;
    assert_int_equal(pdk_open("unused", NULL, NULL), PDK_ERROR);
    expect_failure(NULL, pdk_exec(NULL, "VALUES 1"), "08003");
    assert_int_equal(pdk_prepare(NULL, "VALUES 1", &stmt), PDK_ERROR);
    assert_int_equal(pdk_commit(NULL), PDK_ERROR);
    assert_int_equal(pdk_set_autocommit(NULL, true), PDK_ERROR);
    assert_int_equal(pdk_execute(NULL), PDK_ERROR);
    assert_int_equal(pdk_step(NULL), PDK_ERROR);
    assert_int_equal(pdk_reset(NULL), PDK_ERROR);
    assert_int_equal(pdk_bind_int64(NULL, 1, 1), PDK_ERROR);
    assert_int_equal(pdk_bind_text(NULL, 1, "", 0), PDK_ERROR);
    assert_int_equal(pdk_set_cursor(NULL, "C", true), PDK_ERROR);
    assert_int_equal(pdk_column_count(NULL), 0);
    assert_int_equal(pdk_column_int64(NULL, 0), 0);
    assert_null(pdk_column_text(NULL, 0));
    assert_null(pdk_column_bytes(NULL, 0, NULL));
    pdk_finalize(NULL);
    pdk_cancel(NULL);
    pdk_close(NULL);

    pdk_conn *conn = test_open(NULL);
    expect_failure(conn, pdk_exec(conn, NULL), "XJ067");
    expect_failure(conn, pdk_prepare(conn, NULL, &stmt), "XJ067");
    expect_failure(conn, pdk_prepare(conn, "VALUES 1", NULL), "XJ067");
}

static void error_stays_until_the_next_failure(void **state)
{
    pdk_conn *conn = test_open(NULL);
    assert_string_equal(pdk_sqlstate(conn), "00000");
    expect_error(conn, "VALUES 1 / 0", "22012");
    test_exec(conn, THREE_ROWS);
    assert_string_equal(pdk_sqlstate(conn), "22012");
}

static void syntax_error_has_a_position_in_the_whole_text(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = NULL;
    expect_failure(conn, pdk_prepare(conn, "VALUES (1, , 2)", &stmt), "42X01");
    assert_null(stmt);
    assert_int_equal(pdk_error_position(conn), 11);
    expect_error(conn, "VALUES 1;  VALUES (1, , 2); VALUES 3", "42X01");
    assert_int_equal(pdk_error_position(conn), 22);
    expect_message(conn, "at line 1, column 23");
    expect_error(conn, "VALUES 1;\r\n\n VALUES 2 ' at line 9'; VALUES 3", "42X01");
    expect_message(conn, "' at line 9'\" at line 3, column 11");
    expect_failure(conn, pdk_prepare(conn, "VALUES 1; VALUES 2", &stmt), "42X01");
    expect_error(conn, "SELECT * FROM nowhere", "42X05");
    assert_int_equal(pdk_error_position(conn), -1);
}

static void script_stops_at_its_first_failure(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "");
    test_exec(conn, " ; -- nothing;\n;");
    expect_error(conn, THREE_ROWS "; INSERT INTO t VALUES (1, 0); DELETE FROM t", "23505");
    expect_error(conn, "SELECT 1 / (id - 3) FROM t; DELETE FROM t", "22012");
    expect_error(conn, "VALUES 1; VALUES 'open", "42X");
    assert_int_equal(test_int(conn, "SELECT count(*) FROM t"), 3);
}

static void expect_split(const char *sql, const char *statement, const char *rest, bool is_complete)
{
    pdk_span span = pdk_split(sql, strlen(sql));
    expect_text(scratch_format("%.*s", (int)(span.end - span.start), sql + span.start), statement);
    expect_text(sql + span.next, rest);
    assert_int_equal(span.is_complete, is_complete);
}

static void splitting_respects_quotes_and_comments(void **state)
{
    expect_split(" -- a;\n VALUES ';' /* ; */ ; next", "VALUES ';'", " next", true);
    expect_split("SELECT \"a;\" FROM t", "SELECT \"a;\" FROM t", "", false);
    expect_split("VALUES 'it''s;", "VALUES 'it''s;", "", false);
    expect_split("/* open;", "/* open;", "", false);
    expect_split(" ;x", "", "x", true);
    expect_split("-- only", "", "", false);
    expect_split("VALUES '\xff;'; x", "VALUES '\xff;'", " x", true);
}

static void transaction_state_follows_begin_and_autocommit(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    test_exec(conn, THREE_ROWS "; COMMIT; ROLLBACK");
    assert_false(pdk_in_transaction(conn));
    test_exec(conn, "BEGIN; DELETE FROM t");
    assert_true(pdk_in_transaction(conn));
    assert_true(pdk_autocommit(conn));
    expect_ok(conn, pdk_rollback(conn));
    assert_false(pdk_in_transaction(conn));

    expect_ok(conn, pdk_set_autocommit(conn, false));
    assert_false(pdk_in_transaction(conn));
    test_exec(conn, "DELETE FROM t WHERE id = 1");
    assert_true(pdk_in_transaction(conn));
    assert_int_equal(test_int(other, "SELECT count(*) FROM t"), 3);
    expect_ok(conn, pdk_set_autocommit(conn, true));
    assert_int_equal(test_int(other, "SELECT count(*) FROM t"), 2);

    test_exec(conn, "BEGIN; DELETE FROM t");
    test_close(conn);
    assert_int_equal(test_int(other, "SELECT count(*) FROM t"), 2);
}

static void preparing_takes_no_transaction_snapshot(void **state)
{
    pdk_conn *conn = test_open("isolation=snapshot");
    pdk_conn *other = test_open(NULL);
    test_exec(other, THREE_ROWS);
    expect_ok(conn, pdk_set_autocommit(conn, false));
    pdk_stmt *count = test_prepare(conn, "SELECT count(*) FROM t");
    test_exec(other, "DELETE FROM t WHERE id = 1");
    expect_run_rows(count, "2");
    test_exec(other, "DELETE FROM t WHERE id = 2");
    expect_run_rows(count, "2");
}

static void step_starts_over_after_done_but_not_after_rollback(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, THREE_ROWS);
    pdk_stmt *stmt = test_prepare(conn, "SELECT v FROM t WHERE id = 2");
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    assert_int_equal(pdk_step(stmt), PDK_DONE);
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    expect_ok(conn, pdk_rollback(conn));
    assert_null(pdk_column_text(stmt, 0));
    expect_failure(conn, pdk_step(stmt), "XCL16");
    expect_failure(conn, pdk_step(stmt), "XCL16");
    expect_ok(conn, pdk_execute(stmt));
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    assert_int_equal(pdk_column_int64(stmt, 0), 20);
}

static void open_result_keeps_its_snapshot_across_autocommits(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    const char *rows = NULL;
    test_exec(conn, THREE_ROWS);
    pdk_stmt *stmt = test_prepare(conn, "SELECT v FROM t WHERE id = 3");
    expect_ok(conn, pdk_execute(stmt));
    test_exec(conn, "UPDATE t SET v = 0");
    expect_error(conn, "INSERT INTO t VALUES (1, 1)", "23505");
    expect_rows(other, "SELECT sum(v) FROM t", "0");
    assert_int_equal(test_fetch(stmt, 9, &rows), PDK_DONE);
    expect_text(rows, "30");
}

static void returning_commits_before_its_first_row(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    const char *rows = NULL;
    test_exec(conn, THREE_ROWS);
    pdk_stmt *stmt = test_prepare(conn, "DELETE FROM t WHERE id > 1 RETURNING CHAR(v)");
    expect_ok(conn, pdk_execute(stmt));
    assert_int_equal(pdk_changes(stmt), 2);
    assert_int_equal(test_int(other, "SELECT count(*) FROM t"), 1);
    test_exec(conn, "DROP TABLE t");
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    assert_int_equal(pdk_column_int64(stmt, 0), 20);
    assert_int_equal(test_fetch(stmt, 9, &rows), PDK_DONE);
    expect_contains(rows, "30");
}

static pdk_stmt *cached(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = NULL;
    expect_ok(conn, pdk_prepare_cached(conn, sql, &stmt));
    return stmt;
}

/* A compilation is told from a hit by the id that the dependency manager gives each statement. */
static uint64_t use_cached(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = cached(conn, sql);
    uint64_t id = pdk_statement_id(stmt);
    pdk_finalize(stmt);
    return id;
}

static void cache_hands_out_a_statement_as_new(void **state)
{
    const char *sql = "SELECT v FROM t WHERE id = ?";
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, THREE_ROWS);
    pdk_stmt *first = cached(conn, sql);
    uint64_t id = pdk_statement_id(first);
    assert_true(use_cached(conn, sql) != id);
    expect_ok(conn, pdk_bind_int64(first, 1, 1));
    assert_int_equal(pdk_step(first), PDK_ROW);
    pdk_finalize(first);

    pdk_stmt *again = cached(conn, sql);
    assert_int_equal(pdk_statement_id(again), id);
    assert_int_equal(pdk_compile_count(again), 1);
    expect_failure(conn, pdk_step(again), "07000");
    pdk_finalize(again);

    test_exec(conn, "DROP TABLE t");
    expect_failure(conn, pdk_prepare_cached(conn, sql, &again), "42X05");
}

static void cache_evicts_the_least_recently_used(void **state)
{
    pdk_conn *conn = test_open(NULL);
    expect_ok(conn, pdk_set_cache_size(conn, 2));
    uint64_t one = use_cached(conn, "VALUES 1");
    uint64_t two = use_cached(conn, "VALUES 2");
    assert_int_equal(use_cached(conn, "VALUES 1"), one);
    use_cached(conn, "VALUES 3");
    assert_int_equal(use_cached(conn, "VALUES 1"), one);
    assert_true(use_cached(conn, "VALUES 2") != two);
    test_exec(conn, "CALL SYSCS_UTIL.SYSCS_EMPTY_STATEMENT_CACHE()");
    assert_true(use_cached(conn, "VALUES 1") != one);

    expect_ok(conn, pdk_set_cache_size(conn, 1000));
    one = use_cached(conn, "VALUES 1");
    for (int i = 2; i <= 500; i++)
        use_cached(conn, scratch_format("VALUES %d", i));
    assert_int_equal(use_cached(conn, "VALUES 1"), one);
}

static void large_plans_do_not_fill_the_cache(void **state)
{
    enum {
        ITEMS = 20000,
        STATEMENTS = 30
    };
    pdk_conn *conn = test_open(NULL);
    static char items[2 * ITEMS + 1];
    for (size_t i = 0; i < ITEMS; i++)
        memcpy(&items[2 * i], "1,", sizeof "1,");

    uint64_t small = use_cached(conn, "VALUES 1");
    for (int i = 0; i < STATEMENTS; i++) {
        const char *sql = scratch_format("VALUES 1 IN (%s %d)", items, i);
        uint64_t large = use_cached(conn, sql);
        assert_int_equal(use_cached(conn, sql), large);
    }
    assert_true(use_cached(conn, "VALUES 1") != small);
}

static void cached_text_follows_the_current_schema(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE app.t (a INT); CREATE TABLE other.t (a INT)");
    test_exec(conn, "INSERT INTO t VALUES 1; SET SCHEMA other; INSERT INTO t VALUES 1");
    expect_rows(conn, "SELECT a FROM app.t UNION ALL SELECT -a FROM other.t", "1\n-1");
}

static void procedures_checkpoint_and_back_up(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *copy = NULL;
    test_exec(conn, THREE_ROWS "; CALL SYSCS_UTIL.SYSCS_CHECKPOINT_DATABASE(); DELETE FROM t WHERE id = 1");
    expect_error(conn, "CALL SYSCS_UTIL.SYSCS_BACKUP_DATABASE(NULL)", "XJ081");
    test_exec(conn, "BEGIN; DELETE FROM t WHERE id = 2");
    test_exec(conn, scratch_format("CALL SYSCS_UTIL.SYSCS_BACKUP_DATABASE('%s')", scratch_path("copy")));
    assert_int_equal(pdk_open(scratch_path("copy"), scratch_options("create=false"), &copy), PDK_OK);
    expect_rows(copy, "SELECT id FROM t ORDER BY id", "2\n3");
    pdk_close(copy);
}

static void run_point_statements(pdk_conn *conn, pdk_stmt *read, pdk_stmt *update)
{
    for (int i = 0; i < 300; i++) {
        expect_ok(conn, pdk_bind_int64(read, 1, i % 3 + 1));
        assert_int_equal(pdk_step(read), PDK_ROW);
        assert_true(pdk_column_int64(read, 0) >= 10);
        assert_int_equal(pdk_step(read), PDK_DONE);
        expect_ok(conn, pdk_bind_int64(update, 1, i % 3 + 1));
        assert_int_equal(pdk_step(update), PDK_DONE);
        expect_ok(conn, pdk_exec(conn, "UPDATE t SET v = v + 1 WHERE id = 1"));
    }
}

static void point_statements_allocate_nothing(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, THREE_ROWS);
    pdk_stmt *read = test_prepare(conn, "SELECT v FROM t WHERE id = ?");
    pdk_stmt *update = test_prepare(conn, "UPDATE t SET v = v + 1 WHERE id = ?");
    run_point_statements(conn, read, update);
    uint64_t before = fault_attempts(FAULT_PRIVATE_ALLOCATION);
    run_point_statements(conn, read, update);
    assert_int_equal(fault_attempts(FAULT_PRIVATE_ALLOCATION), before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(failed_open_carries_its_error),
        scratch_test(null_arguments_are_errors),
        scratch_test(error_stays_until_the_next_failure),
        scratch_test(syntax_error_has_a_position_in_the_whole_text),
        scratch_test(script_stops_at_its_first_failure),
        scratch_test(splitting_respects_quotes_and_comments),
        scratch_test(transaction_state_follows_begin_and_autocommit),
        scratch_test(preparing_takes_no_transaction_snapshot),
        scratch_test(step_starts_over_after_done_but_not_after_rollback),
        scratch_test(open_result_keeps_its_snapshot_across_autocommits),
        scratch_test(returning_commits_before_its_first_row),
        scratch_test(cache_hands_out_a_statement_as_new),
        scratch_test(cache_evicts_the_least_recently_used),
        scratch_test(large_plans_do_not_fill_the_cache),
        scratch_test(cached_text_follows_the_current_schema),
        scratch_test(procedures_checkpoint_and_back_up),
        scratch_test(point_statements_allocate_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
