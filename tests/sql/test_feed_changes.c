/* What a change feed shows. Each test reads after all its statements, so the reader has to go back in time.
 */
#include <string.h>

#include "tests/support/feed.h"
#include "tests/support/support.h"

static pdk_conn *conn;
static pdk_feed *feed;

static void start(const char *dialect, const char *schema)
{
    conn = test_open(scratch_format("dialect=%s", dialect));
    test_exec(conn, schema);
    feed = test_create_feed(conn, 0);
}

static const pdk_change *next_of_kind(pdk_change_kind kind)
{
    const pdk_change *change = NULL;
    do
        assert_int_equal(pdk_feed_next(feed, 0, &change), PDK_ROW);
    while (change->kind != kind);
    return change;
}

static void every_write_comes_in_order_with_its_old_row(void **state)
{
    start("derby", "create table t (a int, b varchar(9)); insert into t values (0, 'before')");
    test_exec(conn, "insert into t values (1, 'x'), (1, 'x');"
                    "begin; update t set b = null where a = 0; insert into t values (2, 'y');"
                    "update t set a = 3 where a = 2; delete from t where a = 3; commit;"
                    "begin; delete from t; rollback; update t set a = 9 where a = 8;"
                    "begin; select * from t for update; lock table t in exclusive mode; commit");
    expect_changes(
        conn, feed,
        "insert T (1, x); insert T (1, x)\n"
        "update T (0, before) (0, NULL); insert T (2, y); update T (2, y) (3, y); delete T (3, y)\n");
    expect_changes(conn, feed, "");
}

static void transactions_come_in_the_order_of_their_commits(void **state)
{
    start("postgres", "create table t (a int)");
    pdk_conn *other = test_open(NULL);
    test_exec(other, "begin; insert into t values (1)");
    test_exec(conn, "insert into t values (2); alter table t add b int default 7");
    test_exec(other, "commit");
    expect_changes(conn, feed, "insert t (2)\nddl alter table t add b int default 7\ninsert t (1, 7)\n");
}

static void what_was_undone_does_not_appear(void **state)
{
    start("derby", "create table t (a int primary key)");
    test_exec(conn, "begin; insert into t values 1; savepoint s; update t set a = 2; create table u (a int);"
                    "insert into u values 1; rename table t to v; rollback to savepoint s");
    expect_error(conn, "insert into t values 5, 1", "23505");
    expect_error(conn, "create table t (a int)", "X0Y32");
    test_exec(conn, "update t set a = 3; create table w (a int); commit");
    expect_changes(conn, feed, "insert T (1); update T (1) (3); ddl create table w (a int)\n");
}

static void triggers_and_cascades_appear(void **state)
{
    start("derby",
          "create table p (id int primary key); create table log (id int);"
          "create table c (id int references p on delete cascade);"
          "create table n (id int references p on delete set null);"
          "create trigger g after delete on c referencing old as o for each row insert into log values o.id;"
          "insert into p values 1; insert into c values 1; insert into n values 1");
    test_exec(conn, "delete from p");
    expect_changes(conn, feed, "delete P (1); delete C (1); update N (1) (NULL); insert LOG (1)\n");
}

static void temp_tables_never_appear(void **state)
{
    start("postgres", "create table t (a int)");
    test_exec(conn, "create temp table x (id serial, a int); insert into x (a) values (1);"
                    "begin; update x set a = 2; alter table x add b int; insert into t select a from x; drop "
                    "table x; commit");
    expect_changes(conn, feed, "insert t (2)\n");
}

static void declared_temp_tables_never_appear(void **state)
{
    start("derby", "create table t (a int)");
    test_exec(conn,
              "begin; declare global temporary table x (a int) not logged; insert into session.x values 1;"
              "insert into t select * from session.x; drop table session.x; commit");
    expect_changes(conn, feed, "insert T (1)\n");
}

