/* The life of a change feed: positions, checkpoints, the backlog's limit, waiting, and deaths. */
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/log/format.h"
#include "tests/support/feed.h"
#include "tests/support/files.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define MEGABYTE ((int64_t)1 << 20)

static pdk_conn *open_with_tables(const char *options)
{
    pdk_conn *conn = test_open(scratch_format("dialect=postgres;%s", options));
    test_exec(conn, "create table t (a int); create table filler (a text); insert into filler values ('')");
    return conn;
}

/* Adds at least this much to the log, in twice as many updates, and nothing to the data. */
static void fill_log(pdk_conn *conn, int megabytes)
{
    for (int i = 0; i < megabytes; i++)
        test_exec(conn, "update filler set a = repeat('x', 400000); update filler set a = ''");
}

static pdk_feed_info only_feed(pdk_conn *conn)
{
    pdk_feed_info feeds[PDK_MOST_FEEDS];
    int count = 0;
    expect_ok(conn, pdk_feed_list(conn, feeds, &count));
    assert_int_equal(count, 1);
    return feeds[0];
}

static void bad_requests_are_refused(void **state)
{
    pdk_conn *conn = open_with_tables("");
    pdk_feed *other = NULL;
    expect_failure(conn, pdk_feed_open(conn, "f", &other), "42704");
    expect_failure(conn, pdk_feed_drop(conn, "f"), "42704");
    const char *names[] = {NULL, "", "../f", "a b", scratch_format("%064d", 0)};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        expect_failure(conn, pdk_feed_create(conn, names[i], 0), "22023");
    expect_failure(conn, pdk_feed_create(conn, "f", 1000), "22023");

    pdk_feed *feed = test_create_feed(conn, 0);
    pdk_conn *reader = test_open("read_only=true");
    expect_failure(conn, pdk_feed_create(conn, "f", 0), "42710");
    expect_failure(conn, pdk_feed_open(conn, "f", &other), "55006");
    expect_failure(conn, pdk_feed_drop(conn, "f"), "55006");
    expect_failure(reader, pdk_feed_open(reader, "f", &other), "25006");
    assert_true(only_feed(reader).has_reader);

    pdk_position start = pdk_feed_position(feed);
    test_exec(conn, "insert into t values (1)");
    expect_failure(conn, pdk_feed_confirm(feed, only_feed(conn).end), "22023");
    expect_changes(conn, feed, "insert t (1)\n");
    const pdk_position positions[] = {0, start - 8, start + 1, start + 8, UINT64_MAX};
    for (size_t i = 0; i < sizeof positions / sizeof *positions; i++)
        expect_failure(conn, pdk_feed_seek(feed, positions[i]), "22023");
    expect_failure(conn, pdk_feed_confirm(feed, start + 8), "22023");

    for (int i = 1; i < PDK_MOST_FEEDS; i++)
        expect_ok(conn, pdk_feed_create(conn, scratch_format("f%d", i), 0));
    expect_failure(conn, pdk_feed_create(conn, "more", 0), "54000");
}

static void read_confirm_read_and_stay(struct child *parent, void *unused)
{
    pdk_conn *conn = open_with_tables("");
    pdk_feed *feed = test_create_feed(conn, 0);
    test_exec(conn, "insert into t values (1); insert into t values (2)");
    test_transactions(conn, feed, 1);
    expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
    test_transactions(conn, feed, 1);
    child_send(parent, 0);
    child_receive(parent);
}

static void it_resumes_where_it_was_confirmed_after_every_process_died(void **state)
{
    scratch_options(NULL);
    struct child child = child_start(read_confirm_read_and_stay, NULL);
    child_receive(&child);
    child_kill(&child);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "insert into t values (3)");
    expect_changes(conn, test_open_feed(conn), "insert t (2)\ninsert t (3)\n");
}

static void a_dead_reader_is_replaced(void **state)
{
    pdk_conn *conn = test_open("dialect=postgres");
    pdk_feed *feed = NULL;
    struct child child = child_start(read_confirm_read_and_stay, NULL);
    child_receive(&child);
    expect_failure(conn, pdk_feed_open(conn, "f", &feed), "55006");
    child_kill(&child);
    expect_changes(conn, test_open_feed(conn), "insert t (2)\n");
}

static void checkpoints_keep_the_backlog_until_it_is_confirmed(void **state)
{
    pdk_conn *conn = open_with_tables("checkpoint_size=0");
    test_create_feed(conn, 0);
    fill_log(conn, 25);
    expect_ok(conn, pdk_checkpoint(conn));
    test_close(conn);

    conn = test_open(NULL);
    pdk_feed *feed = test_open_feed(conn);
    assert_int_equal(test_count_changes(conn, feed, PDK_CHANGE_UPDATE), 50);
    assert_true(files_directory_bytes(scratch_path("db")) > 25 * MEGABYTE);
    expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
    expect_ok(conn, pdk_checkpoint(conn));
    assert_true(files_directory_bytes(scratch_path("db")) < 13 * MEGABYTE);
}

