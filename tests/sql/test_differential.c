/* Random queries must give the same rows in SQLite and in Paddock: without indexes, with them, and with
 * temp tables beside indexed ones.
 *
 *     test_differential [FIRST_SEED [SEEDS]]
 *
 * Each seed makes its own rows, indexes and queries. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/random_query.h"
#include "tests/support/support.h"

#define QUERIES_PER_SEED 300
#define INDEXES_PER_TABLE 4

static uint64_t first_seed = 1;
static uint64_t seed_count = 10;

/* A digest of rows: their number, and a hash that depends on their order only if that is fixed. */
struct digest {
    uint64_t rows;
    uint64_t hash;
    uint64_t row_hash;
};

struct engines {
    pdk_conn *plain;
    pdk_conn *indexed;
    pdk_conn *mixed; /* in schema SESSION, where temp tables hide some of the indexed ones */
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

/* The second run shows whether the first left anything behind in the plan. */
static bool agrees(pdk_conn *conn, const char *label, const struct random_query *query,
                   struct digest expected)
{
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(conn, query->text, &stmt) != PDK_OK)
        fail_msg("%s, in: %s", pdk_errmsg(conn), query->text);
    bool is_same = true;
    for (int run = 1; is_same && run <= 2; run++) {
        struct digest digest = digest_of_run(stmt, query);
        is_same = digest.rows == expected.rows && digest.hash == expected.hash;
        if (!is_same)
            printf("%s, run %d: %llu rows differ from SQLite's %llu in: %s\n", label, run,
                   (unsigned long long)digest.rows, (unsigned long long)expected.rows, query->text);
    }
    pdk_finalize(stmt);
    return is_same;
}

static void run_everywhere(const struct engines *engines, const char *sql)
{
    test_exec(engines->plain, sql);
    test_exec(engines->indexed, sql);
    test_exec(engines->mixed, sql);
    assert_int_equal(sqlite3_exec(engines->peer, sql, NULL, NULL, NULL), SQLITE_OK);
}

static void create_index(const struct engines *engines, const char *sql)
{
    test_exec(engines->indexed, sql);
    test_exec(engines->mixed, sql);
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
        random_query_insert(query, table, id * 7 % random_table_rows[table]);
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

/* Returns the number of differences. */
static int compare_seed(uint64_t seed, int *queries_with_rows)
{
    static struct random_query query;
    query.seed = seed * 0x9e3779b97f4a7c15U;
    struct engines engines = {open_in_empty_schema("plain"), open_in_empty_schema("indexed"),
                              open_in_empty_schema("session"), NULL};
    assert_int_equal(sqlite3_open(":memory:", &engines.peer), SQLITE_OK);
    /* With its optimizations, SQLite 3.40 repeats rows of some FULL JOINs inside a UNION ALL. */
    sqlite3_test_control(SQLITE_TESTCTRL_OPTIMIZATIONS, engines.peer, UINT32_MAX);
    for (int table = 0; table < RANDOM_TABLE_COUNT; table++)
        create_table(&engines, &query, table, (seed + (uint64_t)table) % 2 == 0);

    int differences = 0;
    for (int i = 0; i < QUERIES_PER_SEED; i++) {
        random_query_next(&query);
        struct digest expected = digest_of_peer(engines.peer, &query);
        *queries_with_rows += expected.rows > 0;
        differences += !agrees(engines.plain, "without indexes", &query, expected) ||
                       !agrees(engines.indexed, "with indexes", &query, expected) ||
                       !agrees(engines.mixed, "with temp tables", &query, expected);
    }
    if (differences > 0)
        printf("seed %llu: %d differences\n", (unsigned long long)seed, differences);
    sqlite3_close(engines.peer);
    test_close(engines.plain);
    test_close(engines.indexed);
    test_close(engines.mixed);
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
