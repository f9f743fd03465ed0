/* What a module is told, and what becomes of its failures. test_deferral.c covers deferred changes. */
#include <stdio.h>
#include <string.h>

#include "tests/support/support.h"

/* `probe` has the rows (1, 'x') to (3, 'x'), takes inserts, and notes the calls that it gets. */
static char calls[4096];
static const char *failing_call;
static int open_cursors;

static pdk_status note(pdk_call *call, const char *name, const char *detail)
{
    size_t used = strlen(calls);
    (void)snprintf(calls + used, sizeof calls - used, "%s%s%s", used > 0 ? " " : "", name, detail);
    return failing_call && strcmp(name, failing_call) == 0 ? pdk_fail(call, "U0002", "no %s", name) : PDK_OK;
}

static const char *take_calls(void)
{
    const char *taken = scratch_format("%s", calls);
    calls[0] = '\0';
    return taken;
}

static pdk_status probe_columns(pdk_call *call, const pdk_values *arguments)
{
    if (failing_call && strcmp(failing_call, "duplicate") == 0)
        pdk_declare_column(call, "ID", (pdk_type){.id = PDK_TYPE_INTEGER});
    pdk_declare_column(call, "ID", (pdk_type){.id = PDK_TYPE_INTEGER});
    pdk_declare_column(call, "NAME", (pdk_type){.id = PDK_TYPE_CHAR, .size = 2});
    return PDK_OK;
}

static const char *describe_scan(const pdk_scan *scan)
{
    static const char *const signs[] = {"=", "<>", "<", "<=", ">", ">=", " null", " not null"};
    const char *text = "";
    for (int i = 0; i < pdk_values_count(scan->arguments); i++)
        text = scratch_format("%s(%s)", text, pdk_get_text(scan->arguments, i));
    for (int i = 0; i < scan->column_count; i++)
        text = scan->is_needed[i] ? scratch_format("%s[%s]", text, scan->column_names[i]) : text;
    for (int i = 0; i < scan->filter_count; i++) {
        const char *value = pdk_get_text(scan->filter_values, i);
        text = scratch_format("%s{%s%s%s}", text, scan->column_names[scan->filters[i].column],
                              signs[scan->filters[i].comparison], value ? value : "");
    }
    return text;
}

static pdk_status probe_open(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    if (scan->purpose == PDK_STATEMENT_QUERY && note(call, "open", describe_scan(scan)) != PDK_OK)
        return PDK_ERROR;
    *cursor = pdk_allocate(call, sizeof(int));
    open_cursors++;
    return PDK_OK;
}

static pdk_status probe_next(pdk_call *call, void *cursor, pdk_values *row)
{
    int *count = cursor;
    const char *fault = failing_call && *count == 1 ? failing_call : "";
    if (++*count > 3)
        return PDK_DONE;
    pdk_set_int64(row, 0, *count);
    pdk_set_text(row, 1, "xyz", strcmp(fault, "too long") == 0 ? 3 : 1);
    if (strcmp(fault, "next") == 0)
        return pdk_fail(call, NULL, "no next");
    return strcmp(fault, "status") == 0 ? PDK_OK : PDK_ROW;
}

static void probe_close(pdk_call *call, void *cursor)
{
    open_cursors--;
}

static pdk_status probe_insert(pdk_call *call, void *cursor, const pdk_values *row)
{
    if (pdk_get_int64(row, 0) < 0)
        return pdk_fail(call, "23513", "negative");
    void **state = pdk_call_transaction(call);
    const char *first = *state ? "" : " first";
    *state = calls;
    return note(call, "insert", scratch_format("#%d%s", (int)pdk_call_change_number(call), first));
}

static void probe_undo(pdk_call *call, uint64_t first_change)
{
    note(call, "undo", scratch_format("#%d", (int)first_change));
}

static pdk_status probe_prepare_commit(pdk_call *call)
{
    return note(call, "prepare", "");
}

static pdk_status probe_commit(pdk_call *call)
{
    return note(call, "commit", "");
}

static void probe_rollback(pdk_call *call)
{
    note(call, "rollback", "");
}

static const pdk_module probe = {
    .size = sizeof(pdk_module),
    .name = "probe",
    .columns = probe_columns,
    .open = probe_open,
    .next = probe_next,
    .close = probe_close,
    .insert = probe_insert,
    .undo = probe_undo,
    .prepare_commit = probe_prepare_commit,
    .commit = probe_commit,
    .rollback = probe_rollback,
};

