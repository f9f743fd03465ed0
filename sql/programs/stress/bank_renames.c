/* Tables that are renamed, swapped and replaced while clerks write to them.
 *
 * Every slip that is counted in `issued` is in the `tray`, or was counted in `filed` when a tray was emptied.
 * Money moves only within a purse, so each of the two holds 0, however often they swap names. */
#include <inttypes.h>
#include <string.h>

#include "sql/programs/load/random.h"
#include "sql/programs/stress/bank.h"

#define TRAY_COLUMNS "(note int, worth int)"
#define SLIPS_MISSING                                                                                        \
    "values (select sum(slips) from issued) - (select slips from filed) -"                                   \
    " (select coalesce(sum(worth), 0) from tray)"

struct transaction {
    const char *sql;
    bool may_be_overtaken; /* by DDL or by a writer, which gives 40001 */
};

static void run_one_of(struct clerk *clerk, const struct transaction *choices, size_t count)
{
    const struct transaction *chosen = &choices[random_below(&clerk->seed, count)];
    pdk_conn *conn = clerk->conn;
    if (pdk_exec(conn, chosen->sql) != PDK_OK &&
        !(chosen->may_be_overtaken && strcmp(pdk_sqlstate(conn), "40001") == 0))
        bank_fail("%s: %s in: %s", pdk_sqlstate(conn), pdk_errmsg(conn), chosen->sql);
    bank_leave_failed_transaction(conn);
}

void bank_create_renamed_tables(pdk_conn *conn)
{
    bank_exec(conn, "create table tray " TRAY_COLUMNS "; create table filed (slips bigint);"
                    "create table issued (slips bigint);"
                    "create table purse (id int primary key, coins bigint);"
                    "create table spare_purse (id int primary key, coins bigint);"
                    "create index in_debt on purse ((0 - coins)) where coins < 0;"
                    "insert into filed values 0; insert into issued values 0;"
                    "insert into purse values (1, 0), (2, 0); insert into spare_purse values (1, 0), (2, 0)");
}

void bank_audit_renamed_tables(pdk_conn *conn)
{
    int64_t missing = bank_int(conn, SLIPS_MISSING);
    if (missing != 0)
        bank_fail("%" PRId64 " slips were lost with their tray", missing);
    if (bank_int(conn,
                 "values abs((select sum(coins) from purse)) + abs((select sum(coins) from spare_purse))"))
        bank_fail("a transfer was split over two purses");
}

#define ISSUE_SLIP "insert into tray (worth) values 1; update issued set slips = slips + 1; commit"
#define MOVE_COIN                                                                                            \
    "update purse set coins = coins - 1 where id = 1; update purse set coins = coins + 1 where id = 2; "     \
    "commit"

/* The second statement divides by zero if it sees a state that never was. */
#define COUNT_SLIPS                                                                                          \
    "select * from filed; values case when (" SLIPS_MISSING                                                  \
    ") = 0 then 1 else 1 / (select 0 from filed) end; commit"

void clerk_use_renamed_tables(struct clerk *clerk)
{
    static const struct transaction uses[] = {
        {"begin; " ISSUE_SLIP, false},
        {"begin; " ISSUE_SLIP, false},
        {"begin; " MOVE_COIN, false},
        {"begin isolation level snapshot; " ISSUE_SLIP, true},
        {"begin isolation level serializable; " MOVE_COIN, true},
        {"begin isolation level snapshot; " COUNT_SLIPS, true},
    };
    run_one_of(clerk, uses, sizeof uses / sizeof uses[0]);
}

#define FILE_SLIPS(table) "update filed set slips = slips + (select coalesce(sum(worth), 0) from " table ");"
#define ROTATE_TRAY                                                                                          \
    "rename table tray to full_tray; create table tray " TRAY_COLUMNS                                        \
    ";" FILE_SLIPS("full_tray") "drop table full_tray; commit"

void clerk_rename_tables(struct clerk *clerk)
{
    static const struct transaction changes[] = {
        {"begin; " ROTATE_TRAY, false},
        {"begin isolation level snapshot; " ROTATE_TRAY, false},
        {"begin isolation level snapshot; lock table tray in exclusive mode;" FILE_SLIPS(
             "tray") "truncate table tray; commit",
         false},
        {"begin isolation level snapshot; create table new_tray as select * from tray with data;"
         "drop table tray; rename table new_tray to tray; commit",
         true},
        {"begin; alter table tray add column copied int; update tray set copied = worth;"
         "alter table tray drop column worth; rename column tray.copied to worth; commit",
         false},
        {"alter table tray alter worth type bigint using worth, alter note type int using note + 1", false},
        {"begin; create index by_worth on tray ((worth + 1)) where worth > 0;"
         "alter table tray add constraint is_worth check (worth > 0) not valid;"
         "alter table tray validate constraint is_worth; comment on table tray is 'slips';"
         "alter table tray drop constraint is_worth; drop index by_worth; commit",
         false},
        {"begin; create sequence slip_number; alter table tray alter note set default nextval('slip_number');"
         "alter sequence slip_number restart with 7; values setval('slip_number', 9);"
         "alter sequence slip_number rename to old_number; drop sequence old_number cascade; commit",
         false},
        {"begin; create schema paddock_stress_vault; create table leaving (like tray including all);"
         "alter table leaving set schema paddock_stress_vault; truncate paddock_stress_vault.leaving restart "
         "identity;"
         "alter schema paddock_stress_vault rename to paddock_stress_safe; drop schema paddock_stress_safe "
         "cascade; commit",
         false},
        {"begin; create type slip_kind as enum ('in', 'out'); alter table tray add kind slip_kind default "
         "'in';"
         "alter type slip_kind add value 'lost' before 'out'; alter type slip_kind rename value 'in' to "
         "'filed';"
         "create index by_kind on tray (kind); alter type slip_kind rename to old_kind;"
         "drop type old_kind cascade; commit",
         false},
        {"begin; alter table tray add number int not null default 0, add twice bigint generated always as "
         "(note * 2);"
         "alter table tray alter number drop default;"
         "alter table tray alter number add generated by default as identity;"
         "alter table tray alter number drop identity; alter table tray alter twice drop expression;"
         "alter table tray drop number, drop twice; commit",
         false},
        {"begin; lock table tray, filed in exclusive mode; create table worths (worth bigint);"
         "create unique index one_worth on worths (worth); alter table worths add unique using index "
         "one_worth;"
         "create table notes_of (worth bigint);"
         "alter table notes_of add constraint to_worth foreign key (worth) references worths (worth) not "
         "valid;"
         "alter table notes_of alter constraint to_worth initially deferred;"
         "alter table notes_of rename constraint to_worth to of_worth; truncate notes_of, worths;"
         "create view slips as select 1 as one; create or replace view slips as select 2 as one;"
         "alter view slips rename to old_slips; drop view old_slips; drop table notes_of, worths; commit",
         false},
        {"analyze tray, purse; vacuum", false},
        {"begin; rename table purse to held_purse; rename table spare_purse to purse;"
         "rename table held_purse to spare_purse; commit",
         false},
    };
    clerk->log->schema_changes++;
    run_one_of(clerk, changes, sizeof changes / sizeof changes[0]);
}
