/* Binding parameters, reading columns, and their metadata. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

static pdk_status bind_string(pdk_stmt *stmt, int param, const char *text)
{
    return pdk_bind_text(stmt, param, text, strlen(text));
}

static pdk_stmt *on_first_row(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = test_prepare(conn, sql);
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    return stmt;
}

static void expect_type(pdk_type type, pdk_type_id id, uint32_t size, uint32_t scale)
{
    assert_int_equal(type.id, id);
    assert_int_equal(type.size, size);
    assert_int_equal(type.scale, scale);
}

static void every_type_goes_in_and_comes_out(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (b BOOLEAN, i BIGINT, d DOUBLE, n DECIMAL(31,4), c CHAR(3), x BLOB,"
                    " born DATE, alarm TIME, seen TIMESTAMP)");
    pdk_stmt *put = test_prepare(conn, "INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)");
    pdk_datetime moment = {2024, 2, 29, 23, 59, 58, 123456789};
    expect_ok(conn, pdk_bind_bool(put, 1, true));
    expect_ok(conn, pdk_bind_int64(put, 2, INT64_MIN));
    expect_ok(conn, pdk_bind_double(put, 3, 0.1));
    expect_ok(conn, bind_string(put, 4, "123456789012345678901234567.8901"));
    expect_ok(conn, pdk_bind_text(put, 5, "é!ignored", 3));
    expect_ok(conn, pdk_bind_blob(put, 6, "\0\xff\0", 3));
    expect_ok(conn, pdk_bind_datetime(put, 7, PDK_TYPE_DATE, &moment));
    expect_ok(conn, pdk_bind_datetime(put, 8, PDK_TYPE_TIME, &moment));
    expect_ok(conn, pdk_bind_datetime(put, 9, PDK_TYPE_TIMESTAMP, &moment));
    test_run(put);

    expect_rows(conn, "SELECT * FROM t",
                "true | -9223372036854775808 | 0.1 | 123456789012345678901234567.8901 | é!  | 00ff00 | "
                "2024-02-29 | 23:59:58 | 2024-02-29 23:59:58.123456789");
    pdk_stmt *get = on_first_row(conn, "SELECT * FROM t");
    size_t length = 0;
    pdk_datetime read;
    assert_true(pdk_column_bool(get, 0));
    assert_true(pdk_column_int64(get, 1) == INT64_MIN);
    assert_true(pdk_column_double(get, 2) == 0.1);
    assert_memory_equal(pdk_column_bytes(get, 5, &length), "\0\xff\0", 3);
    assert_int_equal(length, 3);
    assert_true(pdk_column_datetime(get, 8, &read));
    assert_memory_equal(&read, &moment, sizeof read);
    assert_true(pdk_column_datetime(get, 6, &read));
    assert_memory_equal(&read, (&(pdk_datetime){2024, 2, 29}), sizeof read);
}

static void null_and_empty_stay_apart(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = test_prepare(conn, "VALUES (CAST(? AS VARCHAR(5)), CAST(? AS BLOB), CAST(? AS INT))");
    size_t length = 1;
    expect_ok(conn, pdk_bind_text(stmt, 1, "", 0));
    expect_ok(conn, pdk_bind_blob(stmt, 2, NULL, 0));
    expect_ok(conn, pdk_bind_null(stmt, 3));
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    assert_string_equal(pdk_column_text(stmt, 0), "");
    assert_non_null(pdk_column_bytes(stmt, 0, &length));
    assert_int_equal(length, 0);
    assert_null(pdk_column_bytes(stmt, 1, &length));
    assert_true(pdk_column_is_null(stmt, 2));
    assert_int_equal(pdk_column_int64(stmt, 2), 0);
    assert_null(pdk_column_text(stmt, 2));
    assert_string_equal(pdk_sqlstate(conn), "00000");
}

static void values_convert_in_both_directions(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              "CREATE TABLE t (i INT, s VARCHAR(9), b BOOLEAN, n DECIMAL(5,2), x VARCHAR(2) FOR BIT DATA)");
    pdk_stmt *put = test_prepare(conn, "INSERT INTO t VALUES (?, ?, ?, ?, ?)");
    expect_ok(conn, bind_string(put, 1, "42"));
    expect_ok(conn, pdk_bind_int64(put, 2, -17));
    expect_ok(conn, pdk_bind_int64(put, 3, 1));
    expect_ok(conn, pdk_bind_double(put, 4, 2.75));
    expect_ok(conn, bind_string(put, 5, "0aff"));
    test_run(put);
    expect_rows(conn, "SELECT * FROM t", "42 | -17 | true | 2.75 | 0aff");

    pdk_stmt *get = on_first_row(conn, "SELECT * FROM t");
    assert_true(pdk_column_double(get, 0) == 42);
    assert_true(pdk_column_bool(get, 0));
    assert_int_equal(pdk_column_int64(get, 1), -17);
    assert_int_equal(pdk_column_int64(get, 2), 1);
    assert_int_equal(pdk_column_int64(get, 3), 2);
    assert_true(pdk_column_double(get, 3) == 2.75);
}

static void bad_value_is_refused_and_unbinds(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (i INT, s VARCHAR(2), d DATE)");
    pdk_stmt *put = test_prepare(conn, "INSERT INTO t VALUES (?, ?, ?)");
    expect_ok(conn, pdk_bind_int64(put, 1, 1));
    expect_failure(conn, pdk_bind_int64(put, 1, (int64_t)INT32_MAX + 1), "22003");
    expect_failure(conn, pdk_bind_double(put, 1, NAN), "22003");
    expect_failure(conn, bind_string(put, 1, "one"), "22018");
    expect_message(conn, "parameter 1");
    expect_failure(conn, bind_string(put, 2, "\xff"), "22021");
    expect_failure(conn, pdk_bind_text(put, 2, NULL, 1), "XJ081");
    expect_failure(conn, pdk_bind_datetime(put, 3, PDK_TYPE_DATE, &(pdk_datetime){2023, 2, 29}), "22008");
    expect_failure(conn, pdk_bind_datetime(put, 3, PDK_TYPE_BLOB, &(pdk_datetime){2023, 2, 1}), "XJ021");
    expect_failure(conn, pdk_bind_datetime(put, 3, PDK_TYPE_DATE, NULL), "XJ081");

    expect_failure(conn, bind_string(put, 2, "long"), "22001");

    expect_ok(conn, bind_string(put, 2, "éé  "));
    expect_ok(conn, pdk_bind_null(put, 3));
    expect_run_error(put, "07000");
    expect_ok(conn, pdk_bind_int64(put, 1, 1));
    test_run(put);
    expect_ok(conn, pdk_clear_bindings(put));
    expect_run_error(put, "07000");
    expect_rows(conn, "SELECT * FROM t", "1 | éé | NULL");
}

static void long_text_in_a_search_finds_nothing(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (s VARCHAR(3) PRIMARY KEY); INSERT INTO t VALUES 'abc'");
    pdk_stmt *find = test_prepare(conn, "SELECT s FROM t WHERE s = ?");
    char *text = calloc(1, 30001);
    expect_ok(conn, bind_string(find, 1, "abcdef"));
    expect_run_rows(find, "");
    expect_ok(conn, bind_string(find, 1, memset(text, 'a', 30000)));
    free(text);
    expect_run_rows(find, "");
    expect_ok(conn, bind_string(find, 1, "abc"));
    expect_run_rows(find, "abc");
}

static void expect_with_double(pdk_conn *conn, const char *condition, double value, const char *rows)
{
    pdk_stmt *stmt = test_prepare(conn, scratch_format("SELECT n FROM t WHERE %s ORDER BY n", condition));
    expect_ok(conn, pdk_bind_double(stmt, 1, value));
    expect_run_rows(stmt, rows);
}

static void compared_number_is_never_cut(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              "CREATE TABLE t (n INT PRIMARY KEY, d DECIMAL(31,2)); INSERT INTO t VALUES (1, 1.25), (2, 2)");
    expect_with_double(conn, "n = ?", 1.5, "");
    expect_with_double(conn, "n <> ?", 1.5, "1\n2");
    expect_with_double(conn, "n < ?", 1.5, "1");
    expect_with_double(conn, "n BETWEEN ? AND 5", 1.5, "2");
    expect_with_double(conn, "? BETWEEN 0 AND n", 1.5, "2");
    expect_with_double(conn, "n IN (?, 2)", 1.5, "2");
    expect_with_double(conn, "? IN (SELECT n FROM t)", 1.5, "");
    expect_with_double(conn, "n < ?", 1e300, "1\n2");
    expect_with_double(conn, "d = ?", 1.251, "");
    expect_with_double(conn, "d = ?", 1.25, "1");

    pdk_stmt *by_decimal = test_prepare(conn, "SELECT n FROM t WHERE d >= ?");
    expect_failure(conn, bind_string(by_decimal, 1, "1.5 or so"), "22018");
    expect_failure(conn, bind_string(by_decimal, 1, ""), "22018");
    expect_ok(conn, bind_string(by_decimal, 1, "1.25000000000000000000001"));
    expect_run_rows(by_decimal, "2");
    expect_ok(conn, bind_string(by_decimal, 1, " 1.251 "));
    expect_run_rows(by_decimal, "2");
}

static void variants_count_as_no_compilation(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (n INT PRIMARY KEY); INSERT INTO t VALUES 0, 1, 2");
    pdk_stmt *stmt = test_prepare(conn, "DELETE FROM t WHERE n = ? OR n = ? RETURNING n");
    expect_ok(conn, pdk_bind_int64(stmt, 1, (int64_t)1 << 40));
    expect_ok(conn, pdk_bind_double(stmt, 2, 1.5));
    expect_run_rows(stmt, "");
    expect_run_rows(stmt, "");
    assert_int_equal(pdk_compile_count(stmt), 1);
    expect_type(pdk_parameter_type(stmt, 2), PDK_TYPE_INTEGER, 0, 0);

    expect_ok(conn, pdk_bind_int64(stmt, 1, 7));
    expect_ok(conn, pdk_bind_double(stmt, 2, 2.0));
    expect_run_rows(stmt, "2");
    expect_run_rows(stmt, "");
    assert_int_equal(pdk_compile_count(stmt), 1);
}

static void text_of_any_length_can_be_compared(void **state)
{
    static char text[100000];
    memset(text, 'a', sizeof text);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (s VARCHAR(5) PRIMARY KEY); INSERT INTO t VALUES 'aa', 'b'");
    static const char *const cases[][2] = {
        {"s = ?", ""}, {"s < ?", "aa"}, {"s >= ?", "b"}, {"s LIKE ?", ""}, {"? LIKE s || '%'", "aa"}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        pdk_stmt *stmt = test_prepare(conn, scratch_format("SELECT s FROM t WHERE %s", cases[i][0]));
        expect_ok(conn, pdk_bind_text(stmt, 1, text, sizeof text));
        expect_run_rows(stmt, cases[i][1]);
    }
}

static void indexes_out_of_range_are_errors(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt = test_prepare(conn, "VALUES CAST(? AS VARCHAR(3))");
    expect_failure(conn, pdk_bind_int64(stmt, 0, 1), "XCL13");
    expect_failure(conn, pdk_bind_null(stmt, 2), "XCL13");
    expect_failure(conn, bind_string(stmt, INT32_MIN, "a"), "XCL13");
    expect_failure(conn, pdk_bind_null(test_prepare(conn, "VALUES 1"), 1), "07009");

    expect_ok(conn, bind_string(stmt, 1, "a"));
    assert_null(pdk_column_text(stmt, 0));
    assert_string_equal(pdk_sqlstate(conn), "24000");
    assert_int_equal(pdk_step(stmt), PDK_ROW);
    assert_int_equal(pdk_column_int64(stmt, -1), 0);
    assert_string_equal(pdk_sqlstate(conn), "XCL14");
    assert_int_equal(pdk_column_int64(stmt, 0), 0);
    assert_string_equal(pdk_sqlstate(conn), "22018");
    assert_null(pdk_column_name(stmt, 1));
    assert_int_equal(pdk_column_type(stmt, 1).id, PDK_TYPE_UNKNOWN);
    assert_int_equal(pdk_parameter_type(stmt, 0).id, PDK_TYPE_UNKNOWN);
    assert_int_equal(pdk_step(stmt), PDK_DONE);
    assert_null(pdk_column_text(stmt, 0));
}

static void metadata_describes_columns_and_parameters(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT NOT NULL, price DECIMAL(7,2), name VARCHAR(20))");
    pdk_stmt *stmt =
        test_prepare(conn, "SELECT id, price AS \"Price\", 1 + 1 FROM t WHERE name = ? AND id > ?");
    assert_int_equal(pdk_kind(stmt), PDK_STATEMENT_QUERY);
    assert_int_equal(pdk_column_count(stmt), 3);
    assert_string_equal(pdk_column_name(stmt, 0), "ID");
    assert_string_equal(pdk_column_name(stmt, 1), "Price");
    assert_string_equal(pdk_column_name(stmt, 2), "3");
    assert_false(pdk_column_is_nullable(stmt, 0));
    assert_true(pdk_column_is_nullable(stmt, 1));
    expect_type(pdk_column_type(stmt, 1), PDK_TYPE_DECIMAL, 7, 2);
    assert_int_equal(pdk_parameter_count(stmt), 2);
    expect_type(pdk_parameter_type(test_prepare(conn, "UPDATE t SET name = ?"), 1), PDK_TYPE_VARCHAR, 20, 0);
    expect_type(pdk_parameter_type(stmt, 2), PDK_TYPE_INTEGER, 0, 0);
    assert_string_equal(pdk_type_name(PDK_TYPE_TIMESTAMP), "TIMESTAMP");
    assert_true(
        pdk_column_is_nullable(test_prepare(conn, "SELECT b.id FROM t a LEFT JOIN t b ON a.id < b.id"), 0));
}

static void parameters_are_converted_again_after_recompilation(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT)");
    pdk_stmt *put = test_prepare(conn, "INSERT INTO t VALUES (?)");
    expect_ok(conn, pdk_bind_double(put, 1, 2.5));
    test_run(put);
    expect_rows(conn, "SELECT a FROM t", "2");

    test_exec(conn, "DROP TABLE t; CREATE TABLE t (a DECIMAL(3,1))");
    test_run(put);
    expect_rows(conn, "SELECT a FROM t", "2.5");
    expect_type(pdk_parameter_type(put, 1), PDK_TYPE_DECIMAL, 3, 1);

    test_exec(conn, "DROP TABLE t; CREATE TABLE t (a VARCHAR(9))");
    expect_ok(conn, bind_string(put, 1, "no number"));
    test_run(put);
    expect_rows(conn, "SELECT a FROM t", "no number");

    test_exec(conn, "DROP TABLE t; CREATE TABLE t (a INT)");
    expect_run_error(put, "22018");
}

static void binding_leaves_an_open_result_alone(void **state)
{
    pdk_conn *conn = test_open(NULL);
    pdk_stmt *stmt =
        test_prepare(conn, "SELECT CAST(? AS VARCHAR(200)), value + ? FROM TABLE(series(1, 2)) s");
    const char *rows = NULL;
    expect_ok(conn, bind_string(stmt, 1, "first"));
    expect_ok(conn, pdk_bind_int64(stmt, 2, 10));
    expect_ok(conn, pdk_execute(stmt));
    expect_ok(conn, bind_string(stmt, 1, scratch_format("%0200d", 0)));
    expect_ok(conn, pdk_bind_int64(stmt, 2, 20));
    assert_int_equal(test_fetch(stmt, 9, &rows), PDK_DONE);
    expect_text(rows, "first | 11\nfirst | 12");
}

static void generated_key_is_the_statements_own(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id BIGINT GENERATED ALWAYS AS IDENTITY (START WITH 5), a INT);"
                    "CREATE TABLE audit (id INT GENERATED ALWAYS AS IDENTITY (START WITH 900), a INT);"
                    "CREATE TRIGGER noted AFTER INSERT ON t FOR EACH ROW INSERT INTO audit (a) VALUES 0");
    pdk_stmt *put = test_prepare(conn, "INSERT INTO t (a) SELECT 1 FROM TABLE(series(1, ?)) s");
    int64_t key = 0;
    assert_false(pdk_generated_key(put, &key));
    expect_ok(conn, pdk_bind_int64(put, 1, 3));
    test_run(put);
    assert_true(pdk_generated_key(put, &key));
    assert_int_equal(key, 7);
    assert_int_equal(pdk_changes(put), 3);
    expect_ok(conn, pdk_bind_int64(put, 1, 0));
    test_run(put);
    assert_false(pdk_generated_key(put, &key));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_type_goes_in_and_comes_out),
        scratch_test(null_and_empty_stay_apart),
        scratch_test(values_convert_in_both_directions),
        scratch_test(bad_value_is_refused_and_unbinds),
        scratch_test(long_text_in_a_search_finds_nothing),
        scratch_test(compared_number_is_never_cut),
        scratch_test(variants_count_as_no_compilation),
        scratch_test(text_of_any_length_can_be_compared),
        scratch_test(indexes_out_of_range_are_errors),
        scratch_test(metadata_describes_columns_and_parameters),
        scratch_test(parameters_are_converted_again_after_recompilation),
        scratch_test(binding_leaves_an_open_result_alone),
        scratch_test(generated_key_is_the_statements_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
