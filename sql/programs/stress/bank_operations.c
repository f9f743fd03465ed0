/* Everything else that a clerk does, and the mix of it all. */
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "sql/programs/load/random.h"
#include "sql/programs/stress/bank.h"

#define OWNERS 12
#define LOCKERS 12
#define SCRATCH_ROWS 700

static int pick(struct clerk *clerk, int limit)
{
    return (int)random_below(&clerk->seed, (uint64_t)limit);
}

/* False if it failed with the one SQLSTATE class or code that the caller provokes on purpose. */
static bool attempt(struct clerk *clerk, const char *allowed, const char *sql)
{
    if (pdk_exec(clerk->conn, sql) == PDK_OK)
        return true;
    if (strncmp(pdk_sqlstate(clerk->conn), allowed, strlen(allowed)) != 0)
        bank_fail("%s: %s in: %s", pdk_sqlstate(clerk->conn), pdk_errmsg(clerk->conn), sql);
    bank_leave_failed_transaction(clerk->conn);
    return false;
}

static void audit(struct clerk *clerk)
{
    bank_audit(clerk->conn, clerk->log);
}

static void abandon_a_transfer(struct clerk *clerk)
{
    bank_exec(clerk->conn, "begin; update accounts set balance = balance + 1 where id = %d; rollback",
              pick(clerk, BANK_ACCOUNTS));
}

static void race_on_keys(struct clerk *clerk)
{
    char sql[200];
    int owner = pick(clerk, OWNERS);
    bank_exec(clerk->conn,
              "insert into owners values (%d, 1) on conflict (id) do update set visits = owners.visits + 1",
              owner);
    snprintf(sql, sizeof sql, "insert into pets (owner, name) values (%d, 'a pet with the long name %d')",
             owner, pick(clerk, 60));
    attempt(clerk, "235", sql);
    if (pick(clerk, 3) == 0)
        bank_exec(clerk->conn, "delete from owners where id = %d", pick(clerk, OWNERS));
}

/* A key comes before its locker, and a locker goes before its keys. */
static void race_on_deferred_keys(struct clerk *clerk)
{
    char sql[400];
    int added = pick(clerk, LOCKERS);
    int removed = pick(clerk, LOCKERS);
    snprintf(sql, sizeof sql,
             "begin; insert into locker_keys values (%d, %d); insert into lockers values %d on conflict do "
             "nothing;"
             "delete from lockers where id = %d; delete from locker_keys where locker = %d; commit",
             added, pick(clerk, LOCKERS), added, removed, removed);
    if (pdk_exec(clerk->conn, sql) == PDK_OK)
        return;
    const char *sqlstate = pdk_sqlstate(clerk->conn);
    bool is_postgres = strcmp(pdk_dialect(clerk->conn), "postgres") == 0;
    if (!strstr(is_postgres ? "23505 23503 40001" : "23506 23516 40001", sqlstate))
        bank_fail("%s: %s in: %s", sqlstate, pdk_errmsg(clerk->conn), sql);
    bank_leave_failed_transaction(clerk->conn);
}

/* Each goes off duty only while both are on, so at least one always is. */
static void tempt_write_skew(struct clerk *clerk)
{
    char sql[200];
    snprintf(sql, sizeof sql,
             "update on_call set is_on = not is_on or (select count(*) from on_call where is_on) < 2 where "
             "id = %d",
             pick(clerk, 2));
    bank_exec(clerk->conn, "set isolation serializable");
    attempt(clerk, "40001", sql);
    bank_exec(clerk->conn, "set isolation read committed");
}

static void use_temp_table(struct clerk *clerk)
{
    bank_exec(clerk->conn, "delete from session.notes; insert into session.notes select id from accounts");
    bank_exec(clerk->conn, "begin; savepoint one; declare global temporary table brief (n int) not logged;"
                           "insert into session.brief values 1; rollback to savepoint one; commit");
    bank_check(bank_int(clerk->conn, "select count(*) from session.notes n, accounts a where a.id = n.n") ==
               BANK_ACCOUNTS);
}

