/* Writers that are stopped or killed, and what the others notice of it. */
#include <signal.h>
#include <sys/mman.h>

#include "shm/wait.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define WORKERS 3
#define ACCOUNTS 20
#define KILLS 500

static pdk_conn *open_pair_of_rows(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "create table t (id int primary key, v int); create index t_v on t (v);"
                    "insert into t values (1, 10), (2, 20)");
    return conn;
}

struct interruption {
    enum crash_point point;
    int signal;
    const char *rows_afterwards;
};

static void commit_until_interrupted(struct child *parent, void *argument)
{
    const struct interruption *interruption = argument;
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "begin; update t set v = v + 1; insert into t values (3, 31)");
    crash_point_arm(interruption->point, 1, interruption->signal);
    test_exec(conn, "commit");
    test_close(conn);
}

#define BEFORE "1 | 10\n2 | 20"
#define AFTER "1 | 11\n2 | 21\n3 | 31"

static const struct interruption steps_of_a_commit[] = {
    {CRASH_log_record_half_written, 0, BEFORE},    {CRASH_commit_written_tail_not_moved, 0, BEFORE},
    {CRASH_log_tail_moved_latch_held, 0, AFTER},   {CRASH_commit_logged_not_stamped, 0, AFTER},
    {CRASH_commit_partly_stamped, 0, AFTER},       {CRASH_commit_released_not_synced, 0, AFTER},
    {CRASH_commit_garbage_partly_noted, 0, AFTER},
};

static void expect_every_path_to_show(pdk_conn *conn, const char *rows)
{
    expect_rows(conn, "select id, v from t order by id + 0", rows);
    expect_rows(conn, "select id, v from t where id >= 1 order by id", rows);
    expect_rows(conn, "select id, v from t where v between 0 and 99 order by v", rows);
}

static void readers_run_while_a_writer_is_stopped_in_its_commit(void **state)
{
    for (size_t i = 0; i < sizeof steps_of_a_commit / sizeof steps_of_a_commit[0]; i++) {
        pdk_conn *conn = open_pair_of_rows();
        struct interruption stop = steps_of_a_commit[i];
        stop.signal = SIGSTOP;
        struct child writer = child_start(commit_until_interrupted, &stop);
        child_expect_stopped(&writer);

        expect_every_path_to_show(conn, stop.rows_afterwards);
        pdk_conn *newcomer = test_open("isolation=serializable");
        expect_every_path_to_show(newcomer, stop.rows_afterwards);
        test_close(newcomer);

        child_resume(&writer);
        child_finish(&writer);
        expect_every_path_to_show(conn, AFTER);
        test_exec(conn, "drop table t");
        test_close(conn);
    }
}

static void killed_commit_is_whole_or_absent_and_releases_its_rows(void **state)
{
    for (size_t i = 0; i < sizeof steps_of_a_commit / sizeof steps_of_a_commit[0]; i++) {
        pdk_conn *conn = open_pair_of_rows();
        struct interruption death = steps_of_a_commit[i];
        death.signal = SIGKILL;
        struct child writer = child_start(commit_until_interrupted, &death);
        child_expect_killed(&writer);

        expect_every_path_to_show(conn, death.rows_afterwards);
        test_exec(conn, "update t set v = v + 0");
        expect_every_path_to_show(conn, death.rows_afterwards);
        test_close(conn);
        conn = test_open(NULL);
        expect_every_path_to_show(conn, death.rows_afterwards);
        test_exec(conn, "drop table t");
        test_close(conn);
    }
}

static _Atomic int64_t *acknowledged; /* per worker, in memory that outlives the workers */

static void run_with(pdk_stmt *stmt, int64_t first, int64_t second)
{
    pdk_bind_int64(stmt, 1, first);
    pdk_bind_int64(stmt, 2, second);
    expect_ok(pdk_connection(stmt), pdk_execute(stmt));
    check(pdk_changes(stmt) == 1);
}

/* Accounts are locked in ascending order, so any error at all is a failure. */
static void transfer_until_killed(struct child *parent, void *argument)
{
    int64_t worker = (int64_t)(uintptr_t)argument;
    pdk_conn *conn = test_open("checkpoint_size=0");
    pdk_stmt *move = test_prepare(conn, "update accounts set balance = balance + ? where id = ?");
    pdk_stmt *record = test_prepare(conn, "insert into ledger values (?, ?)");
    int64_t last = test_int(
        conn, scratch_format("select coalesce(max(number), 0) from ledger where worker = %d", (int)worker));
    check(last == acknowledged[worker] || last == acknowledged[worker] + 1);
    acknowledged[worker] = last;
    child_send(parent, 0);

    for (uint64_t seed = (uint64_t)(last * WORKERS + worker);;) {
        int64_t from = (int64_t)(next_random(&seed) % (ACCOUNTS - 1));
        test_exec(conn, "begin");
        run_with(move, -7, from);
        run_with(move, 7, from + 1);
        run_with(record, worker, ++last);
        test_exec(conn, "commit");
        acknowledged[worker] = last;
    }
}

static void expect_nothing_lost(pdk_conn *conn)
{
    expect_rows(conn, "select sum(balance) from accounts", "0");
    int64_t transfers = test_int(conn, "select count(*) from ledger");
    assert_int_equal(test_int(conn, "select sum(balance * id) from accounts"), 7 * transfers);
    for (int worker = 0; worker < WORKERS; worker++) {
        const char *where = scratch_format("from ledger where worker = %d", worker);
        int64_t count = test_int(conn, scratch_format("select count(*) %s", where));
        assert_int_equal(test_int(conn, scratch_format("select max(number) %s", where)), count);
        assert_in_range(count, acknowledged[worker], acknowledged[worker] + 1);
    }
}

static void random_kills_lose_no_acknowledged_commit(void **state)
{
    acknowledged = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "create table accounts (id int primary key, balance bigint);"
                    "create table ledger (worker int, number bigint, primary key (worker, number))");
    test_exec(conn, scratch_format("insert into accounts select value, 0 from table(series(0, %d)) s",
                                   ACCOUNTS - 1));

    struct child workers[WORKERS];
    uint64_t seed = 1;
    for (int kills = -WORKERS; kills < KILLS; kills++) {
        uintptr_t victim = kills < 0 ? (uintptr_t)(kills + WORKERS) : next_random(&seed) % WORKERS;
        if (kills >= 0) {
            /* Orders nothing: it only picks the moment. */
            sleep_for(next_random(&seed) % MILLISECOND);
            child_kill(&workers[victim]);
        }
        workers[victim] = child_start(transfer_until_killed, (void *)victim);
        child_receive(&workers[victim]);
        expect_rows(conn, "select sum(balance) from accounts", "0");
    }
    for (int worker = 0; worker < WORKERS; worker++)
        child_kill(&workers[worker]);

    expect_nothing_lost(conn);
    test_close(conn);
    expect_nothing_lost(test_open(NULL));
    munmap((void *)acknowledged, 4096);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(readers_run_while_a_writer_is_stopped_in_its_commit),
        scratch_test(killed_commit_is_whole_or_absent_and_releases_its_rows),
        scratch_test(random_kills_lose_no_acknowledged_commit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
