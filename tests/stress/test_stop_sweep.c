/* Stops a process at every crash point in turn. Meanwhile others work, open and close, each with one limit
 * as its only way out; one that hangs fails the test. The stopped process then goes on unharmed. */
#include <signal.h>
#include <string.h>
#include <sys/time.h>

#include "tests/support/bank.h"
#include "tests/support/files.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

enum limit {
    LIMIT_LOCK_TIMEOUT,
    LIMIT_STATEMENT_TIMEOUT,
    LIMIT_CANCEL,
    LIMIT_COUNT
};

static const struct {
    const char *options;
    const char *sqlstate;
} limits[LIMIT_COUNT] = {
    [LIMIT_LOCK_TIMEOUT] = {"lock_timeout=5", "40XL1"},
    [LIMIT_STATEMENT_TIMEOUT] = {"lock_timeout=600000;statement_timeout=10", "XCL52"},
    [LIMIT_CANCEL] = {"lock_timeout=600000", "XCL52"},
};

/* None changes the books, or is in the way of the stopped process once that goes on. */
static const char *const scripts[] = {
    "select sum(balance) from accounts",
    "update sideline set n = n + 1",
    "begin; insert into sideline select value + 100, 0 from table(series(1, 300)) s",
    "begin; update accounts set balance = balance + 1",
    "begin; delete from ledger",
    "begin isolation level serializable; update sideline set n = n + 1; commit",
    "begin; create index passing on accounts (id, balance)",
    "begin; lock table accounts in exclusive mode",
    "call syscs_util.syscs_checkpoint_database()",
};

static struct side_log *side_log;
static pdk_conn *_Atomic cancelled_connection;

struct victim {
    enum crash_point point;
    uint64_t nth;
    int rounds;
};

static struct clerk make_clerk(int id)
{
    return (struct clerk){.log = side_log,
                          .path = scratch_path("db"),
                          .options = scratch_options("durability=full"),
                          .id = id,
                          .seed = (uint64_t)side_log->acknowledged[id] + 1};
}

static void work_until_stopped(struct child *parent, void *argument)
{
    const struct victim *victim = argument;
    struct clerk clerk = make_clerk(0);
    crash_point_arm(victim->point, victim->nth, SIGSTOP);
    clerk_open(&clerk);
    clerk_tour(&clerk, victim->rounds);
    clerk_close(&clerk);
}

static void cancel_on_alarm(int signal_number)
{
    pdk_cancel(cancelled_connection); /* NOLINT(bugprone-signal-handler): it is one atomic store */
}

static void cancel_again_and_again(pdk_conn *conn)
{
    cancelled_connection = conn;
    struct itimerval often = {.it_interval.tv_usec = 10000, .it_value.tv_usec = 10000};
    check(signal(SIGALRM, cancel_on_alarm) != SIG_ERR && setitimer(ITIMER_REAL, &often, NULL) == 0);
}

static void expect_success_or_limit(pdk_conn *conn, pdk_status status, enum limit limit, const char *what)
{
    if (status != PDK_OK && strcmp(pdk_sqlstate(conn), limits[limit].sqlstate) != 0)
        test_fail("%s: %s in: %s", pdk_sqlstate(conn), pdk_errmsg(conn), what);
}

static const char *options_for(enum limit limit)
{
    return scratch_options(scratch_format("durability=full;%s", limits[limit].options));
}

static bool give_up_on_third_call(void *calls)
{
    return ++*(int *)calls >= 3;
}

static void open_and_close(struct child *parent, void *argument)
{
    enum limit limit = *(enum limit *)argument;
    pdk_interrupt_handler *handler = limit == LIMIT_CANCEL ? give_up_on_third_call : NULL;
    pdk_conn *conn = NULL;
    int calls = 0;
    pdk_status status =
        pdk_open_interruptible(scratch_path("db"), options_for(limit), handler, &calls, &conn);
    expect_success_or_limit(conn, status, limit, "opening");
    pdk_close(conn);
}

