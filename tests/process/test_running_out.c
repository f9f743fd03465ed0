/* Running out of shared memory, disk and connections. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/isolation.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

/* Returns the number of rows that went in. */
static int64_t fill_until(pdk_conn *conn, size_t row_size, const char *sqlstate, const char *fragment)
{
    static char filler[32000] = {[0 ... 31999] = 'x'};
    test_exec(conn, "create table if not exists t (id bigint primary key, filler varchar(32000))");
    pdk_stmt *insert = test_prepare(conn, "insert into t values (?, ?)");
    pdk_bind_text(insert, 2, filler, row_size);
    int64_t rows = 0;
    while (pdk_bind_int64(insert, 1, rows) == PDK_OK && pdk_execute(insert) == PDK_OK)
        rows++;
    expect_failure(conn, PDK_ERROR, sqlstate);
    expect_message(conn, fragment);
    pdk_finalize(insert);
    check(test_int(conn, "select count(*) from t") == rows);
    return rows;
}

static void expect_room_to_come_back(pdk_conn *conn, size_t row_size, const char *fragment)
{
    static const char *const remedies[] = {"delete from t", "truncate table t", "drop table t"};
    int64_t first_time = fill_until(conn, row_size, "53200", fragment);
    check(first_time > 1000);
    for (size_t i = 0; i < 3; i++) {
        expect_ok(conn, pdk_check(conn, NULL));
        test_exec(conn, remedies[i]);
        check(fill_until(conn, row_size, "53200", fragment) > first_time * 9 / 10);
    }
}

static void delete_and_drop_work_at_max_size(void **state)
{
    pdk_conn *conn = test_open("max_size=8MB");
    expect_room_to_come_back(conn, 1, "max_size");
    test_exec(conn, "drop table t");
    expect_room_to_come_back(conn, 1000, "max_size");
}

static void full_database_opens_again_and_takes_new_connections(void **state)
{
    pdk_conn *conn = test_open("max_size=8MB");
    int64_t rows = fill_until(conn, 100, "53200", "max_size");
    pdk_conn *second = test_open(NULL);
    assert_int_equal(test_int(second, "select count(*) from t"), rows);
    test_close(second);
    test_close(conn);

    expect_open_failure(scratch_path("db"), "max_size=4MB", "53200", "max_size");
    conn = test_open("max_size=8MB");
    assert_int_equal(test_int(conn, "select count(*) from t"), rows);
    test_exec(conn, "delete from t where id > 100; insert into t values (-1, 'room again')");
}

static void statement_that_fills_the_region_is_undone(void **state)
{
    pdk_conn *conn = test_open("max_size=8MB");
    test_exec(conn, "create table t (id bigint primary key); begin; insert into t values 0");
    expect_error(conn, "insert into t select value from table(series(1, 9000000)) s", "53200");
    test_exec(conn, "insert into t select value from table(series(1, 20000)) s; commit");
    expect_rows(conn, "select count(*) from t", "20001");
}

static void index_that_does_not_fit_leaves_room_to_delete(void **state)
{
    pdk_conn *conn = test_open("max_size=16MB");
    int64_t rows = fill_until(conn, 1, "53200", "max_size");
    test_exec(conn, scratch_format("delete from t where id > %d", (int)rows * 9 / 10));
    expect_error(conn, "create index wide on t (filler, id desc)", "53200");
    test_exec(conn, "delete from t");
}

static void fill_a_small_shm(void)
{
    isolation_mount(scratch_shm_directory(), "size=64m");
    pdk_conn *conn = test_open(NULL);
    expect_room_to_come_back(conn, 4000, "shm_dir");
    test_close(conn);
}

static void small_dev_shm_fills_up_with_an_error(void **state)
{
    run_isolated(fill_a_small_shm, 0);
}

static void fill_a_small_disk(void)
{
    check(mkdir(scratch_path("db"), 0700) == 0);
    isolation_mount(scratch_path("db"), "size=30m");
    pdk_conn *conn = test_open("durability=full");
    int ballast = open(scratch_path("db/ballast"), O_CREAT | O_WRONLY, 0600);
    check(posix_fallocate(ballast, 0, 20 << 20) == 0 && close(ballast) == 0);

    int64_t rows = fill_until(conn, 30000, "53100", "No space left");
    expect_failure(conn, pdk_checkpoint(conn), "53100");
    expect_ok(conn, pdk_check(conn, NULL));
    test_close(conn);
    conn = test_open(NULL);
    check(test_int(conn, "select count(*) from t") == rows);

    check(unlink(scratch_path("db/ballast")) == 0);
    test_exec(conn, "insert into t select -1 - id, filler from t where id < 10");
    test_close(conn);
}

static void full_disk_fails_the_commit_and_loses_nothing(void **state)
{
    run_isolated(fill_a_small_disk, 0);
}

static void all_connections_taken_is_an_error_until_one_closes(void **state)
{
    pdk_conn *first = test_open("max_connections=2");
    test_open(NULL);
    expect_open_failure(scratch_path("db"), NULL, "53300", "max_connections");
    test_close(first);
    expect_rows(test_open(NULL), "select count(*) from syscs_diag.connections", "2");
}

static void write_and_wait(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    test_prepare(conn, "select * from t");
    test_exec(conn, "update t set v = v + 1; begin; update t set v = -1; insert into t values (2, 2)");
    child_send(parent, 0);
    child_receive(parent);
}

static void slots_of_thousands_of_killed_workers_come_back(void **state)
{
    pdk_conn *conn = test_open("max_connections=3;max_size=8MB");
    test_exec(conn, "create table t (id int primary key, v int); insert into t values (1, 0)");
    int64_t workers = test_scale(1000, 5000);
    for (int64_t i = 0; i < workers; i++) {
        struct child child = child_start(write_and_wait, NULL);
        child_receive(&child);
        child_kill(&child);
    }
    assert_int_equal(test_int(conn, "select sum(v) from t"), workers);
    expect_rows(conn, "select count(*) from syscs_diag.connections", "1");
    expect_ok(conn, pdk_check(conn, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(delete_and_drop_work_at_max_size),
        scratch_test(full_database_opens_again_and_takes_new_connections),
        scratch_test(statement_that_fills_the_region_is_undone),
        scratch_test(index_that_does_not_fit_leaves_room_to_delete),
        scratch_test(small_dev_shm_fills_up_with_an_error),
        scratch_test(full_disk_fails_the_commit_and_loses_nothing),
        scratch_test(all_connections_taken_is_an_error_until_one_closes),
        scratch_test(slots_of_thousands_of_killed_workers_come_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
