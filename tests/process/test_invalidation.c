/* DDL in one process, and what it does to the statements and listeners of another. */
#include <signal.h>
#include <unistd.h>

#include "core/depend/events.h"
#include "tests/support/support.h"

#define CHAIN                                                                                                \
    "CREATE TABLE t (a INT); CREATE VIEW v1 AS SELECT a FROM t; CREATE VIEW v2 AS SELECT a FROM v1;"         \
    "CREATE VIEW v3 AS SELECT a FROM v2"
#define DIAMOND                                                                                              \
    "CREATE TABLE t (a INT); CREATE VIEW l AS SELECT a FROM t; CREATE VIEW r AS SELECT a FROM t;"            \
    "CREATE VIEW top AS SELECT a FROM l UNION SELECT a FROM r"

static void run_script(struct child *parent, void *sql)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, sql);
    test_close(conn);
}

static pid_t elsewhere(const char *sql)
{
    struct child child = child_start(run_script, (void *)sql);
    pid_t pid = child.pid;
    child_finish(&child);
    return pid;
}

/* Filled elsewhere, so that no INSERT stays in the statement cache as a dependent. */
static pdk_conn *open_with_table(void)
{
    pdk_conn *conn = test_open(NULL);
    elsewhere("CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 10), (2, 20)");
    return conn;
}

static void statement_survives_an_index_and_a_new_table(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *query = test_prepare(conn, "SELECT * FROM t WHERE a = ?");
    expect_ok(conn, pdk_bind_int64(query, 1, 2));

    elsewhere("CREATE INDEX i ON t (a)");
    expect_run_rows(query, "2 | 20");
    assert_int_equal(pdk_compile_count(query), 2);

    elsewhere("DROP TABLE t");
    expect_run_error(query, "42X05");
    expect_run_error(query, "42X05");

    elsewhere("CREATE TABLE t (word VARCHAR(5), a BIGINT, c INT); INSERT INTO t VALUES ('new', 2, 3)");
    expect_run_rows(query, "new | 2 | 3");
    expect_text(pdk_column_name(query, 0), "WORD");
    assert_int_equal(pdk_compile_count(query), 3);
}

static void three_changes_cost_one_recompilation(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *query = test_prepare(conn, "SELECT * FROM t WHERE a = 1");
    elsewhere(
        "CREATE INDEX i ON t (a); ALTER TABLE t ADD COLUMN c INT DEFAULT 7; ALTER TABLE t DROP COLUMN b");
    assert_int_equal(pdk_compile_count(query), 1);

    expect_run_rows(query, "1 | 7");
    expect_run_rows(query, "1 | 7");
    assert_int_equal(pdk_compile_count(query), 2);
}

static void unrelated_ddl_recompiles_nothing(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *query = test_prepare(conn, "SELECT a FROM t WHERE a = 1");
    elsewhere("CREATE TABLE u (a INT); CREATE INDEX i ON u (a); DROP TABLE u; CREATE SCHEMA s;"
              "CREATE TABLE s.t (a INT); CREATE VIEW v AS SELECT a FROM t; DROP VIEW v;"
              "ALTER TABLE t ADD COLUMN c INT; ALTER TABLE t DROP COLUMN b");
    expect_run_rows(query, "1");
    assert_int_equal(pdk_compile_count(query), 1);
}

static void drop_and_roll_back(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "BEGIN; CREATE INDEX i ON t (a); DROP TABLE t");
    child_send(parent, 0);
    child_receive(parent);
    test_exec(conn, "ROLLBACK");
    test_close(conn);
}

static void ddl_that_is_rolled_back_elsewhere_recompiles_nothing(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *query = test_prepare(conn, "SELECT b FROM t WHERE a = 1");
    struct child child = child_start(drop_and_roll_back, NULL);
    child_receive(&child);
    expect_run_rows(query, "10");

    child_send(&child, 0);
    child_finish(&child);
    expect_run_rows(query, "10");
    assert_int_equal(pdk_compile_count(query), 1);
    assert_int_equal(pdk_last_event(conn), 0);
}

static void expect_events(const char *schema, const char *query, const char *mode, const char *events)
{
    pdk_conn *conn = test_open(NULL);
    elsewhere(schema);
    test_prepare(conn, query);
    pid_t pid = elsewhere(scratch_format("SET INVALIDATION %s; DROP TABLE t CASCADE", mode));

    expect_rows(
        conn, "SELECT reason, provider, dependent_kind, dependent FROM syscs_diag.invalidations ORDER BY seq",
        events);
    expect_rows(conn, "SELECT DISTINCT batch, mode, pid FROM syscs_diag.invalidations",
                scratch_format("1 | %s | %d", mode, pid));
}

