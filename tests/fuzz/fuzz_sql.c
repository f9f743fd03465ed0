/* The input is a script, run against the format fixture. Any error is fine but one of class XX. What the
 * script commits must pass pdk_check(), also after reopening. */
#include <stdlib.h>
#include <string.h>

#include "sql/connection/connection.h"
#include "tests/fuzz/harness.h"

static pdk_conn *conn;

static void expect_no_internal_error(void)
{
    if (strncmp(pdk_sqlstate(conn), "XX", 2) == 0)
        report_finding(conn, "internal error");
}

static void connect_anew(void)
{
    pdk_conn *old = conn;
    if (database_open(&conn) != PDK_OK || pdk_set_autocommit(conn, false) != PDK_OK)
        report_finding(conn, "cannot open the fixture");

    /* Closed second, so that the region stays. */
    pdk_close(old);
}

static void open_fixture(void)
{
    database_write(fixture_checkpoint, &fixture_log, 1);
    connect_anew();
}

static void check_reopen_and_close(void)
{
    pdk_check(conn, NULL);
    expect_no_internal_error();
    pdk_close(conn);
    if (database_open(&conn) == PDK_OK)
        pdk_check(conn, NULL);
    expect_no_internal_error();
    pdk_close(conn);
    conn = NULL;
}

/* Returns whether the statement may have done something that ROLLBACK does not undo. */
static bool run_statement(const char *sql)
{
    pdk_stmt *stmt = NULL;
    bool may_last = false;
    if (pdk_prepare(conn, sql, &stmt) == PDK_OK) {
        for (int parameter = 1; parameter <= pdk_parameter_count(stmt); parameter++) {
            if (pdk_bind_text(stmt, parameter, "1", 1) != PDK_OK)
                pdk_bind_null(stmt, parameter);
        }
        read_some_rows(stmt);
        may_last = pdk_kind(stmt) == PDK_STATEMENT_TRANSACTION || pdk_kind(stmt) == PDK_STATEMENT_OTHER;
    }
    pdk_finalize(stmt);
    expect_no_internal_error();
    return may_last;
}

static bool run_script(const char *text, size_t length)
{
    bool may_last = false;
    while (length > 0) {
        pdk_span span = pdk_split(text, length);
        char *sql = strndup(text + span.start, span.end - span.start);
        may_last |= run_statement(sql);
        free(sql);
        text += span.next;
        length -= span.next;
    }
    return may_last;
}

static void expect_status(const char *sql, pdk_status expected)
{
    if (pdk_exec(conn, sql) != expected)
        report_finding(conn, sql);
}

/* The paths that must be refused are inside the scratch directory, but outside the part for SQL. */
static void prove_confinement(void)
{
    harness_confine();
    expect_status("INSERT INTO TABLE(csv('inside.csv', 'a INT')) VALUES 1; COMMIT", PDK_OK);
    expect_status("CALL SYSCS_UTIL.SYSCS_BACKUP_DATABASE('inside')", PDK_OK);
    expect_status("INSERT INTO TABLE(csv('../outside.csv', 'a INT')) VALUES 1", PDK_ERROR);
    expect_status("SELECT * FROM TABLE(csv('../files/inside.csv'))", PDK_ERROR);
    expect_status("CALL SYSCS_UTIL.SYSCS_BACKUP_DATABASE('../outside')", PDK_ERROR);
    expect_status("ROLLBACK", PDK_OK);
    harness_release();
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    harness_start();
    open_fixture();
    prove_confinement();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    harness_begin_input();
    uint64_t stamp = txn_last_stamp(conn->session);
    harness_confine();
    bool may_last = run_script((const char *)data, size);
    if (pdk_rollback(conn) != PDK_OK)
        report_finding(conn, "cannot roll back");
    harness_release();

    harness_begin_input();
    if (txn_last_stamp(conn->session) != stamp) {
        check_reopen_and_close();
        open_fixture();
    } else if (may_last) {
        connect_anew();
    }
    return 0;
}
