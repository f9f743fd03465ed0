/* Takes each statement of a broad workload and fails its first private allocation, then its second, and
 * so on until it succeeds. Every failure must be a clean 53200 that has changed nothing, so the outcome
 * must be that of a run without faults. `make sanitize` adds the checks for leaks and stray accesses. */
#include <string.h>

#include "tests/support/support.h"

static const char *const workload[] = {
    "CREATE SCHEMA shop",
    "CREATE SEQUENCE tickets START WITH 100",
    ("CREATE TABLE dept (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL UNIQUE, budget DECIMAL(9,2) DEFAULT "
     "10)"),
    ("CREATE TABLE emp (id INT PRIMARY KEY, dept INT REFERENCES dept ON DELETE CASCADE, name VARCHAR(20),"
     " pay DOUBLE CONSTRAINT paid CHECK (pay > 0), hired DATE, shout GENERATED ALWAYS AS (upper(name)), "
     "photo "
     "BLOB)"),
    "CREATE TABLE audit (id INT GENERATED ALWAYS AS IDENTITY, what VARCHAR(40))",
    ("CREATE TRIGGER hired AFTER INSERT ON emp REFERENCING NEW AS n FOR EACH ROW WHEN (n.id < 4)"
     " INSERT INTO audit (what) VALUES ('hired ' || n.name)"),
    ("CREATE TRIGGER gone AFTER DELETE ON emp REFERENCING OLD TABLE AS o FOR EACH STATEMENT"
     " INSERT INTO audit (what) SELECT 'lost ' || max(name) FROM o"),
    "INSERT INTO dept VALUES (1, 'tools', 5.5), (2, 'toys', NULL), (3, 'tea', DEFAULT)",
    ("INSERT INTO emp (id, dept, name, pay, hired, photo) SELECT value, mod(value, 3) + 1, 'e' || "
     "trim(char(value)),"
     " value * 1.5, DATE('2020-01-31'), CAST(X'00ff' AS BLOB) FROM TABLE(series(1, 1500)) s"),
    "CREATE INDEX by_pay ON emp (pay DESC, name)",
    "CREATE VIEW staff AS SELECT d.name AS dept, e.name, e.pay FROM emp e JOIN dept d ON d.id = e.dept",
    "CREATE SYNONYM people FOR staff",
    "SELECT name FROM emp WHERE id = 7",
    "SELECT dept, count(*), sum(pay), min(name), count(DISTINCT pay) FROM people GROUP BY dept ORDER BY 1",
    "SELECT DISTINCT substr(shout, 1, 2) FROM emp WHERE name LIKE 'e1%' OR id IN (2, 3, 5) ORDER BY 1",
    "SELECT id FROM emp WHERE pay BETWEEN 3 AND 9 ORDER BY pay DESC OFFSET 1 ROW FETCH FIRST 2 ROWS ONLY",
    "SELECT count(*) FROM emp a LEFT JOIN emp b ON a.name = b.shout WHERE a.id NOT IN (SELECT id FROM dept)",
    ("SELECT name, (SELECT max(pay) FROM emp WHERE dept = d.id) FROM dept d"
     " WHERE EXISTS (SELECT 1 FROM emp WHERE dept = d.id) AND budget > ALL (VALUES 1) ORDER BY 1"),
    "SELECT id FROM dept UNION SELECT dept FROM emp EXCEPT VALUES 2 INTERSECT VALUES 2, 3 ORDER BY 1",
    ("WITH RECURSIVE r (n) AS (VALUES 1 UNION ALL SELECT n + 1 FROM r WHERE n < 5) SELECT sum(a.n) FROM r a, "
     "r b"),
    "SELECT CASE WHEN budget IS NULL THEN 'none' ELSE CAST(budget AS CHAR(8)) END FROM dept ORDER BY id",
    "EXPLAIN UPDATE emp SET pay = 1 WHERE dept IN (SELECT id FROM dept)",
    "VALUES sign(NEXT VALUE FOR tickets)",
    "UPDATE emp SET pay = pay + 1, name = name || '!' WHERE id <= 40",
    "UPDATE dept SET budget = 1 WHERE id = 2 RETURNING name, budget",
    ("INSERT INTO dept VALUES (3, 'tin', 2), (4, 'tar', 2) ON CONFLICT (id) DO UPDATE SET name = "
     "excluded.name"),
    ("MERGE INTO dept d USING (VALUES (4, 'tyres'), (5, 'twine')) s (id, name) ON d.id = s.id"
     " WHEN MATCHED THEN UPDATE SET name = s.name WHEN NOT MATCHED THEN INSERT VALUES (s.id, s.name, 0)"),
    "DELETE FROM dept WHERE id = 1",
    "ALTER TABLE dept ADD COLUMN floor INT NOT NULL DEFAULT 3",
    "ALTER TABLE dept ADD CONSTRAINT upstairs CHECK (floor > 0)",
    "ALTER TABLE emp DROP COLUMN photo",
    "RENAME COLUMN emp.hired TO started",
    "CREATE TABLE shop.copy AS SELECT id, name FROM dept WITH DATA",
    "DECLARE GLOBAL TEMPORARY TABLE scrap (a INT, b VARCHAR(9)) ON COMMIT PRESERVE ROWS",
    "BEGIN",
    "INSERT INTO session.scrap SELECT id, name FROM dept",
    "SAVEPOINT before_changes",
    "SELECT id FROM dept WHERE id = 2 FOR UPDATE",
    "SELECT name || '!' FROM dept ORDER BY name LIMIT 2 FOR UPDATE",
    "SELECT n, RANK() OVER (ORDER BY n) FROM (SELECT DISTINCT name || '!' AS n FROM dept) d ORDER BY 1",
    ("SELECT id, LAG(name || '!') OVER w, MAX(name || '?') OVER (w RANGE 50 PRECEDING), STDDEV(id) OVER w"
     " FROM (SELECT id, name FROM emp WHERE id < 90) e WINDOW w AS (ORDER BY id) ORDER BY 1 DESC LIMIT 2"),
    ("SELECT id, STRING_AGG(DISTINCT name, ',') FILTER (WHERE id > 1), GROUPING(id) FROM dept"
     " GROUP BY GROUPING SETS (id, ()) ORDER BY 1"),
    "TRUNCATE TABLE shop.copy",
    "DROP VIEW staff",
    "ROLLBACK TO SAVEPOINT before_changes",
    "UPDATE session.scrap SET b = 'changed' WHERE a > 3",
    "SELECT * FROM session.scrap ORDER BY a",
    "ROLLBACK",
    "SET ISOLATION SERIALIZABLE",
    "CREATE VIRTUAL TABLE sheet USING csv('${FILE}', 'id INT, name VARCHAR(20)')",
    "INSERT INTO sheet SELECT id, name FROM shop.copy",
    "UPDATE sheet SET name = 'a, b' WHERE id = (SELECT min(id) FROM sheet)",
    "SELECT * FROM TABLE(csv('${FILE}')) f ORDER BY 1",
    "CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('VALUES (1, ''a''), (2, ''b'')', '${FILE}.out', NULL, NULL, NULL)",
    "CALL SYSCS_UTIL.SYSCS_IMPORT_DATA(NULL, 'AUDIT', 'WHAT', '2', '${FILE}.out', NULL, NULL, NULL, 0)",
    "CALL SYSCS_UTIL.SYSCS_UPDATE_STATISTICS(NULL, 'EMP', NULL)",
    "SELECT tablename FROM sys.systables WHERE tablename LIKE 'S_A%' ORDER BY 1",
    ("SELECT 1 FROM sys.sysdepends UNION SELECT 1 FROM syscs_diag.statements"
     " UNION SELECT 1 FROM syscs_diag.invalidations"),
    "SET SCHEMA shop",
    "SELECT what FROM app.audit ORDER BY 1",
    "SELECT count(*), sum(pay) FROM app.people",
    "SELECT * FROM app.dept ORDER BY id",
    "DROP TABLE app.emp CASCADE",
};

