/* What rows take in memory and in the log, and that the forms which make them small read back. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/seeded.h"
#include "tests/support/support.h"

#define LARGE 100000
#define MODEL_ROWS 4
#define MODEL_COLUMNS 4
#define LONGEST_VALUE 6000

static int64_t used_bytes(pdk_conn *conn)
{
    return test_int(conn, "SELECT used_bytes FROM syscs_diag.status");
}

static int64_t log_position(pdk_conn *conn)
{
    return test_int(conn, "SELECT last_stamp FROM syscs_diag.status");
}

static int64_t bytes_per_row(pdk_conn *conn, const char *insert)
{
    const int rows = 20000;
    int64_t before = used_bytes(conn);
    pdk_stmt *stmt = test_prepare(conn, insert);
    test_exec(conn, "BEGIN");
    for (int id = 0; id < rows; id++) {
        expect_ok(conn, pdk_bind_int64(stmt, 1, id));
        test_run(stmt);
    }
    test_exec(conn, "COMMIT");
    pdk_finalize(stmt);
    return (used_bytes(conn) - before) / rows;
}

static void a_narrow_row_has_little_overhead(void **state)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT PRIMARY KEY, v INT)");
    assert_in_range(bytes_per_row(conn, "INSERT INTO t VALUES (?, 7)"), 9, 39);
}

static void a_mostly_null_row_pays_for_its_values_alone(void **state)
{
    char sql[2000] = "CREATE TABLE t (id INT PRIMARY KEY";
    for (int i = 0; i < 20; i++)
        sprintf(sql + strlen(sql), ", a%d BIGINT, b%d TIMESTAMP, c%d VARCHAR(9)%s", i, i, i,
                i < 19 ? "" : ")");
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, sql);
    assert_in_range(bytes_per_row(conn, "INSERT INTO t (id, a19, c7) VALUES (?, 5, 'x')"), 20, 90);

    test_exec(conn, "CREATE INDEX t_a ON t (a3, c7)");
    test_exec(conn, "UPDATE t SET a19 = a19 + id WHERE id < 3");
    test_exec(conn, "UPDATE t SET a3 = 1, a19 = NULL WHERE id = 1");
    test_exec(conn, "ALTER TABLE t ADD COLUMN late INT DEFAULT 4");
    test_exec(conn, "UPDATE t SET late = 6, c7 = 'yz' WHERE id = 2");
    for (int opening = 0; opening < 2; opening++) {
        expect_rows(conn, "SELECT id, a3, a19, b19, c7, c8, late FROM t WHERE id < 3 ORDER BY id",
                    "0 | NULL | 5 | NULL | x | NULL | 4\n"
                    "1 | 1 | NULL | NULL | x | NULL | 4\n"
                    "2 | NULL | 7 | NULL | yz | NULL | 6");
        expect_rows(conn, "SELECT id FROM t WHERE a3 = 1 AND c7 = 'x'", "1");
        expect_rows(conn, "SELECT COUNT(*), SUM(a19), COUNT(a0) FROM t WHERE a19 > 4", "19999 | 99997 | 0");
        expect_ok(conn, pdk_check(conn, NULL));
        test_close(conn);
        conn = test_open(NULL);
    }
}

static void an_update_neither_copies_nor_logs_the_large_value_beside_it(void **state)
{
    static const char *const updates[] = {
        "UPDATE t SET hits = hits + 1",
        "UPDATE t SET status = status || 'x'",
        "UPDATE t SET hits = hits + 1, note = 'n'",
        "UPDATE t SET status = NULL, note = 'longer'",
        "UPDATE t SET hits = hits + 1",
    };
    static char large[LARGE + 1];
    memset(large, 'v', LARGE);
    pdk_conn *conn = test_open(NULL);
    pdk_conn *reader = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (status VARCHAR(9), body CLOB, hits INT, note VARCHAR(9))");
    test_exec(conn, "ALTER TABLE t ADD COLUMN extra CLOB");
    pdk_stmt *insert = test_prepare(conn, "INSERT INTO t VALUES ('s', ?, 0, NULL, ?)");
    for (int i = 0; i < 20; i++) {
        expect_ok(conn, pdk_bind_text(insert, 1, large, LARGE));
        expect_ok(conn, pdk_bind_text(insert, 2, large, LARGE));
        test_run(insert);
    }
    pdk_finalize(insert);

    /* Its snapshot keeps the first versions, so a copy would show. */
    test_exec(reader, "SET ISOLATION REPEATABLE READ; BEGIN; SELECT COUNT(*) FROM t");
    int64_t memory = used_bytes(conn);
    int64_t log = log_position(conn);
    for (size_t i = 0; i < sizeof updates / sizeof *updates; i++)
        test_exec(conn, updates[i]);
    assert_true(used_bytes(conn) - memory < 3 * LARGE);
    assert_true(log_position(conn) - log < LARGE / 5);
    expect_rows(reader, "SELECT DISTINCT status, LENGTH(body), hits FROM t", "s | 100000 | 0");

    test_close(reader);
    test_close(conn);
    conn = test_open(NULL);
    expect_rows(conn, "SELECT DISTINCT status, LENGTH(body), hits, note, LENGTH(extra) FROM t",
                "NULL | 100000 | 3 | longer | 100000");
}

struct model {
    struct {
        int hits;
        char values[MODEL_COLUMNS][LONGEST_VALUE + 1];
    } rows[MODEL_ROWS];
};

