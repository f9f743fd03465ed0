/* A connection with more open cursors than its slot has snapshot cells publishes a range of stamps. */
#include "core/isolation/snapshot.h"
#include "sql/connection/connection.h"
#include "tests/support/support.h"

#define CURSORS 40
#define CURSORS_PER_STAMP 2
#define UPDATES_TO_PRUNE 300

static void update_and_prune(pdk_conn *writer)
{
    for (int i = 0; i < UPDATES_TO_PRUNE; i++)
        test_exec(writer, "UPDATE t SET n = n + 1");
}

static uint64_t oldest_snapshot(const pdk_conn *conn)
{
    return snapshot_oldest_in_slot(conn->session, conn->session->peer.index);
}

/* Reads and closes the cursors `stride` apart, which must have no factor in common with their number. */
static void read_cursors_in_turn(int stride)
{
    pdk_conn *reader = test_open(NULL);
    pdk_conn *writer = test_open(NULL);
    test_exec(writer, "CREATE TABLE t (n INT); INSERT INTO t VALUES 0");
    pdk_stmt *cursors[CURSORS];
    for (int i = 0; i < CURSORS; i++) {
        cursors[i] = test_prepare(reader, "SELECT n FROM t");
        expect_ok(reader, pdk_execute(cursors[i]));
        if ((i + 1) % CURSORS_PER_STAMP == 0)
            update_and_prune(writer);
    }

    uint64_t first_stamp = oldest_snapshot(reader);
    for (int turn = 0; turn < CURSORS; turn++) {
        int i = turn * stride % CURSORS;
        assert_int_equal(pdk_step(cursors[i]), PDK_ROW);
        assert_int_equal(pdk_column_int64(cursors[i], 0), i / CURSORS_PER_STAMP * UPDATES_TO_PRUNE);
        if (turn == CURSORS - 1 && i >= CURSORS_PER_STAMP)
            assert_true(oldest_snapshot(reader) > first_stamp);
        pdk_finalize(cursors[i]);
        update_and_prune(writer);
    }
    assert_int_equal(oldest_snapshot(reader), 0);
}

static void cursors_keep_their_rows_when_the_oldest_close_first(void **state)
{
    read_cursors_in_turn(1);
}

static void cursors_keep_their_rows_when_the_newest_close_first(void **state)
{
    read_cursors_in_turn(CURSORS - 1);
}

static void cursors_keep_their_rows_when_they_close_out_of_order(void **state)
{
    read_cursors_in_turn(7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(cursors_keep_their_rows_when_the_oldest_close_first),
        scratch_test(cursors_keep_their_rows_when_the_newest_close_first),
        scratch_test(cursors_keep_their_rows_when_they_close_out_of_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