static void read_through_views(struct clerk *clerk)
{
    pdk_stmt *stmt = clerk->statements[CLERK_GENERATION];
    int64_t acknowledged = clerk->log->generation;
    if (pdk_step(stmt) != PDK_ROW)
        bank_fail("%s: %s", pdk_sqlstate(clerk->conn), pdk_errmsg(clerk->conn));
    if (pdk_column_int64(stmt, 0) < acknowledged)
        bank_fail("a stale plan gave generation %" PRId64 " after %" PRId64, pdk_column_int64(stmt, 0),
                  acknowledged);
    pdk_reset(stmt);
}

/* A cursor keeps its snapshot across the clerk's own commits. */
static void read_slowly(struct clerk *clerk)
{
    pdk_stmt *stmt = NULL;
    bank_check(pdk_prepare(clerk->conn, "select balance from accounts order by balance", &stmt) == PDK_OK);
    int64_t sum = 0;
    for (int row = 0; row < BANK_ACCOUNTS; row++) {
        bank_check(pdk_step(stmt) == PDK_ROW);
        sum += pdk_column_int64(stmt, 0);
        if (row % 16 == 0)
            bank_exec(clerk->conn,
                      "begin; update accounts set balance = balance + 1 where id = %d;"
                      "update accounts set balance = balance - 1 where id = %d; commit",
                      row, row);
    }
    bank_check(pdk_step(stmt) == PDK_DONE && sum == 0);
    pdk_finalize(stmt);
}

static void begin_ddl(struct clerk *clerk)
{
    const char *mode = pick(clerk, 2) ? "ordered" : "immediate";
    if (!clerk->keeps_invalidation)
        bank_exec(clerk->conn, "set invalidation %s", mode);
    clerk->log->schema_changes++;
}

/* Only one clerk does it, so generations rise. */
static void redefine_views(struct clerk *clerk)
{
    if (clerk->id != 0)
        return;
    int64_t generation = bank_int(clerk->conn, "select number from latest") + 1;
    begin_ddl(clerk);
    bank_exec(clerk->conn,
              "begin; drop view generation cascade;"
              "create view generation as select %" PRId64 " as number from sysibm.sysdummy1;"
              "create view latest as select number from generation; commit",
              generation);
    clerk->log->generation = generation;
}

static void change_the_busy_table(struct clerk *clerk)
{
    static const char *const changes[] = {
        "alter table accounts add column if not exists extra varchar(9) default 'x'",
        "create index if not exists accounts_both on accounts (balance desc, id)",
        "create unique index if not exists ledger_number on ledger (number, clerk)",
        "create trigger if not exists idle after update on accounts for each statement values 1",
        "alter table accounts drop column if exists extra",
        "drop index if exists accounts_both",
        "drop index if exists ledger_number",
        "drop trigger if exists idle",
    };
    int count = sizeof changes / sizeof changes[0];
    int first = pick(clerk, count);
    begin_ddl(clerk);
    for (int i = 0; i < 2; i++)
        bank_exec(clerk->conn, "%s", changes[(first + i * 5) % count]);
}

static void churn_a_table(struct clerk *clerk)
{
    pdk_conn *conn = clerk->conn;
    int id = clerk->id;
    begin_ddl(clerk);
    bank_exec(conn, "drop table if exists scratch%d cascade", id);
    bank_exec(conn, "begin; create table scratch%d (a int primary key, b varchar(40))", id);
    bank_exec(conn, "insert into scratch%d select value, char(value * 7919) from table(series(1, %d)) s", id,
              SCRATCH_ROWS);
    bank_exec(conn, "create index scratch%d_b on scratch%d (b)", id, id);
    if (pick(clerk, 4) == 0) {
        bank_exec(conn, "rollback");
        return;
    }
    bank_exec(conn, "commit; update scratch%d set a = a + 1; delete from scratch%d where a > 100", id, id);
    bank_check(bank_int(conn, "select count(*) from scratch%d where b >= ''", id) == 99);
    bank_exec(conn, "drop index scratch%d_b; truncate table scratch%d", id, id);
}

