/* A program may close the library's descriptors, use their numbers again, run without standard streams, and
 * start children. None of that may lose a commit, or touch a file of the program's. */
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/support.h"

#define FIRST_FREE_NUMBER 3
#define NUMBER_LIMIT 64

static pdk_conn *inherited;

static pdk_conn *open_with_a_row(const char *options)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn, "create table t (id int primary key); insert into t values 1");
    return conn;
}

static bool is_pipe_to(const struct child *parent, int fd)
{
    return fd == parent->input || fd == parent->output;
}

static void close_descriptors(const struct child *parent)
{
    for (int fd = FIRST_FREE_NUMBER; fd < NUMBER_LIMIT; fd++) {
        if (!is_pipe_to(parent, fd))
            close(fd);
    }
}

static void point_descriptors_at(const struct child *parent, const char *path, int flags)
{
    close_descriptors(parent);
    for (int fd = 0; fd < NUMBER_LIMIT - 1;) {
        fd = open(path, flags);
        check(fd >= 0);
    }
}

static void expect_descriptors_to_be_open(void)
{
    for (int fd = FIRST_FREE_NUMBER; fd < NUMBER_LIMIT; fd++)
        check(fcntl(fd, F_GETFD) >= 0);
}

static void run_in_child(void (*body)(struct child *parent, void *argument))
{
    scratch_directory();
    struct child child = child_start(body, NULL);
    child_finish(&child);
}

static void be_a_daemon(struct child *parent, void *other_files)
{
    close_descriptors(parent);
    for (int i = 0; i < *(int *)other_files; i++)
        check(open("/dev/null", O_RDONLY) >= 0);
    pdk_conn *conn = test_open(NULL);
    test_close(inherited);
    child_send(parent, 0);
    child_receive(parent);
    test_exec(conn, "insert into t select max(id) + 1 from t");
    test_close(conn);
}

static void daemon_that_closes_its_inherited_handle_stays_alive(void **state)
{
    test_close(open_with_a_row(NULL));
    for (int other_files = 0; other_files < 6; other_files++) {
        inherited = test_open(NULL);
        struct child daemon = child_start(be_a_daemon, &other_files);
        test_close(inherited);
        child_receive(&daemon);

        pdk_conn *conn = test_open(NULL);
        expect_rows(conn, "select connections from syscs_diag.status", "2");
        test_exec(conn, "insert into t select max(id) + 1 from t");
        test_close(conn);
        child_send(&daemon, 0);
        child_finish(&daemon);
    }
    expect_rows(test_open(NULL), "select count(*), max(id) from t", "13 | 13");
}

static void write_with_numbers_reused_for_a_file(struct child *parent, void *argument)
{
    pdk_conn *conn = open_with_a_row("durability=full");
    scratch_write_file(scratch_path("own"), "the program's");
    point_descriptors_at(parent, scratch_path("own"), O_RDWR);
    expect_error(conn, "insert into t values 2", "08006");
    expect_rows(conn, "select * from t", "1");

    pdk_conn *again = test_open("durability=full");
    test_close(conn);
    expect_descriptors_to_be_open();
    test_exec(again, "insert into t values 3");
}

static void reused_number_is_neither_written_nor_closed(void **state)
{
    run_in_child(write_with_numbers_reused_for_a_file);
    struct stat own;
    assert_int_equal(stat(scratch_path("own"), &own), 0);
    assert_int_equal(own.st_size, strlen("the program's"));
    expect_text(scratch_read_file(scratch_path("own")), "the program's");
    expect_rows(test_open(NULL), "select * from t order by id", "1\n3");
}

static void checkpoint_with_numbers_reused_for_a_directory(struct child *parent, void *argument)
{
    pdk_conn *conn = open_with_a_row(NULL);
    check(mkdir(scratch_path("own"), 0700) == 0);
    scratch_write_file(scratch_path("own/checkpoint.new"), "the program's");
    point_descriptors_at(parent, scratch_path("own"), O_RDONLY);
    expect_failure(conn, pdk_checkpoint(conn), "08006");
    test_close(conn);
}

static void directory_with_a_reused_number_is_left_alone(void **state)
{
    run_in_child(checkpoint_with_numbers_reused_for_a_directory);
    expect_text(scratch_read_file(scratch_path("own/checkpoint.new")), "the program's");
    expect_rows(test_open(NULL), "select * from t", "1");
}

