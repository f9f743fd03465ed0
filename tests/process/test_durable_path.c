/* What a commit waits for, and what it does when the disk or another committer fails it. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/log/format.h"
#include "sql/connection/connection.h"
#include "tests/support/files.h"
#include "tests/support/isolation.h"
#include "tests/support/support.h"

#define FULL "durability=full"

struct interruption {
    enum crash_point point;
    int signal;
    const char *sql;
};

static void commit_until_interrupted(struct child *parent, void *argument)
{
    const struct interruption *interruption = argument;
    pdk_conn *conn = test_open(FULL);
    crash_point_arm(interruption->point, 1, interruption->signal);
    test_exec(conn, interruption->sql);
    test_close(conn);
}

static pdk_conn *open_with_table(const char *options)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn, "create table t (id int primary key)");
    return conn;
}

static struct child stop_a_committer_at(enum crash_point point)
{
    struct child child = child_start(commit_until_interrupted,
                                     &(struct interruption){point, SIGSTOP, "insert into t values 1"});
    child_expect_stopped(&child);
    return child;
}

static void resume_and_finish(struct child *child)
{
    child_resume(child);
    child_finish(child);
}

static int64_t unsynced_bytes(pdk_conn *conn)
{
    return test_int(conn, "select unsynced_bytes from syscs_diag.status");
}

static void stopped_leader_of_a_sync_is_passed_over(void **state)
{
    static const enum crash_point points[] = {CRASH_log_sync_led_not_begun, CRASH_log_synced_not_announced};
    pdk_conn *conn = open_with_table(FULL ";lock_timeout=0");
    for (size_t i = 0; i < sizeof points / sizeof points[0]; i++) {
        struct child leader = stop_a_committer_at(points[i]);
        test_exec(conn, "insert into t values 2; insert into t values 3");
        assert_int_equal(unsynced_bytes(conn), 0);
        resume_and_finish(&leader);
        expect_rows(conn, "select id from t order by id", "1\n2\n3");
        test_exec(conn, "delete from t");
    }
}

static void stopped_owner_of_the_latch_fails_a_commit_in_time(void **state)
{
    pdk_conn *conn = open_with_table(FULL ";lock_timeout=0");
    pdk_conn *hurried = test_open(FULL ";statement_timeout=20");
    struct child owner = stop_a_committer_at(CRASH_commit_written_tail_not_moved);
    expect_error(conn, "insert into t values 2", "40XL1");
    expect_message(conn, scratch_format("by process %d", owner.pid));
    expect_error(hurried, "insert into t values 3", "XCL52");
    resume_and_finish(&owner);
    expect_rows(conn, "select id from t", "1");
}

static void die_before_the_sync(const char *sql)
{
    struct child child = child_start(commit_until_interrupted,
                                     &(struct interruption){CRASH_commit_released_not_synced, SIGKILL, sql});
    child_expect_killed(&child);
}

static void answer_that_rests_on_an_unsynced_commit_waits_for_its_sync(void **state)
{
    static const struct {
        const char *first_try;
        const char *retry;
        const char *sqlstate;
    } cases[] = {
        {"insert into t values 1", "insert into t values 1 on conflict do nothing", "00000"},
        {"insert into t values 2", "begin; insert into t values 2", "23505"},
        {"update t set id = 3 where id = 2", "update t set id = 3 where id = 2", "00000"},
        {"delete from t", "begin; delete from t; commit", "00000"},
        {"create table u (a int)", "create table if not exists u (a int)", "00000"},
        {"create table v (a int)", "begin; create table v (a int)", "X0Y32"},
        {"drop table u", "drop table if exists u", "00000"},
    };
    pdk_conn *conn = open_with_table(FULL);
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        die_before_the_sync(cases[i].first_try);
        assert_true(unsynced_bytes(conn) > 0);
        uint64_t syncs = fault_attempts(FAULT_SYNC);
        expect_text(pdk_exec(conn, cases[i].retry) == PDK_OK ? "00000" : pdk_sqlstate(conn),
                    cases[i].sqlstate);
        assert_int_equal(fault_attempts(FAULT_SYNC), syncs + 1);
        assert_int_equal(unsynced_bytes(conn), 0);
        expect_ok(conn, pdk_rollback(conn));
    }
}

static void no_sync_is_made_for_a_read_or_when_all_is_on_disk(void **state)
{
    pdk_conn *conn = open_with_table(FULL);
    uint64_t syncs = fault_attempts(FAULT_SYNC);
    test_exec(conn, "delete from t; delete from t");
    die_before_the_sync("insert into t values 1");
    test_exec(conn, "select * from t; begin isolation level serializable; select * from t; commit");
    test_exec(conn, "declare global temporary table s (a int); insert into session.s values 1");
    assert_int_equal(fault_attempts(FAULT_SYNC), syncs);
}

static void commit_whose_write_failed_never_appears(void **state)
{
    pdk_conn *conn = open_with_table(FULL);
    fault_arm(FAULT_WRITE, 1);
    expect_error(conn, "insert into t values 1", "53100");
    test_exec(conn, "insert into t values 2");
    test_close(conn);
    expect_rows(test_open(NULL), "select id from t", "2");
}

/* As after a copy that shares its blocks, or on a file system that never overwrites. */
static void take_the_logs_space_away(void)
{
    int log = open(scratch_path("db/log-0000000000000000"), O_WRONLY);
    check(fallocate(log, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 256 << 10, SEGMENT_SIZE) == 0);
    close(log);

    static const char page[4096];
    int ballast = open(scratch_path("db/ballast"), O_CREAT | O_WRONLY, 0600);
    while (write(ballast, page, sizeof page) > 0)
        ;
    close(ballast);
}

