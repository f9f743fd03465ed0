/* What SQLite cannot judge must be the same with the planner's rules and without them: decimals, dates,
 * padded text, and errors. Without them, every term is evaluated row by row and no query is rewritten. */
#include <string.h>

#include "sql/connection/connection.h"
#include "sql/plan/rule.h"
#include "tests/support/support.h"

#define ROW_COUNT 300
#define LARGE_ROW_COUNT 35000

/* Each column goes through its list at its own pace, so that the rows have most combinations. */
static const char *const narrow_decimals[] = {
    "0", "1.25", "-0.01", "NULL", "9999999999999999.99", "-9999999999999999.99", "30370004.99"};
static const char *const wide_decimals[] = {"0.001",
                                            "NULL",
                                            "-7",
                                            "9223372036854775.807",
                                            "-9223372036854775.808",
                                            "9223372036854775.808",
                                            "123456789012345678901234.567",
                                            "2.5"};
static const char *const texts[] = {"''",
                                    "' '",
                                    "'a'",
                                    "'a '",
                                    "'b  '",
                                    "'abcdefgh'",
                                    "'abcdefgh '",
                                    "NULL",
                                    "'abcdefghijklmnop'",
                                    "'abcdefghijklmnop  '",
                                    "'abcdefghijklmnopq'",
                                    "'abcdefghXjklmnopq'",
                                    "'ÀbcDEFGHIJ[@`{z'"};
static const char *const dates[] = {"'2024-02-29'", "'1969-12-31'", "NULL", "'0001-01-01'", "'9998-12-31'"};
static const char *const integers[] = {"0",           "1", "-3",   "NULL", "7", "2147483647",
                                       "-2147483648", "2", "1000", "5",    "6"};

#define PICK(list, row) (list)[(row) % COUNT_OF(list)]

static pdk_conn *open_with_rows(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(
        conn,
        "CREATE TABLE t (id INT PRIMARY KEY, n DECIMAL(18,2), w DECIMAL(30,3), s VARCHAR(20), d DATE, i INT);"
        "CREATE INDEX t_s ON t (s); CREATE INDEX t_n ON t (n); BEGIN");
    for (size_t row = 0; row < ROW_COUNT; row++) {
        test_exec(conn, scratch_format("INSERT INTO t VALUES (%zu, %s, %s, %s, %s, %s)", row,
                                       PICK(narrow_decimals, row), PICK(wide_decimals, row), PICK(texts, row),
                                       PICK(dates, row), PICK(integers, row)));
    }
    test_exec(conn, "COMMIT");
    return conn;
}

/* The rows, or else the SQLSTATE. */
static const char *outcome_of(pdk_conn *conn, const char *sql, uint64_t rules_off)
{
    const char *rows = NULL;
    conn->session->rules_off = rules_off;
    pdk_stmt *stmt = test_prepare(conn, sql);
    if (test_fetch(stmt, SIZE_MAX, &rows) != PDK_DONE)
        rows = scratch_format("ERROR %s", pdk_sqlstate(conn));
    pdk_finalize(stmt);
    conn->session->rules_off = 0;
    return rows;
}

/* `sqlstate` is NULL for a query that must give rows. */
static void expect_no_difference(pdk_conn *conn, enum rule rule, const char *sql, const char *sqlstate)
{
    conn->session->rules_applied = 0;
    const char *outcome = outcome_of(conn, sql, 0);
    if (!(conn->session->rules_applied & rule_bit(rule)))
        fail_msg("%s was not applied to: %s", rule_name(rule), sql);
    if (strcmp(outcome, outcome_of(conn, sql, UINT64_MAX)) != 0)
        fail_msg("the rules change the outcome of: %s", sql);
    bool is_expected = sqlstate ? strcmp(outcome, scratch_format("ERROR %s", sqlstate)) == 0
                                : *outcome && strncmp(outcome, "ERROR", 5) != 0;
    if (!is_expected)
        fail_msg("%.100s, from: %s", outcome, sql);
}

