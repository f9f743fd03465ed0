/* Opening and closing: racing creators, forked children, and what is not a database. */
#include <dirent.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/support.h"

#define CREATORS 10

static int count_entries(const char *path)
{
    DIR *directory = opendir(path);
    int count = 0;
    while (readdir(directory))
        count++;
    closedir(directory);
    return count - 2;
}

static void create_on_signal(struct child *parent, void *argument)
{
    child_send(parent, 0);
    child_receive(parent);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "create table if not exists creators (id int primary key)");
    test_exec(conn, scratch_format("insert into creators values %d", (int)(uintptr_t)argument));
    test_close(conn);
}

static void ten_processes_create_one_database_at_once(void **state)
{
    scratch_options(NULL);
    struct child children[CREATORS];
    for (uintptr_t i = 0; i < CREATORS; i++) {
        children[i] = child_start(create_on_signal, (void *)i);
        child_receive(&children[i]);
    }
    for (int i = 0; i < CREATORS; i++)
        child_send(&children[i], 0);
    for (int i = 0; i < CREATORS; i++)
        child_finish(&children[i]);
    assert_int_equal(count_entries(scratch_shm_directory()), 0);
    expect_rows(test_open(NULL), "select count(*), sum(id) from creators", "10 | 45");
}

struct inheritance {
    pdk_conn *conn;
    pdk_stmt *cursor;
};

static void misuse_inherited_handles(struct child *parent, void *argument)
{
    struct inheritance *inherited = argument;
    check(pdk_step(inherited->cursor) == PDK_ERROR);
    check(pdk_exec(inherited->conn, "delete from t") == PDK_ERROR);
    check(pdk_exec(inherited->conn, "rollback") == PDK_ERROR);
    expect_message(inherited->conn, "fork");
    pdk_finalize(inherited->cursor);
    test_close(inherited->conn);

    pdk_conn *own = test_open(NULL);
    expect_rows(own, "select * from t", "1\n2");
    test_exec(own, "insert into t values 4");
    test_close(own);
}

static void forked_child_cannot_harm_its_parent(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              "create table t (a int primary key); insert into t values 1, 2; begin; insert into t values 3");
    struct inheritance inherited = {conn, test_prepare(conn, "select a from t order by a")};
    assert_int_equal(pdk_step(inherited.cursor), PDK_ROW);
    struct child child = child_start(misuse_inherited_handles, &inherited);
    child_finish(&child);

    const char *rest = NULL;
    assert_int_equal(test_fetch(inherited.cursor, 10, &rest), PDK_DONE);
    expect_text(rest, "2\n3");
    test_exec(conn, "commit");
    expect_rows(test_open(NULL), "select a from t order by a", "1\n2\n3\n4");
}

static void lock_a_row_and_fork(struct child *parent, void *argument)
{
    test_exec(test_open(NULL), "begin; update t set a = 2");
    if (fork() == 0) {
        /* Lives until the test closes the pipe. */
        int64_t ignored = 0;
        child_send(parent, 0);
        child_try_receive(parent, &ignored);
        _exit(0);
    }
    pause();
}

static void forked_child_does_not_keep_its_dead_parent_alive(void **state)
{
    pdk_conn *conn = test_open("lock_timeout=20000");
    test_exec(conn, "create table t (a int); insert into t values 1");
    struct child child = child_start(lock_a_row_and_fork, NULL);
    child_receive(&child);
    kill(child.pid, SIGKILL);
    test_exec(conn, "update t set a = a + 10");
    expect_rows(conn, "select a from t", "11");
    child_send(&child, 0);
    child_expect_killed(&child);
}

static void what_is_not_a_database_is_refused_and_left_alone(void **state)
{
    assert_int_equal(mkdir(scratch_path("photos"), 0700), 0);
    scratch_write_file(scratch_path("photos/checkpoint"), "a picture of a border post");
    expect_open_failure(scratch_path("photos"), NULL, "XJ040", "not a Paddock database");
    assert_int_equal(count_entries(scratch_path("photos")), 1);
    expect_open_failure(scratch_path("photos/checkpoint"), NULL, "XJ040", "not a directory");
    expect_open_failure(scratch_path("absent"), "create=false", "XJ004", "no database");
    expect_open_failure(scratch_path("absent/db"), NULL, "58030", "No such file");
}

static void bad_options_are_named(void **state)
{
    expect_open_failure(scratch_path("db"), "durabilty=full", "XJ028", "'durabilty'");
    expect_open_failure(scratch_path("db"), "durability=some", "XJ028", "full or process");
    expect_open_failure(scratch_path("db"), "max_size=1KB", "XJ028", "4MB");
    expect_open_failure(scratch_path("db"), "max_size=99999999999999999999G", "XJ028", "max_size");
    expect_open_failure(scratch_path("db"), "lock_timeout=-1", "XJ028", "milliseconds");
    expect_open_failure(scratch_path("db"), "create", "XJ028", "key=value");
    assert_int_not_equal(access(scratch_path("db"), F_OK), 0);
    expect_rows(test_open(" Max_Size = 16 mb ; ; lock_timeout=5;"), "values 1", "1");
}

static void open_and_wait(struct child *parent, void *argument)
{
    test_exec(test_open(NULL), "create table t (a int)");
    child_send(parent, 0);
    child_receive(parent);
}

static void region_of_the_dead_is_removed_by_the_next_open(void **state)
{
    scratch_options(NULL);
    struct child child = child_start(open_and_wait, NULL);
    child_receive(&child);
    child_kill(&child);
    assert_int_equal(count_entries(scratch_shm_directory()), 1);

    pdk_conn *other = NULL;
    assert_int_equal(pdk_open(scratch_path("other"), scratch_options(NULL), &other), PDK_OK);
    pdk_close(other);
    assert_int_equal(count_entries(scratch_shm_directory()), 0);
    expect_rows(test_open(NULL), "select count(*) from t", "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(ten_processes_create_one_database_at_once),
        scratch_test(forked_child_cannot_harm_its_parent),
        scratch_test(forked_child_does_not_keep_its_dead_parent_alive),
        scratch_test(what_is_not_a_database_is_refused_and_left_alone),
        scratch_test(bad_options_are_named),
        scratch_test(region_of_the_dead_is_removed_by_the_next_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
