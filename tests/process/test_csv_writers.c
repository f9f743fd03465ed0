/* The csv module's file, among several processes and on the file system. */
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/support.h"

#define WRITERS 3
#define INCREMENTS 10

static pdk_conn *open_with_counter(const char *content)
{
    pdk_conn *conn = test_open(NULL);
    scratch_write_file(scratch_path("counter.csv"), content);
    test_exec(conn, scratch_format("CREATE VIRTUAL TABLE counter USING csv('%s', 'n INT')",
                                   scratch_path("counter.csv")));
    return conn;
}

static void increment(struct child *parent, void *unused)
{
    pdk_conn *conn = test_open(NULL);
    for (int i = 0; i < INCREMENTS; i++) {
        test_exec(conn, "UPDATE counter SET n = n + 1");
        check(test_int(conn, "SELECT n FROM counter") > i);
    }
}

static void racing_writers_lose_no_update(void **state)
{
    struct child writers[WRITERS];
    pdk_conn *conn = open_with_counter("n\n0\n");
    for (int i = 0; i < WRITERS; i++)
        writers[i] = child_start(increment, NULL);
    for (int i = 0; i < WRITERS; i++)
        child_finish(&writers[i]);
    assert_int_equal(test_int(conn, "SELECT n FROM counter"), WRITERS * INCREMENTS);
    assert_int_equal(access(scratch_path("counter.csv.paddock-new"), F_OK), -1);
}

static void change_and_hang(struct child *parent, void *unused)
{
    test_exec(test_open(NULL), "BEGIN; UPDATE counter SET n = 100");
    child_send(parent, 0);
    child_receive(parent);
}

static void killed_writer_leaves_the_file_whole_and_unlocked(void **state)
{
    pdk_conn *conn = open_with_counter("n\n0\n");
    struct child child = child_start(change_and_hang, NULL);
    child_receive(&child);
    expect_error(test_open("lock_timeout=10"), "DELETE FROM counter", "40XL1");
    child_kill(&child);
    test_exec(conn, "UPDATE counter SET n = n + 1");
    expect_text(scratch_read_file(scratch_path("counter.csv")), "n\n1\n");
}

/* The grandchild lives until the test closes the pipe. */
static void change_fork_and_hang(struct child *parent, void *argument)
{
    const int *lifeline = argument;
    test_exec(test_open(NULL), "BEGIN; UPDATE counter SET n = 100");
    pid_t grandchild = fork();
    check(grandchild >= 0);
    if (grandchild == 0) {
        char byte;
        close(lifeline[1]);
        child_send(parent, 0);
        _exit((int)read(lifeline[0], &byte, 1));
    }
    child_receive(parent);
}

static void forked_child_does_not_keep_a_dead_writers_lock(void **state)
{
    int lifeline[2];
    test_close(open_with_counter("n\n0\n"));
    assert_int_equal(pipe(lifeline), 0);
    struct child child = child_start(change_fork_and_hang, lifeline);
    child_receive(&child);
    child_kill(&child);
    test_exec(test_open("lock_timeout=10"), "UPDATE counter SET n = n + 1");
    expect_text(scratch_read_file(scratch_path("counter.csv")), "n\n1\n");
    close(lifeline[0]);
    close(lifeline[1]);
}

static void new_file_keeps_the_style_mode_and_links_of_the_old(void **state)
{
    struct stat status;
    pdk_conn *conn = open_with_counter("\xef\xbb\xbfn\r\n007\r\n1\r\n");
    assert_int_equal(chmod(scratch_path("counter.csv"), 0640), 0);
    assert_int_equal(symlink("counter.csv", scratch_path("link.csv")), 0);
    test_exec(conn, "BEGIN; UPDATE counter SET n = 2 WHERE n = 1");
    test_exec(conn,
              scratch_format("INSERT INTO TABLE(csv('%s')) VALUES '3'; COMMIT", scratch_path("link.csv")));
    expect_text(scratch_read_file(scratch_path("counter.csv")), "\xef\xbb\xbfn\r\n007\r\n2\r\n3\r\n");
    assert_int_equal(stat(scratch_path("counter.csv"), &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
    assert_int_equal(lstat(scratch_path("link.csv"), &status), 0);
    assert_true(S_ISLNK(status.st_mode));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(racing_writers_lose_no_update),
        scratch_test(killed_writer_leaves_the_file_whole_and_unlocked),
        scratch_test(forked_child_does_not_keep_a_dead_writers_lock),
        scratch_test(new_file_keeps_the_style_mode_and_links_of_the_old),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
