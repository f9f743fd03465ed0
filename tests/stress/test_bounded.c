/* Work that changes nothing in the end must take no more memory or disk the longer it goes on. */
#include "tests/support/bank.h"
#include "tests/support/files.h"
#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define ROWS 1000
#define MEGABYTE ((int64_t)1 << 20)

/* Far less than either test would take if it kept 16 bytes a round, or its whole log. */
#define SMALL_REGION "max_size=6MB;checkpoint_size=1MB"
#define MOST_FILE_BYTES (13 * MEGABYTE)

static pdk_conn *open_with_rows(void)
{
    pdk_conn *conn = test_open(SMALL_REGION);
    test_exec(conn, "create table t (id int primary key, v bigint); create index t_v on t (v)");
    bank_exec(conn, "insert into t select value, 0 from table(series(1, %d)) s", ROWS);
    return conn;
}

static pdk_conn *hold_a_snapshot(void)
{
    pdk_conn *reader = test_open("isolation=snapshot");
    test_exec(reader, "begin");
    expect_rows(reader, "select sum(v) from t", "0");
    return reader;
}

static void expect_files_to_be_small(void)
{
    assert_in_range(files_directory_bytes(scratch_path("db")), 0, MOST_FILE_BYTES);
}

static void update_many_times(pdk_conn *conn)
{
    int64_t updates = test_scale(700000, 20000000);
    uint64_t seed = 1;
    pdk_stmt *update = test_prepare(conn, "update t set v = v + 1 where id = ?");
    for (int64_t i = 1; i <= updates; i++) {
        pdk_bind_int64(update, 1, 1 + random_below(&seed, ROWS));
        expect_ok(conn, pdk_execute(update));
        if (i % 50000 == 0)
            expect_files_to_be_small();
    }
    assert_int_equal(test_int(conn, "select sum(v) from t"), updates);
    expect_ok(conn, pdk_check(conn, NULL));
}

static void updates_keep_region_and_log_bounded(void **state)
{
    update_many_times(open_with_rows());
}

static void updates_stay_bounded_behind_an_old_snapshot(void **state)
{
    pdk_conn *conn = open_with_rows();
    pdk_conn *reader = hold_a_snapshot();
    update_many_times(conn);
    expect_rows(reader, "select count(*), sum(v) from t where v >= 0", "1000 | 0");
}

static int64_t used_bytes(pdk_conn *conn)
{
    return bank_int(conn, "select used_bytes from syscs_diag.status");
}

static void create_prepare_and_drop_many_times(pdk_conn *conn)
{
    int64_t rounds = test_scale(6000, 100000);
    int64_t used_when_warm = 0;
    for (int64_t round = 1; round <= rounds; round++) {
        bank_exec(
            conn,
            "create table brief (id int primary key, v int check (v > 0)); insert into brief values (1, 1)");
        pdk_stmt *stmt = test_prepare(conn, "select v from brief where id = ?");
        bank_exec(conn, "drop table brief");
        pdk_finalize(stmt);
        if (round == 2000)
            used_when_warm = used_bytes(conn);
    }
    assert_in_range(used_bytes(conn), 0, used_when_warm + MEGABYTE / 8);
    expect_files_to_be_small();
    expect_ok(conn, pdk_check(conn, NULL));
}

static void schema_churn_keeps_region_and_log_bounded(void **state)
{
    create_prepare_and_drop_many_times(open_with_rows());
}

static void schema_churn_stays_bounded_behind_an_old_snapshot(void **state)
{
    pdk_conn *conn = open_with_rows();
    pdk_conn *reader = hold_a_snapshot();
    create_prepare_and_drop_many_times(conn);
    expect_rows(reader, "select count(*) from t", "1000");
}

static void queue_of_rows_reuses_its_memory(void **state)
{
    pdk_conn *conn = open_with_rows();
    pdk_stmt *add = test_prepare(conn, "insert into t values (?, 0)");
    pdk_stmt *take = test_prepare(conn, "delete from t where id = ?");
    for (int64_t id = 1; id <= test_scale(300000, 3000000); id++) {
        pdk_bind_int64(add, 1, id + ROWS);
        pdk_bind_int64(take, 1, id);
        expect_ok(conn, pdk_execute(add));
        expect_ok(conn, pdk_execute(take));
    }
    expect_rows(conn, "select count(*) from t", "1000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(updates_keep_region_and_log_bounded),
        scratch_test(updates_stay_bounded_behind_an_old_snapshot),
        scratch_test(schema_churn_keeps_region_and_log_bounded),
        scratch_test(schema_churn_stays_bounded_behind_an_old_snapshot),
        scratch_test(queue_of_rows_reuses_its_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