#define WORKLOAD_LENGTH (sizeof workload / sizeof workload[0])

/* The kind of allocation that the running test fails. */
static enum fault fault;

/* Past this many, allocations repeat row by row, and a sample of them will do. */
#define EVERY_ALLOCATION_UP_TO 1000

static uint64_t next_to_fail(uint64_t nth)
{
    return nth < EVERY_ALLOCATION_UP_TO ? nth + 1 : nth + nth / 16;
}

static const char *with_file(const char *sql, const char *file)
{
    const char *marker = strstr(sql, "${FILE}");
    return marker ? scratch_format("%.*s%s%s", (int)(marker - sql), sql, file, marker + strlen("${FILE}"))
                  : sql;
}

/* pdk_column_text() has no status, so a value that went missing shows as a text that should be there. */
static pdk_status read_rows(pdk_stmt *stmt, const char **rows)
{
    pdk_status status = pdk_step(stmt);
    for (*rows = ""; status == PDK_ROW; status = pdk_step(stmt)) {
        for (int column = 0; column < pdk_column_count(stmt); column++) {
            const char *text = pdk_column_is_null(stmt, column) ? "NULL" : pdk_column_text(stmt, column);
            if (!text)
                return pdk_kind(stmt) == PDK_STATEMENT_QUERY ? PDK_ERROR : PDK_DONE;
            if (pdk_kind(stmt) == PDK_STATEMENT_QUERY)
                *rows = scratch_format("%s%s|", *rows, text);
        }
    }
    return status;
}