static void commit_in_parts(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_log_part_placed_not_filled, 2, SIGSTOP);
    test_exec(conn, "insert into t select * from generate_series(1, 30000)");
    test_close(conn);
}

static void the_early_parts_of_a_later_commit_are_kept(void **state)
{
    pdk_conn *conn = open_with_tables("");
    pdk_feed *feed = test_create_feed(conn, 0);
    struct child child = child_start(commit_in_parts, NULL);
    child_expect_stopped(&child);
    fill_log(conn, 15);
    assert_int_equal(test_count_changes(conn, feed, PDK_CHANGE_INSERT), 0);
    child_resume(&child);
    child_finish(&child);
    expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
    expect_ok(conn, pdk_checkpoint(conn));
    assert_int_equal(test_count_changes(conn, feed, PDK_CHANGE_INSERT), 30000);
}

static void past_the_limit_the_reader_is_told_and_the_writers_go_on(void **state)
{
    pdk_conn *conn = open_with_tables("checkpoint_size=0");
    pdk_feed *feed = test_create_feed(conn, 4 * MEGABYTE);
    const pdk_change *change = NULL;
    for (int i = 0; i < 5; i++) {
        fill_log(conn, 2);
        assert_int_equal(test_count_changes(conn, feed, PDK_CHANGE_UPDATE), 4);
        expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
    }
    fill_log(conn, 60);
    assert_true(files_directory_bytes(scratch_path("db")) < 21 * MEGABYTE);
    expect_failure(conn, pdk_feed_next(feed, 0, &change), "55000");
    expect_message(conn, "passed the limit of 4194304 bytes");
    test_close(conn);

    conn = test_open(NULL);
    assert_true(only_feed(conn).is_overrun);
    expect_failure(conn, pdk_feed_open(conn, "f", &feed), "55000");
    expect_ok(conn, pdk_feed_drop(conn, "f"));
    feed = test_create_feed(conn, 0);
    test_exec(conn, "insert into t values (1)");
    expect_changes(conn, feed, "insert t (1)\n");
}

static int64_t log_bytes_of(pdk_conn *conn, const char *sql)
{
    pdk_position before = only_feed(conn).end;
    test_exec(conn, sql);
    return (int64_t)(only_feed(conn).end - before);
}

static void commits_carry_no_notes_for_a_feed_that_is_overrun(void **state)
{
    pdk_conn *conn = open_with_tables("");
    test_exec(conn, "insert into t values (1)");
    expect_ok(conn, pdk_feed_create(conn, "f", MEGABYTE));
    assert_true(log_bytes_of(conn, "update t set a = 2") > 40);
    fill_log(conn, 2);
    assert_true(log_bytes_of(conn, "update t set a = 3") <= 24);
}

static void wait_for_one_insert(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    pdk_feed *feed = test_open_feed(conn);
    const pdk_change *change = NULL;
    check(pdk_feed_next(feed, 1, &change) == PDK_DONE);
    child_send(parent, 0);
    check(pdk_feed_next(feed, -1, &change) == PDK_ROW && change->kind == PDK_CHANGE_BEGIN);
    check(pdk_feed_next(feed, 0, &change) == PDK_ROW && pdk_get_int64(change->row, 0) == 5);
    test_close(conn);
}

static bool interrupt_always(void *unused)
{
    return true;
}

static void a_reader_sleeps_until_a_commit_or_a_cancellation(void **state)
{
    pdk_conn *conn = open_with_tables("");
    expect_ok(conn, pdk_feed_create(conn, "f", 0));
    struct child child = child_start(wait_for_one_insert, NULL);
    child_receive(&child);
    child_await_blocked(&child);
    test_exec(conn, "insert into t values (5)");
    child_finish(&child);

    pdk_feed *feed = test_open_feed(conn);
    const pdk_change *change = NULL;
    expect_changes(conn, feed, "insert t (5)\n");
    pdk_set_interrupt_handler(conn, interrupt_always, NULL);
    expect_failure(conn, pdk_feed_next(feed, -1, &change), "57014");
    pdk_set_interrupt_handler(conn, NULL, NULL);
    test_exec(conn, "insert into t values (6)");
    expect_changes(conn, feed, "insert t (6)\n");
}