static pdk_conn *open_with_probe(void)
{
    (void)pdk_register_module(&probe, NULL);
    failing_call = NULL;
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE VIRTUAL TABLE p USING probe(); CREATE TABLE t (a INT)");
    take_calls();
    return conn;
}

static void expect_scan(pdk_conn *conn, const char *sql, const char *rows, const char *scan)
{
    expect_rows(conn, sql, rows);
    expect_text(take_calls(), scan);
}

static void projection_and_filters_are_pushed_down_and_checked_again(void **state)
{
    pdk_conn *conn = open_with_probe();
    expect_scan(conn, "SELECT count(*) FROM p", "3", "open");
    expect_scan(conn, "SELECT name FROM p WHERE id = 2", "x ", "open[ID][NAME]{ID=2}");
    expect_scan(conn, "SELECT id FROM p WHERE 2 < id", "3", "open[ID]{ID>2}");
    expect_scan(conn, "SELECT id FROM p WHERE name IS NULL", "", "open[ID][NAME]{NAME null}");
    expect_scan(conn, "SELECT id FROM p WHERE id < 1.5", "1", "open[ID]");
    expect_scan(conn, "SELECT id FROM p WHERE id = 1 OR name = 'y'", "1", "open[ID][NAME]");

    pdk_stmt *stmt = test_prepare(conn, "SELECT id FROM TABLE(probe('a' || 'b', ?)) m WHERE id >= ?");
    expect_ok(conn, pdk_bind_int64(stmt, 1, 7));
    expect_ok(conn, pdk_bind_int64(stmt, 2, 3));
    expect_run_rows(stmt, "3");
    expect_text(take_calls(), "open(ab)(7)[ID]{ID>=3}");
}

static void failure_names_the_module_and_closes_its_cursor(void **state)
{
    static const char *const faults[][2] = {{"open", "U0002"},
                                            {"next", "38000"},
                                            {"status", "38000"},
                                            {"too long", "22001"},
                                            {"duplicate", "42X12"}};
    pdk_conn *conn = open_with_probe();
    for (size_t i = 0; i < sizeof faults / sizeof faults[0]; i++) {
        failing_call = faults[i][0];
        expect_error(conn, scratch_format("INSERT INTO t SELECT id + %zu FROM p", i), faults[i][1]);
        expect_message(conn, "module PROBE");
        assert_int_equal(open_cursors, 0);
    }
    expect_rows(conn, "SELECT * FROM t", "");
    failing_call = NULL;
    expect_error(conn, "DELETE FROM p", "42Y25");
}

static void cursor_is_closed_however_its_statement_ends(void **state)
{
    pdk_conn *conn = open_with_probe();
    pdk_stmt *stmt = test_prepare(conn, "SELECT id FROM p");
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    assert_int_equal(open_cursors, 1);
    expect_error(conn, "DROP TABLE p", "X0X95");
    expect_ok(conn, pdk_rollback(conn));
    assert_int_equal(open_cursors, 0);
    expect_ok(conn, pdk_execute(stmt));
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    test_close(conn);
    assert_int_equal(open_cursors, 0);
}

static void module_hears_what_becomes_of_its_changes(void **state)
{
    pdk_conn *conn = open_with_probe();
    test_exec(conn, "INSERT INTO p (id) VALUES 1; INSERT INTO t VALUES 1");
    expect_text(take_calls(), "insert#0 first prepare commit");

    test_exec(conn, "BEGIN; INSERT INTO p (id) VALUES 1; SAVEPOINT s; INSERT INTO p (id) VALUES 2");
    expect_error(conn, "INSERT INTO p (id) VALUES 3, -4", "23513");
    expect_error(conn, "INSERT INTO t VALUES 1 / 0", "22012");
    test_exec(conn, "ROLLBACK TO SAVEPOINT s; COMMIT");
    expect_text(take_calls(), "insert#1 first insert#2 insert#3 undo#3 undo#2 prepare commit");

    expect_error(conn, "INSERT INTO p (id) VALUES 5, -6", "23513");
    expect_text(take_calls(), "insert#5 first undo#5 rollback");

    test_exec(conn, "BEGIN; INSERT INTO p (id) VALUES 7");
    test_close(conn);
    expect_text(take_calls(), "insert#7 first rollback");
}

