/* Conflicts that do not show as two writers of one row. */
#include "tests/support/interleaving.h"
#include "tests/support/support.h"

#define TWO_TABLES "CREATE TABLE t (k INT PRIMARY KEY); CREATE TABLE u (k INT); INSERT INTO t VALUES 1"

static void insert_own_key_then_the_other(struct child *parent, void *argument)
{
    int own = (int)(uintptr_t)argument;
    pdk_conn *conn = test_open("lock_timeout=30000");
    test_exec(conn, scratch_format("BEGIN; INSERT INTO t VALUES %d", 2 + own));
    child_send(parent, 0);
    child_receive(parent);
    pdk_status status = pdk_exec(conn, scratch_format("INSERT INTO t VALUES %d; COMMIT", 3 - own));
    if (status != PDK_OK)
        expect_failure(conn, status, "40001");
    child_send(parent, status == PDK_OK);
    test_close(conn);
}

static void deadlock_on_keys_fails_exactly_one_party(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, TWO_TABLES);
    struct child children[2];
    for (uintptr_t i = 0; i < 2; i++) {
        children[i] = child_start(insert_own_key_then_the_other, (void *)i);
        child_receive(&children[i]);
    }
    for (int i = 0; i < 2; i++)
        child_send(&children[i], 0);
    assert_int_equal(child_receive(&children[0]) + child_receive(&children[1]), 1);
    for (int i = 0; i < 2; i++)
        child_finish(&children[i]);
    expect_rows(conn, "SELECT k FROM t ORDER BY k", "1\n2\n3");
}

static void truncation_is_a_change_to_what_was_read(void **state)
{
    static const struct turn script[] = {
        {1, "INSERT INTO u SELECT COUNT(*) FROM t"},
        {2, "SELECT * FROM u"},
        {2, "TRUNCATE TABLE t"},
        {2, "COMMIT"},
        {1, "COMMIT", {"", "", "ERROR 40001"}},
        {0},
    };
    interleave_at_every_level(TWO_TABLES, script);
}

static void upsert_that_does_nothing_has_still_read_its_row(void **state)
{
    static const struct turn script[] = {
        {1, "INSERT INTO t VALUES 1 ON CONFLICT DO NOTHING"},
        {1, "INSERT INTO u VALUES 1"},
        {2, "SELECT * FROM u"},
        {2, "DELETE FROM t WHERE k = 1"},
        {2, "COMMIT"},
        {1, "COMMIT", {"", "", "ERROR 40001"}},
        {0},
    };
    interleave_at_every_level(TWO_TABLES, script);
}

#define WITH_CHILDREN TWO_TABLES "; CREATE TABLE child (k INT REFERENCES t)"

/* The first acts on what an error told it, and the second makes that untrue, having missed what the first
 * did. */
static void expect_error_is_a_read(const char *setup, const char *failing, const char *error,
                                   const char *change)
{
    const struct turn script[] = {
        {1, failing, {error}},
        {1, "INSERT INTO u VALUES 1"},
        {2, "SELECT * FROM u"},
        {2, change},
        {2, "COMMIT"},
        {1, "COMMIT", {"", "", "ERROR 40001"}},
        {0},
    };
    interleave_at_every_level(setup, script);
}

static void key_errors_count_as_reads(void **state)
{
    expect_error_is_a_read(TWO_TABLES, "INSERT INTO t VALUES 1", "ERROR 23505", "DELETE FROM t");
    expect_error_is_a_read(WITH_CHILDREN, "INSERT INTO child VALUES 2", "ERROR 23503",
                           "INSERT INTO t VALUES 2");
    expect_error_is_a_read(WITH_CHILDREN "; INSERT INTO child VALUES 1", "DELETE FROM t", "ERROR 23503",
                           "DELETE FROM child");
    expect_error_is_a_read(WITH_CHILDREN "; INSERT INTO child VALUES 1, 1",
                           "CREATE UNIQUE INDEX i ON child (k)", "ERROR 23505", "DELETE FROM child");
    expect_error_is_a_read(WITH_CHILDREN, "CREATE TABLE child (k INT)", "ERROR X0Y32", "DROP TABLE child");
}