static void count_under_a_share_lock(struct clerk *clerk)
{
    bank_exec(clerk->conn, "begin; lock table owners in share mode");
    int64_t visits = bank_int(clerk->conn, "select sum(visits) from owners");
    sched_yield();
    bank_check(bank_int(clerk->conn, "select sum(visits) from owners") == visits);
    bank_exec(clerk->conn, "commit");
}

static void read_a_shared_row(struct clerk *clerk)
{
    int row = pick(clerk, BANK_ACCOUNTS);
    bank_exec(clerk->conn, "begin");
    int64_t balance = bank_int(clerk->conn, "select balance from accounts where id = %d for share", row);
    sched_yield();
    bank_check(bank_int(clerk->conn, "select balance from accounts where id = %d", row) == balance);
    bank_exec(clerk->conn, "commit");
}

static void checkpoint(struct clerk *clerk)
{
    if (pdk_checkpoint(clerk->conn) != PDK_OK)
        bank_fail("%s: %s", pdk_sqlstate(clerk->conn), pdk_errmsg(clerk->conn));
}

static void reconnect(struct clerk *clerk)
{
    clerk_close(clerk);
    clerk_open(clerk);
}

static void act_as_forked_child(struct clerk *clerk)
{
    bank_check(pdk_exec(clerk->conn, "commit") == PDK_ERROR);

    /* ASan's allocator may have been locked by another thread at the fork. */
#ifndef __SANITIZE_ADDRESS__
    pdk_close(clerk->conn);
    pdk_conn *own = clerk_connect(clerk);
    bank_check(bank_int(own, "select sum(balance) from accounts") == 0);
    pdk_close(own);
#endif
    _exit(0);
}

static void fork_in_a_transaction(struct clerk *clerk)
{
    bank_exec(clerk->conn, "begin; update progress set moved = moved + 1 where clerk = %d", clerk->id);
    pid_t pid = fork();
    bank_check(pid >= 0);
    if (pid == 0)
        act_as_forked_child(clerk);
    bank_await_child(pid);
    bank_exec(clerk->conn, "update progress set moved = moved - 1 where clerk = %d; commit", clerk->id);
}

static const struct {
    void (*run)(struct clerk *clerk);
    int weight;
} operations[] = {
    {clerk_transfer, 400},
    {audit, 20},
    {abandon_a_transfer, 40},
    {race_on_keys, 150},
    {race_on_deferred_keys, 60},
    {tempt_write_skew, 60},
    {use_temp_table, 30},
    {read_through_views, 150},
    {read_slowly, 20},
    {redefine_views, 50},
    {change_the_busy_table, 50},
    {clerk_use_renamed_tables, 150},
    {clerk_rename_tables, 30},
    {churn_a_table, 10},
    {checkpoint, 2},
    {count_under_a_share_lock, 10},
    {read_a_shared_row, 60},
    {reconnect, 5},
    {fork_in_a_transaction, 3},
};

#define OPERATION_COUNT (sizeof operations / sizeof operations[0])

void clerk_do_something(struct clerk *clerk)
{
    int total = 0;
    for (size_t i = 0; i < OPERATION_COUNT; i++)
        total += operations[i].weight;
    size_t chosen = 0;
    for (int ticket = pick(clerk, total); ticket >= operations[chosen].weight; chosen++)
        ticket -= operations[chosen].weight;
    operations[chosen].run(clerk);
    clerk->log->operations++;
}

/* But for forking, since the child would inherit an armed crash point. */
void clerk_do_everything(struct clerk *clerk)
{
    for (size_t i = 0; i < OPERATION_COUNT; i++) {
        if (operations[i].run != fork_in_a_transaction)
            operations[i].run(clerk);
    }
}
