/* A statement's plans for unusual values: when they are made, kept and dropped, and what they give. */
#include <string.h>

#include "tests/support/support.h"

static pdk_conn *open_with_table(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT PRIMARY KEY, day DATE, x BLOB(2));"
                    "INSERT INTO t VALUES (7, '2024-02-29', NULL)");
    return conn;
}

static void bind_string(pdk_stmt *stmt, int param, const char *text)
{
    expect_ok(pdk_connection(stmt), pdk_bind_text(stmt, param, text, strlen(text)));
}

static void text_stands_for_the_number_that_it_spells(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *stmt = test_prepare(conn, "SELECT n * ? FROM t");
    static const char *const cases[][2] = {{"2", "14"},
                                           {" 1.50 ", "10.50"},
                                           {"1E-7", "0.0000007"},
                                           {"3000000000", "21000000000"},
                                           {"1E40", "7.0E40"}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        bind_string(stmt, 1, cases[i][0]);
        expect_run_rows(stmt, cases[i][1]);
        expect_failure(conn, pdk_bind_text(stmt, 1, "one", 3), "22018");
        expect_run_error(stmt, "07000");
    }
    stmt = test_prepare(conn, "VALUES CAST(? AS INT)");
    bind_string(stmt, 1, "1.5");
    expect_run_rows(stmt, "1");
}

static void refused_literal_is_converted_if_nothing_is_lost(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *stmt = test_prepare(conn, "SELECT ? || 'th', n / ?, MOD(n, ?) FROM t LIMIT ?");
    expect_ok(conn, pdk_bind_int64(stmt, 1, 5));
    for (int param = 2; param <= 4; param++)
        expect_ok(conn, pdk_bind_double(stmt, param, 2));
    expect_run_rows(stmt, "5th | 3.5 | 1");
    expect_ok(conn, pdk_bind_double(stmt, 3, 2.5));
    expect_run_error(stmt, "42Y95");
    expect_ok(conn, pdk_bind_double(stmt, 3, 4));
    expect_run_rows(stmt, "5th | 3.5 | 3");

    stmt = test_prepare(conn, "SELECT n FROM t WHERE day = ?");
    expect_ok(conn, pdk_bind_datetime(stmt, 1, PDK_TYPE_TIMESTAMP, &(pdk_datetime){2024, 2, 29}));
    expect_run_rows(stmt, "7");
    expect_ok(conn, pdk_bind_datetime(stmt, 1, PDK_TYPE_TIMESTAMP, &(pdk_datetime){2024, 2, 29, 12}));
    expect_run_error(stmt, "42818");
}

static void bytes_may_be_longer_than_the_guess(void **state)
{
    static char bytes[40000];
    memset(bytes, 'a', sizeof bytes);
    pdk_conn *conn = open_with_table();
    pdk_stmt *stmt = test_prepare(conn, "SELECT LENGTH(COALESCE(x, ?)), LENGTH(? || 'b'), LENGTH(?) FROM t");
    expect_ok(conn, pdk_bind_blob(stmt, 1, bytes, sizeof bytes));
    expect_ok(conn, pdk_bind_text(stmt, 2, bytes, sizeof bytes));
    expect_ok(conn, pdk_bind_blob(stmt, 3, bytes, 3));
    expect_run_rows(stmt, "40000 | 40001 | 3");
}

static void variants_go_when_the_schema_changes(void **state)
{
    pdk_conn *conn = open_with_table();
    pdk_stmt *stmt = test_prepare(conn, "SELECT n * ? FROM t");
    bind_string(stmt, 1, "1.5");
    expect_run_rows(stmt, "10.5");
    assert_int_equal(pdk_column_type(stmt, 0).id, PDK_TYPE_DECIMAL);
    assert_int_equal(pdk_parameter_type(stmt, 1).id, PDK_TYPE_INTEGER);

    test_exec(test_open(NULL), "DROP TABLE t; CREATE TABLE t (n DOUBLE); INSERT INTO t VALUES 3");
    expect_run_rows(stmt, "4.5");
    assert_int_equal(pdk_column_type(stmt, 0).id, PDK_TYPE_DOUBLE);
    assert_int_equal(pdk_compile_count(stmt), 2);
}

