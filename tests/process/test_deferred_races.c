/* Deferred constraints between transactions: no statement waits, and the commits decide. */
#include <string.h>

#include "core/base/memory.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define RACERS 3
#define ROUNDS 400
#define KEYS 5

static pdk_conn *open_with_tables(const char *options)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn,
              "CREATE TABLE p (id INT PRIMARY KEY); INSERT INTO p VALUES 1;"
              "CREATE TABLE c (p INT REFERENCES p INITIALLY DEFERRED, n INT UNIQUE INITIALLY DEFERRED)");
    return conn;
}

static const struct race {
    const char *first;
    const char *second;
    const char *if_committed; /* what the second's commit gives, by the first's end; NULL for success */
    const char *if_undone;
} races[] = {
    {"INSERT INTO c VALUES (NULL, 1)", "INSERT INTO c VALUES (NULL, 1)", "23506", NULL},
    {"DELETE FROM p", "INSERT INTO c VALUES (1, 1)", "23516", NULL},
    {"INSERT INTO c VALUES (1, 1)", "DELETE FROM p", "23516", NULL},
    {"INSERT INTO p VALUES 2", "INSERT INTO c VALUES (2, 1)", NULL, "23516"},
};

static const char *const levels[] = {"READ COMMITTED", "SNAPSHOT"};

static void start_again(pdk_conn *conn)
{
    test_exec(conn, "DELETE FROM c; DELETE FROM p; INSERT INTO p VALUES 1");
}

static void expect_commit(pdk_conn *conn, const char *sqlstate)
{
    if (sqlstate)
        expect_error(conn, "COMMIT", sqlstate);
    else
        test_exec(conn, "COMMIT");
    check(!pdk_in_transaction(conn));
}

static void the_later_commit_goes_by_the_outcome_of_the_earlier(void **state)
{
    pdk_conn *first = open_with_tables("lock_timeout=0");
    pdk_conn *second = test_open("lock_timeout=0");
    for (size_t i = 0; i < COUNT_OF(races); i++) {
        for (size_t variant = 0; variant < 2 * COUNT_OF(levels); variant++) {
            bool commits = variant % 2 == 0;
            test_exec(first, scratch_format("BEGIN; %s", races[i].first));
            test_exec(second,
                      scratch_format("BEGIN ISOLATION LEVEL %s; %s", levels[variant / 2], races[i].second));
            test_exec(first, commits ? "COMMIT" : "ROLLBACK");
            expect_commit(second, commits ? races[i].if_committed : races[i].if_undone);
            start_again(first);
        }
    }
}

static void run_first(struct child *parent, void *race)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("BEGIN; %s", ((const struct race *)race)->first));
    child_send(parent, 0);
    child_receive(parent);
    test_exec(conn, "COMMIT");
}

struct waiter {
    const char *sql;
    const char *sqlstate;
};

static void run_second(struct child *parent, void *argument)
{
    const struct waiter *waiter = argument;
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("BEGIN; %s", waiter->sql));
    child_send(parent, 0);
    expect_commit(conn, waiter->sqlstate);
}

static void a_commit_waits_until_the_other_commits_or_is_killed(void **state)
{
    pdk_conn *conn = open_with_tables(NULL);
    for (size_t i = 0; i < 2 * COUNT_OF(races); i++) {
        const struct race *race = &races[i / 2];
        bool commits = i % 2 == 0;
        struct child first = child_start(run_first, (void *)race);
        child_receive(&first);
        struct waiter waiter = {race->second, commits ? race->if_committed : race->if_undone};
        struct child second = child_start(run_second, &waiter);
        child_receive(&second);
        child_await_blocked(&second);
        if (commits) {
            child_send(&first, 0);
            child_finish(&first);
        } else {
            child_kill(&first);
        }
        child_finish(&second);
        start_again(conn);
    }
}

static void a_commit_that_times_out_has_rolled_back(void **state)
{
    pdk_conn *first = open_with_tables(NULL);
    pdk_conn *second = test_open("lock_timeout=0");
    test_exec(first, "BEGIN; INSERT INTO c VALUES (NULL, 1)");
    test_exec(second, "BEGIN; INSERT INTO c VALUES (1, 1)");
    expect_commit(second, "40XL1");
    test_exec(first, "COMMIT");
    expect_rows(second, "SELECT * FROM c", "NULL | 1");
}

static void expect_constraints_hold(pdk_conn *conn)
{
    expect_rows(conn, "SELECT COUNT(*) - COUNT(DISTINCT n) FROM c", "0");
    expect_rows(conn, "SELECT * FROM c WHERE p NOT IN (SELECT id FROM p)", "");
}

static const char *random_change(uint64_t *seed)
{
    static const char *const changes[] = {
        "INSERT INTO c VALUES (%1$d, %2$d)",    "INSERT INTO p VALUES %1$d ON CONFLICT DO NOTHING",
        "DELETE FROM p WHERE id = %1$d",        "DELETE FROM c WHERE p = %1$d OR n = %2$d",
        "UPDATE c SET n = %1$d WHERE n = %2$d", "UPDATE c SET p = %1$d WHERE n = %2$d",
    };
    int one = (int)random_below(seed, KEYS);
    int other = (int)random_below(seed, KEYS);
    return scratch_format(changes[random_below(seed, COUNT_OF(changes))], one, other);
}

static void change_at_random(struct child *parent, void *argument)
{
    uint64_t seed = *(uint64_t *)argument;
    pdk_conn *conn = test_open("durability=process");
    int64_t refusals = 0;
    child_receive(parent);
    for (int round = 0; round < ROUNDS; round++) {
        bool succeeded = pdk_exec(conn, "BEGIN") == PDK_OK;
        for (int i = 0; succeeded && i < 3; i++)
            succeeded = pdk_exec(conn, random_change(&seed)) == PDK_OK;
        if (!succeeded || pdk_exec(conn, "COMMIT") != PDK_OK) {
            const char *sqlstate = pdk_sqlstate(conn);
            bool is_refused = strcmp(sqlstate, "23506") == 0 || strcmp(sqlstate, "23516") == 0;
            if (!is_refused)
                expect_text(sqlstate, "40001");
            refusals += is_refused;
        }
        expect_constraints_hold(conn);
    }
    child_send(parent, refusals);
}

static void no_commit_of_racing_processes_breaks_a_constraint(void **state)
{
    open_with_tables(NULL);
    struct child racers[RACERS];
    for (uint64_t i = 0; i < RACERS; i++)
        racers[i] = child_start(change_at_random, &(uint64_t){i + 1});
    for (size_t i = 0; i < RACERS; i++)
        child_send(&racers[i], 0);
    for (size_t i = 0; i < RACERS; i++) {
        assert_in_range(child_receive(&racers[i]), 1, ROUNDS - 1);
        child_finish(&racers[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_later_commit_goes_by_the_outcome_of_the_earlier),
        scratch_test(a_commit_waits_until_the_other_commits_or_is_killed),
        scratch_test(a_commit_that_times_out_has_rolled_back),
        scratch_test(no_commit_of_racing_processes_breaks_a_constraint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