static void commit_until_the_log_has_no_space(const char *options)
{
    check(mkdir(scratch_path("db"), 0700) == 0);
    isolation_mount(scratch_path("db"), "size=8m");
    pdk_conn *conn = open_with_table(options);
    take_the_logs_space_away();

    pdk_stmt *insert = test_prepare(conn, "insert into t values ?");
    int64_t rows = 0;
    while (pdk_bind_int64(insert, 1, rows) == PDK_OK && pdk_execute(insert) == PDK_OK)
        rows++;
    expect_failure(conn, PDK_ERROR, "53100");
    check(test_int(test_open(NULL), "select count(*) from t") == rows);

    check(unlink(scratch_path("db/ballast")) == 0);
    expect_ok(conn, pdk_execute(insert));
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    pdk_conn *copy = NULL;
    check(pdk_open(scratch_path("copy"), scratch_options(NULL), &copy) == PDK_OK);
    check(test_int(copy, "select count(*) from t") == rows + 1);
    pdk_close(copy);
}

static void run_out_at_full_durability(void)
{
    commit_until_the_log_has_no_space(FULL);
}

static void run_out_at_process_durability(void)
{
    commit_until_the_log_has_no_space(NULL);
}

static void log_without_space_gives_an_error_and_no_signal(void **state)
{
    run_isolated(run_out_at_full_durability, 0);
}

static void burst_of_commits_without_space_gives_an_error_and_no_signal(void **state)
{
    run_isolated(run_out_at_process_durability, 0);
}

static void grow_the_log_by_a_segment(pdk_conn *conn)
{
    uint64_t end = txn_last_stamp(conn->session) + SEGMENT_SIZE;
    while (txn_last_stamp(conn->session) < end)
        test_exec(conn, "insert into t select value from table(series(1, 1000)) s; delete from t");
}

/* A new segment takes two syncs. The third is of the one that is about to leave the system's cache. */
static void long_log_is_written_behind_and_a_failure_there_is_reported(void **state)
{
    pdk_conn *conn = open_with_table("durability=process;checkpoint_size=1GB");
    for (int segment = 0; segment < 20; segment++)
        grow_the_log_by_a_segment(conn);

    fault_arm(FAULT_SYNC, 3);
    int committed = 0;
    while (pdk_exec(conn, scratch_format("insert into t values %d", committed)) == PDK_OK) {
        committed++;
        assert_in_range(committed, 0, SEGMENT_SIZE / 8);
    }
    expect_text(pdk_sqlstate(conn), "58030");
    assert_non_null(strstr(pdk_errmsg(conn), "syncing the database's log failed"));
    test_close(conn);
    assert_int_equal(test_int(test_open(NULL), "select count(*) from t"), committed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(stopped_leader_of_a_sync_is_passed_over),
        scratch_test(stopped_owner_of_the_latch_fails_a_commit_in_time),
        scratch_test(answer_that_rests_on_an_unsynced_commit_waits_for_its_sync),
        scratch_test(no_sync_is_made_for_a_read_or_when_all_is_on_disk),
        scratch_test(commit_whose_write_failed_never_appears),
        scratch_test(long_log_is_written_behind_and_a_failure_there_is_reported),
        scratch_test(log_without_space_gives_an_error_and_no_signal),
        scratch_test(burst_of_commits_without_space_gives_an_error_and_no_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