static void open_result_keeps_its_variant(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = test_prepare(conn, "SELECT value * ? FROM TABLE(series(1, 2)) s");
    const char *rows = NULL;
    bind_string(stmt, 1, "0.5");
    expect_ok(conn, pdk_execute(stmt));
    expect_ok(conn, pdk_bind_int64(stmt, 1, 3));
    assert_int_equal(test_fetch(stmt, 9, &rows), PDK_DONE);
    expect_text(rows, "0.5\n1.0");
    expect_run_rows(stmt, "3\n6");
}

/* A module without rows, which is asked for its columns at each compilation. */
static int compilations;

static pdk_status count_compilation(pdk_call *call, const pdk_values *arguments)
{
    compilations++;
    return pdk_declare_column(call, "N", (pdk_type){PDK_TYPE_INTEGER});
}

static pdk_status open_nothing(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    return PDK_OK;
}

static pdk_status find_nothing(pdk_call *call, void *cursor, pdk_values *row)
{
    return PDK_DONE;
}

static void close_nothing(pdk_call *call, void *cursor)
{
}

static void run_with_scales(pdk_stmt *stmt, int first, int last)
{
    for (int scale = first; scale <= last; scale++) {
        const char *number = scratch_format("%.*f", scale, scale * 100.0);
        bind_string(stmt, 1, number);
        expect_run_rows(stmt, number);
    }
}

static void recent_variants_are_kept(void **state)
{
    static const pdk_module module = {.size = sizeof module,
                                      .name = "counted",
                                      .columns = count_compilation,
                                      .open = open_nothing,
                                      .next = find_nothing,
                                      .close = close_nothing};
    assert_int_equal(pdk_register_module(&module, NULL), PDK_OK);
    pdk_stmt *stmt = test_prepare(test_open(NULL), "SELECT COUNT(*) + ? FROM TABLE(counted()) c");
    run_with_scales(stmt, 0, 16);
    run_with_scales(stmt, 0, 16);
    assert_int_equal(compilations, 17);

    run_with_scales(stmt, 17, 17);
    run_with_scales(stmt, 2, 17);
    assert_int_equal(compilations, 18);
    run_with_scales(stmt, 1, 1);
    assert_int_equal(compilations, 19);
    assert_int_equal(pdk_compile_count(stmt), 1);
}

static void large_limit_gets_a_plan_of_its_own(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT PRIMARY KEY, m INT); CREATE INDEX t_m ON t (m);"
                    "INSERT INTO t SELECT value, value FROM TABLE(series(1, 3000)) s");
    const char *query = "EXPLAIN SELECT * FROM t WHERE m > 2700 ORDER BY n LIMIT %s";
    const char *few = test_rows(conn, scratch_format(query, "10"));
    const char *many = test_rows(conn, scratch_format(query, "100000"));
    assert_null(strstr(few, "Top-N"));
    expect_contains(many, "Top-N");

    pdk_stmt *stmt = test_prepare(conn, scratch_format(query, "?"));
    for (int round = 0; round < 2; round++) {
        expect_ok(conn, pdk_bind_int64(stmt, 1, 100000));
        expect_contains(test_run(stmt), "Top-N");
        expect_ok(conn, pdk_bind_int64(stmt, 1, 10));
        assert_null(strstr(test_run(stmt), "Top-N"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(text_stands_for_the_number_that_it_spells),
        scratch_test(refused_literal_is_converted_if_nothing_is_lost),
        scratch_test(bytes_may_be_longer_than_the_guess),
        scratch_test(variants_go_when_the_schema_changes),
        scratch_test(open_result_keeps_its_variant),
        scratch_test(recent_variants_are_kept),
        scratch_test(large_limit_gets_a_plan_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
