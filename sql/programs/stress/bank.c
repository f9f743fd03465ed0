/* The bank's schema, its books, and the transfers that change them. */
#include "sql/programs/stress/bank.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sql/programs/load/random.h"

#define LONGEST_STATEMENT 1024
#define LONGEST_MEMO 300000

static pid_t founder;
static char *fault_note;

void bank_note_faults_in(struct side_log *log)
{
    fault_note = log->unheard_fault;
}

void bank_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char fault[BANK_LONGEST_FAULT];
    vsnprintf(fault_note ? fault_note : fault, sizeof fault, format, arguments);
    va_end(arguments);
    if (!fault_note)
        fprintf(stderr, "%s\n", fault);
    if (getpid() == founder)
        exit(EXIT_FAILURE);
    _exit(EXIT_FAILURE);
}

/* A kill of the whole process group may reach the child a moment before it reaches its parent. */
void bank_await_child(pid_t child)
{
    int status = 0;
    bank_check(waitpid(child, &status, 0) == child);
    if (status != 0 && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL))
        bank_fail("a clerk's child has failed, with wait status %#x", status);
}

struct side_log *side_log_create(void)
{
    founder = getpid();
    void *log =
        mmap(NULL, sizeof(struct side_log), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    bank_check(log != MAP_FAILED);
    return log;
}

void side_log_destroy(struct side_log *log)
{
    munmap(log, sizeof *log);
}

static void require(pdk_conn *conn, bool succeeded, const char *sql)
{
    if (!succeeded)
        bank_fail("%s: %s in: %s", pdk_sqlstate(conn), pdk_errmsg(conn), sql);
}

void bank_exec(pdk_conn *conn, const char *format, ...)
{
    char sql[LONGEST_STATEMENT];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    bank_check(length < LONGEST_STATEMENT);
    require(conn, pdk_exec(conn, sql) == PDK_OK, sql);
}

int64_t bank_int(pdk_conn *conn, const char *format, ...)
{
    char sql[LONGEST_STATEMENT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);

    pdk_stmt *stmt = NULL;
    require(conn, pdk_prepare_cached(conn, sql, &stmt) == PDK_OK && pdk_step(stmt) == PDK_ROW, sql);
    int64_t value = pdk_column_int64(stmt, 0);
    require(conn, pdk_step(stmt) == PDK_DONE, sql);
    pdk_finalize(stmt);
    return value;
}

void bank_leave_failed_transaction(pdk_conn *conn)
{
    if (pdk_transaction_is_aborted(conn))
        bank_exec(conn, "rollback");
}

void bank_create(pdk_conn *conn)
{
    if (bank_int(conn, "select count(*) from sys.systables t join sys.sysschemas s on s.schemaid = t.schemaid"
                       " where upper(t.tablename) = 'ACCOUNTS' and s.schemaname = current schema") > 0)
        return;
    bank_exec(conn,
              "begin;"
              "create table accounts (id int primary key, balance bigint not null);"
              "create index accounts_balance on accounts (balance);"
              "create table shadow (id int primary key, balance bigint);"
              "create trigger keep_shadow after update of balance on accounts"
              "  referencing old as o new as n for each row"
              "  update shadow set balance = balance + n.balance - o.balance where id = n.id;"
              "create table ledger (clerk int, number bigint, memo clob, primary key (clerk, number));"
              "create table progress (clerk int primary key, number bigint, moved bigint check (moved >= 0));"
              "create table owners (id int primary key, visits int);"
              "create table pets (id bigint generated always as identity primary key,"
              "  owner int references owners on delete cascade, name varchar(60) unique);"
              "create table on_call (id int primary key, is_on boolean);"
              "create view generation as select 0 as number from sysibm.sysdummy1;"
              "create view latest as select number from generation");
    bank_exec(conn, "create table lockers (id int primary key);"
                    "create table locker_keys (locker int references lockers initially deferred,"
                    "  hook int unique initially deferred)");
    bank_create_renamed_tables(conn);
    bank_exec(conn,
              "insert into accounts select value, 0 from table(series(0, %d)) s;"
              "insert into shadow select id, balance from accounts;"
              "insert into progress select value, 0, 0 from table(series(0, %d)) s;"
              "insert into on_call values (0, true), (1, true); commit",
              BANK_ACCOUNTS - 1, BANK_MAX_CLERKS - 1);
}

static void expect_zero(pdk_conn *conn, const char *fault, const char *sql)
{
    int64_t value = bank_int(conn, "%s", sql);
    if (value != 0)
        bank_fail("%s (%" PRId64 ")", fault, value);
}

static void audit_clerks(pdk_conn *conn, const struct side_log *log, const int64_t *acknowledged_before)
{
    pdk_stmt *stmt = NULL;
    const char *sql =
        "select p.clerk, p.number, count(l.number), max(l.number) from progress p left join ledger l"
        " on l.clerk = p.clerk group by p.clerk, p.number";
    require(conn, pdk_prepare_cached(conn, sql, &stmt) == PDK_OK, sql);
    for (int row = 0; row < BANK_MAX_CLERKS; row++) {
        require(conn, pdk_step(stmt) == PDK_ROW, sql);
        int64_t clerk = pdk_column_int64(stmt, 0);
        int64_t number = pdk_column_int64(stmt, 1);
        if (number < acknowledged_before[clerk] || number > log->acknowledged[clerk] + 1)
            bank_fail("clerk %" PRId64 " is at transfer %" PRId64 ", but %" PRId64 " was acknowledged", clerk,
                      number, acknowledged_before[clerk]);
        if (pdk_column_int64(stmt, 2) != (number < BANK_KEPT_TRANSFERS ? number : BANK_KEPT_TRANSFERS) ||
            pdk_column_int64(stmt, 3) != number)
            bank_fail("transfer %" PRId64 " of clerk %" PRId64 " is there in part", number, clerk);
    }
    pdk_finalize(stmt);
}

void bank_audit(pdk_conn *conn, const struct side_log *log)
{
    int64_t acknowledged[BANK_MAX_CLERKS];
    for (int clerk = 0; clerk < BANK_MAX_CLERKS; clerk++)
        acknowledged[clerk] = log->acknowledged[clerk];

    bank_exec(conn, "set isolation snapshot; begin");
    expect_zero(conn, "money was made or lost", "select sum(balance) from accounts");
    expect_zero(conn, "the accounts do not match the transfers",
                "values (select sum(balance * id) from accounts) - (select sum(moved) from progress)");
    expect_zero(conn, "a trigger fired too often or too seldom",
                "select count(*) from accounts a, shadow s where a.id = s.id and a.balance <> s.balance");
    expect_zero(conn, "an index does not match its table",
                "values (select count(*) from accounts where balance >= 0) -"
                " (select count(*) from accounts where balance + 0 >= 0)");
    expect_zero(conn, "a row has lost its parent",
                "select count(*) from pets where owner not in (select id from owners)");
    expect_zero(conn, "a deferred foreign key was not kept",
                "select count(*) from locker_keys where locker not in (select id from lockers)");
    expect_zero(conn, "a deferred unique key was not kept",
                "select count(*) - count(distinct hook) from locker_keys");
    expect_zero(conn, "write skew got through",
                "select case when count(*) = 0 then 1 else 0 end from on_call where is_on");
    audit_clerks(conn, log, acknowledged);
    bank_exec(conn, "commit; set isolation read committed");
    bank_audit_renamed_tables(conn);
}

pdk_conn *clerk_connect(const struct clerk *clerk)
{
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(clerk->path, clerk->options, &conn);
    require(conn, status == PDK_OK, "opening");
    if (clerk->schema)
        bank_exec(conn, "set schema %s", clerk->schema);
    return conn;
}

void clerk_open(struct clerk *clerk)
{
    static const char *const texts[CLERK_STATEMENTS] = {
        [CLERK_MOVE] = "update accounts set balance = balance + ? where id = ?",
        [CLERK_RECORD] = "insert into ledger (clerk, number, memo) values (?, ?, ?)",
        [CLERK_FORGET] = "delete from ledger where clerk = ? and number = ?",
        [CLERK_PROGRESS] = "update progress set number = number + 1, moved = moved + ? where clerk = ?",
        [CLERK_GENERATION] = "select number from latest",
    };
    clerk->conn = clerk_connect(clerk);
    bank_create(clerk->conn);
    for (int i = 0; i < CLERK_STATEMENTS; i++)
        require(clerk->conn, pdk_prepare(clerk->conn, texts[i], &clerk->statements[i]) == PDK_OK, texts[i]);
    bank_exec(clerk->conn, "declare global temporary table notes (n int) on commit preserve rows not logged");

    /* A predecessor may have been killed between its commit and its note of it. */
    clerk->number = bank_int(clerk->conn, "select number from progress where clerk = %d", clerk->id);
    int64_t acknowledged = clerk->log->acknowledged[clerk->id];
    if (clerk->number != acknowledged && clerk->number != acknowledged + 1)
        bank_fail("clerk %d finds transfer %" PRId64 ", but %" PRId64 " was acknowledged", clerk->id,
                  clerk->number, acknowledged);
    clerk->log->acknowledged[clerk->id] = clerk->number;
}

void clerk_close(struct clerk *clerk)
{
    pdk_close(clerk->conn);
    clerk->conn = NULL;
}

static void run(struct clerk *clerk, enum clerk_statement which, int64_t first, int64_t second)
{
    pdk_stmt *stmt = clerk->statements[which];
    pdk_bind_int64(stmt, 1, first);
    pdk_bind_int64(stmt, 2, second);
    require(clerk->conn, pdk_execute(stmt) == PDK_OK, pdk_sql(stmt));
    bank_check(pdk_changes(stmt) == 1);
}

/* Now and then a memo is long enough for its commit to go into the log in parts. */
static void bind_memo(struct clerk *clerk)
{
    static const char blank[LONGEST_MEMO] = {[0 ... LONGEST_MEMO - 1] = '.'};
    size_t length =
        (size_t)random_below(&clerk->seed, random_below(&clerk->seed, 40) == 0 ? LONGEST_MEMO : 80);
    pdk_bind_text(clerk->statements[CLERK_RECORD], 3, blank, length);
}

/* Accounts are locked in ascending order, so transfers cannot deadlock. */
void clerk_transfer(struct clerk *clerk)
{
    int64_t from = random_below(&clerk->seed, BANK_ACCOUNTS - 1);
    int64_t to = from + 1 + random_below(&clerk->seed, (uint64_t)(BANK_ACCOUNTS - 1 - from));
    int64_t amount = 1 + random_below(&clerk->seed, 100);
    int64_t number = clerk->number + 1;

    bank_exec(clerk->conn, "begin");
    run(clerk, CLERK_MOVE, -amount, from);
    if (amount % 5 == 0) {
        bank_exec(clerk->conn, "savepoint mistake");
        run(clerk, CLERK_MOVE, 1000, to);
        bank_exec(clerk->conn, "rollback to savepoint mistake");
    }
    run(clerk, CLERK_MOVE, amount / 2, to);
    run(clerk, CLERK_MOVE, amount - amount / 2, to);
    bind_memo(clerk);
    run(clerk, CLERK_RECORD, clerk->id, number);
    if (number > BANK_KEPT_TRANSFERS)
        run(clerk, CLERK_FORGET, clerk->id, number - BANK_KEPT_TRANSFERS);
    run(clerk, CLERK_PROGRESS, amount * (to - from), clerk->id);
    bank_exec(clerk->conn, "commit");
    clerk->log->acknowledged[clerk->id] = clerk->number = number;
}
