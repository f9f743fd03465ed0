/* Random queries must give the same rows in SQLite and in Paddock: without indexes, with them, with temp
 * tables beside indexed ones, and in an old snapshot of tables that have changed since. They must also give
 * them without each of the planner's rules, and without all.
 *
 *     test_differential [FIRST_SEED [SEEDS]]
 *
 * Each seed makes its own rows, indexes and queries. Every third has skewed rows. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/connection/connection.h"
#include "sql/plan/rule.h"
#include "tests/support/random_query.h"
#include "tests/support/support.h"

#define QUERIES_PER_SEED 300
#define INDEXES_PER_TABLE 4
#define MAX_PARAMETERS 1000
#define ALL_RULES UINT64_MAX

static uint64_t first_seed = 1;
static uint64_t seed_count = 6;
static uint64_t queries_by_rule[RULE_COUNT];

/* A digest of rows: their number, and a hash that depends on their order only if that is fixed. */
struct digest {
    uint64_t rows;
    uint64_t hash;
    uint64_t row_hash;
};

struct engines {
    pdk_conn *plain;
    pdk_conn *indexed;
    pdk_conn *mixed;   /* in schema SESSION, where temp tables hide some of the indexed ones */
    pdk_conn *aged;    /* in a snapshot */
    pdk_conn *meddler; /* changes the tables of `aged`, and leaves its last changes uncommitted */
    sqlite3 *peer;
};

static void digest_text(struct digest *digest, const char *text)
{
    for (const char *byte = text; *byte; byte++)
        digest->row_hash = (digest->row_hash ^ (unsigned char)*byte) * 0x100000001b3U;
    digest->row_hash = (digest->row_hash ^ (digest->row_hash >> 29)) * 0x9e3779b97f4a7c15U + 1;
}

/* Every number is a whole number of quarters. */
static void digest_number(struct digest *digest, double number)
{
    digest->row_hash += (uint64_t)(int64_t)(number * 4);
    digest_text(digest, "#");
}

static void digest_end_row(struct digest *digest, bool is_ordered)
{
    digest->hash = (is_ordered ? digest->hash * 31 : digest->hash) + digest->row_hash;
    digest->row_hash = 0;
    digest->rows++;
}

static struct digest digest_of_run(pdk_stmt *stmt, const struct random_query *query)
{
    struct digest digest = {0};
    pdk_status status;
    while ((status = pdk_step(stmt)) == PDK_ROW) {
        for (int i = 0; i < pdk_column_count(stmt); i++) {
            if (pdk_column_is_null(stmt, i))
                digest_text(&digest, "NULL");
            else if (pdk_column_type(stmt, i).id >= PDK_TYPE_CHAR)
                digest_text(&digest, pdk_column_text(stmt, i));
            else
                digest_number(&digest, pdk_column_double(stmt, i));
        }
        digest_end_row(&digest, query->is_ordered);
    }
    if (status != PDK_DONE)
        fail_msg("%s, in: %s", pdk_errmsg(pdk_connection(stmt)), query->text);
    return digest;
}

static struct digest digest_of_peer(sqlite3 *peer, const struct random_query *query)
{
    sqlite3_stmt *stmt = NULL;
    if (sqlite3_prepare_v2(peer, query->text, -1, &stmt, NULL) != SQLITE_OK)
        fail_msg("SQLite: %s, in: %s", sqlite3_errmsg(peer), query->text);
    struct digest digest = {0};
    while (sqlite3_step(stmt) == SQLITE_ROW) {
        for (int i = 0; i < sqlite3_column_count(stmt); i++) {
            if (sqlite3_column_type(stmt, i) == SQLITE_NULL)
                digest_text(&digest, "NULL");
            else if (sqlite3_column_type(stmt, i) == SQLITE_TEXT)
                digest_text(&digest, (const char *)sqlite3_column_text(stmt, i));
            else
                digest_number(&digest, sqlite3_column_double(stmt, i));
        }
        digest_end_row(&digest, query->is_ordered);
    }
    assert_int_equal(sqlite3_finalize(stmt), SQLITE_OK);
    return digest;
}

