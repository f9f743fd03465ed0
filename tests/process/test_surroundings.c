/* What applications, administrators and containers do to a database that is open. */
#include <fcntl.h>
#include <grp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/log/format.h"
#include "tests/support/files.h"
#include "tests/support/isolation.h"
#include "tests/support/support.h"

#define STRANGER 65534
#define TEAM 65533

static pdk_conn *open_with_a_row(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "create table t (id int primary key, v int); insert into t values (1, 10)");
    return conn;
}

static void expect_it_to_go_on_and_reopen(pdk_conn *conn)
{
    test_exec(conn, "insert into t values (2, 20)");
    test_close(conn);
    expect_rows(test_open(NULL), "select sum(v) from t", "30");
}

static void be_refused(struct child *parent, void *fragment)
{
    expect_open_failure(scratch_path("db"), NULL, "08004", fragment);
}

static void expect_another_process_to_be_refused(const char *fragment)
{
    struct child child = child_start(be_refused, (void *)fragment);
    child_finish(&child);
}

static void unlinked_region_serves_its_users_and_refuses_new_ones(void **state)
{
    pdk_conn *conn = open_with_a_row();
    assert_int_equal(unlink(test_rows(conn, "select region from syscs_diag.status")), 0);
    expect_another_process_to_be_refused("is gone");
    test_exec(conn, "create table grown (a) as select value from table(series(1, 100000)) s with data");
    expect_it_to_go_on_and_reopen(conn);
}

static void deleted_lock_file_cannot_start_a_second_region(void **state)
{
    pdk_conn *conn = open_with_a_row();
    assert_int_equal(unlink(scratch_path("db/lock")), 0);
    expect_another_process_to_be_refused("deleted");
    expect_it_to_go_on_and_reopen(conn);
}

static void live_region_of_another_version_is_refused(void **state)
{
    pdk_conn *conn = open_with_a_row();
    files_overwrite(scratch_path("db/lock"), sizeof(uint64_t), "another!", sizeof(uint64_t));
    expect_another_process_to_be_refused("another version");
    expect_it_to_go_on_and_reopen(conn);
}

/* A library that differs in nothing but its file format must still be refused. */
static void layout_version_holds_the_file_format(void **state)
{
    open_with_a_row();
    size_t size = 0;
    uint8_t *note = files_read(scratch_path("db/lock"), &size);
    uint16_t format = 0;
    memcpy(&format, note + sizeof(uint64_t), sizeof format);
    free(note);
    assert_int_equal(format, FORMAT_VERSION);

    format--;
    files_overwrite(scratch_path("db/lock"), sizeof(uint64_t), &format, sizeof format);
    expect_another_process_to_be_refused("another version");
}

static void open_with_another_dev_shm(void)
{
    isolation_mount(scratch_shm_directory(), "size=64m");
    expect_open_failure(scratch_path("db"), NULL, "08004", "not visible from here");
}

static void opener_with_a_different_dev_shm_is_refused(void **state)
{
    pdk_conn *conn = open_with_a_row();
    run_isolated(open_with_another_dev_shm, 0);
    expect_it_to_go_on_and_reopen(conn);
}

/* It cannot see the other process, yet must respect its lock; then it dies holding one of its own. */
static void work_in_another_pid_namespace(void)
{
    check(getpid() == 1);
    pdk_conn *conn = test_open("lock_timeout=50");
    expect_error(conn, "update t set v = 0 where id = 1", "40XL1");
    test_exec(conn, "insert into t values (3, 0); begin; insert into t values (2, 99)");
}

static void opener_in_another_pid_namespace_is_a_peer_like_any_other(void **state)
{
    pdk_conn *conn = open_with_a_row();
    test_exec(conn, "begin; update t set v = 10 where id = 1");
    run_isolated(work_in_another_pid_namespace, CLONE_NEWPID);
    test_exec(conn, "commit");
    expect_rows(conn, "select count(*) from t", "2");
    expect_it_to_go_on_and_reopen(conn);
}

static void find_the_row_locked(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open("lock_timeout=50");
    expect_error(conn, "update t set v = 0", "40XL1");
    test_close(conn);
}

static void closing_other_descriptors_of_its_files_releases_nothing(void **state)
{
    pdk_conn *conn = open_with_a_row();
    test_exec(conn, "begin; update t set v = v");
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    close(open(scratch_path("db/lock"), O_RDWR));
    test_close(test_open(NULL));

    struct child child = child_start(find_the_row_locked, NULL);
    child_finish(&child);
    test_exec(conn, "commit");
    expect_it_to_go_on_and_reopen(conn);
}

