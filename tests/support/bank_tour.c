/* A tour of the bank that passes every crash point that a working process can reach. */
#include "tests/support/bank.h"
#include "tests/support/child.h"
#include "tests/support/sql.h"

/* Fills more than a segment of the log, and frees whole runs and extents. */
static void write_in_bulk(pdk_conn *conn)
{
    static char blob[1 << 20];
    bank_exec(conn, "drop table if exists bulk; create table bulk (id int, content blob)");
    pdk_stmt *stmt = test_prepare(conn, "insert into bulk values (0, ?)");
    pdk_bind_blob(stmt, 1, blob, sizeof blob);
    for (int i = 0; i < 5; i++)
        test_run(stmt);
    pdk_finalize(stmt);
    bank_exec(conn, "delete from bulk; insert into bulk (id) select value from table(series(1, 3000)) s");

    /* An open cursor holds the old versions back, until the next DDL after it finds them free. */
    stmt = test_prepare(conn, "select id from bulk");
    check(pdk_step(stmt) == PDK_ROW);
    bank_exec(conn, "update bulk set id = -id");
    pdk_finalize(stmt);
    bank_exec(conn, "drop table bulk");
}

/* The update meets a key that another transaction is inserting, so it is undone for a restart. */
static void restart_a_statement(pdk_conn *other)
{
    pdk_conn *conn = test_open("lock_timeout=0");
    bank_exec(
        conn,
        "drop table if exists keyed; create table keyed (k int primary key); insert into keyed values 1");
    bank_exec(other, "begin; insert into keyed values 2");
    expect_error(conn, "update keyed set k = 2", "40XL1");
    bank_exec(other, "rollback");
    test_close(conn);
}

void clerk_tour(struct clerk *clerk, int rounds)
{
    clerk_transfer(clerk);
    if (rounds > 0) {
        write_in_bulk(clerk->conn);
        restart_a_statement(clerk->conn);
    }
    for (int round = 0; round < rounds; round++)
        clerk_do_everything(clerk);
    bank_exec(clerk->conn, "select * from syscs_diag.connections");
}
