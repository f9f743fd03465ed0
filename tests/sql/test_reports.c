/* What a program is told beside rows: command tags, the fields of an error, and columns before an execution.
 */
#include "tests/support/support.h"

static void statements_have_postgresqls_tags(void **state)
{
    (void)state;
    static const struct {
        const char *sql;
        const char *tag;
    } steps[] = {
        {"CREATE TABLE t (a int)", "CREATE TABLE"},
        {"INSERT INTO t VALUES (1), (2), (3)", "INSERT 0 3"},
        {"WITH gone AS (DELETE FROM t WHERE a = 3 RETURNING a) TABLE gone", "SELECT 1"},
        {"CREATE TABLE u AS SELECT * FROM t", "SELECT 2"},
        {"ALTER TABLE u RENAME a TO b", "ALTER TABLE"},
        {"DROP TABLE u", "DROP TABLE"},
        {"PREPARE p AS UPDATE t SET a = a + 1", "PREPARE"},
        {"EXECUTE p", "UPDATE 2"},
        {"start transaction", "START TRANSACTION"},
        {"DECLARE c CURSOR FOR TABLE t", "DECLARE CURSOR"},
        {"MOVE c", "MOVE 1"},
        {"FETCH 5 c", "FETCH 1"},
        {"END", "COMMIT"},
        {"/* hello */ listen news", "LISTEN"},
        {"SHOW work_mem", "SHOW"},
        {"DISCARD ALL", "DISCARD ALL"},
        {";", ""},
    };
    pdk_conn *conn = test_open("dialect=postgres");
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        pdk_stmt *stmt = test_prepare(conn, steps[i].sql);
        test_run(stmt);
        expect_text(pdk_command_tag(stmt), steps[i].tag);
    }
}

static void the_commit_of_an_aborted_transaction_is_tagged_as_a_rollback(void **state)
{
    (void)state;
    pdk_conn *conn = test_open("dialect=postgres");
    pdk_stmt *commit = test_prepare(conn, "COMMIT");
    expect_error(conn, "BEGIN; SELECT 1 / 0", "22012");
    test_run(commit);
    expect_text(pdk_command_tag(commit), "ROLLBACK");
    test_run(commit);
    expect_text(pdk_command_tag(commit), "COMMIT");
}

static void a_broken_constraint_is_named(void **state)
{
    (void)state;
    pdk_conn *conn = test_open("dialect=postgres");
    test_exec(conn, "CREATE TABLE p (a text PRIMARY KEY, n int NOT NULL CHECK (n > 0));"
                    "CREATE TABLE c (a text REFERENCES p DEFERRABLE INITIALLY DEFERRED);"
                    "INSERT INTO p VALUES ('it''s', 1)");
    expect_error(conn, "INSERT INTO p VALUES ('it''s', 2)", "23505");
    expect_text(pdk_error_field(conn, PDK_FIELD_SCHEMA), "public");
    expect_text(pdk_error_field(conn, PDK_FIELD_CONSTRAINT), "p_pkey");
    expect_text(pdk_error_field(conn, PDK_FIELD_DETAIL), "Key (a)=(it's) already exists.");
    assert_null(pdk_error_field(conn, PDK_FIELD_COLUMN));

    expect_error(conn, "UPDATE p SET n = NULL", "23502");
    expect_text(pdk_error_field(conn, PDK_FIELD_COLUMN), "n");
    expect_text(pdk_error_field(conn, PDK_FIELD_DETAIL), "Failing row contains (it's, null).");

    expect_error(conn, "INSERT INTO c VALUES ('b')", "23503");
    expect_text(pdk_error_field(conn, PDK_FIELD_TABLE), "c");
    expect_text(pdk_error_field(conn, PDK_FIELD_DETAIL), "Key (a)=(b) is not present in table \"p\".");

    expect_error(conn, "INSERT INTO p VALUES (repeat('é', 900), 0)", "23514");
    expect_text(pdk_error_field(conn, PDK_FIELD_CONSTRAINT), "p_n_check");
    expect_contains(pdk_error_field(conn, PDK_FIELD_DETAIL), "Failing row contains (éé");

    expect_error(conn, "SELECT 1 / 0", "22012");
    assert_null(pdk_error_field(conn, PDK_FIELD_TABLE));
}

static void a_fetch_has_the_columns_of_todays_cursor(void **state)
{
    (void)state;
    pdk_conn *conn = test_open("dialect=postgres");
    pdk_stmt *declare = test_prepare(conn, "DECLARE c CURSOR WITH HOLD FOR SELECT $1 + 1 AS first");
    assert_int_equal(pdk_parameter_type(declare, 1).id, PDK_TYPE_INTEGER);
    pdk_bind_text(declare, 1, "41", 2);
    test_run(declare);

    pdk_stmt *fetch = NULL;
    expect_ok(conn, pdk_prepare_cached(conn, "FETCH c", &fetch));
    expect_text(pdk_column_name(fetch, 0), "first");
    expect_run_rows(fetch, "42");
    pdk_finalize(fetch);

    test_exec(conn, "CLOSE c; DECLARE c CURSOR WITH HOLD FOR SELECT 1, current_database()");
    expect_ok(conn, pdk_prepare_cached(conn, "FETCH c", &fetch));
    assert_int_equal(pdk_column_count(fetch), 2);
    expect_run_rows(fetch, "1 | db");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(statements_have_postgresqls_tags),
        scratch_test(the_commit_of_an_aborted_transaction_is_tagged_as_a_rollback),
        scratch_test(a_broken_constraint_is_named),
        scratch_test(a_fetch_has_the_columns_of_todays_cursor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