static pdk_conn *open_at(const char *name)
{
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(scratch_path(name), scratch_options(NULL), &conn);
    expect_ok(conn, status);
    return conn;
}

static void copied_directory_is_a_database_of_its_own(void **state)
{
    pdk_conn *conn = open_with_a_row();
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    pdk_conn *copy = open_at("copy");
    test_exec(copy, "update t set v = 77");
    pdk_close(copy);

    pdk_conn *second = test_open(NULL);
    expect_rows(second, "select v from t", "10");
    test_close(second);
    expect_it_to_go_on_and_reopen(conn);
    copy = open_at("copy");
    expect_rows(copy, "select v from t", "77");
    pdk_close(copy);
}

static void renamed_directory_stays_the_same_database(void **state)
{
    pdk_conn *conn = open_with_a_row();
    assert_int_equal(rename(scratch_path("db"), scratch_path("moved")), 0);
    pdk_conn *moved = open_at("moved");
    test_exec(conn, "update t set v = 11");
    expect_ok(conn, pdk_checkpoint(conn));
    expect_rows(moved, "select v from t", "11");
    pdk_conn *new_in_its_place = test_open(NULL);
    expect_error(new_in_its_place, "select * from t", "42X05");

    pdk_close(moved);
    test_close(conn);
    moved = open_at("moved");
    expect_rows(moved, "select v from t", "11");
    pdk_close(moved);
}

static void become_stranger(void)
{
    gid_t team = TEAM;
    check(setgroups(1, &team) == 0 && setgid(STRANGER) == 0 && setuid(STRANGER) == 0);
}

static void be_denied(struct child *parent, void *region)
{
    if (geteuid() == 0) {
        become_stranger();
        check(open(region, O_RDONLY) < 0);
    }
    expect_open_failure(scratch_path("db"), NULL, "42501", "Permission denied");
    _exit(0);
}

static void open_the_scratch_directories(void)
{
    assert_int_equal(chmod(scratch_directory(), 0755), 0);
    assert_int_equal(chmod(scratch_shm_directory(), 01777), 0);
}

static void user_without_permission_gets_an_error(void **state)
{
    pdk_conn *conn = open_with_a_row();
    open_the_scratch_directories();
    assert_int_equal(chmod(scratch_path("db"), geteuid() == 0 ? 0755 : 0), 0);
    struct child child =
        child_start(be_denied, (void *)test_rows(conn, "select region from syscs_diag.status"));
    child_finish(&child);
    assert_int_equal(chmod(scratch_path("db"), 0700), 0);
    expect_it_to_go_on_and_reopen(conn);
}

static void work_as_a_team_member(struct child *parent, void *argument)
{
    become_stranger();
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "insert into t values (3, 0)");
    expect_ok(conn, pdk_checkpoint(conn));
    test_close(conn);
    _exit(0);
}

static void directory_can_grant_its_group_access(void **state)
{
    if (geteuid() != 0)
        skip();
    open_the_scratch_directories();
    assert_true(mkdir(scratch_path("db"), 0700) == 0 && chown(scratch_path("db"), 0, TEAM) == 0 &&
                chmod(scratch_path("db"), 0770) == 0);
    pdk_conn *conn = open_with_a_row();
    struct child child = child_start(work_as_a_team_member, NULL);
    child_finish(&child);
    expect_rows(conn, "select count(*) from t", "2");
    expect_it_to_go_on_and_reopen(conn);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(unlinked_region_serves_its_users_and_refuses_new_ones),
        scratch_test(deleted_lock_file_cannot_start_a_second_region),
        scratch_test(live_region_of_another_version_is_refused),
        scratch_test(layout_version_holds_the_file_format),
        scratch_test(opener_with_a_different_dev_shm_is_refused),
        scratch_test(opener_in_another_pid_namespace_is_a_peer_like_any_other),
        scratch_test(closing_other_descriptors_of_its_files_releases_nothing),
        scratch_test(copied_directory_is_a_database_of_its_own),
        scratch_test(renamed_directory_stays_the_same_database),
        scratch_test(user_without_permission_gets_an_error),
        scratch_test(directory_can_grant_its_group_access),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