static void rows_have_the_schema_of_their_time(void **state)
{
    start("postgres", "create type mood as enum ('sad'); create table t (a int, b text, m mood, ms mood[])");
    test_exec(conn, "insert into t values (1, 'x', 'sad', '{sad}');"
                    "begin; alter type mood rename value 'sad' to 'blue'; update t set a = 2;"
                    "alter table t drop m, drop ms; alter table t rename to u; update u set a = 3; commit;"
                    "alter table u alter a type text using a || '!'; truncate u; insert into u values ('z');"
                    "drop table u; drop type mood");
    const char *expected =
        "insert t (1, x, sad, {sad})\n"
        "ddl alter type mood rename value 'sad' to 'blue'; update t (1, x, blue, {blue}) (2, x, blue, "
        "{blue}); "
        "ddl alter table t drop m, drop ms; ddl alter table t rename to u; update u (2, x) (3, x)\n"
        "ddl alter table u alter a type text using a || '!'; its truncate u; its insert u (3!, x)\n"
        "ddl truncate u; its truncate u\n"
        "insert u (z, NULL)\n"
        "ddl drop table u\n"
        "ddl drop type mood\n";

    /* From each position, with a reader that has seen nothing before it. */
    for (; *expected; expected = strchr(expected, '\n') + 1) {
        pdk_position position = pdk_feed_position(feed);
        expect_changes(conn, feed, expected);
        expect_ok(conn, pdk_feed_seek(feed, position));
        test_transactions(conn, feed, 1);
        expect_ok(conn, pdk_feed_confirm(feed, pdk_feed_position(feed)));
        test_close(conn);
        conn = test_open(NULL);
        feed = test_open_feed(conn);
    }
}

static void ddl_shows_the_rows_that_it_wrote_once(void **state)
{
    start("postgres", "create table t (a int); insert into t values (1)");
    test_exec(conn, "alter table t add b int generated always as (a + 1) stored, add c serial;"
                    "create index i on t ((a * 2)); create index concurrently j on t ((a * 3));"
                    "begin; create table u as select a from t; drop table u; commit;"
                    "drop table if exists nothing; create table if not exists t (a int)");
    expect_error(conn, "create index concurrently k on t ((a / 0))", "22012");
    expect_changes(conn, feed,
                   "ddl alter table t add b int generated always as (a + 1) stored, add c serial; "
                   "its update t (1, NULL, NULL) (1, 2, 1); sequence t_c_seq 1\n"
                   "ddl create index i on t ((a * 2))\n"
                   "ddl create index concurrently j on t ((a * 3))\n"
                   "ddl create table u as select a from t; its insert u (1); ddl drop table u\n");
}

static void ddl_names_its_objects_and_its_search_path(void **state)
{
    start("postgres",
          "create schema s; create table t (a int, b int not null); create view v as select a from t");
    test_exec(conn,
              "set search_path = s, public; alter table t add primary key (b, a);"
              "alter table t rename b to c; alter table t add d int default 2 + 3; drop table t cascade");

    const pdk_feed_ddl *ddl = next_of_kind(PDK_CHANGE_DDL)->ddl;
    assert_int_equal(ddl->schema_count, 2);
    expect_text(ddl->schemas[0], "s");
    expect_text(ddl->schemas[1], "public");
    assert_int_equal(ddl->object_count, 3);
    assert_int_equal(ddl->objects[0].old_table->key_count, 0);
    assert_int_equal(ddl->objects[0].table->key_count, 2);
    assert_int_equal(ddl->objects[0].table->key[0], 1);
    assert_int_equal(ddl->objects[1].table_id, ddl->objects[0].id);
    assert_null(ddl->objects[1].old_name);

    ddl = next_of_kind(PDK_CHANGE_DDL)->ddl;
    expect_text(ddl->objects[0].old_table->columns[1].name, "b");
    expect_text(ddl->objects[0].table->columns[1].name, "c");
    expect_text(next_of_kind(PDK_CHANGE_DDL)->ddl->objects[0].table->columns[2].added_value, "5");

    ddl = next_of_kind(PDK_CHANGE_DDL)->ddl;
    assert_int_equal(ddl->object_count, 4);
    assert_int_equal(ddl->objects[1].kind, PDK_OBJECT_VIEW);
    expect_text(ddl->objects[1].old_name, "v");
    assert_null(ddl->objects[1].name);
    assert_null(ddl->objects[0].table);
}

