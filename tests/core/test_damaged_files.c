/* A torn tail is dropped. Any other damage is reported, and the files are left as they were. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/log/format.h"
#include "tests/support/files.h"

#include "tests/support/support.h"

#define ROWS 200
#define FIRST_SEGMENT "db/log-0000000000000000"

static void write_rows(pdk_conn *conn)
{
    test_exec(conn, "create table t (id int primary key, note varchar(20))");
    for (int id = 1; id <= ROWS; id++)
        test_exec(conn, scratch_format("insert into t values (%d, 'row number %d.')", id, id));
}

static void write_and_wait(struct child *parent, void *options)
{
    write_rows(test_open(options));
    child_send(parent, 0);
    child_receive(parent);
}

static void write_and_die(const char *options)
{
    scratch_options(NULL);
    struct child child = child_start(write_and_wait, (void *)options);
    child_receive(&child);
    child_kill(&child);
}

static void write_and_close(bool checkpoints)
{
    pdk_conn *conn = test_open(NULL);
    write_rows(conn);
    if (checkpoints)
        expect_ok(conn, pdk_checkpoint(conn));
    test_close(conn);
}

static int64_t offset_of_row(const char *file, int id)
{
    return files_find(scratch_path(file), scratch_format("row number %d.", id));
}

static void expect_row_count(int64_t count)
{
    pdk_conn *conn = test_open(NULL);
    assert_int_equal(test_int(conn, "select count(*) from t"), count);
    test_close(conn);
}

/* Putting the bytes back gives the whole database again, so the refusal destroyed nothing. */
static void expect_damage_to_be_reported(const char *file, int64_t offset, const void *bytes, size_t count,
                                         const char *sqlstate, const char *fragment)
{
    size_t size = 0;
    uint8_t *original = files_read(scratch_path(file), &size);
    files_overwrite(scratch_path(file), offset, bytes, count);
    expect_open_failure(scratch_path("db"), NULL, sqlstate, fragment);
    files_overwrite(scratch_path(file), offset, original + offset, count);
    free(original);
}

static void torn_last_record_is_dropped_and_the_log_goes_on(void **state)
{
    write_and_die(NULL);
    assert_int_equal(truncate(scratch_path(FIRST_SEGMENT), offset_of_row(FIRST_SEGMENT, ROWS) + 3), 0);
    pdk_conn *conn = test_open(NULL);
    assert_int_equal(test_int(conn, "select max(id) from t"), ROWS - 1);
    test_exec(conn, "insert into t values (0, 'after the tear')");
    test_close(conn);
    expect_row_count(ROWS);
}

static void commits_behind_a_lost_sector_do_not_come_back(void **state)
{
    static const char zeros[512];
    write_and_die(NULL);
    files_overwrite(scratch_path(FIRST_SEGMENT), offset_of_row(FIRST_SEGMENT, ROWS / 2) / 512 * 512, zeros,
                    512);
    pdk_conn *conn = test_open(NULL);
    int64_t kept = test_int(conn, "select count(*) from t");
    assert_in_range(kept, ROWS / 4, ROWS / 2 - 1);

    /* Records of the same size, which end where the old ones did. */
    for (int64_t id = kept + 1; id <= ROWS * 3 / 4; id++)
        test_exec(conn, scratch_format("insert into t values (%d, 'new number %d.')", (int)id, (int)id));
    files_copy_directory(scratch_path("db"), scratch_path("crashed"));
    test_close(conn);
    files_remove_directory(scratch_path("db"));
    files_copy_directory(scratch_path("crashed"), scratch_path("db"));
    expect_row_count(ROWS * 3 / 4);
}

/* The disk read one cache line of a sector before a commit was copied there, and the next ones after. */
static void sector_written_back_during_a_commit_is_a_torn_tail(void **state)
{
    static const char zeros[24];
    write_and_die(NULL);
    int64_t sector = offset_of_row(FIRST_SEGMENT, ROWS / 2) / 512 * 512;
    files_overwrite(scratch_path(FIRST_SEGMENT), sector + 64 + 40, zeros, sizeof zeros);
    assert_in_range(test_int(test_open(NULL), "select count(*) from t"), ROWS / 4, ROWS * 3 / 4);
}

static void flipped_byte_in_the_middle_of_an_unsynced_log_is_reported(void **state)
{
    write_and_die(NULL);
    for (int id = ROWS / 2; id < ROWS / 2 + 20; id++)
        expect_damage_to_be_reported(FIRST_SEGMENT, offset_of_row(FIRST_SEGMENT, id), "R", 1, "XX001",
                                     "log-0");
    expect_row_count(ROWS);
}