static void expect_model(pdk_conn *conn, const struct model *model)
{
    pdk_stmt *stmt = test_prepare(conn, "SELECT c0, c1, c2, c3, hits FROM t ORDER BY id");
    for (int row = 0; row < MODEL_ROWS; row++) {
        assert_int_equal(pdk_step(stmt), PDK_ROW);
        for (int column = 0; column < MODEL_COLUMNS; column++)
            assert_string_equal(pdk_column_text(stmt, column), model->rows[row].values[column]);
        assert_int_equal(pdk_column_int64(stmt, MODEL_COLUMNS), model->rows[row].hits);
    }
    pdk_finalize(stmt);
}

static void change_at_random(pdk_conn *conn, struct model *model, uint64_t *seed)
{
    static const size_t lengths[] = {0, 3, 4, 700, 3000, 3000, 3001, LONGEST_VALUE};
    static char sql[LONGEST_VALUE + 100];
    int row = (int)(next_random(seed) % MODEL_ROWS);
    int column = (int)(next_random(seed) % MODEL_COLUMNS);
    int other = (column + 1) % MODEL_COLUMNS;
    char *value = model->rows[row].values[column];
    uint64_t choice = next_random(seed) % 8;
    if (choice < 2) {
        sprintf(sql, "UPDATE t SET hits = %d WHERE id = %d", ++model->rows[row].hits, row);
    } else if (choice == 2) {
        memcpy(value, model->rows[row].values[other], LONGEST_VALUE + 1);
        sprintf(sql, "UPDATE t SET c%d = c%d WHERE id = %d", column, other, row);
    } else {
        size_t length = lengths[next_random(seed) % 8];
        for (size_t i = 0; i < length; i++)
            value[i] = (char)('a' + next_random(seed) % 26);
        value[length] = '\0';
        sprintf(sql, "UPDATE t SET c%d = '%s' WHERE id = %d", column, value, row);
    }
    test_exec(conn, sql);
}

static void change_in_a_transaction(pdk_conn *conn, struct model *model, uint64_t *seed)
{
    static struct model at_start;
    static struct model at_savepoint;
    at_start = *model;
    test_exec(conn, "BEGIN");
    change_at_random(conn, model, seed);
    at_savepoint = *model;
    test_exec(conn, "SAVEPOINT s");
    for (uint64_t left = next_random(seed) % 6; left > 0; left--)
        change_at_random(conn, model, seed);

    uint64_t ending = next_random(seed) % 4;
    test_exec(conn, ending == 0 ? "ROLLBACK" : ending == 1 ? "ROLLBACK TO SAVEPOINT s; COMMIT" : "COMMIT");
    if (ending < 2)
        *model = ending == 0 ? at_start : at_savepoint;
}

static void shared_values_survive_rollback_pruning_and_recovery(void **state)
{
    static struct model model;
    static struct model seen;
    uint64_t seed = 1;
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (id INT PRIMARY KEY, c0 CLOB, c1 CLOB, hits INT, c2 CLOB)");
    test_exec(conn, "ALTER TABLE t ADD COLUMN c3 CLOB DEFAULT ''");
    test_exec(conn, "INSERT INTO t SELECT id, '', '', 0, '', '' FROM (VALUES 0, 1, 2, 3) v (id)");
    for (int opening = 0; opening < 8; opening++) {
        pdk_conn *reader = test_open(NULL);
        test_exec(reader, "SET ISOLATION REPEATABLE READ");
        for (int round = 0; round < 100; round++) {
            if (round % 25 == 0) {
                test_exec(reader, round > 0 ? "COMMIT; BEGIN" : "BEGIN");
                seen = model;
            }
            expect_model(reader, &seen);
            change_in_a_transaction(conn, &model, &seed);
            expect_model(conn, &model);
            if (opening % 3 == 2 && round == 50)
                test_exec(conn, "CALL SYSCS_UTIL.SYSCS_CHECKPOINT_DATABASE()");
        }
        expect_ok(conn, pdk_check(conn, NULL));
        test_close(reader);
        test_close(conn);
        conn = test_open(NULL);
        expect_model(conn, &model);
    }
}

static void shared_values_are_freed_with_their_last_user(void **state)
{
    static const char *const endings[] = {"DELETE FROM t", "UPDATE t SET body = 'small'", "TRUNCATE TABLE t"};
    static char large[LARGE + 1];
    memset(large, 'v', LARGE);
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (hits INT, body CLOB)");
    pdk_stmt *insert = test_prepare(conn, "INSERT INTO t VALUES (0, ?)");
    int64_t empty = used_bytes(conn);
    for (size_t ending = 0; ending < sizeof endings / sizeof *endings; ending++) {
        expect_ok(conn, pdk_bind_text(insert, 1, large, LARGE));
        for (int i = 0; i < 20; i++)
            test_run(insert);
        for (int i = 0; i < 20; i++)
            test_exec(conn, "UPDATE t SET hits = hits + 1");
        test_exec(conn, endings[ending]);
        assert_true(used_bytes(conn) - empty < 4 * LARGE);
    }
    pdk_finalize(insert);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(a_narrow_row_has_little_overhead),
        scratch_test(a_mostly_null_row_pays_for_its_values_alone),
        scratch_test(an_update_neither_copies_nor_logs_the_large_value_beside_it),
        scratch_test(shared_values_survive_rollback_pruning_and_recovery),
        scratch_test(shared_values_are_freed_with_their_last_user),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