static void creation_waits_for_a_commit_that_has_no_notes(void **state)
{
    pdk_conn *conn = open_with_tables("lock_timeout=0");
    struct child child = child_start(commit_in_parts, NULL);
    child_expect_stopped(&child);
    expect_failure(conn, pdk_feed_create(conn, "f", 0), "55P03");
    child_resume(&child);
    child_finish(&child);
    expect_changes(conn, test_create_feed(conn, 0), "");
}

struct death {
    enum crash_point point;
    uint64_t nth;
};

static void live_a_feeds_life(struct child *parent, void *argument)
{
    const struct death *death = argument;
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(death->point, death->nth, SIGKILL);
    pdk_feed *feed = test_create_feed(conn, 0);
    test_exec(conn, "insert into t values (1)");
    test_changes(conn, feed);
    expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
    pdk_feed_close(feed);
    expect_ok(conn, pdk_feed_drop(conn, "f"));
    test_close(conn);
}

/* The survivor commits before anything has looked at the feeds. */
static void expect_whole_feed_or_none(pdk_conn **survivor, bool restarts)
{
    test_exec(*survivor, "insert into t values (2)");
    if (restarts) {
        test_close(*survivor);
        *survivor = test_open(NULL);
    }
    pdk_feed *feed = NULL;
    if (pdk_feed_open(*survivor, "f", &feed) != PDK_OK) {
        expect_text(pdk_sqlstate(*survivor), "42704");
        assert_int_not_equal(access(scratch_path("db/feed-f"), F_OK), 0);
        return;
    }
    expect_contains(test_changes(*survivor, feed), "insert t (2)\n");
    pdk_feed_close(feed);
    expect_ok(*survivor, pdk_feed_drop(*survivor, "f"));
}

static void a_death_leaves_a_whole_feed_or_none(void **state)
{
    static const enum crash_point points[] = {CRASH_feeds_changed_not_reviewed, CRASH_feed_written_not_named,
                                              CRASH_feed_named_not_ready, CRASH_feed_confirmed_not_announced,
                                              CRASH_feed_removed_not_freed};
    pdk_conn *survivor = open_with_tables("");
    for (size_t i = 0; i < 2 * sizeof points / sizeof *points; i++) {
        struct death death = {points[i / 2], 1};
        for (;; death.nth++) {
            struct child child = child_start(live_a_feeds_life, &death);
            if (!child_was_killed(&child))
                break;
            expect_whole_feed_or_none(&survivor, i % 2);
        }
        assert_true(death.nth > 1);
    }
}

static void die_at_the_start_of_a_creation(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_feeds_changed_not_reviewed, 1, SIGKILL);
    test_create_feed(conn, MEGABYTE);
}

static void a_dead_creator_holds_no_log_beyond_the_limit(void **state)
{
    pdk_conn *conn = open_with_tables("checkpoint_size=0");
    struct child child = child_start(die_at_the_start_of_a_creation, NULL);
    assert_true(child_was_killed(&child));
    fill_log(conn, 100);
    assert_true(files_directory_bytes(scratch_path("db")) < 21 * MEGABYTE);
}

static bool try_to_follow(pdk_conn *conn)
{
    pdk_feed *feed = NULL;
    const pdk_change *change = NULL;
    pdk_status status = pdk_feed_create(conn, "g", 0) == PDK_OK ? pdk_feed_open(conn, "f", &feed) : PDK_ERROR;
    while (status != PDK_ERROR && status != PDK_DONE)
        status = pdk_feed_next(feed, 0, &change);
    pdk_feed_close(feed);
    return status == PDK_DONE &&
           pdk_exec(conn, "begin; update t set a = 1; update t set a = 2; commit") == PDK_OK;
}

static void any_allocation_or_write_may_fail(void **state)
{
    static const enum fault faults[] = {FAULT_PRIVATE_ALLOCATION, FAULT_ARENA_ALLOCATION, FAULT_WRITE};
    pdk_conn *conn = open_with_tables("");
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        expect_ok(conn, pdk_feed_create(conn, "f", 0));
        test_exec(conn, "create type e as enum ('x'); create table u (id serial primary key, e e);"
                        "insert into u (e) values ('x'); truncate t; insert into t values (2); drop table u; "
                        "drop type e");
        bool has_fired = true;
        for (int64_t nth = 1; has_fired; nth += test_scale(1 + nth / 50, 1)) {
            fault_arm(faults[i], (uint64_t)nth);
            bool has_succeeded = try_to_follow(conn);
            has_fired = !fault_is_pending(faults[i]);
            fault_arm(faults[i], 0);
            check(has_succeeded || (has_fired && pdk_sqlstate(conn)[0] == '5'));
            expect_ok(conn, pdk_rollback(conn));
            check(pdk_feed_drop(conn, "g") == PDK_OK || !has_succeeded);
        }
        pdk_feed *feed = test_open_feed(conn);
        assert_int_equal(test_count_changes(conn, feed, PDK_CHANGE_DDL), 5);
        pdk_feed_close(feed);
        expect_ok(conn, pdk_feed_drop(conn, "f"));
    }
}

