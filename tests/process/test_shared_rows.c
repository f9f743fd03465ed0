/* FOR SHARE: sharers beside each other, against writers, in deadlocks and in death. */
#include "tests/support/interleaving.h"
#include "tests/support/support.h"

#define FIXTURE "CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0), (2, 0)"
#define SHARE_FIRST "SELECT n FROM t WHERE id = 1 FOR SHARE"
#define CHANGE_FIRST "UPDATE t SET n = n + 1 WHERE id = 1"
#define RACES 1500

static void a_writer_waits_for_every_sharer(void **state)
{
    interleave_at_every_level(FIXTURE, (const struct turn[]){
                                           {1, SHARE_FIRST, {"0"}},
                                           {2, "SELECT n FROM t WHERE id = 1 FOR KEY SHARE NOWAIT", {"0"}},
                                           {3, CHANGE_FIRST, .blocks = true},
                                           {1, "COMMIT"},
                                           {2, "SELECT n FROM t WHERE id = 1 FOR SHARE NOWAIT", {"0"}},
                                           {2, "ROLLBACK"},
                                           {3, NULL},
                                           {0},
                                       });
}

static void a_sharer_waits_for_a_writer_and_gets_its_row(void **state)
{
    interleave_at_every_level(FIXTURE, (const struct turn[]){
                                           {1, CHANGE_FIRST},
                                           {2, SHARE_FIRST, {"2", "ERROR 40001"}, .blocks = true},
                                           {1, CHANGE_FIRST},
                                           {1, "COMMIT"},
                                           {2, NULL},
                                           {0},
                                       });
}

static void a_sole_sharer_changes_its_row_past_a_waiting_writer(void **state)
{
    interleave(ISOLATION_READ_COMMITTED, FIXTURE,
               (const struct turn[]){
                   {1, SHARE_FIRST, {"0"}},
                   {2, CHANGE_FIRST " RETURNING n", {"2"}, .blocks = true},
                   {1, CHANGE_FIRST},
                   {1, "COMMIT"},
                   {2, NULL},
                   {0},
               });
}

static void shares_are_skipped_refused_and_rolled_back(void **state)
{
    pdk_conn *sharer = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    test_exec(sharer, FIXTURE "; BEGIN; " SHARE_FIRST "; SAVEPOINT s; SELECT * FROM t FOR SHARE");
    expect_rows(other, "SELECT id FROM t FOR UPDATE SKIP LOCKED", "");
    test_exec(sharer, "ROLLBACK TO SAVEPOINT s");
    expect_error(other, "SELECT id FROM t FOR NO KEY UPDATE NOWAIT", "55P03");
    test_exec(other, "BEGIN");
    expect_rows(other, "SELECT id FROM t FOR UPDATE SKIP LOCKED", "2");
    expect_rows(sharer, "SELECT id FROM t FOR SHARE SKIP LOCKED", "1");
    test_exec(other, "COMMIT");
    expect_rows(other, "SELECT id FROM t FOR UPDATE SKIP LOCKED", "2");
}

static void share_then_change(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "BEGIN; " SHARE_FIRST);
    child_send(parent, 0);
    child_receive(parent);
    bool is_victim = pdk_exec(conn, CHANGE_FIRST "; COMMIT") != PDK_OK;
    if (is_victim)
        expect_message(conn, "deadlock");
    child_send(parent, is_victim);
}

static void of_two_sharers_that_both_write_one_is_a_deadlocks_victim(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, FIXTURE);
    struct child sharers[2];
    for (int i = 0; i < 2; i++) {
        sharers[i] = child_start(share_then_change, NULL);
        child_receive(&sharers[i]);
    }
    for (int i = 0; i < 2; i++)
        child_send(&sharers[i], 0);
    assert_int_equal(child_receive(&sharers[0]) + child_receive(&sharers[1]), 1);
    expect_rows(conn, SHARE_FIRST, "1");
}

static void a_dead_sharer_holds_nothing(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, FIXTURE);
    for (int waits = 0; waits < 2; waits++) {
        struct child sharer = child_start(share_then_change, NULL);
        child_receive(&sharer);
        child_kill(&sharer);
        test_exec(conn, waits ? CHANGE_FIRST : "SELECT * FROM t FOR UPDATE NOWAIT");
    }
    expect_rows(conn, SHARE_FIRST, "1");
}

static void change_until_told(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    int64_t changes = 0;
    for (; !child_has_sent(parent); changes++)
        test_exec(conn, CHANGE_FIRST);
    child_send(parent, changes);
}

static void a_shared_row_stands_still_under_racing_writers(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, FIXTURE);
    struct child writers[2];
    for (int i = 0; i < 2; i++) {
        writers[i] = child_start(change_until_told, NULL);
        child_receive(&writers[i]);
    }
    for (int i = 0; i < RACES; i++) {
        test_exec(conn, "BEGIN");
        int64_t seen = test_int(conn, SHARE_FIRST);
        assert_int_equal(test_int(conn, "SELECT n FROM t WHERE id = 1"), seen);
        test_exec(conn, "COMMIT");
    }
    int64_t changes = 0;
    for (int i = 0; i < 2; i++) {
        child_send(&writers[i], 0);
        changes += child_receive(&writers[i]);
    }
    assert_int_equal(test_int(conn, SHARE_FIRST), changes);
    expect_ok(conn, pdk_check(conn, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_writer_waits_for_every_sharer),
        scratch_test(a_sharer_waits_for_a_writer_and_gets_its_row),
        scratch_test(a_sole_sharer_changes_its_row_past_a_waiting_writer),
        scratch_test(shares_are_skipped_refused_and_rolled_back),
        scratch_test(of_two_sharers_that_both_write_one_is_a_deadlocks_victim),
        scratch_test(a_dead_sharer_holds_nothing),
        scratch_test(a_shared_row_stands_still_under_racing_writers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
