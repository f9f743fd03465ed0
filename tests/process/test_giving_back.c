/* Memory and disk follow the data down, while the database stays open. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "sql/connection/connection.h"
#include "tests/support/files.h"
#include "tests/support/isolation.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define MEGABYTE ((int64_t)1 << 20)
#define IS_INTACT                                                                                            \
    "LOCATE(TRIM(CAST(id AS CHAR(9))) || 'xxxxxxxx', body) = 1 AND SUBSTR(body, LENGTH(body) - 1) = 'x.'"
#define TIDY "CALL SYSCS_UTIL.SYSCS_CHECKPOINT_DATABASE()"

/* As the system counts it, which the status must agree with. */
static int64_t region_megabytes(pdk_conn *conn)
{
    struct stat region;
    check(stat(test_rows(conn, "SELECT region FROM syscs_diag.status"), &region) == 0);
    int64_t reserved = test_int(conn, "SELECT reserved_bytes FROM syscs_diag.status");
    check(reserved > region.st_blocks * 512 - 3 * MEGABYTE && reserved < region.st_blocks * 512 + MEGABYTE);
    return region.st_blocks * 512 / MEGABYTE;
}

static pdk_status try_to_fill(pdk_conn *conn, int first, int rows, int length)
{
    static char padding[30000];
    static char sql[sizeof padding + 200];
    memset(padding, 'x', sizeof padding);
    sprintf(
        sql,
        "INSERT INTO t SELECT value, 0, TRIM(CAST(value AS CHAR(9))) || '%.*s.' FROM TABLE(series(%d, %d)) s",
        length, padding, first, first + rows - 1);
    return pdk_exec(conn, sql);
}

static pdk_conn *open_filled(int rows, int length)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT PRIMARY KEY, hits INT, body VARCHAR(31000))");
    expect_ok(conn, try_to_fill(conn, 1, rows, length));
    return conn;
}

static void expect_intact(pdk_conn *conn, int64_t rows)
{
    check(test_int(conn, "SELECT COUNT(*) FROM t WHERE " IS_INTACT) == rows);
    expect_ok(conn, pdk_check(conn, NULL));
}

static void emptying_a_table_frees_memory_and_disk_at_once(void **state)
{
    static const char *const ways[] = {"DELETE FROM t", "TRUNCATE TABLE t"};
    pdk_conn *conn = open_filled(0, 1);
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        expect_ok(conn, try_to_fill(conn, 1, 10000, 4000));
        expect_intact(conn, 10000);
        assert_true(region_megabytes(conn) > 38);
        test_exec(conn, ways[i]);
        assert_true(region_megabytes(conn) < 10);
        assert_true(files_directory_bytes(scratch_path("db")) < 10 * MEGABYTE);
    }
}

static void emptying_a_table_spares_the_index_entries_that_others_need(void **state)
{
    pdk_conn *conn = open_filled(2000, 10);
    pdk_conn *other = test_open(NULL);
    test_exec(other, "BEGIN; INSERT INTO t VALUES (5000, 0, '5000xxxxxxxx.')");
    test_exec(conn, "DELETE FROM t");
    test_exec(other, "COMMIT");
    expect_rows(conn, "SELECT hits FROM t WHERE id = 5000", "0");

    expect_ok(conn, try_to_fill(conn, 1, 2000, 10));
    test_exec(other, "SET ISOLATION REPEATABLE READ; BEGIN; SELECT hits FROM t WHERE id = 1");
    test_exec(conn, "DELETE FROM t");
    expect_rows(other, "SELECT hits FROM t WHERE id = 7", "0");
    test_exec(other, "COMMIT");

    for (int round = 0; round < 2; round++) {
        expect_ok(conn, try_to_fill(other, 1, 2000, 10));
        expect_intact(conn, 2000);
        expect_error(conn, "INSERT INTO t VALUES (7, 0, '')", "23505");
        test_exec(conn, "DELETE FROM t");
    }
}

static void rolling_back_frees_memory(void **state)
{
    pdk_conn *conn = open_filled(0, 1);
    test_exec(conn, "BEGIN");
    expect_ok(conn, try_to_fill(conn, 1, 1500, 30000));
    test_exec(conn, "ROLLBACK");
    assert_true(region_megabytes(conn) < 10);
}

static void scattered_deletions_free_memory(void **state)
{
    pdk_conn *conn = open_filled(40000, 1000);
    test_exec(conn, "DELETE FROM t WHERE MOD(id, 10) > 0");
    assert_true(region_megabytes(conn) < 14);
    expect_intact(conn, 4000);
}

static void scattered_deletions_free_memory_one_commit_at_a_time(void **state)
{
    pdk_conn *conn = open_filled(20000, 3000);
    test_exec(conn, "UPDATE t SET hits = 1");
    pdk_stmt *delete = test_prepare(conn, "DELETE FROM t WHERE id = ?");
    for (int64_t i = 0; i < 19000; i++) {
        expect_ok(conn, pdk_bind_int64(delete, 1, i * 7919 % 20000 + 1));
        test_run(delete);
    }
    pdk_finalize(delete);
    assert_true(region_megabytes(conn) < 32);
    assert_true(files_directory_bytes(scratch_path("db")) < 40 * MEGABYTE);
    expect_intact(conn, 1000);
}

