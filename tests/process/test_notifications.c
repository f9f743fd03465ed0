/* LISTEN and NOTIFY between connections and processes. */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/support.h"

/* All that has come, as "channel:payload" with spaces between. */
static const char *heard_by(pdk_conn *conn)
{
    const char *all = "";
    pdk_notification next;
    while (pdk_next_notification(conn, 0, &next) == PDK_ROW) {
        const char *one = next.is_gap ? "GAP" : scratch_format("%s:%s", next.channel, next.payload);
        all = scratch_format("%s%s%s", all, *all ? " " : "", one);
    }
    return all;
}

static bool is_readable(int fd, int milliseconds)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, milliseconds) == 1;
}

static void expect_delivery_at_commit(const char *options)
{
    pdk_conn *listener = test_open(options);
    pdk_conn *first = test_open(NULL);
    pdk_conn *second = test_open(NULL);
    test_exec(listener, "LISTEN Jobs; LISTEN \"Mail\"");
    test_exec(first, "BEGIN; NOTIFY jobs, 'early'; NOTIFY other; NOTIFY jobs, 'early'");
    test_exec(second, "BEGIN; VALUES (pg_notify('Mail', 'late')); VALUES (pg_notify('jobs', NULL))");
    expect_text(heard_by(listener), "");
    test_exec(second, "COMMIT");
    test_exec(first, "COMMIT");
    expect_text(heard_by(listener), "Mail:late jobs: jobs:early");
}

static void notifications_come_at_commit_and_in_its_order(void **state)
{
    expect_delivery_at_commit(NULL);
}

static void they_do_so_in_the_postgres_dialect(void **state)
{
    expect_delivery_at_commit("dialect=postgres");
}

static void what_is_rolled_back_is_never_heard(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE job (id INT CHECK (id < 9)); LISTEN jobs;"
                    "CREATE TRIGGER tell AFTER INSERT ON job REFERENCING NEW AS n FOR EACH ROW "
                    "NOTIFY jobs, TRIM(CHAR(n.id))");
    test_exec(conn, "BEGIN; INSERT INTO job VALUES 1; UNLISTEN jobs; ROLLBACK");
    test_exec(conn, "BEGIN; INSERT INTO job VALUES 2; SAVEPOINT s; INSERT INTO job VALUES 3; ROLLBACK TO s");
    expect_error(conn, "INSERT INTO job SELECT 9 + LENGTH(pg_notify('jobs', 'x')) FROM job", "23513");
    test_exec(conn, "INSERT INTO job VALUES 4; COMMIT");
    expect_text(heard_by(conn), "jobs:2 jobs:4");
}

static void a_listener_hears_only_what_is_committed_while_it_listens(void **state)
{
    pdk_conn *listener = test_open(NULL);
    pdk_conn *sender = test_open(NULL);
    test_exec(listener, "LISTEN a");
    test_exec(sender, "NOTIFY a, '1'; NOTIFY b, '2'");
    test_exec(listener, "BEGIN; NOTIFY b, '3'; LISTEN b; COMMIT");
    expect_text(heard_by(listener), "a:1 b:3");
    test_exec(listener, "UNLISTEN a");
    test_exec(sender, "NOTIFY a, '4'; NOTIFY b, '5'");
    expect_text(heard_by(listener), "b:5");
    test_exec(listener, "UNLISTEN *");
    test_exec(sender, "NOTIFY b, '6'");
    expect_text(heard_by(listener), "");
}

static void a_slow_listener_is_told_of_a_gap_and_a_quiet_one_is_not(void **state)
{
    pdk_conn *slow = test_open(NULL);
    pdk_conn *quiet = test_open(NULL);
    pdk_conn *sender = test_open(NULL);
    test_exec(slow, "LISTEN flood");
    test_exec(quiet, "LISTEN rare");
    for (int i = 0; i < 200; i++)
        test_exec(sender, scratch_format("NOTIFY flood, '%07000d'", i));
    expect_text(heard_by(slow), "GAP");
    test_exec(sender, "NOTIFY flood, 'again'; NOTIFY rare");
    expect_text(heard_by(slow), "flood:again");
    expect_text(heard_by(quiet), "rare:");
}

static void names_and_payloads_have_limits(void **state)
{
    pdk_conn *conn = test_open(NULL);
    expect_error(conn, "VALUES pg_notify('', 'x')", "22023");
    expect_error(conn, scratch_format("VALUES pg_notify('%064d', 'x')", 0), "22023");
    expect_error(conn, scratch_format("NOTIFY a, '%08000d'", 0), "22023");
    test_exec(conn, scratch_format("LISTEN \"%063d\"; NOTIFY \"%063d\", '%07999d'", 0, 0, 0));
    assert_int_equal(strlen(heard_by(conn)), 63 + 1 + 7999);
}