/* Prepares the query with parameters for its marked numbers, and binds those. */
static pdk_stmt *prepare_with_parameters(pdk_conn *conn, const struct random_query *query)
{
    static char text[RANDOM_QUERY_SIZE];
    int64_t values[MAX_PARAMETERS];
    int count = 0;
    char *end = text;
    for (const char *next = query->text; *next;) {
        if (count == MAX_PARAMETERS ||
            strncmp(next, RANDOM_PARAMETER_MARK, strlen(RANDOM_PARAMETER_MARK)) != 0) {
            *end++ = *next++;
            continue;
        }
        char *after = NULL;
        values[count++] = strtoll(next + strlen(RANDOM_PARAMETER_MARK), &after, 10);
        next = after;
        *end++ = '?';
    }
    *end = 0;

    pdk_stmt *stmt = NULL;
    if (pdk_prepare(conn, text, &stmt) != PDK_OK)
        fail_msg("%s, in: %s", pdk_errmsg(conn), query->text);
    for (int i = 0; i < count; i++)
        assert_int_equal(pdk_bind_int64(stmt, i + 1, values[i]), PDK_OK);
    return stmt;
}

/* The second run shows whether the first left anything behind in the plan. */
static bool agrees(pdk_conn *conn, const char *label, const struct random_query *query,
                   struct digest expected)
{
    conn->session->rules_applied = 0;
    pdk_stmt *stmt = prepare_with_parameters(conn, query);
    bool is_same = true;
    int runs = conn->session->rules_off ? 1 : 2;
    for (int run = 1; is_same && run <= runs; run++) {
        struct digest digest = digest_of_run(stmt, query);
        is_same = digest.rows == expected.rows && digest.hash == expected.hash;
        if (!is_same)
            printf("%s, run %d: %llu rows differ from SQLite's %llu in: %s\n", label, run,
                   (unsigned long long)digest.rows, (unsigned long long)expected.rows, query->text);
    }
    pdk_finalize(stmt);
    assert_int_equal(conn->session->rules_applied & conn->session->rules_off, 0);
    for (enum rule rule = 0; rule < RULE_COUNT; rule++)
        queries_by_rule[rule] += (conn->session->rules_applied & rule_bit(rule)) != 0;
    return is_same;
}

static bool agrees_without(pdk_conn *conn, uint64_t rules, const char *name, const struct random_query *query,
                           struct digest expected)
{
    char label[100];
    snprintf(label, sizeof label, "without %s", name);
    conn->session->rules_off = rules;
    bool is_same = agrees(conn, label, query, expected);
    conn->session->rules_off = 0;
    return is_same;
}

/* A rule that was not applied leaves the same plan when it is off. */
static bool agrees_without_each_rule(pdk_conn *conn, const struct random_query *query, struct digest expected)
{
    bool is_same = agrees(conn, "with indexes", query, expected);
    uint64_t applied = conn->session->rules_applied;
    for (enum rule rule = 0; rule < RULE_COUNT; rule++) {
        if (applied & rule_bit(rule))
            is_same = agrees_without(conn, rule_bit(rule), rule_name(rule), query, expected) && is_same;
    }
    return (applied == 0 || agrees_without(conn, ALL_RULES, "any rule", query, expected)) && is_same;
}

static void run_everywhere(const struct engines *engines, const char *sql)
{
    test_exec(engines->plain, sql);
    test_exec(engines->indexed, sql);
    test_exec(engines->mixed, sql);
    test_exec(engines->aged, sql);
    assert_int_equal(sqlite3_exec(engines->peer, sql, NULL, NULL, NULL), SQLITE_OK);
}

static void create_index(const struct engines *engines, const char *sql)
{
    test_exec(engines->indexed, sql);
    test_exec(engines->mixed, sql);
    test_exec(engines->aged, sql);
}

/* With skewed rows, ids nearly count up, as those of a busy table do. */
static int id_of_row(const struct random_query *query, int table, int row)
{
    return query->is_skewed ? row ^ 3 : row * 7 % random_table_rows[table];
}

static void create_table(const struct engines *engines, struct random_query *query, int table, bool is_temp)
{
    const char *columns = "id INTEGER NOT NULL, a INTEGER, b BIGINT, c SMALLINT, d DOUBLE, s VARCHAR(10)";
    run_everywhere(engines, scratch_format("CREATE TABLE t%d (%s)", table, columns));
    create_index(engines, scratch_format("CREATE UNIQUE INDEX t%d_id ON t%d (id)", table, table));
    for (int number = 0; number < INDEXES_PER_TABLE; number++) {
        random_query_index(query, table, number);
        create_index(engines, query->text);
    }
    if (is_temp)
        test_exec(engines->mixed,
                  scratch_format("DECLARE GLOBAL TEMPORARY TABLE t%d (%s) ON COMMIT PRESERVE ROWS", table,
                                 columns));
    for (int id = 0; id < random_table_rows[table]; id++) {
        random_query_insert(query, table, id_of_row(query, table, id));
        run_everywhere(engines, query->text);
    }
}