static void rows_move_only_once_a_long_reader_has_gone(void **state)
{
    pdk_conn *conn = open_filled(0, 1);
    pdk_conn *reader = test_open(NULL);
    test_exec(reader, "SET ISOLATION REPEATABLE READ; BEGIN; SELECT COUNT(*) FROM t");
    expect_ok(conn, try_to_fill(conn, 1, 20000, 4000));
    int64_t filled = region_megabytes(conn);

    test_exec(conn, "DELETE FROM t WHERE MOD(id, 3) > 0");
    assert_int_equal(conn->session->shared->txn.compaction.parked, 0);

    test_exec(reader, "COMMIT");
    for (int round = 0; round < 30; round++) {
        expect_ok(conn, try_to_fill(conn, 20001, 200, 4000));
        test_exec(conn, "DELETE FROM t WHERE id > 20000");
    }
    assert_true(region_megabytes(conn) < filled * 2 / 3);
    expect_intact(conn, 6666);
}

static void stop_between_reading_and_writing(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "SET ISOLATION SERIALIZABLE");
    crash_point_arm(CRASH_row_noted_not_linked, 1, SIGSTOP);
    test_exec(conn, "UPDATE t SET hits = hits + 1");
    test_close(conn);
}

static void a_move_is_no_conflict_for_a_writer_that_read_the_original(void **state)
{
    pdk_conn *conn = open_filled(3000, 2000);
    test_exec(conn, "UPDATE t SET hits = 1 WHERE MOD(id, 40) = 0");
    test_exec(conn, "DELETE FROM t WHERE MOD(id, 20) > 0");
    struct child child = child_start(stop_between_reading_and_writing, NULL);
    child_expect_stopped(&child);
    test_exec(conn, TIDY);
    assert_true(conn->session->shared->txn.compaction.parked != 0);
    child_resume(&child);
    child_finish(&child);

    /* The originals are freed and written over. */
    test_exec(conn, TIDY);
    expect_ok(conn, try_to_fill(conn, 10000, 3000, 2000));
    expect_rows(conn, "SELECT SUM(hits) FROM t", "225");
    expect_intact(conn, 3150);
}

static void read_and_write_until_told(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *update = test_prepare(conn, "UPDATE t SET hits = hits + 1 WHERE id = ?");
    uint64_t seed = 1;
    int64_t updates = 0;
    child_send(parent, 0);
    while (!child_has_sent(parent)) {
        pdk_bind_int64(update, 1, (int64_t)(next_random(&seed) % 20 + 1) * 20);
        test_run(update);
        updates++;
        check(test_int(conn, "SELECT COUNT(*) FROM t WHERE id <= 400 AND MOD(id, 20) = 0 AND " IS_INTACT) ==
              20);
    }
    child_send(parent, updates);
}

static void others_go_on_while_rows_move(void **state)
{
    pdk_conn *conn = open_filled(400, 2000);
    struct child child = child_start(read_and_write_until_told, NULL);
    child_receive(&child);
    for (int round = 1; round <= 25; round++) {
        test_exec(conn, "DELETE FROM t WHERE MOD(id, 20) > 0");
        test_exec(conn, TIDY);
        expect_ok(conn, try_to_fill(conn, round * 400 + 1, 400, 2000));
    }
    child_send(&child, 0);
    int64_t updates = child_receive(&child);
    assert_int_equal(updates, test_int(conn, "SELECT SUM(hits) FROM t"));
    child_finish(&child);
    expect_intact(conn, 25 * 20 + 400);
}

static void lose_returned_memory_to_another_file(void)
{
    isolation_mount(scratch_shm_directory(), "size=64m");
    pdk_conn *conn = open_filled(10000, 4000);
    test_exec(conn, "DELETE FROM t WHERE id > 100");

    char path[4096];
    struct statvfs space;
    snprintf(path, sizeof path, "%s/ballast", scratch_shm_directory());
    int ballast = open(path, O_CREAT | O_WRONLY, 0600);
    check(fstatvfs(ballast, &space) == 0 && (int64_t)(space.f_bavail * space.f_frsize) > 50 * MEGABYTE);
    check(posix_fallocate(ballast, 0, (off_t)(space.f_bavail * space.f_frsize)) == 0 && close(ballast) == 0);

    expect_failure(conn, try_to_fill(conn, 101, 9900, 4000), "53200");
    expect_intact(conn, 100);
    check(unlink(path) == 0);
    expect_ok(conn, try_to_fill(conn, 101, 9900, 4000));
    expect_intact(conn, 10000);
    test_close(conn);
}

static void returned_memory_that_cannot_be_had_again_is_an_error(void **state)
{
    run_isolated(lose_returned_memory_to_another_file, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(emptying_a_table_frees_memory_and_disk_at_once),
        scratch_test(emptying_a_table_spares_the_index_entries_that_others_need),
        scratch_test(rolling_back_frees_memory),
        scratch_test(scattered_deletions_free_memory),
        scratch_test(scattered_deletions_free_memory_one_commit_at_a_time),
        scratch_test(rows_move_only_once_a_long_reader_has_gone),
        scratch_test(a_move_is_no_conflict_for_a_writer_that_read_the_original),
        scratch_test(others_go_on_while_rows_move),
        scratch_test(returned_memory_that_cannot_be_had_again_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
