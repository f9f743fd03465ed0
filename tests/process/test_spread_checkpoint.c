/* Checkpoints that commits write a step at a time, while rows and tables change under them and their
 * workers die, stop, fail and lose power. Each round moves a sum between rows, so a mixture shows. */
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/log/checkpoint_turn.h"
#include "core/log/format.h"
#include "sql/connection/connection.h"
#include "tests/support/bank.h"
#include "tests/support/files.h"
#include "tests/support/power.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define ROWS 600
#define OPTIONS "checkpoint_size=0"
#define SUMMARY "select count(*), sum(amount), sum(amount * id), sum(length(body) * id) from t"

static const enum crash_point points[] = {
    CRASH_checkpoint_progress_noted_not_published, CRASH_checkpoint_partly_written,
    CRASH_checkpoint_written_not_renamed,          CRASH_checkpoint_renamed_log_not_removed,
    CRASH_old_checkpoint_partly_removed,
};

static uint64_t seed = 1;

static pdk_conn *open_with_rows(void)
{
    pdk_conn *conn = test_open(OPTIONS);
    test_exec(conn, "create table brief (a int); insert into brief values 1;"
                    "create table t (id int primary key, amount int, body varchar(900));"
                    "create table pad (content blob); insert into pad values null");
    bank_exec(conn, "insert into t select value, 0, cast('x' as char(250)) from table(series(1, %d)) s",
              ROWS);
    expect_ok(conn, pdk_checkpoint(conn));
    return conn;
}

static uint64_t checkpoint_stamp(const pdk_conn *conn)
{
    return conn->session->shared->log.checkpoint_stamp;
}

static void write_padding(pdk_conn *conn, size_t size)
{
    static char bytes[1 << 20];
    pdk_stmt *stmt = test_prepare(conn, "update pad set content = ?");
    pdk_bind_blob(stmt, 1, bytes, size);
    test_run(stmt);
    pdk_finalize(stmt);
    test_exec(conn, "update pad set content = null");
}

static void make_one_begin(pdk_conn *conn)
{
    while (!checkpoint_is_under_way(conn->session))
        write_padding(conn, 7000);
}

/* Patches, resizes, deletes and inserts rows, and now and then replaces a table. */
static pdk_status try_round(pdk_conn *conn)
{
    int ids[3];
    for (int i = 0; i < 3; i++)
        ids[i] = 1 + (int)random_below(&seed, ROWS);
    const char *ddl = "drop table brief; create table brief (a int); insert into brief values 1;";
    const char *sql = scratch_format(
        "begin; update t set amount = amount + 7 where id = %d;"
        "update t set amount = amount - 7, body = substr(cast('y' as char(250)), 1, %d) where id = %d;"
        "insert into t select -id, amount, body from t where id = %d; delete from t where id = %d;"
        "update t set id = -id where id < 0; %s commit",
        ids[0], 1 + ids[2] % 250, ids[1], ids[2], ids[2], ids[0] % 16 == 0 ? ddl : "");
    return pdk_exec(conn, sql);
}

static void finish_the_checkpoint(pdk_conn *conn)
{
    while (checkpoint_is_under_way(conn->session))
        expect_ok(conn, try_round(conn));
}

static pdk_conn *open_a_copy(void)
{
    files_remove_directory(scratch_path("copy"));
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    pdk_conn *copy = NULL;
    pdk_status status = pdk_open(scratch_path("copy"), scratch_options("read_only=true"), &copy);
    expect_ok(copy, status);
    expect_rows(copy, "select count(*), sum(amount), (select sum(a) from brief) from t", "600 | 0 | 1");
    expect_ok(copy, pdk_check(copy, NULL));
    return copy;
}

static void expect_files_to_match(pdk_conn *conn)
{
    pdk_conn *copy = open_a_copy();
    expect_rows(copy, SUMMARY, test_rows(conn, SUMMARY));
    pdk_close(copy);
}

static void slices_and_log_make_the_database(void **state)
{
    pdk_conn *conn = open_with_rows();
    for (int i = 0; i < test_scale(4, 100); i++) {
        make_one_begin(conn);
        uint64_t before = checkpoint_stamp(conn);
        int commits = 0;
        for (; checkpoint_is_under_way(conn->session); commits++) {
            expect_rows(conn, "select last_stamp - oldest_snapshot from syscs_diag.status", "0");
            expect_ok(conn, try_round(conn));
        }
        assert_true(commits > 20 && checkpoint_stamp(conn) > before);
        expect_files_to_match(conn);
    }
}

static void connections_that_commit_once_finish_it(void **state)
{
    pdk_conn *conn = open_with_rows();
    make_one_begin(conn);
    uint64_t before = checkpoint_stamp(conn);
    while (checkpoint_stamp(conn) == before) {
        pdk_conn *brief = test_open(NULL);
        expect_ok(brief, try_round(brief));
        test_close(brief);
    }
    expect_files_to_match(conn);
}

struct victim {
    enum crash_point point;
    uint64_t nth;
    int signal;
    bool watches_syncs;
};

static void work_at_checkpoints(struct child *parent, void *argument)
{
    const struct victim *victim = argument;
    if (victim->watches_syncs)
        power_watch_syncs();
    pdk_conn *conn = test_open(OPTIONS);
    crash_point_arm(victim->point, victim->nth, victim->signal);
    make_one_begin(conn);
    finish_the_checkpoint(conn);
    _exit(0);
}