static void lost_sector_in_a_synced_log_is_reported(void **state)
{
    static const char zeros[512];
    write_and_die("durability=full");
    int64_t sector = offset_of_row(FIRST_SEGMENT, ROWS / 2) / 512 * 512;
    expect_damage_to_be_reported(FIRST_SEGMENT, sector, zeros, sizeof zeros, "XX001", "damaged at byte");
    expect_row_count(ROWS);
}

static void last_commit_before_a_clean_close_is_protected_too(void **state)
{
    write_and_close(false);
    expect_damage_to_be_reported(FIRST_SEGMENT, offset_of_row(FIRST_SEGMENT, ROWS), "R", 1, "XX001",
                                 "damaged");
    expect_row_count(ROWS);
}

static void any_flipped_byte_of_a_checkpoint_is_reported(void **state)
{
    write_and_close(true);
    size_t size = 0;
    uint8_t *bytes = files_read(scratch_path("db/checkpoint"), &size);
    for (size_t offset = 0; offset < size; offset += offset < 100 || offset > size - 200 ? 1 : 97) {
        uint8_t flipped = bytes[offset] ^ 0x10;
        expect_damage_to_be_reported("db/checkpoint", (int64_t)offset, &flipped, 1, "X", "checkpoint");
    }
    expect_row_count(ROWS);
    files_write(scratch_path("db/checkpoint"), bytes, size - sizeof(struct checkpoint_block));
    expect_open_failure(scratch_path("db"), NULL, "XX001", "checkpoint is damaged");
    free(bytes);
}

static void missing_files_are_reported(void **state)
{
    write_and_close(false);
    assert_int_equal(rename(scratch_path("db/checkpoint"), scratch_path("aside")), 0);
    expect_open_failure(scratch_path("db"), NULL, "XX001", "checkpoint is missing");
    assert_int_equal(rename(scratch_path("aside"), scratch_path("db/checkpoint")), 0);
    assert_int_equal(rename(scratch_path(FIRST_SEGMENT), scratch_path("aside")), 0);
    expect_open_failure(scratch_path("db"), NULL, "XX001", "is missing");
    assert_int_equal(rename(scratch_path("aside"), scratch_path(FIRST_SEGMENT)), 0);
    expect_row_count(ROWS);
}

static void newer_format_is_refused(void **state)
{
    write_and_close(false);
    uint32_t newer = FORMAT_VERSION + 1;
    int64_t offset = offsetof(struct file_header, format_version);
    expect_damage_to_be_reported("db/checkpoint", offset, &newer, sizeof newer, "XSLAN", "upgrade Paddock");
    expect_damage_to_be_reported(FIRST_SEGMENT, offset, &newer, sizeof newer, "XSLAN", "upgrade Paddock");
    expect_row_count(ROWS);
}

static void check_finds_damage_in_the_files_of_an_open_database(void **state)
{
    write_and_close(true);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "insert into t values (0, 'row number 0.')");
    files_overwrite(scratch_path(FIRST_SEGMENT), offset_of_row(FIRST_SEGMENT, 0), "R", 1);
    expect_failure(conn, pdk_check(conn, NULL), "XX001");
    expect_message(conn, "log-0");
    files_overwrite(scratch_path("db/checkpoint"), offset_of_row("db/checkpoint", 7), "R", 1);
    expect_failure(conn, pdk_check(conn, NULL), "XX001");
    expect_message(conn, "checkpoint");

    /* Memory is still right, so a checkpoint repairs both. */
    expect_ok(conn, pdk_checkpoint(conn));
    expect_ok(conn, pdk_check(conn, NULL));
    test_close(conn);
    expect_row_count(ROWS + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(torn_last_record_is_dropped_and_the_log_goes_on),
        scratch_test(commits_behind_a_lost_sector_do_not_come_back),
        scratch_test(sector_written_back_during_a_commit_is_a_torn_tail),
        scratch_test(flipped_byte_in_the_middle_of_an_unsynced_log_is_reported),
        scratch_test(lost_sector_in_a_synced_log_is_reported),
        scratch_test(last_commit_before_a_clean_close_is_protected_too),
        scratch_test(any_flipped_byte_of_a_checkpoint_is_reported),
        scratch_test(missing_files_are_reported),
        scratch_test(newer_format_is_refused),
        scratch_test(check_finds_damage_in_the_files_of_an_open_database),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
