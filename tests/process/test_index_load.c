/* Loading builds indexes from keys in order, from sorted keys and, when those do not fit, in batches. */
#include "tests/support/support.h"

static void expect_indexes_to_work(const char *options)
{
    pdk_conn *conn = test_open(options);
    expect_ok(conn, pdk_check(conn, NULL));
    expect_rows(conn, "select count(*), min(id) from t where k = 7", "60 | 7");
    expect_rows(conn, "select id from t order by late fetch first 2 rows only", "6000\n1");
    expect_rows(conn, "select count(*) from t where name is null", "600");
    expect_error(conn, "insert into t (id, name) select 0, name from t where id = 77", "23505");
    expect_error(conn, "insert into t (id) values 4321", "23505");
    test_exec(conn, "begin; delete from t where k < 50; update t set k = -k, name = name || 'x'; rollback");
    expect_ok(conn, pdk_check(conn, NULL));
    test_close(conn);
}

static void indexes_of_any_order_are_whole(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(
        conn,
        "create table t (id int primary key, k int, late int, name varchar(400) unique);"
        "create index t_k on t (k desc); create index t_late on t (late);"
        "create table empty (a int primary key); create table one (a varchar(30) primary key);"
        "insert into one values 'a key too long for a word';"
        "insert into t select value, mod(value, 100), mod(value, 6000), case when mod(value, 10) > 0 then "
        "substr(cast('' as char(250)) || cast('' as char(50)), 1, mod(value, 7) * 50) || 'n' || "
        "trim(char(mod(value * 7919, 10007))) end from table(series(1, 6000)) s");
    test_close(conn);
    expect_indexes_to_work(NULL);
    expect_indexes_to_work("max_size=12MB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(indexes_of_any_order_are_whole)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
