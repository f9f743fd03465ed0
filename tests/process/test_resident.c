/* A resident region is used again only if it still matches the files. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/log/format.h"
#include "shm/lock_note.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#define SEGMENT "/log-0000000000000000"

static const char *region_of(pdk_conn *conn)
{
    return test_rows(conn, "select region from syscs_diag.status");
}

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

static const char *run_and_close(const char *options, const char *sql)
{
    pdk_conn *conn = test_open(options);
    test_exec(conn, sql);
    const char *region = region_of(conn);
    test_close(conn);
    return region;
}

static const char *park_with_a_row(void)
{
    const char *region = run_and_close("resident=true", "create table t (a int); insert into t values 1");
    assert_true(exists(region));
    return region;
}

static void expect_sum_at(const char *name, const char *sum)
{
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(scratch_path(name), scratch_options(NULL), &conn);
    expect_ok(conn, status);
    expect_rows(conn, "select sum(a) from t", sum);
    expect_ok(conn, pdk_check(conn, NULL));
    pdk_close(conn);
}

static void expect_rebuilt(const char *region, const char *sum)
{
    expect_sum_at("db", sum);
    assert_false(exists(region));
}

static void overwrite_in_place(const char *name)
{
    size_t size = 0;
    uint8_t *bytes = files_read(scratch_format("%s%s", scratch_path("saved"), name), &size);
    files_overwrite(scratch_format("%s%s", scratch_path("db"), name), 0, bytes, size);
    free(bytes);
}

static void load_another_database(void)
{
    pdk_conn *other = NULL;
    assert_int_equal(pdk_open(scratch_path("other"), scratch_options(NULL), &other), PDK_OK);
    pdk_close(other);
}

static void region_serves_readers_and_writers_until_unloaded(void **state)
{
    const char *region = park_with_a_row();
    load_another_database();
    expect_text(run_and_close(NULL, "insert into t values 2"), region);
    expect_text(run_and_close("read_only=true", "select * from t"), region);
    expect_text(run_and_close(NULL, "call syscs_util.syscs_checkpoint_database()"), region);
    expect_text(run_and_close("durability=full", "insert into t values 4"), region);
    assert_int_equal(pdk_unload(scratch_path("db"), NULL, NULL), PDK_OK);
    assert_false(exists(region));
    assert_false(exists(run_and_close(NULL, "select * from t")));
    expect_sum_at("db", "7");
}

static void residence_begins_and_ends_while_others_are_connected(void **state)
{
    pdk_conn *conn = test_open(NULL);
    const char *region = run_and_close("resident=true", "values 1");
    test_close(conn);
    conn = test_open(NULL);
    expect_text(region_of(conn), region);
    assert_int_equal(pdk_unload(scratch_path("db"), NULL, NULL), PDK_OK);
    expect_rows(conn, "select count(*) from syscs_diag.status where resident", "0");
    expect_text(run_and_close(NULL, "values 1"), region);
    test_close(conn);
    assert_false(exists(region));
}

static void restored_files_replace_the_region(void **state)
{
    park_with_a_row();
    files_copy_directory(scratch_path("db"), scratch_path("saved"));
    const char *region = run_and_close(NULL, "insert into t values 2");
    overwrite_in_place(SEGMENT);
    expect_rebuilt(region, "1");

    region = run_and_close(NULL, "insert into t values 2");
    files_remove_directory(scratch_path("db"));
    files_copy_directory(scratch_path("saved"), scratch_path("db"));
    expect_rebuilt(region, "1");
}

static void files_restored_under_a_reader_are_not_vouched_for(void **state)
{
    park_with_a_row();
    files_copy_directory(scratch_path("db"), scratch_path("saved"));
    const char *region = run_and_close(NULL, "insert into t values 2");
    pdk_conn *reader = test_open(NULL);
    overwrite_in_place(SEGMENT);
    test_close(reader);
    expect_rebuilt(region, "1");
}

static void damage_to_the_checkpoint_is_reported(void **state)
{
    park_with_a_row();
    files_overwrite(scratch_path("db/checkpoint"), 20, "damaged", 7);
    expect_open_failure(scratch_path("db"), NULL, "XX001", "checkpoint");
}

static void copy_is_another_database_and_a_moved_one_is_the_same(void **state)
{
    const char *region = park_with_a_row();
    files_copy_directory(scratch_path("db"), scratch_path("copy"));
    expect_text(run_and_close(NULL, "insert into t values 2"), region);
    expect_sum_at("copy", "1");
    assert_true(exists(region));
    assert_int_equal(rename(scratch_path("db"), scratch_path("moved")), 0);
    expect_sum_at("moved", "3");
}

static void lost_region_is_rebuilt_and_resident_again(void **state)
{
    assert_int_equal(unlink(park_with_a_row()), 0);
    assert_true(exists(run_and_close(NULL, "insert into t values 2")));
    expect_sum_at("db", "3");
}

static void region_of_another_boot_or_version_is_rebuilt(void **state)
{
    const char *region = park_with_a_row();
    files_overwrite(region, offsetof(struct region_header, residence.evidence.boot_id), "earlier", 7);
    expect_rebuilt(region, "1");
    region = run_and_close(NULL, "values 1");
    files_overwrite(scratch_path("db/lock"), offsetof(struct lock_note, layout_version), "another", 7);
    expect_rebuilt(region, "1");
}

static void other_settings_rebuild_the_region(void **state)
{
    const char *first = park_with_a_row();
    const char *second = run_and_close("max_connections=9", "values 1");
    const char *third = run_and_close("max_size=64MB", "values 1");
    assert_false(exists(first) || exists(second));
    expect_text(run_and_close("max_size=64MB", "values 1"), third);
    expect_text(run_and_close(NULL, "values 1"), third);
}

static void die_after_a_commit(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_commit_logged_not_stamped, 1, SIGKILL);
    test_exec(conn, "insert into t values 2");
}

static void death_of_the_last_user_rebuilds_the_region(void **state)
{
    const char *region = park_with_a_row();
    struct child child = child_start(die_after_a_commit, NULL);
    child_expect_killed(&child);
    expect_rebuilt(region, "3");
    assert_true(exists(run_and_close(NULL, "values 1")));
}

static void die_before_a_commit(struct child *parent, void *argument)
{
    test_exec(test_open(NULL), "begin; update t set a = 5; insert into t values 2");
    (void)raise(SIGKILL);
}

static void death_without_a_commit_keeps_the_region(void **state)
{
    const char *region = park_with_a_row();
    struct child child = child_start(die_before_a_commit, NULL);
    child_expect_killed(&child);
    load_another_database();
    expect_text(run_and_close("lock_timeout=0", "update t set a = a + 1"), region);
    expect_sum_at("db", "2");
}

static void region_is_not_kept_after_a_failed_sync(void **state)
{
    const char *region = park_with_a_row();
    pdk_conn *conn = test_open("durability=full");
    fault_arm(FAULT_SYNC, 1);
    expect_error(conn, "insert into t values 2", "58030");
    test_close(conn);
    assert_false(exists(region));
    run_and_close("durability=full", "insert into t values 4");
}

/* The second region is in another directory, so making it does not remove the first. */
static void lock_file_that_comes_back_does_not_revive_its_region(void **state)
{
    const char *region = park_with_a_row();
    assert_int_equal(rename(scratch_path("db/lock"), scratch_path("aside")), 0);
    assert_int_equal(mkdir(scratch_path("elsewhere"), 0700), 0);
    run_and_close(scratch_format("shm_dir=%s", scratch_path("elsewhere")), "insert into t values 2");
    assert_true(exists(region));
    assert_int_equal(rename(scratch_path("aside"), scratch_path("db/lock")), 0);
    expect_rebuilt(region, "3");
}

