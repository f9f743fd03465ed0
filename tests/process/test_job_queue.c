/* SELECT ... ORDER BY ... LIMIT n FOR UPDATE, as the workers of a queue use it. */
#include "tests/support/support.h"

#define WORKERS 4
#define JOBS 400
#define NEXT_JOBS "SELECT id FROM job WHERE taken = 0 ORDER BY priority DESC, id LIMIT 2 FOR UPDATE"

static pdk_conn *open_with_jobs(int count)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              scratch_format("CREATE TABLE job (id INT PRIMARY KEY, priority INT, taken INT);"
                             "INSERT INTO job SELECT value, MOD(value, 3), 0 FROM TABLE(series(1, %d)) s",
                             count));
    return conn;
}

/* The ids, up to 9, of the jobs that another transaction holds. */
static const char *locked_jobs(void)
{
    const char *ids = "";
    pdk_conn *conn = test_open("lock_timeout=1");
    for (int id = 1; id <= 9; id++) {
        pdk_status status = pdk_exec(conn, scratch_format("SELECT id FROM job WHERE id = %d FOR UPDATE", id));
        if (status == PDK_OK)
            continue;
        expect_failure(conn, status, "40XL1");
        ids = scratch_format("%s%d", ids, id);
    }
    test_close(conn);
    return ids;
}

static void only_the_returned_rows_are_locked(void **state)
{
    pdk_conn *conn = open_with_jobs(9);
    test_exec(conn, "BEGIN");
    expect_rows(conn, NEXT_JOBS, "2\n5");
    expect_text(locked_jobs(), "25");

    test_exec(conn, "ROLLBACK; BEGIN");
    expect_rows(conn, "SELECT id FROM job ORDER BY id DESC OFFSET 2 ROWS FETCH FIRST ROW ONLY FOR UPDATE",
                "7");
    expect_text(locked_jobs(), "7");

    test_exec(conn, "ROLLBACK; BEGIN");
    const char *drawn = test_rows(conn, "SELECT id FROM job ORDER BY RANDOM() LIMIT 1 FOR UPDATE");
    expect_text(locked_jobs(), drawn);
}

static void take_next_jobs_and_wait(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "BEGIN");
    child_send(parent, 0);
    expect_rows(conn, NEXT_JOBS, "8\n1");
    child_send(parent, 0);
    child_receive(parent);
}

static void overtaken_worker_lets_go_of_the_jobs_that_it_lost(void **state)
{
    pdk_conn *conn = open_with_jobs(9);
    test_exec(conn, "BEGIN; UPDATE job SET taken = 1 WHERE id IN (2, 5)");
    struct child worker = child_start(take_next_jobs_and_wait, NULL);
    child_receive(&worker);
    child_await_blocked(&worker);
    test_exec(conn, "COMMIT");
    child_receive(&worker);
    expect_text(locked_jobs(), "18");
    child_send(&worker, 0);
    child_finish(&worker);
}

static void work_until_no_job_is_left(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open("durability=process");
    pdk_stmt *next = test_prepare(conn, NEXT_JOBS);
    expect_ok(conn, pdk_set_cursor(next, "NEXT_JOBS", false));
    expect_ok(conn, pdk_set_autocommit(conn, false));
    child_receive(parent);
    for (bool has_worked = true; has_worked;) {
        has_worked = false;
        pdk_status status;
        while ((status = pdk_step(next)) == PDK_ROW) {
            test_exec(conn, "UPDATE job SET taken = taken + 1 WHERE CURRENT OF next_jobs");
            has_worked = true;
        }
        check(status == PDK_DONE);
        test_exec(conn, "COMMIT");
    }
}

static void racing_workers_take_every_job_once(void **state)
{
    pdk_conn *conn = open_with_jobs(JOBS);
    struct child workers[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        workers[i] = child_start(work_until_no_job_is_left, NULL);
    for (int i = 0; i < WORKERS; i++)
        child_send(&workers[i], 0);
    for (int i = 0; i < WORKERS; i++)
        child_finish(&workers[i]);
    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM job WHERE taken = 1"), JOBS);
}

static void select_list_is_evaluated_once(void **state)
{
    pdk_conn *conn = open_with_jobs(2);
    test_exec(conn, "CREATE SEQUENCE ticket START WITH 1");
    expect_rows(conn, "SELECT NEXT VALUE FOR ticket, 'job ' || CHAR(id) = 'job 1' FROM job FOR UPDATE",
                "1 | true\n2 | false");
    expect_rows(conn, "SELECT NEXT VALUE FOR ticket FROM job WHERE id = 2 FOR UPDATE", "3");
}

static void order_needs_a_limit_and_a_table(void **state)
{
    pdk_conn *conn = open_with_jobs(2);
    expect_error(conn, "SELECT id FROM job ORDER BY id FOR UPDATE", "42Y90");
    expect_error(conn,
                 scratch_format("SELECT n FROM TABLE(csv('%s', 'n INT')) c ORDER BY n LIMIT 1 FOR UPDATE",
                                scratch_path("jobs.csv")),
                 "42Y90");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(only_the_returned_rows_are_locked),
        scratch_test(overtaken_worker_lets_go_of_the_jobs_that_it_lost),
        scratch_test(racing_workers_take_every_job_once),
        scratch_test(select_list_is_evaluated_once),
        scratch_test(order_needs_a_limit_and_a_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
