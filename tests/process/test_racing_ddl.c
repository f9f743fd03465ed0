/* DDL against DDL in other processes. */
#include <string.h>

#include "tests/support/support.h"

#define FREE_RACE_ROUNDS 200

/* The first statement is left uncommitted until the second waits for it. */
struct race {
    const char *setup;
    const char *first;
    const char *second;
    const char *sqlstate; /* of the second if the first commits; NULL for success */
};

static const struct race races[] = {
    {"", "CREATE TABLE t (a INT)", "CREATE TABLE t (b INT)", "X0Y32"},
    {"", "CREATE TABLE IF NOT EXISTS t (a INT)", "CREATE TABLE IF NOT EXISTS t (b INT)", NULL},
    {"", "CREATE TABLE t (a INT)", "CREATE VIEW t (a) AS VALUES 1", "X0Y32"},
    {"", "CREATE TABLE s.t (a INT)", "CREATE TABLE s.u (a INT)", NULL},
    {"CREATE TABLE t (a INT)", "CREATE VIEW v AS SELECT a FROM t", "DROP TABLE t", "X0Y23"},
    {"CREATE TABLE t (a INT)", "DROP TABLE t", "CREATE VIEW v AS SELECT a FROM t", "42X05"},
    {"CREATE TABLE t (a INT)", "DROP TABLE t", "DROP TABLE t", "42Y55"},
    {"CREATE TABLE t (a INT)", "DROP TABLE t", "CREATE INDEX i ON t (a)", "42Y55"},
    {"CREATE TABLE t (a INT)", "CREATE VIEW v AS SELECT a FROM t", "RENAME COLUMN t.a TO b", "X0Y23"},
    {"CREATE TABLE t (a INT)", "RENAME COLUMN t.a TO b", "CREATE VIEW v AS SELECT a FROM t", "42X04"},
    {"CREATE TABLE t (a INT)", "RENAME TABLE t TO u", "CREATE VIEW v AS SELECT a FROM t", "42X05"},
    {"CREATE TABLE t (a INT, b INT)", "ALTER TABLE t DROP b", "CREATE VIEW v AS SELECT b FROM t", "42X04"},
    {"CREATE TABLE t (a INT, b INT); CREATE TABLE u (a INT)", "ALTER TABLE t DROP b",
     "CREATE TRIGGER g AFTER INSERT ON u INSERT INTO t (b) VALUES 1", "42X14"},
    {"CREATE VIEW v (a) AS VALUES 1", "CREATE OR REPLACE VIEW v (b) AS VALUES 1",
     "CREATE VIEW w AS SELECT a FROM v", "42X04"},
    {"CREATE TABLE t (a INT)", "ALTER TABLE t ADD b INT", "ALTER TABLE t ADD b INT", "X0Y32"},
    {"CREATE TABLE t (a INT, b INT)", "ALTER TABLE t DROP a", "ALTER TABLE t DROP b", "X0Y25"},
    {"CREATE TABLE t (a INT, b INT)", "ALTER TABLE t DROP b", "CREATE INDEX i ON t (b)", "42X14"},
    {"CREATE TABLE t (a INT, b INT)", "CREATE UNIQUE INDEX i ON t (a, b)", "ALTER TABLE t DROP b RESTRICT",
     "X0Y25"},
    {"CREATE TABLE t (a INT NOT NULL, b INT NOT NULL)", "ALTER TABLE t ADD PRIMARY KEY (a)",
     "ALTER TABLE t ADD PRIMARY KEY (b)", "X0Y58"},
    {"CREATE TABLE t (a INT PRIMARY KEY)", "CREATE TABLE c (a INT REFERENCES t)", "DROP TABLE t", "X0Y25"},
    {"CREATE TABLE t (a INT PRIMARY KEY)", "CREATE TABLE c (a INT REFERENCES t)", "TRUNCATE TABLE t",
     "XCL48"},
    {"CREATE TABLE t (a INT PRIMARY KEY)", "ALTER TABLE t DROP PRIMARY KEY",
     "CREATE TABLE c (a INT REFERENCES t)", "X0Y41"},
    {"CREATE TABLE t (a INT); CREATE TABLE u (a INT)", "RENAME TABLE t TO w", "RENAME TABLE u TO w", "X0Y32"},
    {"CREATE TABLE t (a VARCHAR(1) PRIMARY KEY)", "CREATE TABLE c (a VARCHAR(1) REFERENCES t)",
     "ALTER TABLE t ALTER a SET DATA TYPE VARCHAR(2)", "42Z19"},
    {"CREATE TABLE t (a VARCHAR(1) PRIMARY KEY)", "ALTER TABLE t ALTER a SET DATA TYPE VARCHAR(2)",
     "CREATE TABLE c (a VARCHAR(1) REFERENCES t)", "X0Y42"},
    {"CREATE SCHEMA s", "CREATE TABLE s.t (a INT)", "DROP SCHEMA s RESTRICT", "X0Y54"},
    {"CREATE TABLE t (a INT)", "INSERT INTO t VALUES 1, 1", "CREATE UNIQUE INDEX i ON t (a)", "23505"},
    {"CREATE TABLE t (a INT)", "INSERT INTO t VALUES NULL", "ALTER TABLE t ALTER a NOT NULL", "X0Y80"},
    {"CREATE TABLE t (a INT)", "INSERT INTO t VALUES 0", "ALTER TABLE t ADD CHECK (a > 0)", "X0Y59"},
    {"CREATE TABLE t (a INT)", "ALTER TABLE t ADD CHECK (a > 0)", "INSERT INTO t VALUES 0", "23513"},
    {"CREATE TABLE t (a INT PRIMARY KEY); CREATE TABLE c (a INT); INSERT INTO t VALUES 1; INSERT INTO c "
     "VALUES 1",
     "DELETE FROM t", "ALTER TABLE c ADD FOREIGN KEY (a) REFERENCES t", "X0Y45"},
};

