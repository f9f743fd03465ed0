/* read_only=true: beside writers, alone, and for a user who may not write the files. */
#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/files.h"
#include "tests/support/support.h"

#define STRANGER 65534
#define READ_ONLY "read_only=true"
#define FIRST_SEGMENT "db/log-0000000000000000"

static pdk_conn *open_with_a_row(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "create table t (id int primary key, v int); insert into t values (1, 10);"
                    "create view w as select v from t; create sequence s; create index by_v on t (v)");
    return conn;
}

static void every_change_is_refused(void **state)
{
    static const char *const changes[] = {
        "insert into t values (2, 20)",
        "update t set v = 0",
        "delete from t",
        "truncate table t",
        "lock table t in exclusive mode",
        "values next value for s",
        "create table u (a int)",
        "create index i on t (v, id)",
        "create schema other",
        "alter table t add column c int",
        "rename index by_v to other",
        "drop view w",
        "call syscs_util.syscs_checkpoint_database()",
    };
    pdk_conn *writer = open_with_a_row();
    int64_t stamp = test_int(writer, "select last_stamp from syscs_diag.status");
    pdk_conn *reader = test_open(READ_ONLY);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
        expect_error(reader, changes[i], "25502");
    const char *file = scratch_path("a.csv");
    expect_error(reader, scratch_format("insert into table(csv('%s', 'a int')) values 1", file), "25502");
    expect_failure(reader, pdk_checkpoint(reader), "25502");
    assert_int_not_equal(access(file, F_OK), 0);
    assert_int_equal(test_int(writer, "select last_stamp from syscs_diag.status"), stamp);

    test_exec(writer, "update t set v = 11");
    expect_rows(reader, "select * from w", "11");
}

static void temporary_tables_can_be_changed(void **state)
{
    test_close(open_with_a_row());
    pdk_conn *reader = test_open(READ_ONLY);
    test_exec(reader, "declare global temporary table scrap (a int) on commit preserve rows;"
                      "insert into session.scrap select v from t; update session.scrap set a = a + 1");
    expect_rows(reader, "select * from session.scrap", "11");
    test_exec(reader, "drop table session.scrap");
}

static void missing_database_is_not_created(void **state)
{
    expect_open_failure(scratch_path("db"), READ_ONLY ";create=true", "XJ004", "no database");
    assert_int_not_equal(access(scratch_path("db"), F_OK), 0);
}

static void commit_and_die(struct child *parent, void *argument)
{
    test_exec(open_with_a_row(), "insert into t values (2, 20)");
    _exit(0);
}

static void leave_a_torn_tail(void)
{
    scratch_directory();
    struct child child = child_start(commit_and_die, NULL);
    child_finish(&child);
    files_overwrite(scratch_path(FIRST_SEGMENT), 100000, "torn", 4);
}

static void torn_tail_is_left_as_it_is(void **state)
{
    leave_a_torn_tail();
    size_t size = 0;
    uint8_t *before = files_read(scratch_path(FIRST_SEGMENT), &size);
    pdk_conn *reader = test_open(READ_ONLY ";durability=full");
    expect_rows(reader, "select sum(v) from t", "30");
    test_close(reader);
    uint8_t *after = files_read(scratch_path(FIRST_SEGMENT), &size);
    assert_memory_equal(before, after, size);
    free(before);
    free(after);
}

static void writer_that_joins_a_reader_mends_the_log(void **state)
{
    leave_a_torn_tail();
    pdk_conn *reader = test_open(READ_ONLY);
    pdk_conn *writer = test_open(NULL);
    size_t size = 0;
    uint8_t *segment = files_read(scratch_path(FIRST_SEGMENT), &size);
    assert_int_equal(segment[100000], 0);
    free(segment);

    test_exec(writer, "insert into t values (3, 30)");
    test_close(writer);
    expect_rows(reader, "select sum(v) from t", "60");
    test_close(reader);
    expect_rows(test_open(NULL), "select sum(v) from t", "60");
}

/* Open connections keep their descriptors, and so go on writing. */
static void set_modes(mode_t of_directory, mode_t of_files)
{
    DIR *directory = opendir(scratch_path("db"));
    check(directory != NULL);
    for (struct dirent *entry; (entry = readdir(directory));) {
        if (entry->d_name[0] != '.')
            check(fchmodat(dirfd(directory), entry->d_name, of_files, 0) == 0);
    }
    check(fchmod(dirfd(directory), of_directory) == 0);
    closedir(directory);
}

static void read_check_and_back_up(struct child *parent, void *query_of_thirty)
{
    check(geteuid() != 0 || (setgid(STRANGER) == 0 && setuid(STRANGER) == 0));
    expect_open_failure(scratch_path("db"), NULL, "42501", "read_only=true");
    pdk_conn *reader = test_open(READ_ONLY);
    expect_rows(reader, query_of_thirty, "30");
    expect_rows(reader, "select region from syscs_diag.status", "(a private copy)");
    pdk_event event;
    expect_failure(reader, pdk_next_event(reader, pdk_last_event(reader), -1, &event), "42501");
    pdk_check_totals totals;
    expect_ok(reader, pdk_check(reader, &totals));
    expect_ok(reader, pdk_backup(reader, scratch_path("copy")));
    test_close(reader);
    _exit(0);
}

static void expect_a_stranger_to_read(const char *query_of_thirty)
{
    assert_int_equal(chmod(scratch_directory(), 0777), 0);
    assert_int_equal(chmod(scratch_shm_directory(), 01777), 0);
    set_modes(0555, 0444);
    struct child child = child_start(read_check_and_back_up, (void *)query_of_thirty);
    child_finish(&child);
    set_modes(0700, 0600);

    pdk_conn *copy = NULL;
    pdk_status status = pdk_open(scratch_path("copy"), scratch_options(NULL), &copy);
    expect_ok(copy, status);
    expect_rows(copy, query_of_thirty, "30");
    pdk_close(copy);
}

static void stranger_reads_a_database_that_crashed(void **state)
{
    leave_a_torn_tail();
    expect_a_stranger_to_read("select sum(v) from t");
}

static void stranger_reads_what_a_live_database_has_committed(void **state)
{
    pdk_conn *writer = open_with_a_row();
    test_exec(writer, "insert into t values (2, 20); begin; insert into t values (3, 30)");
    expect_a_stranger_to_read("select sum(v) from t");
    test_exec(writer, "commit");
    expect_rows(test_open(NULL), "select sum(v) from t", "60");
}

static void stranger_reads_format_1_without_a_lock_file(void **state)
{
    files_copy_directory("tests/fixtures/format-1", scratch_path("db"));
    expect_a_stranger_to_read("select sum(id) from owners");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_change_is_refused),
        scratch_test(temporary_tables_can_be_changed),
        scratch_test(missing_database_is_not_created),
        scratch_test(torn_tail_is_left_as_it_is),
        scratch_test(writer_that_joins_a_reader_mends_the_log),
        scratch_test(stranger_reads_a_database_that_crashed),
        scratch_test(stranger_reads_what_a_live_database_has_committed),
        scratch_test(stranger_reads_format_1_without_a_lock_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
