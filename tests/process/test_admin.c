/* pdk_check(), pdk_backup() and the status tables. */
#include <string.h>
#include <unistd.h>

#include "sql/connection/connection.h"
#include "tests/support/bank.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

/* Changes a stored value behind the engine's back, as a stray pointer in an application might. */
static void scribble(pdk_conn *conn, const char *query, const char *text)
{
    pdk_stmt *stmt = test_prepare(conn, query);
    size_t length = 0;
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    char *in_place = (char *)pdk_column_bytes(stmt, 0, &length);
    assert_int_equal(length, strlen(text));
    memcpy(in_place, text, length);
    pdk_finalize(stmt);
}

static void expect_check_to_find(pdk_conn *conn, const char *fragment)
{
    expect_failure(conn, pdk_check(conn, NULL), "XX001");
    expect_message(conn, fragment);
}

static void check_counts_what_it_verified_and_finds_what_is_wrong(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "create table p (k varchar(5) constraint pk primary key, n varchar(5) constraint short "
                    "check (n < 'x'));"
                    "create table c (k varchar(5) references p); create view v as select k from c;"
                    "insert into p values ('aa', 'ok'), ('bb', 'ok'); insert into c values 'aa'");
    pdk_check_totals totals;
    expect_ok(conn, pdk_check(conn, &totals));
    assert_true(totals.tables == 2 && totals.rows == 3 && totals.indexes == 2 && totals.constraints == 3);

    scribble(conn, "select k from p where k = 'bb'", "zz");
    expect_check_to_find(conn, "finds 1 of its table's 2 rows");
    scribble(conn, "select k from p where k || '' = 'zz'", "bb");
    scribble(conn, "select n from p where k = 'bb'", "zz");
    expect_check_to_find(conn, "check constraint SHORT");
    scribble(conn, "select n from p where k = 'bb'", "ok");
    expect_ok(conn, pdk_check(conn, NULL));

    conn->session->peer.header->heap.used_runs++;
    expect_check_to_find(conn, "heap");
    conn->session->peer.header->heap.used_runs--;
    test_exec(conn, "begin");
    expect_failure(conn, pdk_check(conn, NULL), "25001");
}

static void work_until_killed(struct child *parent, void *argument)
{
    struct clerk *clerk = argument;
    clerk_open(clerk);
    child_send(parent, 0);
    for (;;)
        clerk_transfer(clerk);
}

static void backup_beside_writers_is_consistent_and_current(void **state)
{
    struct side_log *log = side_log_create();
    pdk_conn *conn = test_open(NULL);
    bank_create(conn);
    struct child children[2];
    for (int id = 0; id < 2; id++) {
        struct clerk clerk = {
            .log = log, .path = scratch_path("db"), .options = scratch_options(NULL), .id = id};
        children[id] = child_start(work_until_killed, &clerk);
        child_receive(&children[id]);
    }

    for (int round = 0; round < 10; round++) {
        int64_t acknowledged = log->acknowledged[0];
        files_remove_directory(scratch_path("backup"));
        expect_ok(conn, pdk_backup(conn, scratch_path("backup")));
        pdk_conn *copy = NULL;
        assert_int_equal(pdk_open(scratch_path("backup"), scratch_options("create=false"), &copy), PDK_OK);
        struct side_log as_copied = {0};
        for (int id = 0; id < 2; id++)
            as_copied.acknowledged[id] = bank_int(copy, "select number from progress where clerk = %d", id);
        assert_true(as_copied.acknowledged[0] >= acknowledged);
        bank_audit(copy, &as_copied);
        expect_ok(copy, pdk_check(copy, NULL));
        pdk_close(copy);
    }
    expect_failure(conn, pdk_backup(conn, scratch_path("backup")), "XJ040");
    expect_failure(conn, pdk_backup(conn, scratch_path("db")), "XJ040");
    child_kill(&children[0]);
    child_kill(&children[1]);
    side_log_destroy(log);
}

static void wait_for_the_row(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    child_send(parent, 0);
    test_exec(conn, "update t set a = a + 1");
    test_close(conn);
}

static void status_shows_who_waits_for_whom_and_who_holds_a_snapshot(void **state)
{
    pdk_conn *observer = test_open(NULL);
    pdk_conn *writer = test_open(NULL);
    pdk_conn *reader = test_open("isolation=snapshot");
    test_exec(writer, "create table t (a int)");
    test_exec(reader, "begin; select * from t");
    test_exec(writer, "insert into t values 1; begin; update t set a = 2");
    struct child waiter = child_start(wait_for_the_row, NULL);
    child_receive(&waiter);
    child_await_blocked(&waiter);

    expect_rows(
        observer,
        "select slot, state, waits_for_slot, snapshot_lag > 0 from syscs_diag.connections where slot > 0",
        "1 | WRITING | NULL | NULL\n2 | READING | NULL | true\n3 | WAITING | 1 | false");
    assert_int_equal(test_int(observer, "select pid from syscs_diag.connections where slot = 3"), waiter.pid);
    assert_int_equal(test_int(observer, "select waits_for_pid from syscs_diag.connections where slot = 3"),
                     getpid());
    expect_rows(observer,
                "select connections, oldest_snapshot < last_stamp, used_bytes <= reserved_bytes "
                "from syscs_diag.status",
                "4 | true | true");
    test_exec(writer, "commit");
    child_finish(&waiter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(check_counts_what_it_verified_and_finds_what_is_wrong),
        scratch_test(backup_beside_writers_is_consistent_and_current),
        scratch_test(status_shows_who_waits_for_whom_and_who_holds_a_snapshot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