static void wait_for_one(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    pdk_notification heard;
    test_exec(conn, "LISTEN jobs");
    child_send(parent, 0);
    check(pdk_next_notification(conn, -1, &heard) == PDK_ROW);
    child_send(parent, heard.pid);
    child_send(parent, test_int(conn, "SELECT COUNT(*) FROM job"));
}

static void a_sleeping_listener_is_woken_and_sees_the_commit(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE job (id INT)");
    struct child listener = child_start(wait_for_one, NULL);
    child_receive(&listener);
    child_await_blocked(&listener);
    test_exec(conn, "BEGIN; NOTIFY jobs; INSERT INTO job VALUES 1; COMMIT");
    assert_int_equal(child_receive(&listener), getpid());
    assert_int_equal(child_receive(&listener), 1);
    child_finish(&listener);
}

static void the_descriptor_is_readable_until_all_is_read(void **state)
{
    pdk_conn *listener = test_open(NULL);
    pdk_conn *sender = test_open(NULL);
    test_exec(listener, "LISTEN a");
    test_exec(sender, "NOTIFY a, 'before'");
    int fd = pdk_notification_fd(listener);
    for (int round = 0; round < 3; round++) {
        assert_true(is_readable(fd, 0));
        expect_text(heard_by(listener), "a:before");
        assert_false(is_readable(fd, 0));
        test_exec(sender, "NOTIFY a, 'before'");
    }
    assert_int_equal(access(scratch_path("db/bell.0"), F_OK), 0);
    test_close(listener);
    assert_int_equal(access(scratch_path("db/bell.0"), F_OK), -1);
}

static void send_and_die(struct child *parent, void *point)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(*(enum crash_point *)point, 1, SIGKILL);
    test_exec(conn, "BEGIN; INSERT INTO job VALUES 1; NOTIFY jobs, 'dead'; COMMIT");
}

static void a_dead_senders_notification_comes_exactly_if_it_committed(void **state)
{
    enum crash_point points[] = {CRASH_notifications_written_not_committed, CRASH_log_tail_moved_latch_held,
                                 CRASH_notifications_committed_not_marked, CRASH_listener_marked_not_woken};
    pdk_conn *listener = test_open(NULL);
    pdk_conn *sender = test_open(NULL);
    test_exec(listener, "CREATE TABLE job (id INT); LISTEN jobs");
    int fd = pdk_notification_fd(listener);
    for (size_t i = 0; i < sizeof points / sizeof *points; i++) {
        struct child dying = child_start(send_and_die, &points[i]);
        child_expect_killed(&dying);
        test_exec(sender, "NOTIFY jobs, 'alive'");
        assert_true(is_readable(fd, 0));
        expect_text(heard_by(listener), i == 0 ? "jobs:alive" : "jobs:dead jobs:alive");
        assert_int_equal(test_int(listener, "SELECT COUNT(*) FROM job"), i);
    }
}

#define SENDERS 3
#define SENT_BY_EACH 500

static void count_and_tell(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open("durability=process");
    for (int i = 0; i < SENT_BY_EACH; i++)
        test_exec(conn, "UPDATE counter SET n = n + 1");
}

static void racing_senders_are_heard_in_commit_order(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE counter (n INT); INSERT INTO counter VALUES 0; LISTEN counted;"
                    "CREATE TRIGGER tell AFTER UPDATE ON counter REFERENCING NEW AS r FOR EACH ROW "
                    "VALUES pg_notify('counted', CHAR(r.n))");
    struct child senders[SENDERS];
    for (int i = 0; i < SENDERS; i++)
        senders[i] = child_start(count_and_tell, NULL);

    int fd = pdk_notification_fd(conn);
    pdk_notification heard;
    for (int last = 0; last < SENDERS * SENT_BY_EACH;) {
        assert_true(is_readable(fd, 60000));
        while (pdk_next_notification(conn, 0, &heard) == PDK_ROW)
            assert_int_equal(strtol(heard.payload, NULL, 10), ++last);
    }
    for (int i = 0; i < SENDERS; i++)
        child_finish(&senders[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(notifications_come_at_commit_and_in_its_order),
        scratch_test(they_do_so_in_the_postgres_dialect),
        scratch_test(what_is_rolled_back_is_never_heard),
        scratch_test(a_listener_hears_only_what_is_committed_while_it_listens),
        scratch_test(a_slow_listener_is_told_of_a_gap_and_a_quiet_one_is_not),
        scratch_test(names_and_payloads_have_limits),
        scratch_test(a_sleeping_listener_is_woken_and_sees_the_commit),
        scratch_test(the_descriptor_is_readable_until_all_is_read),
        scratch_test(a_dead_senders_notification_comes_exactly_if_it_committed),
        scratch_test(racing_senders_are_heard_in_commit_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