static void others_finish_what_the_dead_began(void **state)
{
    pdk_conn *conn = open_with_rows();
    for (size_t i = 0; i < 2 * sizeof points / sizeof *points; i++) {
        uint64_t before = checkpoint_stamp(conn);
        struct victim victim = {points[i / 2], i < 4 ? 3 + i : 1, SIGKILL};
        struct child child = child_start(work_at_checkpoints, &victim);
        child_expect_killed(&child);
        expect_files_to_match(conn);
        while (checkpoint_stamp(conn) == before || checkpoint_is_under_way(conn->session))
            expect_ok(conn, try_round(conn));
        expect_files_to_match(conn);
    }
}

static void a_stopped_worker_is_passed_over_and_does_no_harm(void **state)
{
    pdk_conn *conn = open_with_rows();
    for (size_t i = 0; i < sizeof points / sizeof *points; i++) {
        struct victim victim = {points[i], i < 2 ? 5 : 1, SIGSTOP};
        struct child child = child_start(work_at_checkpoints, &victim);
        child_expect_stopped(&child);
        uint64_t stopped_at = txn_last_stamp(conn->session);
        for (int megabytes = 0; checkpoint_stamp(conn) < stopped_at; megabytes++) {
            assert_in_range(megabytes, 0, 30);
            write_padding(conn, 1 << 20);
        }
        finish_the_checkpoint(conn);
        make_one_begin(conn);
        child_resume(&child);
        child_finish(&child);
        finish_the_checkpoint(conn);
        expect_files_to_match(conn);
        assert_in_range(files_directory_bytes(scratch_path("db")), 0, 4 * SEGMENT_SIZE);
    }
}

/* The log was never synced for a commit, so only the checkpoint's own sync makes its slices fit. */
static void power_may_fail_at_any_step(void **state)
{
    test_close(open_with_rows());
    for (int i = 0; i < test_scale(10, 200); i++) {
        power_switch_on(scratch_path("db"));
        struct victim victim = {points[i % 5], i % 5 < 2 ? 1 + (uint64_t)random_below(&seed, 10) : 1, SIGKILL,
                                true};
        struct child child = child_start(work_at_checkpoints, &victim);
        child_expect_killed(&child);
        power_cut(&seed);
        pdk_close(open_a_copy());
    }
}

static void a_log_that_ends_before_the_last_slice_is_damage(void **state)
{
    pdk_conn *conn = open_with_rows();
    make_one_begin(conn);
    finish_the_checkpoint(conn);
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    uint64_t stamp = checkpoint_stamp(conn);
    const char *segment = scratch_format("%s/%s", scratch_path("copy"), segment_name_of(stamp).text);
    assert_int_equal(truncate(segment, (off_t)(stamp % SEGMENT_SIZE)), 0);
    expect_open_failure(scratch_path("copy"), NULL, "XX001", "older than the checkpoint");
}

static void any_step_may_fail(void **state)
{
    static const enum fault faults[] = {FAULT_WRITE, FAULT_SYNC};
    pdk_conn *conn = open_with_rows();
    for (int i = 0; i < 2; i++) {
        bool has_fired = true;
        for (uint64_t nth = 1; has_fired; nth += faults[i] == FAULT_WRITE ? (uint64_t)test_scale(13, 1) : 1) {
            make_one_begin(conn);
            fault_arm(faults[i], nth);
            while (checkpoint_is_under_way(conn->session) && try_round(conn) == PDK_OK)
                ;
            has_fired = !fault_is_pending(faults[i]);
            fault_arm(faults[i], 0);
            expect_ok(conn, pdk_rollback(conn));
            expect_files_to_match(conn);
            test_close(conn);
            conn = test_open(OPTIONS);
        }
    }
}

static void a_hard_link_to_the_old_checkpoint_stays_whole(void **state)
{
    pdk_conn *conn = open_with_rows();
    struct stat before;
    struct stat after;
    assert_int_equal(link(scratch_path("db/checkpoint"), scratch_path("kept")), 0);
    assert_int_equal(stat(scratch_path("kept"), &before), 0);
    make_one_begin(conn);
    finish_the_checkpoint(conn);
    assert_int_equal(stat(scratch_path("kept"), &after), 0);
    assert_true(after.st_size == before.st_size && after.st_nlink == 1);
}

static void stop_in_the_closing_checkpoint(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    for (int i = 0; i < 5; i++)
        write_padding(conn, 1 << 20);
    crash_point_arm(CRASH_checkpoint_partly_written, 1, SIGSTOP);
    test_close(conn);
}

static void an_opener_does_not_wait_for_the_last_closer(void **state)
{
    test_close(open_with_rows());
    struct child closer = child_start(stop_in_the_closing_checkpoint, NULL);
    child_expect_stopped(&closer);
    pdk_conn *conn = test_open("lock_timeout=0");
    expect_ok(conn, try_round(conn));
    const char *summary = test_rows(conn, SUMMARY);
    test_close(conn);
    child_resume(&closer);
    child_finish(&closer);
    conn = test_open(NULL);
    expect_rows(conn, SUMMARY, summary);
    assert_in_range(test_int(conn, "select log_bytes from syscs_diag.status"), 0, 100000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(slices_and_log_make_the_database),
        scratch_test(connections_that_commit_once_finish_it),
        scratch_test(others_finish_what_the_dead_began),
        scratch_test(a_stopped_worker_is_passed_over_and_does_no_harm),
        scratch_test(power_may_fail_at_any_step),
        scratch_test(a_log_that_ends_before_the_last_slice_is_damage),
        scratch_test(any_step_may_fail),
        scratch_test(a_hard_link_to_the_old_checkpoint_stays_whole),
        scratch_test(an_opener_does_not_wait_for_the_last_closer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
