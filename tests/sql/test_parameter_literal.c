/* A bound parameter gives what its literal would. Random statements are prepared once and run with many
 * random values, and each outcome is compared with that of the text that has the literals in it.
 *
 *     test_parameter_literal [FIRST_SEED COUNT] */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

#define COUNT_OF_ITEMS(array) (sizeof(array) / sizeof((array)[0]))
#define PICK(array) (array)[random_below(COUNT_OF_ITEMS(array))]

#define MAX_TEXT 8192
#define MAX_PARAMETERS 256
#define MAX_DEPTH 3
#define RUNS_PER_STATEMENT 24

/* In these forms N, T, D and C, after a $, stand for a number, text, a date and a condition. */
static const char *const statements[] = {
    "SELECT $N FROM t ORDER BY id",
    "SELECT $T, $D FROM t ORDER BY id",
    "SELECT id FROM t WHERE $C ORDER BY id",
    "SELECT SUM($N) / $N FROM t GROUP BY id, s, i, b, price, wide, r, f ORDER BY id",
    "SELECT SUM(price * $N) / ?N, AVG(i + ?N) FROM t",
    "SELECT $N FROM t UNION SELECT ?N ORDER BY 1",
    "SELECT v FROM t UNION ALL SELECT ?T ORDER BY 1",
    "VALUES ?N, 1, ?N, 2.5 ORDER BY 1",
    "UPDATE t SET i = ?N, price = $N, f = $N WHERE id = 2 RETURNING i, price, f",
    "UPDATE t SET v = $T, day = $D WHERE id = 2 RETURNING v, day",
    "INSERT INTO t (id, s, wide, r, v) VALUES (9, ?N, ?N, ?N, ?T) RETURNING s, wide, r, v",
    "INSERT INTO t (id, b, price) SELECT 9, ?N, $N FROM t WHERE id = 2 RETURNING b, price",
};
static const char *const number_leaves[] = {"?N", "?N",    "?N",   "?N", "?N", "s", "i",
                                            "b",  "price", "wide", "r",  "f",  "2", "0.5"};
static const char *const numbers[] = {
    "($N + $N)",
    "($N - $N)",
    "($N * $N)",
    "($N / $N)",
    "(-$N)",
    "ABS($N)",
    "ROUND($N, 1)",
    "SIGN($N)",
    "COALESCE($N, $N)",
    "NULLIF($N, $N)",
    "CASE WHEN $C THEN $N ELSE $N END",
    "CASE $N WHEN $N THEN 1 ELSE $N END",
    "CAST($N AS INT)",
    "CAST($N AS DECIMAL(9, 3))",
    "DOUBLE($N)",
    "BIGINT($N)",
    "LENGTH($T)",
    "YEAR($D)",
};
static const char *const text_leaves[] = {"?T", "?T", "v"};
static const char *const texts[] = {"($T || $T)",
                                    "UPPER($T)",
                                    "COALESCE($T, v)",
                                    "NULLIF(v, $T)",
                                    "CASE WHEN $C THEN $T ELSE v END",
                                    "CAST($T AS VARCHAR(3))"};
static const char *const date_leaves[] = {"?D", "day"};
static const char *const dates[] = {"COALESCE($D, day)", "CASE WHEN $C THEN day ELSE $D END"};
static const char *const condition_leaves[] = {"i = ?N", "b >= ?N", "price < ?N", "wide = ?N",
                                               "r = ?N", "v = ?T",  "day < ?D"};
static const char *const conditions[] = {
    "$N = $N",
    "$N < $N",
    "$N IS DISTINCT FROM $N",
    "$N BETWEEN $N AND $N",
    "$N IN ($N, $N, $N)",
    "$N IN (VALUES ?N)",
    "$N > ALL (SELECT price FROM t WHERE id < 3)",
    "$N IS NULL",
    "$T <= $T",
    "$T LIKE $T",
    "c = $T",
    "$D = $D",
};

/* Each is bound by the call that suits its spelling. */
static const char *const number_values[] = {
    "NULL",
    "0",
    "1",
    "2",
    "-7",
    "10",
    "40000",
    "2147483647",
    "3000000000",
    "9007199254740993",
    "1.5",
    "10.5",
    "19.99",
    "1.075",
    "-0.001",
    "2.00",
    "123456789.12",
    "0.10000000000000000001",
    "123456789012345678901234",
    "1.5E0",
    "2.0E0",
    "0.1E0",
    "1.1E0",
    "19.99E0",
    "-0.0E0",
    "9007199254740992E0",
    "1E30",
};
static const char *const text_values[] = {"NULL",  "''",   "'a'",     "'ab'",
                                          "'ab '", "'a%'", "'ééééé'", "'abcdefghij'"};
static const char *const date_values[] = {"NULL", "DATE('2024-02-29')", "DATE('1999-12-31')"};

static uint64_t first_seed = 1;
static uint64_t seed_count = 500;
static uint64_t random_state;

static size_t random_below(size_t limit)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(random_state >> 33) % limit;
}

struct text {
    char bytes[MAX_TEXT];
    size_t length;
};

