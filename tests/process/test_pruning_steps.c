/* What an old snapshot held back is pruned by the commits after it, a step each. */
#include "sql/connection/connection.h"
#include "tests/support/support.h"

static void no_commit_prunes_all_that_a_reader_held_back(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_conn *reader = test_open("isolation=snapshot");
    test_exec(conn, "create table t (a int); create table counter (n int); insert into counter values 0;"
                    "insert into t select value from table(series(1, 60000)) s");
    test_exec(reader, "begin; select * from counter");
    test_exec(conn, "update t set a = -a");
    struct txn_shared *shared = &conn->session->shared->txn;
    while (shared->pass != PASS_NONE)
        test_exec(conn, "update counter set n = n + 1");
    test_exec(reader, "commit");

    int64_t held_back = shared->deferred_chunks;
    assert_true(held_back > 400);
    for (int64_t left = held_back; left > 1; left = shared->deferred_chunks) {
        test_exec(conn, "update counter set n = n + 1");
        assert_true(left - shared->deferred_chunks <= held_back / 20);
    }
    expect_rows(conn, "select count(*), max(a) from t", "60000 | -1");
    expect_ok(conn, pdk_check(conn, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(no_commit_prunes_all_that_a_reader_held_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