static void ordered_marks_a_chain_leaves_first(void **state)
{
    expect_events(CHAIN, "SELECT a FROM v3", "ORDERED",
                  "DROP_TABLE | APP.T | STATEMENT | SELECT a FROM v3\n"
                  "DROP_VIEW | APP.V2 | VIEW | APP.V3\n"
                  "DROP_VIEW | APP.V1 | VIEW | APP.V2\n"
                  "DROP_TABLE | APP.T | VIEW | APP.V1");
}

static void immediate_marks_a_chain_from_its_root(void **state)
{
    expect_events(CHAIN, "SELECT a FROM v3", "IMMEDIATE",
                  "DROP_TABLE | APP.T | VIEW | APP.V1\n"
                  "DROP_VIEW | APP.V1 | VIEW | APP.V2\n"
                  "DROP_VIEW | APP.V2 | VIEW | APP.V3\n"
                  "DROP_VIEW | APP.V3 | STATEMENT | SELECT a FROM v3");
}

static void ordered_marks_the_top_of_a_diamond_once(void **state)
{
    expect_events(DIAMOND, "SELECT a FROM top", "ORDERED",
                  "DROP_TABLE | APP.T | STATEMENT | SELECT a FROM top\n"
                  "DROP_VIEW | APP.L | VIEW | APP.TOP\n"
                  "DROP_TABLE | APP.T | VIEW | APP.L\n"
                  "DROP_TABLE | APP.T | VIEW | APP.R");
}

static void immediate_finds_the_top_of_a_diamond_along_both_sides(void **state)
{
    expect_events(DIAMOND, "SELECT a FROM top", "IMMEDIATE",
                  "DROP_TABLE | APP.T | VIEW | APP.L\n"
                  "DROP_VIEW | APP.L | VIEW | APP.TOP\n"
                  "DROP_VIEW | APP.TOP | STATEMENT | SELECT a FROM top\n"
                  "DROP_TABLE | APP.T | VIEW | APP.R\n"
                  "DROP_VIEW | APP.R | VIEW | APP.TOP");
}

static void stop_at_the_third_event(struct child *parent, void *mode)
{
    pdk_conn *conn = test_open(scratch_format("invalidation=%s", (const char *)mode));
    crash_point_arm(CRASH_event_written_not_published, 3, SIGSTOP);
    test_exec(conn, "DROP TABLE t CASCADE");
    test_close(conn);
}

static void expect_events_seen_half_way(const char *mode, uint64_t seen)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, CHAIN);
    struct child child = child_start(stop_at_the_third_event, (void *)mode);
    child_expect_stopped(&child);
    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM syscs_diag.invalidations"), seen);

    child_resume(&child);
    child_finish(&child);
    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM syscs_diag.invalidations"), 3);
}

static void an_ordered_batch_appears_whole(void **state)
{
    expect_events_seen_half_way("ordered", 0);
}

static void immediate_events_appear_one_by_one(void **state)
{
    expect_events_seen_half_way("immediate", 2);
}

static void a_frozen_writer_of_events_costs_others_only_a_gap(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, CHAIN "; CREATE TABLE u (a INT)");
    pdk_stmt *query = test_prepare(conn, "SELECT a FROM u");
    struct child child = child_start(stop_at_the_third_event, "ordered");
    child_expect_stopped(&child);

    test_exec(conn, "DROP TABLE u");
    expect_run_error(query, "42X05");
    child_resume(&child);
    child_finish(&child);

    pdk_event event;
    test_exec(conn, "CREATE TABLE w (a INT); CREATE VIEW wv AS SELECT a FROM w; DROP TABLE w CASCADE");
    assert_int_equal(pdk_next_event(conn, 3, 0, &event), PDK_ROW);
    assert_int_equal(event.missed, 1);
    expect_text(event.dependent, "APP.WV");
}

static void listen_for_one_event(struct child *parent, void *argument)
{
    pdk_conn *conn = test_open(NULL);
    pdk_event event;
    check(pdk_next_event(conn, 0, 0, &event) == PDK_DONE);
    child_send(parent, 0);

    check(pdk_next_event(conn, 0, -1, &event) == PDK_ROW);
    check(event.sequence == 1 && event.missed == 0 && event.pid == getppid());
    check(event.reason == PDK_REASON_CREATE_INDEX && event.dependent_kind == PDK_OBJECT_STATEMENT);
    expect_text(event.provider, "APP.T");
    expect_text(event.dependent, "SELECT b FROM t");
    test_close(conn);
}

