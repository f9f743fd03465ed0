/* A tour of the bank that passes every crash point that a working process can reach. */
#include "core/storage/chain.h"
#include "core/storage/write_set.h"
#include "sql/connection/connection.h"
#include "tests/support/bank.h"
#include "tests/support/child.h"
#include "tests/support/scratch.h"
#include "tests/support/sql.h"

/* Fills more than a segment of the log, and frees whole runs and extents. */
static void write_in_bulk(pdk_conn *conn)
{
    static char blob[1 << 20];
    bank_exec(conn, "drop table if exists bulk; create table bulk (id int, content blob); create index by_id "
                    "on bulk (id)");
    pdk_stmt *stmt = test_prepare(conn, "insert into bulk values (0, ?)");
    pdk_bind_blob(stmt, 1, blob, sizeof blob);
    for (int i = 0; i < 5; i++)
        test_run(stmt);
    pdk_finalize(stmt);
    bank_exec(conn, "delete from bulk; insert into bulk (id) select value from table(series(1, 3000)) s");
    bank_exec(
        conn,
        "select id from bulk where id < 3; call syscs_util.syscs_update_statistics(null, 'BULK', null)");

    /* An open cursor holds the old versions back, until the next DDL after it finds them free. */
    stmt = test_prepare(conn, "select id from bulk");
    check(pdk_step(stmt) == PDK_ROW);
    bank_exec(conn, "update bulk set id = -id");
    bank_exec(conn, "insert into bulk (id) values 7");
    pdk_finalize(stmt);
    bank_exec(conn, "delete from bulk; drop table bulk");
}

/* Leaves runs nearly empty, has their rows moved and their memory returned, and takes it back. */
static void delete_here_and_there(pdk_conn *conn)
{
    bank_exec(conn, "drop table if exists padded; create table padded (id int, padding char(250))");
    bank_exec(conn, "insert into padded select value, 'x' from table(series(1, 1000)) s");
    bank_exec(conn, "delete from padded where mod(id, 10) > 0");
    bank_exec(conn, "call syscs_util.syscs_checkpoint_database()");
    bank_exec(conn, "insert into padded select value, 'y' from table(series(1001, 1500)) s");
    check(bank_int(conn, "select sum(id) from padded where padding = 'x'") == 50500);
    bank_exec(conn, "create index by_half on padded ((id / 2)) where id > 1490");
    bank_exec(conn, "alter table padded alter id type bigint using id");
    bank_exec(conn, "drop table padded");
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

/* The latch's holder is marked as stalled beforehand, which spares the wait. */
static void roll_back_past_a_latch(pdk_conn *conn)
{
    struct session *session = conn->session;
    pdk_conn *holder = test_open(NULL);
    bank_exec(conn, "begin; update keyed set k = 3; update keyed set k = 4; update keyed set k = 5");
    struct write write = write_set_newest_chunk(session)->writes[0];
    struct store *store = write_set_store(session, &write);

    struct chain chain;
    check(chain_latch(&chain, holder->session, store, write.row, CHAIN_WAIT_OR_FAIL) == CHAIN_LATCHED);
    session->peer.limits.stalled_peer = holder->session->peer.token;
    session->peer.limits.stalled_until = clock_now() + SECOND;
    check(pdk_rollback(conn) == PDK_OK);
    chain_unlatch(&chain);
    test_close(holder);
    check(bank_int(conn, "select k from keyed") == 1);
}

static void lock_and_notify(pdk_conn *conn)
{
    pdk_notification heard;
    bank_exec(conn, "values pg_advisory_lock_shared(1); values pg_advisory_lock_shared(1)");
    bank_exec(conn, "listen tour; begin; update keyed set k = k; notify tour; commit");
    check(pdk_next_notification(conn, 0, &heard) == PDK_ROW);
    bank_exec(conn, "unlisten *; values pg_advisory_unlock_all()");
}

/* A clerk that died may have left its feed. */
static void follow_a_feed(struct clerk *clerk)
{
    pdk_conn *conn = clerk->conn;
    const char *name = scratch_format("clerk-%d", clerk->id);
    pdk_feed *feed = NULL;
    const pdk_change *change = NULL;
    if (pdk_feed_drop(conn, name) != PDK_OK)
        expect_text(pdk_sqlstate(conn), "42704");
    expect_ok(conn, pdk_feed_create(conn, name, 0));
    expect_ok(conn, pdk_feed_open(conn, name, &feed));
    bank_exec(conn, "update keyed set k = k");
    while (pdk_feed_next(feed, 0, &change) == PDK_ROW && change->kind != PDK_CHANGE_COMMIT)
        ;
    check(change && change->kind == PDK_CHANGE_COMMIT);
    expect_ok(conn, pdk_feed_confirm(feed, change->position));
    pdk_feed_close(feed);
    expect_ok(conn, pdk_feed_drop(conn, name));
}

void clerk_tour(struct clerk *clerk, int rounds)
{
    clerk_transfer(clerk);
    if (rounds > 0) {
        write_in_bulk(clerk->conn);
        delete_here_and_there(clerk->conn);
        restart_a_statement(clerk->conn);
        roll_back_past_a_latch(clerk->conn);
        lock_and_notify(clerk->conn);
        follow_a_feed(clerk);
    }
    for (int round = 0; round < rounds; round++)
        clerk_do_everything(clerk);
    bank_exec(clerk->conn, "select * from syscs_diag.connections");
}