/* The keys of a sort are computed a batch at a time. */
static void expect_same_values(pdk_conn *conn, const char *expression, const char *sqlstate)
{
    expect_no_difference(conn, RULE_BATCH_KERNELS,
                         scratch_format("SELECT %s, id FROM t ORDER BY 1, 2", expression), sqlstate);
}

static void kernels_compute_what_single_rows_do(void **state)
{
    static const char *const expressions[] = {
        "n + w",
        "w - n",
        "n - 1",
        "n * 1234.5",
        "w * 1.5",
        "n * i",
        "n / 7",
        "n + n + n + n + n + n + n + n + n + n",
        "CAST(n AS DECIMAL(22,6))",
        "CAST(i AS DECIMAL(12,2))",
        "CAST(w AS DECIMAL(31,1))",
        "CAST(i AS DOUBLE)",
        "n < w",
        "n = 1.25",
        "w >= 9223372036854775.807",
        "w IN (2.5, -7, NULL)",
        "s = 'a'",
        "s <> 'abcdefgh'",
        "s = 'abcdefghijklmnop '",
        "s < 'abcdefgh'",
        "s IN ('', 'b', 'abcdefghijklmnopq')",
        "s NOT IN ('a', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'abcdefghijklmnop')",
        "s IN (SELECT s || ' ' FROM t WHERE i = 2)",
        "s LIKE '%ghij%'",
        "s LIKE '%op_'",
        "LOWER(s)",
        "SUBSTR(s || 'xyz', 2, 2)",
        "COALESCE(s, CHAR(d), 'none')",
        "YEAR(d) * 100 + MONTH(d)",
        "{fn TIMESTAMPADD(SQL_TSI_MONTH, 12, d)}",
        "d > '1970-01-01'",
        "CASE WHEN i = 0 THEN -1 WHEN i < 1000 AND i > -9 THEN 100 / i + i END",
        "i = 0 OR 10 / i > 1",
        "i <> 0 AND 10 / i > 1",
    };
    pdk_conn *conn = open_with_rows();
    for (size_t i = 0; i < COUNT_OF(expressions); i++)
        expect_same_values(conn, expressions[i], NULL);
}

static void kernels_fail_where_single_rows_do(void **state)
{
    pdk_conn *conn = open_with_rows();
    expect_same_values(conn, "w * w", "22003");
    expect_same_values(conn, "CAST(n AS DECIMAL(18,3))", "22003");
    expect_same_values(conn, "CAST(i AS DECIMAL(5,2))", "22003");
    expect_same_values(conn, "w / n", "22012");
    expect_same_values(conn, "CASE WHEN i < 2 THEN 1 / i ELSE 0 END", "22012");
}

/* The right values, since grouping and joining have no slower way to be compared with. */
static void keys_and_filters_see_through_padding_and_width(void **state)
{
    pdk_conn *conn = open_with_rows();
    expect_rows(conn, "SELECT COUNT(DISTINCT s), COUNT(DISTINCT w), COUNT(DISTINCT n) FROM t", "8 | 7 | 6");
    expect_rows(
        conn, "SELECT COUNT(*) FROM (VALUES 'a  ', 'abcdefghijklmnop ', 'x') v (s) JOIN t ON t.s || '' = v.s",
        "92");
    expect_rows(conn, "SELECT SUM(w), AVG(n) FROM t WHERE id < 6", "9223372036854768.808 | 0.2480");
    test_exec(conn, "DROP INDEX t_n");
    expect_rows(conn,
                "SELECT COUNT(*) FROM t WHERE n < 99999999999999999999.00 AND n > -99999999999999999999.00",
                "257");
    expect_rows(conn, "SELECT COUNT(*) FROM t WHERE n = 184467440737095517.41", "0");
}