static void ddl_from_before_the_feed_appears_if_it_commits_after(void **state)
{
    conn = test_open(NULL);
    pdk_conn *other = test_open(NULL);
    test_exec(other, "begin; create table t (a int); insert into t values 1");
    feed = test_create_feed(conn, 0);
    test_exec(other, "commit");
    expect_changes(conn, feed, "ddl create table t (a int); insert T (1)\n");
}

static void sequences_show_where_they_stand(void **state)
{
    start("postgres", "create sequence s");
    test_exec(conn, "select nextval('s'), nextval('s'); select setval('s', 50); select setval('s', 1, false);"
                    "alter sequence s restart with 7; select nextval('s'); drop sequence s");
    expect_changes(
        conn, feed,
        "sequence s 2\nsequence s 50\nsequence s before 1\n"
        "ddl alter sequence s restart with 7; sequence s before 7\nsequence s 7\nddl drop sequence s\n");
}

static void an_overtaken_commit_does_not_put_an_identity_back(void **state)
{
    start("derby", "create table t (id int generated always as identity (start with 10, increment by 5))");
    pdk_conn *other = test_open(NULL);
    test_exec(other, "begin; insert into t values default");
    test_exec(conn, "insert into t values default");
    test_exec(other, "commit");
    expect_text(test_transactions(conn, feed, 1), "insert T (15); sequence ID 15\n");
    pdk_position between = pdk_feed_position(feed);
    expect_changes(conn, feed, "insert T (10)\n");
    expect_ok(conn, pdk_feed_seek(feed, between));
    expect_changes(conn, feed, "insert T (10); sequence ID 15\n");
}

static void rows_that_borrow_or_are_sparse_come_whole(void **state)
{
    start("postgres", "create table t (a int, b text, c uuid, d uuid, e uuid, f uuid, g uuid)");
    test_exec(
        conn,
        "insert into t (a, b) values (1, repeat('ab', 300000)); update t set a = 2; update t set b = 'c'");
    const pdk_change *change = next_of_kind(PDK_CHANGE_UPDATE);
    assert_int_equal(pdk_get_int64(change->row, 0), 2);
    assert_int_equal(strlen(pdk_get_text(change->row, 1)), 600000);
    assert_string_equal(pdk_get_text(change->row, 1), pdk_get_text(change->old_row, 1));
    change = next_of_kind(PDK_CHANGE_UPDATE);
    expect_text(pdk_get_text(change->row, 1), "c");
    assert_true(pdk_get_is_null(change->row, 6));
}

static void a_row_can_be_written_many_times_in_a_transaction(void **state)
{
    start("derby", "create table t (a int); insert into t values 0");
    test_exec(conn, "begin");
    for (int i = 0; i < 2000; i++)
        test_exec(conn, "update t set a = a + 1");
    test_exec(conn, "commit");
    for (int i = 0; i < 2000; i++) {
        const pdk_change *change = next_of_kind(PDK_CHANGE_UPDATE);
        assert_int_equal(pdk_get_int64(change->old_row, 0), i);
        assert_int_equal(pdk_get_int64(change->row, 0), i + 1);
    }
}

