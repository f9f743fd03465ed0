/* Reads step over dead rows in zones: at a cost that does not grow with their number, and never over a row
 * that they should see. */
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "sql/connection/connection.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define JOBS 6000
#define FEW_STEPS 300

static pdk_conn *open_queue(void)
{
    pdk_conn *conn = test_open("durability=process");
    test_exec(conn, "CREATE TABLE job (id INT PRIMARY KEY, tenant INT, name VARCHAR(40));"
                    "CREATE INDEX by_tenant ON job (tenant, id); CREATE INDEX by_name ON job (name)");
    test_exec(conn,
              scratch_format("INSERT INTO job SELECT value, MOD(value, 3), 'job ' || CHAR(value + 10000) "
                             "FROM TABLE(series(1, %d)) s",
                             JOBS));
    return conn;
}

static pdk_conn *hold_snapshot(void)
{
    pdk_conn *reader = test_open("isolation=snapshot");
    test_exec(reader, "BEGIN; SELECT COUNT(*) FROM job");
    return reader;
}

static void repeat(pdk_conn *conn, const char *sql, int times)
{
    for (int i = 0; i < times; i++)
        test_exec(conn, sql);
}

/* Counted from the moment the query is open, since its start may mark rows and begin the count anew. */
static void expect_cheaply(pdk_conn *conn, const char *sql, const char *rows)
{
    pdk_stmt *query = test_prepare(conn, sql);
    expect_run_rows(query, rows);
    conn->session->txn.dead_steps = 0;
    expect_run_rows(query, rows);
    assert_in_range(conn->session->txn.dead_steps, 0, FEW_STEPS);
    pdk_finalize(query);
}

static void expect_last_job_cheaply(pdk_conn *conn)
{
    expect_cheaply(conn, "SELECT MIN(id) FROM job", "6000");
    expect_cheaply(conn, "SELECT id FROM job WHERE tenant = 1 ORDER BY id LIMIT 1", "");
    expect_cheaply(conn, "SELECT id FROM job WHERE name > 'job' ORDER BY name LIMIT 1", "6000");
    expect_cheaply(conn, "SELECT tenant + id FROM job LIMIT 1", "6000");
}

static void a_drained_queue_is_cheap_beside_an_old_snapshot(void **state)
{
    pdk_conn *worker = open_queue();
    pdk_conn *reader = hold_snapshot();
    repeat(worker, "DELETE FROM job WHERE id = (SELECT MIN(id) FROM job)", JOBS - 1);
    expect_last_job_cheaply(test_open(NULL));
    expect_rows(reader, "SELECT MIN(id), TRIM(MIN(name)), COUNT(tenant) FROM job", "1 | job 10001 | 6000");
}

/* Jobs 256 to 511 share a node of the index, and the one that stays splits it in the middle. */
static void finished_jobs_on_both_sides_of_a_slow_one_are_cheap(void **state)
{
    pdk_conn *worker = open_queue();
    pdk_conn *reader = hold_snapshot();
    repeat(worker, "DELETE FROM job WHERE id = (SELECT MIN(id) FROM job WHERE id <> 384)", JOBS - 2);
    test_close(worker);

    pdk_conn *conn = test_open(NULL);
    const char *oldest = "SELECT id FROM job ORDER BY id LIMIT 3";
    expect_rows(conn, oldest, "384\n6000");
    assert_in_range(conn->session->txn.dead_steps, 0, 20);

    test_exec(conn, "INSERT INTO job VALUES (300, 0, 'before'), (400, 0, 'after')");
    expect_rows(conn, oldest, "300\n384\n400");
    expect_rows(reader, "SELECT COUNT(name) FROM job WHERE id BETWEEN 256 AND 511", "256");
}

static void a_purge_is_cheap_with_and_without_an_old_snapshot(void **state)
{
    pdk_conn *worker = open_queue();
    pdk_conn *reader = hold_snapshot();
    test_exec(worker, "DELETE FROM job WHERE id < 6000");
    expect_last_job_cheaply(test_open(NULL));
    test_close(reader);
    test_close(worker);
    expect_last_job_cheaply(test_open(NULL));
}

static void a_transaction_steps_over_its_own_deletions(void **state)
{
    pdk_conn *worker = open_queue();
    pdk_conn *other = test_open(NULL);
    test_exec(worker, "BEGIN; SAVEPOINT start");
    repeat(worker, "DELETE FROM job WHERE id = (SELECT MIN(id) FROM job)", JOBS - 1);
    expect_last_job_cheaply(worker);
    expect_rows(other, "SELECT MIN(id) FROM job", "1");

    test_exec(worker, "ROLLBACK TO SAVEPOINT start");
    expect_rows(worker, "SELECT MIN(id), COUNT(tenant) FROM job", "1 | 6000");
}

static void a_key_that_is_reinserted_stays_cheap_and_unique(void **state)
{
    pdk_conn *worker = open_queue();
    test_exec(worker, "BEGIN");
    repeat(worker, "DELETE FROM job WHERE id = 7; INSERT INTO job VALUES (7, 1, 'again')", 2000);
    expect_cheaply(worker, "SELECT name FROM job WHERE id = 7", "again");
    expect_error(worker, "INSERT INTO job VALUES (7, 1, 'twice')", "23505");
}

static void an_undone_load_leaves_nothing_to_step_over(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT)");
    test_exec(conn, "BEGIN; INSERT INTO t SELECT value FROM TABLE(series(1, 5000)) s; ROLLBACK");
    expect_cheaply(conn, "SELECT n FROM t", "");
}

