/* What each kind of work does about a latch that a live connection does not release. The latches are taken
 * here by a connection of the test's own, which to the others is a stopped process. */
#include <sys/stat.h>

#include "core/storage/chain.h"
#include "core/storage/directory.h"
#include "shm/lock_file.h"
#include "shm/runs.h"
#include "sql/connection/connection.h"
#include "tests/support/support.h"

static pdk_conn *open_with_table(const char *options)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn, "create table t (id int primary key, n int); insert into t values (1, 10)");
    return conn;
}

static bool keep_newest_store(void *context, struct store *store)
{
    struct store **newest = context;
    if (!*newest || store->id > (*newest)->id)
        *newest = store;
    return true;
}

/* Rows of `t` are numbered from 0, in the order in which they were inserted. */
static struct chain latch_row(pdk_conn *holder, row_id id)
{
    struct session *session = holder->session;
    struct store *store = NULL;
    directory_for_each_store(session, keep_newest_store, &store);
    struct chain chain;
    assert_int_equal(chain_latch(&chain, session, store, id, CHAIN_WAIT_OR_FAIL), CHAIN_LATCHED);
    return chain;
}

static void expect_sound_with_rows(pdk_conn *conn, const char *rows)
{
    expect_rows(conn, "select * from t where id > 0 order by id", rows);
    expect_ok(conn, pdk_check(conn, NULL));
}

static void a_latched_row_fails_writers_in_time_and_delays_no_reader(void **state)
{
    pdk_conn *conn = open_with_table("lock_timeout=0");
    struct chain chain = latch_row(test_open(NULL), 0);
    expect_error(conn, "update t set n = 11", "40XL1");
    expect_message(conn, "a row's latch was not released by process");
    expect_error(test_open("statement_timeout=20"), "create index i on t (n)", "XCL52");
    expect_sound_with_rows(conn, "1 | 10");
    chain_unlatch(&chain);
}

static void rollback_gets_by_a_latched_row(void **state)
{
    pdk_conn *conn = open_with_table(NULL);
    test_exec(conn, "begin; update t set id = 5, n = 11; update t set n = 12; insert into t values (2, 20)");
    struct chain updated = latch_row(test_open(NULL), 0);
    struct chain inserted = latch_row(test_open(NULL), 1);
    test_exec(conn, "rollback");
    expect_sound_with_rows(conn, "1 | 10");

    /* The slot's next commit must not bring the versions back, and their keys are free. */
    test_exec(conn, "insert into t values (2, 21), (5, 50)");
    expect_sound_with_rows(conn, "1 | 10\n2 | 21\n5 | 50");
    chain_unlatch(&updated);
    chain_unlatch(&inserted);
    test_exec(test_open("lock_timeout=0"), "update t set n = n + 1");
    expect_sound_with_rows(conn, "1 | 11\n2 | 22\n5 | 51");

    test_close(conn);
    assert_null(chain_newest(&inserted));
}

static void rollback_to_a_savepoint_gets_by_a_latched_row(void **state)
{
    pdk_conn *conn = open_with_table(NULL);
    test_exec(conn, "begin; update t set n = 11; savepoint s; update t set n = 12; delete from t");
    pdk_conn *holder = test_open(NULL);
    struct chain chain = latch_row(holder, 0);
    test_exec(conn, "rollback to savepoint s");
    expect_rows(conn, "select n from t", "11");
    test_exec(conn, "commit");
    chain_unlatch(&chain);
    expect_sound_with_rows(conn, "1 | 11");
    test_close(conn);
    test_close(holder);
    expect_sound_with_rows(test_open(NULL), "1 | 11");
}

struct onlooker {
    pdk_conn *conn;
    const char *waits;
};

static bool stop_once_seen_waiting(void *context)
{
    struct onlooker *onlooker = context;
    onlooker->waits =
        test_rows(onlooker->conn,
                  "select wait_reason, waits_for_slot from syscs_diag.connections where state = 'WAITING'");
    return *onlooker->waits != '\0';
}

static void expect_wait(pdk_conn *conn, const char *sql, const char *shown)
{
    struct onlooker onlooker = {test_open(NULL)};
    expect_ok(conn, pdk_set_interrupt_handler(conn, stop_once_seen_waiting, &onlooker));
    expect_error(conn, sql, "XCL52");
    expect_text(onlooker.waits, shown);
    expect_ok(conn, pdk_set_interrupt_handler(conn, NULL, NULL));
    expect_rows(onlooker.conn, "select wait_reason from syscs_diag.connections where slot = 0", "NULL");
    test_close(onlooker.conn);
}

static void a_held_heap_fails_allocation_and_lets_rollback_and_closing_through(void **state)
{
    pdk_conn *conn = open_with_table(NULL);
    struct peer *holder = &test_open(NULL)->session->peer;
    test_exec(conn, "begin; insert into t select value, 0 from table(series(2, 20000)) s");
    assert_true(runs_lock(holder));
    expect_wait(conn, "insert into t select value, 0 from table(series(30000, 90000)) s", "HEAP | 1");
    test_exec(conn, "rollback");
    test_close(conn);
    runs_unlock(holder);
    expect_sound_with_rows(test_open(NULL), "1 | 10");
}

static void each_wait_shows_its_reason(void **state)
{
    pdk_conn *conn = open_with_table(NULL);
    pdk_conn *holder = test_open(NULL);
    test_exec(holder, "begin; update t set n = 11");
    expect_wait(conn, "delete from t", "ROW LOCK | 1");
    expect_wait(conn, "lock table t in exclusive mode", "TABLE LOCK | 1");
    test_exec(holder, "rollback");

    const char *pipe = scratch_path("pipe");
    assert_int_equal(mkfifo(pipe, 0600), 0);
    const char *import = "call syscs_util.syscs_import_table(null, 'T', '%s', null, null, null, 1)";
    expect_wait(conn, scratch_format(import, pipe), "INPUT | NULL");

    struct chain chain = latch_row(holder, 0);
    expect_wait(conn, "delete from t", "ROW LATCH | 1");
    chain_unlatch(&chain);
    expect_sound_with_rows(conn, "1 | 10");
}

static void closing_gets_by_a_held_door(void **state)
{
    pdk_conn *conn = open_with_table(NULL);
    pdk_conn *holder = test_open(NULL);
    assert_true(byte_try_lock(holder->session->peer.lock_fd, DOOR_BYTE));
    test_exec(conn, "begin; delete from t");
    test_close(conn);
    expect_rows(holder, "select connections from syscs_diag.status", "1");
    expect_sound_with_rows(holder, "1 | 10");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_latched_row_fails_writers_in_time_and_delays_no_reader),
        scratch_test(rollback_gets_by_a_latched_row),
        scratch_test(rollback_to_a_savepoint_gets_by_a_latched_row),
        scratch_test(a_held_heap_fails_allocation_and_lets_rollback_and_closing_through),
        scratch_test(each_wait_shows_its_reason),
        scratch_test(closing_gets_by_a_held_door),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