static void append(struct text *text, const char *bytes, size_t length)
{
    assert_true(text->length + length < MAX_TEXT);
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

struct statement {
    struct text sql;
    char kinds[MAX_PARAMETERS]; /* N, T or D */
    int parameter_count;
};

static const char *pick_form(char kind, bool is_leaf)
{
    switch (kind) {
    case 'N':
        return is_leaf ? PICK(number_leaves) : PICK(numbers);
    case 'T':
        return is_leaf ? PICK(text_leaves) : PICK(texts);
    case 'D':
        return is_leaf ? PICK(date_leaves) : PICK(dates);
    default:
        return is_leaf ? PICK(condition_leaves) : PICK(conditions);
    }
}

static void expand(struct statement *statement, const char *form, size_t depth)
{
    for (; *form; form++) {
        if (*form == '$') {
            expand(statement, pick_form(*++form, random_below(MAX_DEPTH) < depth), depth + 1);
            continue;
        }
        append(&statement->sql, form, 1);
        if (*form == '?') {
            assert_true(statement->parameter_count < MAX_PARAMETERS);
            statement->kinds[statement->parameter_count++] = *++form;
        }
    }
}

static pdk_status bind_literal(pdk_stmt *stmt, int number, const char *literal)
{
    size_t length = strlen(literal);
    if (strcmp(literal, "NULL") == 0)
        return pdk_bind_null(stmt, number);
    if (literal[0] == '\'')
        return pdk_bind_text(stmt, number, literal + 1, length - 2);
    if (literal[0] == 'D') {
        pdk_datetime date = {literal[6] == '2' ? 2024 : 1999, literal[6] == '2' ? 2 : 12,
                             literal[6] == '2' ? 29 : 31};
        return pdk_bind_datetime(stmt, number, PDK_TYPE_DATE, &date);
    }
    if (strchr(literal, 'E'))
        return pdk_bind_double(stmt, number, strtod(literal, NULL));
    if (strchr(literal, '.') || length > 18)
        return pdk_bind_decimal(stmt, number, literal, length);
    return pdk_bind_int64(stmt, number, strtoll(literal, NULL, 10));
}

static const char *pick_value(char kind)
{
    if (kind == 'N')
        return PICK(number_values);
    return kind == 'T' ? PICK(text_values) : PICK(date_values);
}

static void write_with_literals(const char *sql, const char *const *values, struct text *out)
{
    for (; *sql; sql++) {
        const char *part = *sql == '?' ? scratch_format(" %s", *values++) : sql;
        append(out, part, *sql == '?' ? strlen(part) : 1);
    }
}

/* The rows, or the class of the error. Changes are undone. */
static const char *outcome_of(pdk_conn *conn, pdk_stmt *stmt, bool is_ready)
{
    const char *rows = NULL;
    bool is_done = is_ready && test_fetch(stmt, SIZE_MAX, &rows) == PDK_DONE;
    const char *outcome = is_done ? rows : scratch_format("ERROR %.2s", pdk_sqlstate(conn));
    test_exec(conn, "ROLLBACK");
    return outcome;
}

/* True if both gave rows. */
static bool compare_once(pdk_conn *conn, pdk_stmt *stmt, const struct statement *statement,
                         const char **values)
{
    bool is_bound = true;
    for (int i = 0; i < statement->parameter_count; i++) {
        /* Some stay bound from the run before. */
        if (values[i] && random_below(3) == 0)
            continue;
        values[i] = pick_value(statement->kinds[i]);
        is_bound &= bind_literal(stmt, i + 1, values[i]) == PDK_OK;
    }
    const char *bound = is_bound ? outcome_of(conn, stmt, true) : "ERROR 22";

    struct text sql = {0};
    write_with_literals(statement->sql.bytes, values, &sql);
    pdk_stmt *written = NULL;
    bool is_prepared = pdk_prepare(conn, sql.bytes, &written) == PDK_OK;
    const char *expected = outcome_of(conn, written, is_prepared);
    pdk_finalize(written);
    if (!is_bound)
        memset((void *)values, 0, MAX_PARAMETERS * sizeof *values);

    /* A NULL literal can be refused where a parameter, which may yet get a type, is not. */
    if (strcmp(expected, "ERROR 42") != 0 && strcmp(bound, expected) != 0)
        fail_msg("%s\ngives\n%s\nbut\n%s\ngives\n%s", statement->sql.bytes, bound, sql.bytes, expected);
    return strncmp(expected, "ERROR", 5) != 0;
}

static void parameters_give_what_their_literals_do(void **state)
{
    pdk_conn *conn = test_open("durability=process");
    test_exec(conn,
              "CREATE TABLE t (id INT PRIMARY KEY, s SMALLINT, i INT, b BIGINT, price DECIMAL(8, 2),"
              "  wide DECIMAL(31, 20), r REAL, f DOUBLE, v VARCHAR(5), c CHAR(3), day DATE);"
              "CREATE INDEX t_i ON t (i); CREATE INDEX t_b ON t (b); CREATE INDEX t_price ON t (price);"
              "INSERT INTO t VALUES (1, 2, 10, 9007199254740993, 19.99, 0.10000000000000000001, 1.1, 0.1,"
              "  'ab', 'ab', '2024-02-29'), (2, 300, 1, 2, 1.50, 2, 1.5, 10.5, 'ab ', 'a', '2000-01-01');"
              "INSERT INTO t (id) VALUES 3");
    expect_ok(conn, pdk_set_autocommit(conn, false));

    uint64_t agreed = 0;
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++) {
        random_state = seed * 0x9e3779b97f4a7c15U;
        struct statement statement = {0};
        expand(&statement, PICK(statements), 0);
        pdk_stmt *stmt = NULL;
        if (pdk_prepare(conn, statement.sql.bytes, &stmt) != PDK_OK)
            continue; /* such as ? + ?, where nothing suggests a type */

        const char *values[MAX_PARAMETERS] = {0};
        for (int run = 0; statement.parameter_count > 0 && run < RUNS_PER_STATEMENT; run++)
            agreed += compare_once(conn, stmt, &statement, values);
        assert_int_equal(pdk_compile_count(stmt), 1);
        pdk_finalize(stmt);
    }
    assert_true(agreed > seed_count * RUNS_PER_STATEMENT / 4);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = strtoull(argv[1], NULL, 10);
        seed_count = strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {scratch_test(parameters_give_what_their_literals_do)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