static void rewrites_keep_padded_text_apart(void **state)
{
    pdk_conn *conn = open_with_rows();
    expect_no_difference(
        conn, RULE_REMEMBER,
        "SELECT id, (SELECT COUNT(*) + MAX(LENGTH(t.s) + u.id) FROM t u WHERE u.s = t.s) FROM t ORDER BY 1",
        NULL);
    expect_no_difference(conn, RULE_OR_FACTORS,
                         "SELECT id FROM t WHERE (s = 'a' AND s LIKE 'a' AND i > 0) OR (s = 'a' AND s LIKE "
                         "'a ' AND i < 0) ORDER BY 1",
                         NULL);
    expect_no_difference(
        conn, RULE_OR_FILTERS,
        "SELECT t.id, g.c FROM t JOIN (SELECT s, COUNT(*) AS c FROM t GROUP BY s) g ON g.s = t.s "
        "WHERE (g.s LIKE 'a' AND t.i = 1) OR (g.s LIKE 'a ' AND t.i = 2) ORDER BY 1",
        NULL);
    test_exec(conn, "CREATE TABLE few (id INT PRIMARY KEY, s VARCHAR(20)); CREATE INDEX few_s ON few (s);"
                    "INSERT INTO few VALUES (1, 'a'), (2, 'a  '), (3, 'b')");
    expect_no_difference(conn, RULE_KEYED_QUERY,
                         "SELECT g.c FROM few f JOIN (SELECT s, COUNT(*) AS c FROM few GROUP BY s) g ON g.s "
                         "= f.s WHERE f.id = 2",
                         NULL);
    expect_no_difference(conn, RULE_SEARCHED_IN,
                         "SELECT id, s NOT IN (SELECT s FROM t WHERE i = 2 AND id < 90) FROM t ORDER BY 1",
                         NULL);
}

static void rewrites_keep_guards_ahead(void **state)
{
    pdk_conn *conn = open_with_rows();
    expect_no_difference(conn, RULE_OR_FACTORS,
                         "SELECT COUNT(*) FROM t, t u WHERE (t.i < u.i AND t.i = u.id AND 10 / u.i > 1) OR "
                         "(t.i = u.id AND t.i < u.i AND 10 / u.i = 1)",
                         NULL);
    expect_no_difference(conn, RULE_CHEAP_FIRST,
                         "SELECT id FROM t WHERE EXISTS (SELECT * FROM t u WHERE u.id = t.i AND u.id > t.id "
                         "- t.id) AND 10 / i > 1 AND d IS NOT NULL ORDER BY 1",
                         NULL);
    expect_no_difference(conn, RULE_ANTI_JOIN,
                         "SELECT t.id, u.s FROM t LEFT JOIN t u ON u.id = t.i WHERE u.id IS NULL ORDER BY 1",
                         NULL);
}

/* Past the sizes at which hash tables, remembered results and prefetching change their ways. */
static void large_inputs_give_the_same_rows(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn,
              scratch_format(
                  "CREATE TABLE big (id INT PRIMARY KEY, k INT, far BIGINT); CREATE INDEX big_k ON big (k);"
                  "INSERT INTO big SELECT value, CASE WHEN value < 600 THEN 7 ELSE value / 3 END, CAST(value "
                  "AS BIGINT) * 1000003 "
                  "FROM NEW SERIES(1, %d) s",
                  LARGE_ROW_COUNT));
    expect_no_difference(conn, RULE_GATHERED_INDEX_JOIN,
                         "SELECT COUNT(*), COUNT(b.id), MAX(b.id - a.id) FROM big a LEFT JOIN big b ON b.k = "
                         "a.id WHERE a.id < 400",
                         NULL);
    expect_no_difference(conn, RULE_REMEMBER,
                         "SELECT SUM((SELECT COUNT(*) FROM big b WHERE b.k = a.k AND b.id <> a.far)) FROM "
                         "big a WHERE a.id > 590",
                         NULL);
    expect_rows(conn, "SELECT COUNT(*) FROM big a JOIN big b ON b.far = a.far + 1000003", "34999");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(kernels_compute_what_single_rows_do),
        scratch_test(kernels_fail_where_single_rows_do),
        scratch_test(keys_and_filters_see_through_padding_and_width),
        scratch_test(rewrites_keep_padded_text_apart),
        scratch_test(rewrites_keep_guards_ahead),
        scratch_test(large_inputs_give_the_same_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
