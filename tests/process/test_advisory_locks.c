/* Advisory locks, and BEGIN IMMEDIATE, which takes one. */
#include <string.h>

#include "tests/support/support.h"

static bool can_lock(pdk_conn *conn, const char *key)
{
    return strcmp(test_rows(conn, scratch_format("VALUES pg_try_advisory_xact_lock(%s)", key)), "true") == 0;
}

static void a_session_lock_is_released_as_often_as_it_was_taken(void **state)
{
    pdk_conn *holder = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    test_exec(holder, "BEGIN; VALUES pg_advisory_lock(5); VALUES pg_advisory_lock(5); ROLLBACK");
    assert_true(can_lock(other, "0, 5"));
    expect_rows(other, "VALUES pg_advisory_unlock(5)", "false");
    for (int i = 0; i < 2; i++) {
        assert_false(can_lock(other, "5"));
        expect_rows(holder, "VALUES pg_advisory_unlock(5)", "true");
    }
    assert_true(can_lock(other, "5"));
    expect_rows(holder, "VALUES pg_advisory_unlock(5)", "false");
}

static void a_transactions_lock_ends_with_it_or_with_its_savepoint(void **state)
{
    pdk_conn *holder = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    test_exec(holder, "BEGIN; VALUES pg_advisory_xact_lock(1); SAVEPOINT s; VALUES pg_advisory_lock(3);"
                      "VALUES pg_advisory_xact_lock(1); VALUES pg_advisory_xact_lock(2);"
                      "VALUES pg_advisory_unlock_all()");
    assert_false(can_lock(other, "2"));
    assert_true(can_lock(other, "3"));
    test_exec(holder, "ROLLBACK TO SAVEPOINT s");
    assert_true(can_lock(other, "2"));
    assert_false(can_lock(other, "1"));
    test_exec(holder, "COMMIT");
    assert_true(can_lock(other, "1"));
}

static void shared_locks_keep_out_only_exclusive_ones(void **state)
{
    pdk_conn *first = test_open("lock_timeout=0");
    pdk_conn *second = test_open(NULL);
    test_exec(first, "VALUES pg_advisory_lock_shared(-1, -2)");
    expect_rows(second, "VALUES pg_try_advisory_lock_shared(-1, -2)", "true");
    expect_error(first, "VALUES pg_advisory_lock(-1, -2)", "40XL1");
    test_close(second);
    expect_rows(first, "VALUES pg_try_advisory_lock(-1, -2)", "true");
}

static void run_and_stay(struct child *parent, void *sql)
{
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    child_send(parent, pdk_exec(conn, sql) == PDK_OK);
    child_receive(parent);
}

static struct child start_holder(const char *sql)
{
    struct child holder = child_start(run_and_stay, (void *)sql);
    child_receive(&holder);
    return holder;
}

static void death_releases_locks_for_waiters_and_for_those_who_try(void **state)
{
    pdk_conn *conn = test_open(NULL);
    struct child first = start_holder("VALUES pg_advisory_lock(1)");
    assert_true(child_receive(&first));
    struct child second = start_holder("VALUES pg_advisory_lock(1)");
    child_await_blocked(&second);
    child_kill(&first);
    assert_true(child_receive(&second));
    assert_false(can_lock(conn, "1"));
    child_kill(&second);
    assert_true(can_lock(conn, "1"));
}

static void a_deadlock_with_a_row_lock_has_one_victim(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT); INSERT INTO t VALUES 0; BEGIN; UPDATE t SET n = 1");
    struct child other = start_holder("BEGIN; VALUES pg_advisory_xact_lock(1); UPDATE t SET n = 2; COMMIT");
    child_await_blocked(&other);
    bool has_survived = pdk_exec(conn, "VALUES pg_advisory_xact_lock(1); COMMIT") == PDK_OK;
    if (!has_survived)
        expect_text(pdk_sqlstate(conn), "40001");
    assert_int_equal(child_receive(&other), !has_survived);
}

#define WORKERS 3
#define TRIES 200

static void check_and_write(struct child *parent, void *options)
{
    pdk_conn *conn = test_open(options);
    for (int i = 0; i < TRIES; i++) {
        test_exec(conn, i % 2 ? "BEGIN IMMEDIATE" : "BEGIN EXCLUSIVE TRANSACTION");
        int64_t count = test_int(conn, "SELECT COUNT(*) FROM t");
        test_exec(conn, scratch_format("INSERT INTO t VALUES %d; COMMIT", (int)count));
    }
}

static void begin_immediate_makes_check_then_write_safe(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT PRIMARY KEY)");
    struct child workers[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        workers[i] = child_start(check_and_write, i ? "durability=process" : "isolation=snapshot");
    for (int i = 0; i < WORKERS; i++)
        child_finish(&workers[i]);
    assert_int_equal(test_int(conn, "SELECT MAX(n) + 1 FROM t"), WORKERS * TRIES);
}

static void begin_immediate_that_times_out_begins_nothing_and_holds_up_no_other(void **state)
{
    pdk_conn *holder = test_open(NULL);
    pdk_conn *other = test_open("lock_timeout=0");
    test_exec(holder, "CREATE TABLE t (n INT); BEGIN IMMEDIATE");
    expect_error(other, "BEGIN IMMEDIATE", "40XL1");
    assert_false(pdk_in_transaction(other));
    test_exec(other, "BEGIN DEFERRED; INSERT INTO t VALUES 1; COMMIT");
}

static void begin_immediate_may_follow_a_begin_but_not_a_read(void **state)
{
    pdk_conn *holder = test_open(NULL);
    pdk_conn *other = test_open("lock_timeout=0");
    test_exec(holder, "BEGIN; BEGIN IMMEDIATE");
    expect_error(other, "BEGIN IMMEDIATE", "40XL1");
    test_exec(holder, "COMMIT; BEGIN; VALUES 1");
    expect_error(holder, "BEGIN IMMEDIATE", "25001");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_session_lock_is_released_as_often_as_it_was_taken),
        scratch_test(a_transactions_lock_ends_with_it_or_with_its_savepoint),
        scratch_test(shared_locks_keep_out_only_exclusive_ones),
        scratch_test(death_releases_locks_for_waiters_and_for_those_who_try),
        scratch_test(a_deadlock_with_a_row_lock_has_one_victim),
        scratch_test(begin_immediate_makes_check_then_write_safe),
        scratch_test(begin_immediate_that_times_out_begins_nothing_and_holds_up_no_other),
        scratch_test(begin_immediate_may_follow_a_begin_but_not_a_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