static void sync_with_lost_descriptors(struct child *parent, void *argument)
{
    pdk_conn *durable = open_with_a_row("durability=full");
    test_exec(test_open(NULL), "insert into t values 2");
    close_descriptors(parent);
    expect_error(durable, "insert into t values 2 on conflict do nothing", "58030");
    expect_message(durable, "closed a descriptor");
    test_exec(test_open("durability=full"), "insert into t values 3");
}

static void sync_that_could_not_be_tried_stops_nobody_else(void **state)
{
    run_in_child(sync_with_lost_descriptors);
    expect_rows(test_open(NULL), "select count(*) from t", "3");
}

static void wait_with_lost_descriptors(struct child *parent, void *argument)
{
    test_exec(open_with_a_row(NULL), "begin; delete from t");
    pdk_conn *waiter = test_open(NULL);
    close_descriptors(parent);
    expect_error(waiter, "delete from t", "08006");
}

static void connection_that_cannot_see_deaths_does_not_wait(void **state)
{
    run_in_child(wait_with_lost_descriptors);
}

static void hold_a_row_without_descriptors(struct child *parent, void *argument)
{
    pdk_conn *conn = open_with_a_row(NULL);
    test_exec(conn, "begin; delete from t");
    close_descriptors(parent);
    child_send(parent, 0);
    child_receive(parent);
}

static void connection_without_descriptors_is_not_taken_for_dead(void **state)
{
    scratch_directory();
    struct child child = child_start(hold_a_row_without_descriptors, NULL);
    child_receive(&child);
    pdk_conn *conn = test_open("lock_timeout=20");
    expect_error(conn, "delete from t", "40XL1");
    child_kill(&child);
    test_exec(conn, "delete from t");
}

static void region_is_found_with_neither_descriptors_nor_lock_file(void **state)
{
    scratch_directory();
    struct child child = child_start(hold_a_row_without_descriptors, NULL);
    child_receive(&child);
    assert_int_equal(unlink(scratch_path("db/lock")), 0);
    expect_open_failure(scratch_path("db"), NULL, "08004", "deleted or replaced");
    child_kill(&child);
    expect_rows(test_open(NULL), "select * from t", "1");
}

static void lock_file_from_an_earlier_life_starts_no_second_region(void **state)
{
    test_close(open_with_a_row(NULL));
    assert_int_equal(rename(scratch_path("db/lock"), scratch_path("earlier")), 0);
    pdk_conn *conn = test_open(NULL);
    assert_int_equal(rename(scratch_path("earlier"), scratch_path("db/lock")), 0);
    expect_open_failure(scratch_path("db"), NULL, "08004", "deleted or replaced");
    test_exec(conn, "insert into t values 2");
    test_close(conn);
    expect_rows(test_open(NULL), "select count(*) from t", "2");
}

static void work_without_standard_streams(struct child *parent, void *argument)
{
    for (int fd = 0; fd < FIRST_FREE_NUMBER; fd++)
        close(fd);
    pdk_conn *conn = open_with_a_row(NULL);
    test_exec(conn,
              scratch_format("begin; insert into table(csv('%s', 'a int')) values 1", scratch_path("a.csv")));
    for (int fd = 0; fd < FIRST_FREE_NUMBER; fd++)
        check(write(fd, "a message", strlen("a message")) < 0);
    test_exec(conn, "commit");
}

static void no_file_takes_the_place_of_a_standard_stream(void **state)
{
    run_in_child(work_without_standard_streams);
    expect_rows(test_open(NULL), "select * from t", "1");
    expect_text(scratch_read_file(scratch_path("a.csv")), "A\n1\n");
}

static void use_csv_files_with_reused_numbers(struct child *parent, void *argument)
{
    const char *table = scratch_format("table(csv('%s', 'a int'))", scratch_path("a.csv"));
    pdk_conn *reader = test_open(NULL);
    test_exec(reader, scratch_format("insert into %s select value from table(series(1, 50000)) s", table));
    pdk_stmt *scan = test_prepare(reader, scratch_format("select a from %s c", table));
    check(pdk_step(scan) == PDK_ROW);
    pdk_conn *writer = test_open(NULL);
    test_exec(writer, scratch_format("begin; insert into %s values 0", table));

    scratch_write_file(scratch_path("own"), "7\n");
    point_descriptors_at(parent, scratch_path("own"), O_RDWR);
    pdk_status status = PDK_ROW;
    while (status == PDK_ROW)
        status = pdk_step(scan);
    expect_failure(reader, status, "08006");
    expect_error(writer, "commit", "08006");
    test_close(reader);
    test_close(writer);
    expect_descriptors_to_be_open();
    expect_rows(test_open(NULL), scratch_format("select count(*) from %s c", table), "50000");
}

