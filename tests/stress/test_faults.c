/* Fails the Nth allocation, write, sync and fallocate of a database's life, until nothing fires. Each step
 * either succeeds, or fails with a clear error and then succeeds when it is tried again. */
#include <string.h>

#include "tests/support/files.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

static pdk_conn *conn;

static pdk_status open_database(void)
{
    pdk_close(conn);
    return pdk_open(scratch_path("db"), scratch_options("durability=full;max_size=64MB"), &conn);
}

static pdk_status create_tables(void)
{
    return pdk_exec(conn, "begin; create table if not exists t (id int primary key, b varchar(30), c blob);"
                          "create index if not exists t_b on t (b);"
                          "create view if not exists v as select id from t; commit");
}

static pdk_status change_rows(void)
{
    return pdk_exec(conn, "begin; delete from t; insert into t (id, b) select value, char(value * 7919) "
                          "from table(series(1, 12)) s; update t set id = id + 1, b = 'x' || b;"
                          "delete from t where id > 11; commit");
}

/* More than a segment of the log. */
static pdk_status write_a_large_value(void)
{
    static char large[5 << 20];
    pdk_stmt *stmt = NULL;
    pdk_status status = pdk_prepare(conn, "update t set c = ? where id = 2", &stmt);
    if (status == PDK_OK)
        status = pdk_bind_blob(stmt, 1, large, sizeof large);
    if (status == PDK_OK)
        status = pdk_execute(stmt);
    pdk_finalize(stmt);
    return status == PDK_OK ? pdk_exec(conn, "update t set c = null") : status;
}

static pdk_status checkpoint(void)
{
    return pdk_checkpoint(conn);
}

static pdk_status change_the_schema(void)
{
    return pdk_exec(conn,
                    "begin; alter table t add column if not exists d int default 4; drop index if exists t_b;"
                    "create unique index if not exists t_bd on t (b, d); commit");
}

static pdk_status back_up(void)
{
    files_remove_directory(scratch_path("backup"));
    return pdk_backup(conn, scratch_path("backup"));
}

typedef pdk_status step_function(void);

static void run_step(step_function *step, enum fault fault)
{
    bool was_armed = fault_is_pending(fault);
    if (step() != PDK_ERROR)
        return;
    const char *sqlstate = conn ? pdk_sqlstate(conn) : "53200";
    if (!was_armed || (strncmp(sqlstate, "53", 2) != 0 && strcmp(sqlstate, "58030") != 0))
        test_fail("%s: %s", sqlstate, pdk_errmsg(conn));

    if (step == open_database || fault == FAULT_SYNC)
        check(open_database() == PDK_OK);
    expect_ok(conn, pdk_rollback(conn));
    expect_ok(conn, pdk_check(conn, NULL));
    expect_ok(conn, step() == PDK_ERROR ? PDK_ERROR : PDK_OK);
}

static void expect_the_final_state(void)
{
    expect_rows(conn, "select count(*), sum(id), sum(d), count(c) from t where b like 'x%'",
                "10 | 65 | 40 | 0");
    expect_ok(conn, pdk_check(conn, NULL));
}

static void sweep(enum fault fault, step_function *const *steps, uint64_t stride)
{
    uint64_t nth = 1;
    for (bool has_fired = true; has_fired; nth += stride) {
        files_remove_directory(scratch_path("db"));
        fault_arm(fault, nth);
        for (step_function *const *step = steps; *step; step++)
            run_step(*step, fault);
        has_fired = !fault_is_pending(fault);
        fault_arm(fault, 0);

        expect_the_final_state();
        check(open_database() == PDK_OK);
        expect_the_final_state();
        pdk_close(conn);
        conn = NULL;
    }
    assert_true(nth > 1 + 3 * stride);
}

static step_function *const whole_life[] = {
    open_database,     create_tables, change_rows,   write_a_large_value, checkpoint,
    change_the_schema, back_up,       open_database, change_rows,         NULL,
};

static step_function *const light_life[] = {
    open_database, create_tables, change_rows, checkpoint, change_the_schema, open_database, NULL,
};

static void any_write_may_fail(void **state)
{
    sweep(FAULT_WRITE, whole_life, 1);
}

static void any_sync_may_fail(void **state)
{
    sweep(FAULT_SYNC, whole_life, 1);
}

static void any_fallocate_may_fail(void **state)
{
    sweep(FAULT_FALLOCATE, whole_life, 1);
}

static void any_shared_allocation_may_fail(void **state)
{
    sweep(FAULT_SHARED_ALLOCATION, light_life, (uint64_t)test_scale(3, 1));
}

static void any_private_allocation_may_fail(void **state)
{
    sweep(FAULT_PRIVATE_ALLOCATION, light_life, (uint64_t)test_scale(7, 1));
}

static void failed_sync_is_not_retried(void **state)
{
    pdk_conn *first = test_open("durability=full");
    pdk_conn *second = test_open("durability=full");
    test_exec(first, "create table t (a int); insert into t values 1");
    fault_arm(FAULT_SYNC, 1);
    expect_error(first, "insert into t values 2", "58030");
    expect_message(first, "in doubt");

    uint64_t syncs = fault_attempts(FAULT_SYNC);
    expect_error(second, "insert into t values 3", "58030");
    expect_rows(second, "select count(*) from t where a in (1, 3)", "1");
    test_close(first);
    test_close(second);
    assert_int_equal(fault_attempts(FAULT_SYNC), syncs);
    test_exec(test_open("durability=full"), "insert into t values 4");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(any_write_may_fail),
        scratch_test(any_sync_may_fail),
        scratch_test(any_fallocate_may_fail),
        scratch_test(any_shared_allocation_may_fail),
        scratch_test(any_private_allocation_may_fail),
        scratch_test(failed_sync_is_not_retried),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