static void a_resident_region_keeps_it_and_a_backup_has_none(void **state)
{
    pdk_conn *conn = open_with_tables("resident=true");
    expect_ok(conn, pdk_feed_create(conn, "f", 0));
    test_exec(conn, "insert into t values (1)");
    expect_ok(conn, pdk_backup(conn, scratch_path("backup")));
    test_close(conn);
    conn = test_open(NULL);
    expect_changes(conn, test_open_feed(conn), "insert t (1)\n");
    expect_ok(conn, pdk_check(conn, NULL));
    test_close(conn);

    /* Over the old files, the feed's among them. */
    files_copy_directory(scratch_path("db"), scratch_path("old"));
    files_remove_directory(scratch_path("db"));
    files_copy_directory(scratch_path("backup"), scratch_path("db"));
    assert_int_equal(link(scratch_path("old/feed-f"), scratch_path("db/feed-f")), 0);
    conn = test_open(NULL);
    expect_rows(conn, "select a from t", "1");
    expect_changes(conn, test_create_feed(conn, 0), "");
}

static void damage_is_told_to_the_reader_and_spares_the_database(void **state)
{
    pdk_conn *conn = open_with_tables("");
    pdk_feed *feed = test_create_feed(conn, 0);
    const pdk_change *change = NULL;
    test_exec(conn, "update filler set a = 'needle'");
    expect_ok(conn, pdk_checkpoint(conn));
    const char *segment = scratch_format("%s/%s", scratch_path("db"), segment_name_of(0).text);
    files_overwrite(segment, files_find(segment, "needle"), "N", 1);
    expect_failure(conn, pdk_feed_next(feed, 0, &change), "XX001");
    test_close(conn);

    files_overwrite(scratch_path("db/feed-f"), 30, "x", 1);
    conn = test_open(NULL);
    expect_rows(conn, "select a from filler", "needle");
    expect_failure(conn, pdk_feed_open(conn, "f", &feed), "55000");
    expect_message(conn, "damaged");
    expect_ok(conn, pdk_feed_drop(conn, "f"));
}

static int64_t peak_memory(void)
{
    struct rusage usage;
    check(getrusage(RUSAGE_SELF, &usage) == 0);
    return (int64_t)usage.ru_maxrss << 10;
}

static void read_in_little_memory(struct child *parent, void *unused)
{
    child_receive(parent);
    pdk_conn *conn = test_open(NULL);
    pdk_feed *feed = test_open_feed(conn);
    int64_t before = peak_memory();
    check(test_count_changes(conn, feed, PDK_CHANGE_UPDATE) == 800);
    check(peak_memory() - before < 16 * MEGABYTE);
    test_close(conn);
}

static void a_large_transaction_streams(void **state)
{
    scratch_options(NULL);
    struct child child = child_start(read_in_little_memory, NULL);
    pdk_conn *conn = open_with_tables("");
    test_exec(conn, "update filler set a = repeat('x', 50000); alter table filler add n int default 0");
    expect_ok(conn, pdk_feed_create(conn, "f", 0));
    test_exec(conn, "begin");
    for (int i = 0; i < 800; i++)
        test_exec(conn, "update filler set n = n + 1");
    assert_true(log_bytes_of(conn, "commit") > 64 * MEGABYTE);
    child_send(&child, 0);
    child_finish(&child);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(bad_requests_are_refused),
        scratch_test(it_resumes_where_it_was_confirmed_after_every_process_died),
        scratch_test(a_dead_reader_is_replaced),
        scratch_test(checkpoints_keep_the_backlog_until_it_is_confirmed),
        scratch_test(the_early_parts_of_a_later_commit_are_kept),
        scratch_test(past_the_limit_the_reader_is_told_and_the_writers_go_on),
        scratch_test(commits_carry_no_notes_for_a_feed_that_is_overrun),
        scratch_test(a_reader_sleeps_until_a_commit_or_a_cancellation),
        scratch_test(creation_waits_for_a_commit_that_has_no_notes),
        scratch_test(a_death_leaves_a_whole_feed_or_none),
        scratch_test(a_dead_creator_holds_no_log_beyond_the_limit),
        scratch_test(any_allocation_or_write_may_fail),
        scratch_test(a_resident_region_keeps_it_and_a_backup_has_none),
        scratch_test(damage_is_told_to_the_reader_and_spares_the_database),
        scratch_test(a_large_transaction_streams),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
