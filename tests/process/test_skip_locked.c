/* SKIP LOCKED and NOWAIT between connections, and a queue whose workers are killed. */
#include <signal.h>
#include <stdlib.h>

#include "shm/inject.h"
#include "tests/support/support.h"

#define WORKERS 8
#define ROUNDS 30
#define JOBS_PER_ROUND 20
#define NEXT_JOB "SELECT id FROM job WHERE runs = 0 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED"
#define FREE_JOBS "SELECT id FROM job ORDER BY id FOR UPDATE SKIP LOCKED"

static const char *const claims[] = {
    "UPDATE job SET runs = runs + 1 WHERE id = (" NEXT_JOB ") RETURNING id",
    "UPDATE job SET runs = runs + 1 WHERE id IN (" NEXT_JOB ") RETURNING id",
    "WITH chosen AS (" NEXT_JOB ") UPDATE job SET runs = runs + 1 FROM chosen WHERE job.id = chosen.id "
    "RETURNING job.id",
    NEXT_JOB,
};
#define CLAIMS ((int)(sizeof claims / sizeof *claims))

static pdk_conn *open_with_jobs(const char *options)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn, "CREATE TABLE job (id INT PRIMARY KEY, runs INT); CREATE TABLE done (id INT);"
                    "INSERT INTO job VALUES (1, 0), (2, 0), (3, 0), (4, 0), (5, 0)");
    return conn;
}

static void expect_each_claim_to_get_its_own_job(const char *options)
{
    pdk_conn *conn = open_with_jobs(options);
    for (int i = 0; i < CLAIMS; i++) {
        pdk_conn *worker = test_open("lock_timeout=1");
        test_exec(worker, "BEGIN");
        expect_rows(worker, claims[i], scratch_format("%d", i + 1));
    }
    expect_rows(conn, FREE_JOBS, "5");
    expect_rows(conn, "SELECT id FROM job WHERE id = 5 FOR UPDATE NOWAIT", "5");
    expect_error(conn, "SELECT id FROM job WHERE id = 4 FOR UPDATE NOWAIT", "55P03");
    expect_error(conn, "SELECT id FROM job WHERE id = 1 FOR SHARE NOWAIT", "55P03");
}

static void claims_pass_over_each_other_in_derby(void **state)
{
    expect_each_claim_to_get_its_own_job(NULL);
}

static void claims_pass_over_each_other_in_postgres(void **state)
{
    expect_each_claim_to_get_its_own_job("dialect=postgres");
}

static void only_the_named_tables_and_returned_rows_are_locked(void **state)
{
    pdk_conn *conn = open_with_jobs("dialect=postgres");
    pdk_conn *other = test_open(NULL);
    test_exec(conn, "CREATE VIEW fresh AS SELECT id FROM job WHERE runs = 0; BEGIN");
    expect_rows(conn,
                "SELECT a.id FROM job a JOIN job b ON b.id = a.id + 1 ORDER BY -a.id LIMIT 1 FOR UPDATE OF b",
                "4");
    expect_rows(other, FREE_JOBS, "1\n2\n3\n4");
    test_exec(other, "BEGIN");
    expect_rows(other, "SELECT id FROM fresh ORDER BY -id LIMIT 2 FOR UPDATE SKIP LOCKED", "4\n3");
    expect_rows(conn, FREE_JOBS, "1\n2\n5");
}

static void hold_first_job(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "BEGIN");
    expect_rows(conn, claims[0], "1");
    child_send(parent, 0);
    child_receive(parent);
}

static void job_of_a_dead_worker_is_not_locked(void **state)
{
    pdk_conn *conn = open_with_jobs(NULL);
    struct child worker = child_start(hold_first_job, NULL);
    child_receive(&worker);
    expect_rows(conn, NEXT_JOB, "2");
    child_kill(&worker);
    expect_rows(conn, NEXT_JOB, "1");
}

static void stop_after_commit(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_commit_logged_not_stamped, 1, SIGSTOP);
    test_exec(conn, "UPDATE job SET runs = 7 WHERE id = 1");
}

