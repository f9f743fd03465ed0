/* Choosing a dialect, and what only C can show of PostgreSQL's: typed parameters and splitting. */
#include <math.h>
#include <string.h>

#include "tests/support/support.h"

static void a_database_keeps_its_dialect(void **state)
{
    (void)state;
    pdk_conn *first = test_open("dialect=postgres");
    expect_open_failure(scratch_path("db"), scratch_options("dialect=derby"), "XJ028", "dialect=postgres");
    expect_ok(first, pdk_checkpoint(first));
    test_close(first);

    expect_open_failure(scratch_path("db"), scratch_options("dialect=derby"), "XJ028", "dialect=postgres");
    assert_string_equal(pdk_dialect(test_open(NULL)), "postgres");
}

static void derby_is_the_default(void **state)
{
    (void)state;
    assert_string_equal(pdk_dialect(test_open(NULL)), "derby");
    expect_open_failure(scratch_path("db"), scratch_options("dialect=postgres"), "XJ028", "dialect=derby");
}

static void parameters_bring_their_types(void **state)
{
    (void)state;
    pdk_stmt *stmt = test_prepare(test_open("dialect=postgres"), "SELECT $1 < $2, $1, coalesce($2, $1)");
    pdk_bind_int64(stmt, 1, 9);
    pdk_bind_int64(stmt, 2, 10);
    expect_run_rows(stmt, "t | 9 | 10");
    pdk_bind_text(stmt, 1, "9", 1);
    pdk_bind_text(stmt, 2, "10", 2);
    expect_run_rows(stmt, "f | 9 | 10");
    pdk_bind_decimal(stmt, 1, "9.50", 4);
    pdk_bind_double(stmt, 2, INFINITY);
    expect_run_rows(stmt, "t | 9.50 | Infinity");
    pdk_bind_blob(stmt, 1, "\1", 1);
    pdk_bind_blob(stmt, 2, "\1\0", 2);
    expect_run_rows(stmt, "t | \\x01 | \\x0100");
}

static void functions_are_chosen_by_the_bound_types(void **state)
{
    (void)state;
    pdk_stmt *stmt = test_prepare(test_open("dialect=postgres"), "SELECT $1 / $2, abs($1), -$2, $1 || 'x'");
    pdk_bind_int64(stmt, 1, -7);
    pdk_bind_int64(stmt, 2, 2);
    expect_run_rows(stmt, "-3 | 7 | -2 | -7x");
    pdk_bind_decimal(stmt, 1, "-7.0", 4);
    expect_run_rows(stmt, "-3.5000000000000000 | 7.0 | -2 | -7.0x");
}

static void one_place_does_not_round_a_parameter_for_another(void **state)
{
    (void)state;
    pdk_conn *conn = test_open("dialect=postgres");
    test_exec(conn, "CREATE TABLE t (a numeric(3,1), b numeric, i int)");
    pdk_stmt *stmt = test_prepare(conn, "INSERT INTO t VALUES ($1, $1, $1) RETURNING *");
    pdk_bind_text(stmt, 1, "1.25", 4);
    expect_run_rows(stmt, "1.3 | 1.25 | 1");
    stmt = test_prepare(conn, "INSERT INTO t (i, b) VALUES ($1, $1) RETURNING i, b");
    pdk_bind_decimal(stmt, 1, "1.25", 4);
    expect_run_rows(stmt, "1 | 1.25");
}

static void splitting_knows_the_dialects_quotes(void **state)
{
    (void)state;
    const char *sql = "SELECT $q$;$q$, E'\\';'; SELECT 2";
    assert_int_equal(pdk_split_for(test_open("dialect=postgres"), sql, strlen(sql)).end,
                     strstr(sql, "; S") - sql);
    assert_int_equal(pdk_split(sql, strlen(sql)).end, strchr(sql, ';') - sql);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_database_keeps_its_dialect),
        scratch_test(derby_is_the_default),
        scratch_test(parameters_bring_their_types),
        scratch_test(functions_are_chosen_by_the_bound_types),
        scratch_test(one_place_does_not_round_a_parameter_for_another),
        scratch_test(splitting_knows_the_dialects_quotes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