static void failed_prepare_rolls_back_but_failed_commit_does_not(void **state)
{
    pdk_conn *conn = open_with_probe();
    const char *transaction = "BEGIN; INSERT INTO t VALUES 1; INSERT INTO p (id) VALUES 1; COMMIT";
    failing_call = "prepare";
    expect_error(conn, transaction, "U0002");
    expect_text(take_calls(), "insert#0 first prepare rollback");
    assert_false(pdk_in_transaction(conn));
    expect_rows(conn, "SELECT a FROM t", "");

    failing_call = "commit";
    expect_error(conn, transaction, "38000");
    expect_message(conn, "has committed");
    expect_rows(conn, "SELECT a FROM t", "1");
}

static void missing_module_is_named(void **state)
{
    pdk_conn *conn = open_with_probe();
    pdk_stmt *stmt = test_prepare(conn, "SELECT count(*) FROM p");
    assert_int_equal(pdk_unregister_module("Probe"), PDK_OK);
    expect_run_error(stmt, "42X94");
    expect_message(conn, "PROBE");
    assert_int_equal(pdk_register_module(&probe, NULL), PDK_OK);
    expect_run_rows(stmt, "3");

    assert_int_equal(pdk_unregister_module("probe"), PDK_OK);
    test_exec(conn, "DROP TABLE p");
}

static void expect_refused(pdk_module module, const char *reason)
{
    const char *why = NULL;
    assert_int_equal(pdk_register_module(&module, &why), PDK_ERROR);
    expect_contains(why, reason);
}

static void description_is_checked_and_may_come_from_a_later_version(void **state)
{
    pdk_module module = probe;
    module.name = "csv";
    expect_refused(module, "taken");
    module.scroll = PDK_SCROLL_SENSITIVE;
    expect_refused(module, "position");
    module.next = NULL;
    expect_refused(module, "required");
    assert_int_equal(pdk_unregister_module("series"), PDK_ERROR);

    struct {
        pdk_module known;
        void *added_later;
    } later = {probe, &later};
    later.known.size = sizeof later;
    later.known.name = "later";
    assert_int_equal(pdk_register_module(&later.known, NULL), PDK_OK);
    expect_rows(open_with_probe(), "SELECT count(*) FROM NEW later() AS l", "3");
}

static pdk_conn *meddler;
static const char *meddling;

/* Stands for DDL that another process commits while a statement is being bound. */
static pdk_status meddle_once(pdk_call *call, const pdk_values *arguments)
{
    if (meddling)
        test_exec(meddler, meddling);
    meddling = NULL;
    return probe_columns(call, arguments);
}

static void table_from_a_query_copies_one_definition_of_its_source(void **state)
{
    static const struct {
        const char *ddl;
        const char *rows;
    } races[] = {
        {"ALTER TABLE s ADD c INT DEFAULT 3", "1 | 2 | 3"},
        {"ALTER TABLE s DROP a; ALTER TABLE s ADD d VARCHAR(1) DEFAULT 'x'", "2 | 3 | x"},
        {"ALTER TABLE s DROP b; ALTER TABLE s ADD e BOOLEAN DEFAULT TRUE", "3 | x | true"},
    };
    pdk_module module = probe;
    module.name = "meddle";
    module.columns = meddle_once;
    assert_int_equal(pdk_register_module(&module, NULL), PDK_OK);
    pdk_conn *conn = open_with_probe();
    meddler = test_open(NULL);
    test_exec(conn, "CREATE TABLE s (a INT, b INT); INSERT INTO s VALUES (1, 2)");

    for (size_t i = 0; i < sizeof races / sizeof races[0]; i++) {
        meddling = races[i].ddl;
        test_exec(conn, "CREATE TABLE copied AS SELECT * FROM s"
                        " WHERE EXISTS (SELECT 1 FROM NEW meddle() AS m) WITH DATA");
        expect_rows(conn, "SELECT * FROM copied", races[i].rows);
        test_exec(conn, "DROP TABLE copied");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(projection_and_filters_are_pushed_down_and_checked_again),
        scratch_test(failure_names_the_module_and_closes_its_cursor),
        scratch_test(cursor_is_closed_however_its_statement_ends),
        scratch_test(module_hears_what_becomes_of_its_changes),
        scratch_test(failed_prepare_rolls_back_but_failed_commit_does_not),
        scratch_test(missing_module_is_named),
        scratch_test(table_from_a_query_copies_one_definition_of_its_source),
        scratch_test(description_is_checked_and_may_come_from_a_later_version),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