/* Opens first, and works when told to. Each stalled latch costs lock_timeout a quarter of a second. */
static void work_beside(struct child *parent, void *argument)
{
    enum limit limit = *(enum limit *)argument;
    pdk_conn *conn = NULL;
    check(pdk_open(scratch_path("db"), options_for(limit), &conn) == PDK_OK);
    child_send(parent, 0);
    child_receive(parent);
    if (limit == LIMIT_CANCEL)
        cancel_again_and_again(conn);

    int stalls_left = test_scale(1, 100);
    for (size_t i = 0; i < sizeof scripts / sizeof *scripts && stalls_left > 0; i++) {
        pdk_status status = pdk_exec(conn, scripts[i]);
        expect_success_or_limit(conn, status, limit, scripts[i]);
        stalls_left -= status != PDK_OK && strstr(pdk_errmsg(conn), "latch");
        check(pdk_rollback(conn) == PDK_OK);
    }
    expect_success_or_limit(conn, pdk_check(conn, NULL), limit, "checking");
    cancelled_connection = NULL;
    pdk_close(conn);
    open_and_close(parent, argument);
}

static void verify(struct clerk *clerk, enum crash_point point)
{
    bank_audit(clerk->conn, side_log);
    if (pdk_check(clerk->conn, NULL) != PDK_OK)
        test_fail("after a stop at %s: %s", crash_point_name(point), pdk_errmsg(clerk->conn));
    expect_rows(clerk->conn, "select count(*), max(n) - min(n) from sideline", "3 | 0");
}

static bool stop_and_work_beside(struct victim victim, enum limit limit)
{
    struct child worker = child_start(work_beside, &limit);
    child_receive(&worker);
    struct child stopped = child_start(work_until_stopped, &victim);
    if (!child_has_stopped(&stopped)) {
        child_kill(&worker);
        return false;
    }
    child_send(&worker, 0);
    child_finish(&worker);
    child_resume(&stopped);
    child_finish(&stopped);
    return true;
}

static void a_process_stopped_at_work_hangs_nobody(void **state)
{
    struct clerk auditor = make_clerk(1);
    clerk_open(&auditor);
    test_exec(auditor.conn, "create table sideline (id int primary key, n int);"
                            "insert into sideline values (1, 0), (2, 0), (3, 0)");
    int stride = test_scale(4, 1);
    int stops = 0;
    for (enum crash_point point = 0; point < CRASH_POINT_COUNT; point += stride) {
        for (int i = 0; i < test_scale(1, 2 * LIMIT_COUNT); i++) {
            struct victim victim = {point, i < LIMIT_COUNT ? 1 : 7, 1};
            stops += stop_and_work_beside(victim, (point + i) % LIMIT_COUNT);
            verify(&auditor, point);
        }
    }
    clerk_close(&auditor);
    print_message("%d stops\n", stops);
    assert_true(stops * stride > CRASH_POINT_COUNT / 2);
}

static void die_in_a_commit(struct child *parent, void *argument)
{
    struct clerk clerk = make_clerk(0);
    clerk_open(&clerk);
    crash_point_arm(CRASH_commit_partly_stamped, 1, SIGKILL);
    clerk_transfer(&clerk);
}

static void a_process_stopped_while_creating_or_recovering_hangs_no_opener(void **state)
{
    static const struct {
        enum crash_point point;
        bool recovers;
    } cases[] = {
        {CRASH_region_created_not_loaded, false},
        {CRASH_database_written_not_named, false},
        {CRASH_recovery_checkpoint_loaded_log_not_read, true},
        {CRASH_recovery_segment_rewritten_not_cut, true},
    };
    for (int i = 0; i < test_scale(1, 4); i++) {
        files_remove_directory(scratch_path("db"));
        memset(side_log, 0, sizeof *side_log);
        if (cases[i].recovers) {
            struct child predecessor = child_start(die_in_a_commit, NULL);
            child_expect_killed(&predecessor);
        }
        struct child stopped = child_start(work_until_stopped, &(struct victim){cases[i].point, 1, 0});
        child_expect_stopped(&stopped);

        struct child openers[LIMIT_COUNT];
        for (enum limit limit = 0; limit < LIMIT_COUNT; limit++)
            openers[limit] = child_start(open_and_close, &limit);
        expect_open_failure(scratch_path("db"), "lock_timeout=0", "40XL1", "opening or closing");
        for (enum limit limit = 0; limit < LIMIT_COUNT; limit++)
            child_finish(&openers[limit]);
        child_resume(&stopped);
        child_finish(&stopped);
    }
}

int main(void)
{
    side_log = side_log_create();
    const struct CMUnitTest tests[] = {
        scratch_test(a_process_stopped_at_work_hangs_nobody),
        scratch_test(a_process_stopped_while_creating_or_recovering_hangs_no_opener),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