static pdk_conn *open_in_empty_schema(const char *name)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("DROP SCHEMA IF EXISTS %s CASCADE; CREATE SCHEMA %s; SET SCHEMA %s", name,
                                   name, name));
    return conn;
}

static void change_all_tables(pdk_conn *conn)
{
    for (int table = 0; table < RANDOM_TABLE_COUNT; table++) {
        test_exec(conn, scratch_format("UPDATE t%d SET a = c, b = a, d = d + 1, s = 'b' WHERE MOD(id, 3) = 0",
                                       table));
        test_exec(conn, scratch_format("DELETE FROM t%d WHERE c < 2 OR MOD(id, 5) = 1", table));
        test_exec(conn,
                  scratch_format("INSERT INTO t%d SELECT COALESCE(MAX(id), 0) + 1, 1, 2, 3, 4, 'a' FROM t%d",
                                 table, table));
    }
}

static void age_snapshot(const struct engines *engines)
{
    test_exec(engines->aged, "BEGIN ISOLATION LEVEL SNAPSHOT; SELECT COUNT(*) FROM t1");
    test_exec(engines->meddler, "SET SCHEMA aged");
    change_all_tables(engines->meddler);
    test_exec(engines->meddler, "BEGIN");
    change_all_tables(engines->meddler);
}

/* Returns the number of differences. */
static int compare_seed(uint64_t seed, int *queries_with_rows)
{
    static struct random_query query;
    query.seed = seed * 0x9e3779b97f4a7c15U;
    query.is_skewed = seed % 3 == 0;
    struct engines engines = {open_in_empty_schema("plain"),
                              open_in_empty_schema("indexed"),
                              open_in_empty_schema("session"),
                              open_in_empty_schema("aged"),
                              test_open(NULL),
                              NULL};
    assert_int_equal(sqlite3_open(":memory:", &engines.peer), SQLITE_OK);
    /* With its optimizations, SQLite 3.40 repeats rows of some FULL JOINs inside a UNION ALL. */
    sqlite3_test_control(SQLITE_TESTCTRL_OPTIMIZATIONS, engines.peer, UINT32_MAX);
    for (int table = 0; table < RANDOM_TABLE_COUNT; table++)
        create_table(&engines, &query, table, (seed + (uint64_t)table) % 2 == 0);
    age_snapshot(&engines);

    int differences = 0;
    for (int i = 0; i < QUERIES_PER_SEED; i++) {
        random_query_next(&query);
        struct digest expected = digest_of_peer(engines.peer, &query);
        *queries_with_rows += expected.rows > 0;
        differences += !agrees(engines.plain, "without indexes", &query, expected) ||
                       !agrees_without_each_rule(engines.indexed, &query, expected) ||
                       !agrees(engines.aged, "in an old snapshot", &query, expected) ||
                       !agrees(engines.mixed, "with temp tables", &query, expected);
    }
    if (differences > 0)
        printf("seed %llu: %d differences\n", (unsigned long long)seed, differences);
    sqlite3_close(engines.peer);
    test_close(engines.plain);
    test_close(engines.indexed);
    test_close(engines.mixed);
    test_close(engines.aged);
    test_close(engines.meddler);
    return differences;
}

static void random_queries_agree_with_sqlite(void **state)
{
    int differences = 0;
    int queries_with_rows = 0;
    for (uint64_t i = 0; i < seed_count; i++)
        differences += compare_seed(first_seed + i, &queries_with_rows);
    assert_int_equal(differences, 0);
    /* Agreeing that there are no rows shows little. */
    assert_true(queries_with_rows > seed_count * QUERIES_PER_SEED / 2);
    for (enum rule rule = 0; rule < RULE_COUNT; rule++) {
        if (queries_by_rule[rule] == 0 && seed_count > 1)
            fail_msg("no query used the rule %s: teach random_query.c to write one", rule_name(rule));
    }
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        first_seed = strtoull(argv[1], NULL, 10);
        seed_count = argc > 2 ? strtoull(argv[2], NULL, 10) : 1;
    }
    const struct CMUnitTest tests[] = {scratch_test(random_queries_agree_with_sqlite)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