static void run_second(struct child *parent, void *argument)
{
    const struct race *race = argument;
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    pdk_status status = pdk_exec(conn, race->second);
    const char *outcome = status == PDK_OK ? "success" : pdk_sqlstate(conn);
    if (strcmp(outcome, race->sqlstate ? race->sqlstate : "success") != 0)
        test_fail("after %s, %s gave %s: %s", race->first, race->second, outcome, pdk_errmsg(conn));
    test_close(conn);
}

static pdk_conn *run_race(struct race race, const char *ending)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, race.setup);
    test_exec(conn, "BEGIN");
    test_exec(conn, race.first);

    struct child second = child_start(run_second, &race);
    child_receive(&second);
    child_await_blocked(&second);
    test_exec(conn, ending);
    child_finish(&second);
    return conn;
}

static void second_statement_sees_what_the_first_committed(void **state)
{
    for (size_t i = 0; i < sizeof races / sizeof races[0]; i++) {
        run_race(races[i], "COMMIT");
        scratch_teardown(NULL);
    }
}

static void second_statement_succeeds_if_the_first_rolls_back(void **state)
{
    for (size_t i = 0; i < sizeof races / sizeof races[0]; i++) {
        struct race race = races[i];
        race.sqlstate = NULL;
        run_race(race, "ROLLBACK");
        scratch_teardown(NULL);
    }
}

static void table_created_beside_a_drop_of_its_schema_gets_a_new_schema(void **state)
{
    struct race race = {"CREATE SCHEMA s", "DROP SCHEMA s RESTRICT", "CREATE TABLE s.t (a INT)", NULL};
    pdk_conn *conn = run_race(race, "COMMIT");
    expect_rows(conn, "SELECT COUNT(*) FROM s.t", "0");
}

static void cascade_takes_a_view_created_meanwhile(void **state)
{
    struct race race = {"CREATE TABLE t (a INT)", "CREATE VIEW v AS SELECT a FROM t", "DROP TABLE t CASCADE",
                        NULL};
    pdk_conn *conn = run_race(race, "COMMIT");
    expect_rows(conn, "SELECT COUNT(*) FROM sys.sysviews", "0");
}

static void different_objects_do_not_block_each_other(void **state)
{
    pdk_conn *first = test_open("lock_timeout=0");
    pdk_conn *second = test_open("lock_timeout=0");
    test_exec(first, "CREATE TABLE shared (a INT)");
    test_exec(first, "BEGIN; CREATE TABLE t (a INT PRIMARY KEY); CREATE VIEW v AS SELECT a FROM shared");
    test_exec(second, "BEGIN; CREATE TABLE u (a INT PRIMARY KEY); CREATE VIEW w AS SELECT a FROM shared");
    test_exec(first, "COMMIT");
    test_exec(second, "COMMIT");
    expect_rows(first, "SELECT COUNT(*) FROM t, u, v, w", "0");
}

static void run_each_round(struct child *parent, void *sql)
{
    pdk_conn *conn = test_open(NULL);
    for (int round = 0; round < FREE_RACE_ROUNDS; round++) {
        child_receive(parent);
        bool succeeded = pdk_exec(conn, sql) == PDK_OK;
        if (!succeeded && strncmp(pdk_sqlstate(conn), "X0Y", 3) != 0 &&
            strncmp(pdk_sqlstate(conn), "42", 2) != 0)
            test_fail("%s gave %s: %s", (char *)sql, pdk_sqlstate(conn), pdk_errmsg(conn));
        child_send(parent, succeeded);
    }
    test_close(conn);
}

static void expect_one_winner(const char *reset, const char *left, const char *right)
{
    pdk_conn *conn = test_open(NULL);
    struct child racers[] = {child_start(run_each_round, (void *)left),
                             child_start(run_each_round, (void *)right)};
    for (int round = 0; round < FREE_RACE_ROUNDS; round++) {
        test_exec(conn, reset);
        child_send(&racers[round % 2], 0);
        child_send(&racers[1 - round % 2], 0);
        assert_int_equal(child_receive(&racers[0]) + child_receive(&racers[1]), 1);
    }
    child_finish(&racers[0]);
    child_finish(&racers[1]);
}

static void one_of_two_simultaneous_creators_wins(void **state)
{
    expect_one_winner("DROP TABLE IF EXISTS t", "CREATE TABLE t (a INT)", "CREATE TABLE t (b INT)");
}

static void one_of_create_view_and_drop_table_wins(void **state)
{
    expect_one_winner("DROP TABLE IF EXISTS t CASCADE; CREATE TABLE t (a INT)",
                      "CREATE VIEW v AS SELECT a FROM t", "DROP TABLE t");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(second_statement_sees_what_the_first_committed),
        scratch_test(second_statement_succeeds_if_the_first_rolls_back),
        scratch_test(table_created_beside_a_drop_of_its_schema_gets_a_new_schema),
        scratch_test(cascade_takes_a_view_created_meanwhile),
        scratch_test(different_objects_do_not_block_each_other),
        scratch_test(one_of_two_simultaneous_creators_wins),
        scratch_test(one_of_create_view_and_drop_table_wins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