static void lock_first_job_without_waiting(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    expect_rows(conn, "SELECT runs FROM job WHERE id = 1 FOR UPDATE NOWAIT", "7");
}

static void job_of_a_committed_writer_is_not_locked(void **state)
{
    open_with_jobs(NULL);
    struct child writer = child_start(stop_after_commit, NULL);
    child_expect_stopped(&writer);
    struct child worker = child_start(lock_first_job_without_waiting, NULL);
    child_receive(&worker);
    child_await_blocked(&worker);
    child_resume(&writer);
    child_finish(&writer);
    child_finish(&worker);
}

static void changed_row_is_a_conflict_for_an_older_snapshot(void **state)
{
    pdk_conn *conn = open_with_jobs(NULL);
    pdk_conn *worker = test_open("isolation=snapshot");
    test_exec(worker, "BEGIN; SELECT id FROM job");
    test_exec(conn, "UPDATE job SET runs = 1 WHERE id = 1");
    expect_error(worker, NEXT_JOB, "40001");
}

static bool complete_a_job(pdk_conn *conn, const char *claim)
{
    test_exec(conn, "BEGIN");
    const char *id = test_rows(conn, claim);
    if (*id && claim == claims[CLAIMS - 1])
        test_exec(conn, scratch_format("UPDATE job SET runs = runs + 1 WHERE id = %s", id));
    if (*id)
        test_exec(conn, scratch_format("INSERT INTO done VALUES (%s); NOTIFY done", id));
    test_exec(conn, "COMMIT");
    return *id;
}

static void work_when_notified(struct child *parent, void *claim)
{
    pdk_conn *conn = test_open("durability=process");
    test_exec(conn, "LISTEN jobs");
    child_send(parent, 0);
    for (;;) {
        pdk_notification notification;
        if (!complete_a_job(conn, claim))
            check(pdk_next_notification(conn, -1, &notification) == PDK_ROW);
    }
}

static struct child start_worker(int number)
{
    struct child worker = child_start(work_when_notified, (void *)claims[number % CLAIMS]);
    child_receive(&worker);
    return worker;
}

static void await_completed_jobs(pdk_conn *conn, int count)
{
    pdk_notification notification;
    while (test_int(conn, "SELECT COUNT(*) FROM done") < count)
        assert_int_equal(pdk_next_notification(conn, 60000, &notification), PDK_ROW);
}

/* A worker's successor looks for work as it starts, and so finds the job that was left. */
static void killed_workers_complete_every_job_once(void **state)
{
    pdk_conn *conn = open_with_jobs("dialect=postgres;durability=process");
    test_exec(conn, "DELETE FROM job; LISTEN done");
    struct child workers[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        workers[i] = start_worker(i);

    unsigned seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        int before = round * JOBS_PER_ROUND;
        test_exec(conn,
                  scratch_format("INSERT INTO job SELECT n, 0 FROM generate_series(%d, %d) n; NOTIFY jobs",
                                 before + 1, before + JOBS_PER_ROUND));
        await_completed_jobs(conn, before + rand_r(&seed) % (JOBS_PER_ROUND / 2));
        int victim = rand_r(&seed) % WORKERS;
        child_kill(&workers[victim]);
        workers[victim] = start_worker(victim);
    }
    await_completed_jobs(conn, ROUNDS * JOBS_PER_ROUND);
    for (int i = 0; i < WORKERS; i++)
        child_kill(&workers[i]);

    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM job WHERE runs = 1"), ROUNDS * JOBS_PER_ROUND);
    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM done"), ROUNDS * JOBS_PER_ROUND);
    assert_int_equal(test_int(conn, "SELECT COUNT(DISTINCT id) FROM done"), ROUNDS * JOBS_PER_ROUND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(claims_pass_over_each_other_in_derby),
        scratch_test(claims_pass_over_each_other_in_postgres),
        scratch_test(only_the_named_tables_and_returned_rows_are_locked),
        scratch_test(job_of_a_dead_worker_is_not_locked),
        scratch_test(job_of_a_committed_writer_is_not_locked),
        scratch_test(changed_row_is_a_conflict_for_an_older_snapshot),
        scratch_test(killed_workers_complete_every_job_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
