/* Measures what a SIGKILL costs the survivors: how long one that was blocked stays so, and how much
 * shared memory is leaked. docs/reliability.md quotes its output. */
#include <signal.h>
#include <stdio.h>

#include "shm/wait.h"
#include "tests/support/bank.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define WAIT_SAMPLES 200
#define LEAK_KILLS 3000
#define WORKERS 2

static uint64_t seed = 1;

static void hold_a_row(struct child *parent, void *argument)
{
    test_exec(test_open(NULL), "begin; update accounts set balance = balance where id = 0");
    child_send(parent, 0);
    child_receive(parent);
}

static void hold_the_log_latch(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    crash_point_arm(CRASH_commit_written_tail_not_moved, 1, SIGSTOP);
    test_exec(conn, "update accounts set balance = balance where id = 1");
}

static void update_and_tell_the_time(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    for (int64_t go = 0; child_try_receive(parent, &go);) {
        bank_exec(conn, "update accounts set balance = balance where id = 0");
        child_send(parent, (int64_t)clock_now());
    }
}

static int compare_times(const void *left, const void *right)
{
    return (*(const int64_t *)left > *(const int64_t *)right) -
           (*(const int64_t *)left < *(const int64_t *)right);
}

static void measure_wait(const char *what, void (*block)(struct child *, void *))
{
    int64_t times[WAIT_SAMPLES];
    struct child survivor = child_start(update_and_tell_the_time, NULL);
    for (int i = 0; i < WAIT_SAMPLES; i++) {
        struct child blocker = child_start(block, NULL);
        child_receive(&blocker);
        if (block == hold_the_log_latch)
            child_expect_stopped(&blocker);
        child_send(&survivor, 0);
        child_await_blocked(&survivor);
        sleep_for((uint64_t)random_below(&seed, 10 * MILLISECOND));

        int64_t killed_at = (int64_t)clock_now();
        child_kill(&blocker);
        times[i] = child_receive(&survivor) - killed_at;
    }
    child_kill(&survivor);
    qsort(times, WAIT_SAMPLES, sizeof *times, compare_times);
    int64_t median = times[WAIT_SAMPLES / 2];
    printf("blocked on %s: goes on after %.1f ms (median), %.1f ms (longest of %d)\n", what,
           (double)median / MILLISECOND, (double)times[WAIT_SAMPLES - 1] / MILLISECOND, WAIT_SAMPLES);
}

static void work_until_killed(struct child *parent, void *argument)
{
    struct clerk *clerk = argument;
    clerk_open(clerk);
    child_send(parent, 0);
    for (;;)
        clerk_do_something(clerk);
}

static struct child start_clerk(struct side_log *log, int id)
{
    struct clerk clerk = {.log = log,
                          .path = scratch_path("db"),
                          .options = scratch_options(NULL),
                          .id = id,
                          .seed = next_random(&seed)};
    struct child child = child_start(work_until_killed, &clerk);
    child_receive(&child);
    return child;
}

/* With the data that varies taken out, and every connection's cache given back. */
static int64_t settled_bytes(pdk_conn *keeper)
{
    pdk_conn *conn = test_open(NULL);
    for (int id = 0; id < WORKERS; id++)
        bank_exec(conn, "drop table if exists scratch%d", id);
    bank_exec(conn, "update ledger set memo = null; delete from owners");
    sleep_for(50 * MILLISECOND);
    bank_exec(conn, "create table last (a int); drop table last");
    test_close(conn);
    return bank_int(keeper, "select used_bytes from syscs_diag.status");
}

static void kill_at_random(struct side_log *log, int kills)
{
    struct child workers[WORKERS];
    for (int id = 0; id < WORKERS; id++)
        workers[id] = start_clerk(log, id);
    for (int kill = WORKERS; kill < kills; kill++) {
        int id = (int)random_below(&seed, WORKERS);
        sleep_for((uint64_t)random_below(&seed, 4 * MILLISECOND));
        child_kill(&workers[id]);
        workers[id] = start_clerk(log, id);
    }
    for (int id = 0; id < WORKERS; id++)
        child_kill(&workers[id]);
}

int main(void)
{
    test_run_without_cmocka();
    struct side_log *log = side_log_create();
    pdk_conn *conn = test_open(NULL);
    bank_create(conn);
    measure_wait("a dead transaction's row", hold_a_row);
    measure_wait("a dead committer's latch", hold_the_log_latch);

    kill_at_random(log, 200);
    int64_t before = settled_bytes(conn);
    kill_at_random(log, LEAK_KILLS);
    printf("leaked: %.0f bytes a kill, over %d kills under mixed DDL and DML\n",
           (double)(settled_bytes(conn) - before) / LEAK_KILLS, LEAK_KILLS);
    test_close(conn);
    return 0;
}