static void csv_module_neither_reads_nor_writes_a_reused_number(void **state)
{
    run_in_child(use_csv_files_with_reused_numbers);
    expect_text(scratch_read_file(scratch_path("own")), "7\n");
}

static bool is_ours(const char *text)
{
    return strstr(text, scratch_directory()) || strstr(text, scratch_shm_directory());
}

static bool maps_our_files(pid_t pid)
{
    FILE *maps = fopen(scratch_format("/proc/%d/maps", pid), "r");
    check(maps != NULL);
    char line[1024];
    bool is_found = false;
    while (fgets(line, sizeof line, maps))
        is_found |= is_ours(line);
    fclose(maps);
    return is_found;
}

static bool has_our_descriptors(pid_t pid)
{
    bool is_found = false;
    for (int fd = 0; fd < NUMBER_LIMIT; fd++) {
        char target[1024] = "";
        if (readlink(scratch_format("/proc/%d/fd/%d", pid, fd), target, sizeof target - 1) > 0)
            is_found |= is_ours(target);
    }
    return is_found;
}

static void idle(struct child *parent, void *argument)
{
    child_send(parent, 0);
    child_receive(parent);
}

static void forked_child_holds_no_file_and_no_memory(void **state)
{
    open_with_a_row(NULL);
    assert_true(maps_our_files(getpid()) && has_our_descriptors(getpid()));
    struct child child = child_start(idle, NULL);
    child_receive(&child);
    assert_false(maps_our_files(child.pid));
    assert_false(has_our_descriptors(child.pid));
    child_kill(&child);
}

static void spawned_program_holds_no_file(void **state)
{
    pdk_conn *conn = open_with_a_row(NULL);
    test_exec(conn,
              scratch_format("begin; insert into table(csv('%s', 'a int')) values 1", scratch_path("a.csv")));
    pid_t shell = 0;
    char *arguments[] = {"sh", "-c", "kill -STOP $$", NULL};
    assert_int_equal(posix_spawnp(&shell, "sh", NULL, NULL, arguments, environ), 0);
    assert_int_equal(waitpid(shell, NULL, WUNTRACED), shell);
    bool has_any = has_our_descriptors(shell);
    kill(shell, SIGKILL);
    waitpid(shell, NULL, 0);
    assert_false(has_any);
}

/* The grandchild ends when the test closes its pipe. */
static void die_after_a_fork_without_handlers(struct child *parent, void *argument)
{
    test_exec(open_with_a_row(NULL), "begin; delete from t");
    char byte = 0;
    if (syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0) == 0)
        syscall(SYS_exit_group, read(parent->input, &byte, 1));
    child_send(parent, 0);
    raise(SIGSTOP);
}

static void child_forked_without_handlers_keeps_no_dead_parent_alive(void **state)
{
    scratch_directory();
    struct child child = child_start(die_after_a_fork_without_handlers, NULL);
    child_receive(&child);
    int lifeline = dup(child.output);
    child_kill(&child);
    pdk_conn *conn = test_open("lock_timeout=0");
    test_exec(conn, "delete from t");
    expect_rows(conn, "select connections from syscs_diag.status", "1");
    close(lifeline);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(daemon_that_closes_its_inherited_handle_stays_alive),
        scratch_test(reused_number_is_neither_written_nor_closed),
        scratch_test(directory_with_a_reused_number_is_left_alone),
        scratch_test(sync_that_could_not_be_tried_stops_nobody_else),
        scratch_test(connection_that_cannot_see_deaths_does_not_wait),
        scratch_test(connection_without_descriptors_is_not_taken_for_dead),
        scratch_test(region_is_found_with_neither_descriptors_nor_lock_file),
        scratch_test(lock_file_from_an_earlier_life_starts_no_second_region),
        scratch_test(no_file_takes_the_place_of_a_standard_stream),
        scratch_test(csv_module_neither_reads_nor_writes_a_reused_number),
        scratch_test(forked_child_holds_no_file_and_no_memory),
        scratch_test(spawned_program_holds_no_file),
        scratch_test(child_forked_without_handlers_keeps_no_dead_parent_alive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