static void reader_cannot_both_miss_a_key_and_be_told_of_it(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT k FROM t WHERE k = 2"},
        {2, "INSERT INTO t VALUES 2"},
        {2, "COMMIT"},
        {1, "INSERT INTO t VALUES 2", {"ERROR 23505"}},
        {1, "COMMIT", {"", "", "ERROR 40001"}},
        {0},
    };
    interleave_at_every_level(TWO_TABLES, script);
}

static void share_locks_admit_each_other_and_no_writer(void **state)
{
    static const struct turn script[] = {
        {1, "LOCK TABLE t IN SHARE MODE"},
        {2, "LOCK TABLE t IN SHARE MODE"},
        {3, "INSERT INTO t VALUES 2", .blocks = true},
        {1, "COMMIT"},
        {2, "INSERT INTO t VALUES 3"},
        {1, "SELECT COUNT(*) FROM t", {"1"}},
        {2, "COMMIT"},
        {3},
        {1, "LOCK TABLE t IN SHARE MODE", .blocks = true},
        {3, "COMMIT"},
        {1},
        {2, "LOCK TABLE t IN EXCLUSIVE MODE", .blocks = true},
        {1, "SELECT COUNT(*) FROM t", {"3"}},
        {1, "ROLLBACK"},
        {2},
        {0},
    };
    interleave(ISOLATION_READ_COMMITTED, TWO_TABLES, script);
}

static void hold_a_row_and_keep_busy(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "BEGIN; UPDATE t SET k = k; SAVEPOINT again");
    child_send(parent, 0);
    while (!child_has_sent(parent))
        test_exec(conn, "INSERT INTO u VALUES 1; ROLLBACK TO SAVEPOINT again");
    test_close(conn);
}

static void lock_timeout_holds_against_a_busy_blocker(void **state)
{
    pdk_conn *conn = test_open("lock_timeout=20");
    test_exec(conn, TWO_TABLES);
    struct child blocker = child_start(hold_a_row_and_keep_busy, NULL);
    child_receive(&blocker);
    expect_error(conn, "DELETE FROM t", "40XL1");
    child_send(&blocker, 0);
    child_finish(&blocker);
}

static void deleted_row_with_too_long_a_key_does_not_stop_an_index(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("CREATE TABLE t (v VARCHAR(30000)); INSERT INTO t VALUES '%020000d'", 1));
    expect_error(conn, "CREATE INDEX i ON t (v)", "54008");
    test_exec(conn, "DELETE FROM t; CREATE INDEX i ON t (v)");
}

static void dropped_index_puts_no_limit_on_new_rows(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *reader = test_open("isolation=snapshot");
    const char *insert = scratch_format("INSERT INTO t VALUES '%020000d'", 1);
    test_exec(conn, "CREATE TABLE t (v VARCHAR(30000)); CREATE INDEX i ON t (v)");
    test_exec(reader, "BEGIN; SELECT * FROM t");
    expect_error(conn, insert, "54008");
    test_exec(conn, "BEGIN; DROP INDEX i");
    test_exec(conn, insert);
    test_exec(conn, "COMMIT");
    test_exec(conn, insert);
    expect_rows(conn, "SELECT COUNT(*) FROM t", "2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(deadlock_on_keys_fails_exactly_one_party),
        scratch_test(truncation_is_a_change_to_what_was_read),
        scratch_test(upsert_that_does_nothing_has_still_read_its_row),
        scratch_test(key_errors_count_as_reads),
        scratch_test(reader_cannot_both_miss_a_key_and_be_told_of_it),
        scratch_test(share_locks_admit_each_other_and_no_writer),
        scratch_test(lock_timeout_holds_against_a_busy_blocker),
        scratch_test(deleted_row_with_too_long_a_key_does_not_stop_an_index),
        scratch_test(dropped_index_puts_no_limit_on_new_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
