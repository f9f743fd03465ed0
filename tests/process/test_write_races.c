/* Processes that race freely over the same keys, a fixed number of times. They meet every few rounds, so
 * that their statements overlap. */
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

#include "tests/support/support.h"

#define ROUNDS 3000
#define ROUNDS_PER_MEETING 20
#define MAX_RACERS 3
#define SPINS_BEFORE_YIELD 2000

struct racer {
    const char *sql;           /* its one parameter, if it has one, is the round */
    const char *allowed_error; /* or NULL */
};

struct start {
    const struct racer *racer;
    int racer_count;
    _Atomic int *arrivals;
};

static void meet(const struct start *start, int meeting)
{
    atomic_fetch_add(start->arrivals, 1);
    for (int spins = 0; atomic_load(start->arrivals) < meeting * start->racer_count; spins++) {
        if (spins > SPINS_BEFORE_YIELD)
            sched_yield();
    }
}

static void run_racer(struct child *parent, void *argument)
{
    const struct start *start = argument;
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = test_prepare(conn, start->racer->sql);
    for (int round = 1; round <= ROUNDS; round++) {
        if (pdk_parameter_count(stmt) > 0)
            expect_ok(conn, pdk_bind_int64(stmt, 1, round));
        if (round % ROUNDS_PER_MEETING == 1)
            meet(start, round / ROUNDS_PER_MEETING + 1);
        pdk_status status = pdk_execute(stmt);
        const char *allowed = start->racer->allowed_error;
        if (!allowed || strcmp(pdk_sqlstate(conn), allowed) != 0)
            expect_ok(conn, status);
    }
    test_close(conn);
}

static void race(const struct racer *racers, int count)
{
    _Atomic int *arrivals =
        mmap(NULL, sizeof(int), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_ptr_not_equal(arrivals, MAP_FAILED);
    struct child children[MAX_RACERS];
    for (int i = 0; i < count; i++)
        children[i] = child_start(run_racer, &(struct start){&racers[i], count, arrivals});
    for (int i = 0; i < count; i++)
        child_finish(&children[i]);
    munmap((void *)arrivals, sizeof(int));
}

static void race_on_family(const char *action)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("CREATE TABLE parent (id INT PRIMARY KEY);"
                                   "CREATE TABLE child (parent INT REFERENCES parent %s);"
                                   "INSERT INTO parent SELECT * FROM TABLE(series(1, %d))",
                                   action, ROUNDS));
    const struct racer racers[] = {{"DELETE FROM parent WHERE id = ?", *action ? NULL : "23503"},
                                   {"INSERT INTO child VALUES (?)", "23503"}};
    race(racers, 2);
    expect_rows(conn, "SELECT parent FROM child WHERE parent IS NOT NULL EXCEPT SELECT id FROM parent", "");
    expect_rows(conn, "SELECT id FROM parent EXCEPT SELECT parent FROM child", "");
}

static void racing_delete_and_insert_leave_no_orphan(void **state)
{
    race_on_family("");
}

static void racing_cascade_and_insert_leave_no_orphan(void **state)
{
    race_on_family("ON DELETE CASCADE");
}

static void racing_set_null_and_insert_leave_no_orphan(void **state)
{
    race_on_family("ON DELETE SET NULL");
}

static void racing_upserts_leave_one_row_and_no_error(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT NOT NULL, twin INT GENERATED ALWAYS AS (-id) UNIQUE, hits INT,"
                    "                PRIMARY KEY (id))");
    const struct racer adder = {
        "INSERT INTO t (id, hits) VALUES (?, 1) ON CONFLICT (id) DO UPDATE SET hits = hits + 1"};
    const struct racer racers[] = {
        adder, adder, {"INSERT INTO t (id, hits) VALUES (?, 0) ON CONFLICT DO NOTHING"}};
    race(racers, 3);
    expect_rows(conn, "SELECT COUNT(*), MIN(hits), MAX(hits) FROM t", scratch_format("%d | 2 | 2", ROUNDS));
}

static void racing_inserts_of_a_key_let_exactly_one_in(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT PRIMARY KEY)");
    const struct racer inserter = {"INSERT INTO t VALUES (?)", "23505"};
    race((const struct racer[]){inserter, inserter, inserter}, 3);
    expect_rows(conn, "SELECT COUNT(*), COUNT(DISTINCT id) FROM t",
                scratch_format("%d | %d", ROUNDS, ROUNDS));
}

static void racing_increments_are_neither_lost_nor_refused(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              "CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0), (2, 0), (3, 0)");
    const struct racer racers[] = {
        {"UPDATE t SET n = n + 1"}, {"UPDATE t SET n = n + 1"}, {"UPDATE t SET n = n + 1 WHERE id = 3"}};
    race(racers, 3);
    expect_rows(conn, "SELECT n FROM t ORDER BY id",
                scratch_format("%d\n%d\n%d", 2 * ROUNDS, 2 * ROUNDS, 3 * ROUNDS));
}

static void racing_workers_each_take_another_job(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(
        conn,
        scratch_format(
            "CREATE TABLE job (id INT PRIMARY KEY, takers INT); CREATE INDEX waiting ON job (takers, id);"
            "INSERT INTO job SELECT value, 0 FROM TABLE(series(1, %d))",
            2 * ROUNDS));
    const struct racer worker = {"UPDATE job SET takers = takers + 1 WHERE id = "
                                 "(SELECT id FROM job WHERE takers = 0 ORDER BY takers, id LIMIT 1)"};
    race((const struct racer[]){worker, worker}, 2);
    expect_rows(conn, "SELECT MIN(takers), MAX(takers) FROM job", "1 | 1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(racing_delete_and_insert_leave_no_orphan),
        scratch_test(racing_cascade_and_insert_leave_no_orphan),
        scratch_test(racing_set_null_and_insert_leave_no_orphan),
        scratch_test(racing_upserts_leave_one_row_and_no_error),
        scratch_test(racing_inserts_of_a_key_let_exactly_one_in),
        scratch_test(racing_increments_are_neither_lost_nor_refused),
        scratch_test(racing_workers_each_take_another_job),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