static pdk_status attempt(pdk_conn *conn, const char *sql, const char **rows)
{
    pdk_stmt *stmt = NULL;
    pdk_status status = pdk_prepare_cached(conn, sql, &stmt);
    if (status == PDK_OK)
        status = read_rows(stmt, rows);
    pdk_finalize(stmt);
    return status;
}

static void expect_injected_failure(pdk_conn *conn, const char *what, uint64_t nth)
{
    bool has_fired = !fault_is_pending(fault);
    fault_arm(fault, 0);
    if (!has_fired || strcmp(pdk_sqlstate(conn), "53200") != 0)
        test_fail("%s\n  gave %s at allocation %d: %s", what, pdk_sqlstate(conn), (int)nth, pdk_errmsg(conn));
}

static const char *run_through_failures(pdk_conn *conn, const char *sql, uint64_t *failures)
{
    const char *rows = NULL;
    for (uint64_t nth = 1;; nth = next_to_fail(nth)) {
        expect_ok(conn, pdk_set_cache_size(conn, 0));
        expect_ok(conn, pdk_set_cache_size(conn, 8));
        fault_arm(fault, nth);
        if (attempt(conn, sql, &rows) != PDK_ERROR)
            break;
        expect_injected_failure(conn, sql, nth);
        ++*failures;
    }
    fault_arm(fault, 0);
    return rows;
}

static pdk_conn *open_through_failures(const char *path)
{
    const char *options = scratch_options(NULL);
    for (uint64_t nth = 1;; nth = next_to_fail(nth)) {
        pdk_conn *conn = NULL;
        fault_arm(fault, nth);
        if (pdk_open(path, options, &conn) == PDK_OK) {
            fault_arm(fault, 0);
            return conn;
        }
        expect_injected_failure(conn, "pdk_open", nth);
        pdk_close(conn);
    }
}

static void sweep_workload(void)
{
    pdk_conn *calm = test_open(NULL);
    pdk_conn *troubled = open_through_failures(scratch_path("troubled"));
    uint64_t failures = 0;
    for (size_t i = 0; i < WORKLOAD_LENGTH; i++) {
        const char *expected = NULL;
        if (attempt(calm, with_file(workload[i], scratch_path("calm.csv")), &expected) == PDK_ERROR)
            test_fail("%s\n  failed with %s: %s", workload[i], pdk_sqlstate(calm), pdk_errmsg(calm));
        const char *sql = with_file(workload[i], scratch_path("troubled.csv"));
        expect_text(run_through_failures(troubled, sql, &failures), expected);
    }
    assert_true(failures > 3 * WORKLOAD_LENGTH);

    pdk_close(troubled);
    troubled = open_through_failures(scratch_path("troubled"));
    const char *sql = "SELECT * FROM app.dept NATURAL JOIN shop.copy ORDER BY id";
    expect_rows(troubled, sql, test_rows(calm, sql));
    pdk_close(troubled);
}

static void sweep_binding_and_recompiling(void)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, "CREATE TABLE t (a INT, s VARCHAR(9))");
    bool has_fired = true;
    for (uint64_t nth = 1; has_fired; nth++) {
        pdk_stmt *stmt = test_prepare(conn, "SELECT count(*) FROM t WHERE s IN (?, ?)");
        test_exec(conn, "CREATE INDEX i ON t (s); DROP INDEX i");
        fault_arm(fault, nth);
        if (pdk_bind_text(stmt, 1, "a", 1) == PDK_ERROR || pdk_bind_int64(stmt, 2, 5) == PDK_ERROR ||
            pdk_set_cursor(stmt, "C", false) == PDK_ERROR || pdk_step(stmt) == PDK_ERROR)
            expect_injected_failure(conn, pdk_sql(stmt), nth);
        has_fired = !fault_is_pending(fault);
        fault_arm(fault, 0);
        expect_ok(conn, pdk_bind_text(stmt, 1, "a", 1));
        expect_ok(conn, pdk_bind_null(stmt, 2));
        expect_run_rows(stmt, "0");
        pdk_finalize(stmt);
    }
}

static void failed_allocation_changes_nothing(void **state)
{
    fault = FAULT_PRIVATE_ALLOCATION;
    sweep_binding_and_recompiling();
    sweep_workload();
}

static void failed_arena_allocation_changes_nothing(void **state)
{
    fault = FAULT_ARENA_ALLOCATION;
    sweep_binding_and_recompiling();
    sweep_workload();
}

static int disarm(void **state)
{
    fault_arm(fault, 0);
    return scratch_teardown(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(failed_allocation_changes_nothing, disarm),
        cmocka_unit_test_teardown(failed_arena_allocation_changes_nothing, disarm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