static void lost_lock_file_ends_the_residence(void **state)
{
    const char *region = park_with_a_row();
    assert_int_equal(unlink(scratch_path("db/lock")), 0);
    expect_rebuilt(region, "1");
    assert_false(exists(run_and_close(NULL, "values 1")));
}

static void region_whose_database_is_gone_is_collected(void **state)
{
    const char *region = park_with_a_row();
    files_remove_directory(scratch_path("db"));
    load_another_database();
    assert_false(exists(region));

    region = park_with_a_row();
    files_remove_directory(scratch_path("db"));
    pdk_file_error error;
    assert_int_equal(pdk_unload(scratch_path("db"), scratch_options(NULL), &error), PDK_ERROR);
    expect_text(error.sqlstate, "XJ004");
    assert_false(exists(region));
}

static void come_and_go(struct child *parent, void *argument)
{
    for (int i = 0; i < 30; i++)
        expect_text(run_and_close(NULL, i % 2 ? "insert into t values 1" : "select * from t"), argument);
}

static void racing_commands_keep_one_region(void **state)
{
    const char *region = park_with_a_row();
    struct child children[3];
    for (int i = 0; i < 3; i++)
        children[i] = child_start(come_and_go, (void *)region);
    for (int i = 0; i < 20; i++)
        load_another_database();
    for (int i = 0; i < 3; i++)
        child_finish(&children[i]);
    expect_sum_at("db", "46");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(region_serves_readers_and_writers_until_unloaded),
        scratch_test(residence_begins_and_ends_while_others_are_connected),
        scratch_test(restored_files_replace_the_region),
        scratch_test(files_restored_under_a_reader_are_not_vouched_for),
        scratch_test(damage_to_the_checkpoint_is_reported),
        scratch_test(copy_is_another_database_and_a_moved_one_is_the_same),
        scratch_test(lost_region_is_rebuilt_and_resident_again),
        scratch_test(region_of_another_boot_or_version_is_rebuilt),
        scratch_test(other_settings_rebuild_the_region),
        scratch_test(death_of_the_last_user_rebuilds_the_region),
        scratch_test(death_without_a_commit_keeps_the_region),
        scratch_test(region_is_not_kept_after_a_failed_sync),
        scratch_test(lock_file_that_comes_back_does_not_revive_its_region),
        scratch_test(lost_lock_file_ends_the_residence),
        scratch_test(region_whose_database_is_gone_is_collected),
        scratch_test(racing_commands_keep_one_region),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