static void a_snapshot_is_the_state_at_its_position_whatever_ddl_follows(void **state)
{
    start("postgres",
          "create table t (id serial, a int); create table u (a int); create table empty (a int)");
    pdk_conn *other = test_open(NULL);
    test_exec(other,
              "insert into t (a) values (1); insert into u values (2); begin; insert into u values (3)");
    expect_ok(conn, pdk_feed_snapshot(feed, true));
    test_exec(other, "commit; drop table u; alter table t drop a");
    assert_int_equal(test_int(conn, "select count(*) from sys.systables where tablename = 'u'"), 1);
    expect_text(test_transactions(conn, feed, 1), "insert t (1, 1); insert u (2); sequence t_id_seq 1\n");
    expect_failure(conn, pdk_feed_snapshot(feed, true), "25001");
    expect_ok(conn, pdk_commit(conn));
    expect_changes(conn, feed, "insert u (3)\nddl drop table u\nddl alter table t drop a\n");

    const pdk_change *change = NULL;
    expect_ok(conn, pdk_feed_snapshot(feed, true));
    expect_ok(conn, pdk_commit(conn));
    expect_failure(conn, pdk_feed_next(feed, 0, &change), "25000");
    expect_ok(conn, pdk_feed_snapshot(feed, false));
    test_exec(other, "insert into t default values");
    assert_int_equal(test_int(conn, "select count(*) from t"), 1);
    expect_changes(conn, feed, "insert t (2); sequence t_id_seq 2\n");
}

static void a_snapshot_has_the_dependencies_of_its_time(void **state)
{
    start("postgres", "create table t (id serial)");
    expect_ok(conn, pdk_feed_snapshot(feed, false));
    test_exec(test_open(NULL), "drop table t");
    assert_int_equal(
        test_int(conn, "select count(*) from sys.sysdepends where pid is null and provider_column = 'id'"),
        1);
}

static void the_readers_own_older_transaction_does_not_hide_ddl(void **state)
{
    start("postgres", "create table t (a int)");
    pdk_conn *other = test_open(NULL);
    test_exec(conn, "begin isolation level repeatable read; select * from t");
    test_exec(other, "alter table t add b int");
    expect_changes(conn, feed, "ddl alter table t add b int\n");
    test_exec(other, "insert into t values (1, 2)");
    expect_ok(conn, pdk_feed_seek(feed, pdk_feed_position(feed)));
    expect_changes(conn, feed, "insert t (1, 2)\n");
}

static void a_value_that_cannot_be_read_fails_the_next_call(void **state)
{
    start("postgres", "create table t (a text)");
    test_exec(conn, "insert into t values ('x')");
    const pdk_change *change = next_of_kind(PDK_CHANGE_INSERT);
    assert_int_equal(pdk_get_int64(change->row, 0), 0);
    expect_failure(conn, pdk_feed_next(feed, 0, &change), "22P02");
    expect_failure(conn, pdk_feed_next(feed, 0, &change), "24000");
    expect_ok(conn, pdk_feed_seek(feed, pdk_feed_position(feed)));
    expect_changes(conn, feed, "insert t (x)\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_write_comes_in_order_with_its_old_row),
        scratch_test(transactions_come_in_the_order_of_their_commits),
        scratch_test(what_was_undone_does_not_appear),
        scratch_test(triggers_and_cascades_appear),
        scratch_test(temp_tables_never_appear),
        scratch_test(declared_temp_tables_never_appear),
        scratch_test(rows_have_the_schema_of_their_time),
        scratch_test(ddl_shows_the_rows_that_it_wrote_once),
        scratch_test(ddl_names_its_objects_and_its_search_path),
        scratch_test(ddl_from_before_the_feed_appears_if_it_commits_after),
        scratch_test(sequences_show_where_they_stand),
        scratch_test(an_overtaken_commit_does_not_put_an_identity_back),
        scratch_test(rows_that_borrow_or_are_sparse_come_whole),
        scratch_test(a_row_can_be_written_many_times_in_a_transaction),
        scratch_test(a_snapshot_is_the_state_at_its_position_whatever_ddl_follows),
        scratch_test(a_snapshot_has_the_dependencies_of_its_time),
        scratch_test(the_readers_own_older_transaction_does_not_hide_ddl),
        scratch_test(a_value_that_cannot_be_read_fails_the_next_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