static void a_blocked_listener_is_woken(void **state)
{
    pdk_conn *conn = open_with_table();
    test_prepare(conn, "SELECT b FROM t");
    struct child child = child_start(listen_for_one_event, NULL);
    child_receive(&child);
    child_await_blocked(&child);
    test_exec(conn, "CREATE INDEX i ON t (b)");
    child_finish(&child);
}

static void a_slow_listener_is_told_of_the_gap(void **state)
{
    enum {
        STATEMENTS = EVENT_RING_SIZE + 100
    };
    pdk_conn *conn = open_with_table();
    for (int i = 0; i < STATEMENTS; i++)
        test_prepare(conn, "SELECT b FROM t");
    elsewhere("CREATE INDEX i ON t (b)");

    pdk_event event;
    assert_int_equal(pdk_next_event(conn, 0, 0, &event), PDK_ROW);
    assert_int_equal(event.missed, 100);
    assert_int_equal(event.sequence, 101);
    while (pdk_next_event(conn, event.sequence, 0, &event) == PDK_ROW)
        assert_int_equal(event.missed, 0);
    assert_int_equal(event.sequence, STATEMENTS);
    assert_int_equal(test_int(conn, "SELECT COUNT(*) FROM syscs_diag.statements WHERE NOT valid"),
                     STATEMENTS);
}

static void prepare_and_wait(struct child *parent, void *argument)
{
    test_prepare(test_open(NULL), "SELECT b FROM t");
    child_send(parent, 0);
    child_receive(parent);
}

static void edges_of_a_dead_process_disappear(void **state)
{
    pdk_conn *conn = open_with_table();
    struct child child = child_start(prepare_and_wait, NULL);
    child_receive(&child);
    const char *edges = scratch_format("SELECT provider, provider_column, type FROM sys.sysdepends "
                                       "WHERE pid = %d ORDER BY type",
                                       child.pid);
    const char *statements =
        scratch_format("SELECT sql_text, valid FROM syscs_diag.statements WHERE pid = %d", child.pid);
    expect_rows(conn, edges, "APP.T | B | COLUMN\nAPP.T | NULL | EXISTENCE\nAPP.T | NULL | INDEXES");
    expect_rows(conn, statements, "SELECT b FROM t | true");

    child_kill(&child);
    expect_rows(conn, edges, "");
    expect_rows(conn, statements, "");
    test_exec(conn, "CREATE INDEX i ON t (b)");
    assert_int_equal(pdk_last_event(conn), 0);
}

static void die_while_preparing(struct child *parent, void *point)
{
    pdk_conn *conn = test_open(NULL);
    test_prepare(conn, "SELECT a FROM t");
    crash_point_arm(*(enum crash_point *)point, 1, SIGKILL);
    pdk_finalize(test_prepare(conn, "SELECT t.a FROM t, u"));
}

static void death_in_prepare_or_finalize_leaves_no_edge(void **state)
{
    enum crash_point points[] = {CRASH_node_listed_without_edges, CRASH_node_edge_entered,
                                 CRASH_node_edge_removed, CRASH_node_unlisted_not_retired};
    pdk_conn *conn = open_with_table();
    test_exec(conn, "CREATE TABLE u (a INT)");
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        struct child child = child_start(die_while_preparing, &points[i]);
        child_expect_killed(&child);
        expect_rows(conn, "SELECT * FROM sys.sysdepends WHERE provider IN ('APP.T', 'APP.U')", "");
    }
    test_exec(conn, "CREATE INDEX i ON t (a); DROP TABLE u");
    assert_int_equal(pdk_last_event(conn), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(statement_survives_an_index_and_a_new_table),
        scratch_test(three_changes_cost_one_recompilation),
        scratch_test(unrelated_ddl_recompiles_nothing),
        scratch_test(ddl_that_is_rolled_back_elsewhere_recompiles_nothing),
        scratch_test(ordered_marks_a_chain_leaves_first),
        scratch_test(immediate_marks_a_chain_from_its_root),
        scratch_test(ordered_marks_the_top_of_a_diamond_once),
        scratch_test(immediate_finds_the_top_of_a_diamond_along_both_sides),
        scratch_test(an_ordered_batch_appears_whole),
        scratch_test(immediate_events_appear_one_by_one),
        scratch_test(a_frozen_writer_of_events_costs_others_only_a_gap),
        scratch_test(a_blocked_listener_is_woken),
        scratch_test(a_slow_listener_is_told_of_the_gap),
        scratch_test(edges_of_a_dead_process_disappear),
        scratch_test(death_in_prepare_or_finalize_leaves_no_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
