/* CREATE INDEX beside a writer of the very row that it is entering. */
#include <signal.h>

#include "tests/support/support.h"

static void build_and_stop_at_the_first_row(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_index_partly_built, 1, SIGSTOP);
    test_exec(conn, "create index t_v on t (v)");
    test_close(conn);
}

static void expect_after_racing(const char *change, const char *rows)
{
    pdk_conn *conn = test_open("lock_timeout=1000");
    test_exec(
        conn,
        "create table t (id int primary key, v int, note int); insert into t values (1, 10, 0), (2, 20, 0)");
    struct child builder = child_start(build_and_stop_at_the_first_row, NULL);
    child_expect_stopped(&builder);
    test_exec(conn, change);
    child_resume(&builder);
    child_finish(&builder);

    expect_rows(conn, "select id, v from t where v between 0 and 99 order by v", rows);
    pdk_check_totals totals;
    expect_ok(conn, pdk_check(conn, &totals));
}

static void the_row_may_keep_its_key(void **state)
{
    expect_after_racing("update t set note = 1", "1 | 10\n2 | 20");
}

static void the_row_may_change_its_key(void **state)
{
    expect_after_racing("update t set v = 30 where id = 1", "2 | 20\n1 | 30");
}

static void the_row_may_be_replaced(void **state)
{
    expect_after_racing("delete from t where id = 1; insert into t values (3, 10, 0)", "3 | 10\n2 | 20");
}

static void a_change_of_the_row_may_be_undone(void **state)
{
    expect_after_racing("begin; update t set v = v + 1; rollback", "1 | 10\n2 | 20");
}

static void fill_and_stop_at_the_first_row(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    crash_point_arm(CRASH_table_partly_rewritten, 1, SIGSTOP);
    test_exec(conn, "create unique index concurrently doubled on t ((v * 2)) where v > 0");
    test_close(conn);
}

static pdk_conn *open_with_rows(void)
{
    pdk_conn *conn = test_open("dialect=postgres;lock_timeout=1000");
    test_exec(conn,
              "create table t (id int primary key, v int); insert into t values (1, 10), (2, 20), (3, -1)");
    return conn;
}

static void writers_go_on_while_expressions_are_filled_in(void **state)
{
    pdk_conn *conn = open_with_rows();
    struct child builder = child_start(fill_and_stop_at_the_first_row, NULL);
    child_expect_stopped(&builder);
    test_exec(
        conn,
        "update t set v = 25 where id = 2; update t set v = 5 where id = 3; insert into t values (4, 40)");
    child_resume(&builder);
    child_finish(&builder);

    expect_rows(conn, "explain select id from t where v * 2 = 20 and v > 0",
                "Filter t.v > 0\n  Index lookup public.t using doubled: (v > 0) = true AND (v * 2) = 20");
    expect_rows(conn, "select id from t where v * 2 > 0 and v > 0 order by v * 2", "3\n1\n2\n4");
    pdk_check_totals totals;
    expect_ok(conn, pdk_check(conn, &totals));
}

static void an_index_whose_builder_died_is_not_used(void **state)
{
    pdk_conn *conn = open_with_rows();
    struct child builder = child_start(fill_and_stop_at_the_first_row, NULL);
    child_expect_stopped(&builder);
    child_kill(&builder);

    expect_rows(conn, "select id from t where v * 2 = 40 and v > 0", "2");
    pdk_check_totals totals;
    expect_ok(conn, pdk_check(conn, &totals));
    test_exec(conn, "drop index doubled");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(the_row_may_keep_its_key),
        scratch_test(the_row_may_change_its_key),
        scratch_test(the_row_may_be_replaced),
        scratch_test(a_change_of_the_row_may_be_undone),
        scratch_test(writers_go_on_while_expressions_are_filled_in),
        scratch_test(an_index_whose_builder_died_is_not_used),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