static void purge_and_stop_in_a_claim(struct child *parent, void *nth)
{
    pdk_conn *conn = test_open("durability=process");
    crash_point_arm(CRASH_dead_zone_claimed_not_confirmed, *(int *)nth, SIGSTOP);
    test_exec(conn, "DELETE FROM job WHERE id <= 1000");
}

static void a_row_that_arrives_during_a_claim_is_seen(void **state)
{
    pdk_conn *conn = open_queue();
    for (int nth = 1; nth <= 12; nth++) {
        pdk_conn *reader = hold_snapshot();
        struct child marker = child_start(purge_and_stop_in_a_claim, &nth);
        child_expect_stopped(&marker);
        test_exec(conn, "INSERT INTO job SELECT value, 1, 'job' FROM TABLE(series(1, 1000)) s");
        child_resume(&marker);
        child_finish(&marker);
        expect_rows(conn, "SELECT COUNT(name) FROM job WHERE id BETWEEN 1 AND 1000", "1000");
        expect_rows(conn, "SELECT COUNT(id + tenant) FROM job", "6000");
        test_close(reader);
    }
}

/* ---- Random histories against a model ---- */

#define MODEL_KEYS 1500
#define MODEL_READERS 3

struct model {
    bool has[MODEL_KEYS];
};

struct history {
    uint64_t seed;
    pdk_conn *writer;
    pdk_conn *readers[MODEL_READERS];
    struct model seen[MODEL_READERS];
    struct model committed;
    struct model saved;
    struct model current;
};

static void expect_model(pdk_conn *conn, const struct model *model)
{
    int64_t sum = 0;
    for (int key = 0; key < MODEL_KEYS; key++)
        sum += model->has[key] ? key + 1 : 0;
    assert_int_equal(test_int(conn, "SELECT COALESCE(SUM(copy + 1), 0) FROM t"), sum);
    assert_int_equal(
        test_int(conn,
                 "SELECT COALESCE(SUM(copy + 1), 0) FROM (SELECT copy FROM t ORDER BY id LIMIT 9999) s"),
        sum);
    assert_int_equal(test_int(conn, "SELECT COALESCE(SUM(copy + 1), 0) FROM "
                                    "(SELECT copy FROM t WHERE live = 1 ORDER BY id DESC LIMIT 9999) s"),
                     sum);
}

static void change_a_range(struct history *history)
{
    bool inserts = random_below(&history->seed, 2);
    int first = (int)random_below(&history->seed, MODEL_KEYS);
    int last =
        first + (int)random_below(&history->seed, inserts ? 1 << random_below(&history->seed, 10) : 700);
    last = last < MODEL_KEYS ? last : MODEL_KEYS - 1;
    test_exec(history->writer,
              inserts ? scratch_format("INSERT INTO t SELECT value, value, 1 FROM TABLE(series(%d, %d)) s "
                                       "ON CONFLICT DO NOTHING",
                                       first, last)
                      : scratch_format("DELETE FROM t WHERE id BETWEEN %d AND %d", first, last));
    memset(&history->current.has[first], inserts, (size_t)(last - first) + 1);
}

static void take_a_step(struct history *history)
{
    int64_t choice = random_below(&history->seed, 12);
    if (choice < MODEL_READERS && random_below(&history->seed, 3) == 0) {
        expect_model(history->readers[choice], &history->seen[choice]);
        test_exec(history->readers[choice], "COMMIT; BEGIN; SELECT COUNT(*) FROM t");
        history->seen[choice] = history->committed;
    } else if (choice < MODEL_READERS) {
        expect_model(history->readers[choice], &history->seen[choice]);
    } else if (choice < 6) {
        test_exec(history->writer, "COMMIT; BEGIN; SAVEPOINT s");
        history->saved = history->committed = history->current;
    } else if (choice == 6) {
        test_exec(history->writer, "RELEASE SAVEPOINT s; SAVEPOINT s");
        history->saved = history->current;
    } else if (choice == 7) {
        test_exec(history->writer, "ROLLBACK TO SAVEPOINT s");
        history->current = history->saved;
    } else {
        change_a_range(history);
    }
    expect_model(history->writer, &history->current);
}

static void every_snapshot_sees_its_own_rows_in_random_histories(void **state)
{
    static struct history history = {.seed = 16};
    history.writer = test_open("durability=process");
    test_exec(history.writer, "CREATE TABLE t (id INT PRIMARY KEY, copy INT, live INT);"
                              "CREATE INDEX by_life ON t (live, id); BEGIN; SAVEPOINT s");
    for (int i = 0; i < MODEL_READERS; i++) {
        history.readers[i] = test_open("isolation=snapshot");
        test_exec(history.readers[i], "BEGIN; SELECT COUNT(*) FROM t");
    }
    for (int64_t step = 0; step < test_scale(1200, 50000); step++)
        take_a_step(&history);
    assert_true(history.writer->session->shared->txn.last_zone_tag > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_drained_queue_is_cheap_beside_an_old_snapshot),
        scratch_test(finished_jobs_on_both_sides_of_a_slow_one_are_cheap),
        scratch_test(a_purge_is_cheap_with_and_without_an_old_snapshot),
        scratch_test(a_transaction_steps_over_its_own_deletions),
        scratch_test(a_key_that_is_reinserted_stays_cheap_and_unique),
        scratch_test(an_undone_load_leaves_nothing_to_step_over),
        scratch_test(a_row_that_arrives_during_a_claim_is_seen),
        scratch_test(every_snapshot_sees_its_own_rows_in_random_histories),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
