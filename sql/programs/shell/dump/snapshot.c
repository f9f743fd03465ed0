/* Holding the database still without delaying anyone: the catalog and an open query on every table, all
 * of one moment. An open query outlives DROP, TRUNCATE and ALTER in other processes, but it is opened by
 * name, a little after the catalog was read. Watches tell whether the names kept their meaning in between;
 * if not, nothing has been written yet, and it all starts again. */
#include <stdlib.h>
#include <time.h>

#include "sql/programs/shell/dump/dump.h"

#define PATIENCE_SECONDS 60

#define TABLE_NAMES                                                                                          \
    "SELECT TABLEID, SCHEMANAME, TABLENAME FROM SYS.SYSTABLES T JOIN SYS.SYSSCHEMAS S "                      \
    "ON S.SCHEMAID = T.SCHEMAID WHERE TABLETYPE = 'T' ORDER BY TABLEID"

enum outcome {
    HELD,
    OVERTAKEN, /* by DDL; the obstacle says how */
    FAILED     /* and reported */
};

struct attempt {
    struct dump *dump;
    struct rows watched_tables; /* the first columns of TABLES, from just before the snapshot */
    pdk_watch **watches;        /* one for each of those; NULL if it had gone already */
    struct text obstacle;
};

/* A name that is gone gives class 42 or 3F000, and a table that is newer than the snapshot 40001. */
bool dump_is_overtaken(const pdk_conn *conn)
{
    return pdk_sqlstate(conn)[0] == '4' || strcmp(pdk_sqlstate(conn), "3F000") == 0;
}

static bool watch_table(pdk_conn *conn, char **table, pdk_watch **out)
{
    pdk_object provider = {
        .kind = PDK_OBJECT_TABLE, .schema = table[TABLE_SCHEMA], .name = table[TABLE_NAME]};
    if (pdk_watch_create(conn, "paddock dump", out) != PDK_OK)
        return report_database_error(conn);
    if (pdk_watch_add(*out, &provider, PDK_EDGE_EXISTENCE | PDK_EDGE_COLUMN) == PDK_OK)
        return true;
    bool is_gone = dump_is_overtaken(conn) || report_database_error(conn);
    pdk_watch_destroy(*out);
    *out = NULL;
    return is_gone;
}

static bool watch_tables(struct attempt *attempt)
{
    pdk_conn *conn = attempt->dump->conn;
    struct rows *tables = &attempt->watched_tables;
    bool succeeded = rows_load(conn, TABLE_NAMES, tables);
    attempt->watches = allocate_zeroed(tables->count, sizeof(pdk_watch *));
    for (size_t i = 0; succeeded && i < tables->count; i++)
        succeeded = watch_table(conn, tables->items[i], &attempt->watches[i]);
    return succeeded;
}

static void stop_watching(struct attempt *attempt)
{
    for (size_t i = 0; i < attempt->watched_tables.count; i++)
        pdk_watch_destroy(attempt->watches[i]);
    free(attempt->watches);
    rows_destroy(&attempt->watched_tables);
}

/* A table that was created after the watches has none. Were it replaced, its query would fail. */
static bool has_kept_its_names(const struct attempt *attempt, char **table)
{
    struct rows found = rows_with_id(&attempt->watched_tables, table[TABLE_ID]);
    if (found.count == 0)
        return true;
    pdk_watch *watch = attempt->watches[found.items - attempt->watched_tables.items];
    return watch && pdk_watch_is_valid(watch);
}

bool dump_open_query(const struct dump *dump, char **table, pdk_stmt **out)
{
    struct rows columns = rows_with_id(&dump->catalog[COLUMNS], table[TABLE_ID]);
    struct text sql = {0};
    for (size_t i = 0; i < columns.count; i++) {
        text_append_string(&sql, i > 0 ? ", " : "SELECT ");
        text_append_quoted(&sql, columns.items[i][COLUMN_NAME], '"');
    }
    text_append_string(&sql, " FROM ");
    text_append_quoted(&sql, table[TABLE_SCHEMA], '"');
    text_append_character(&sql, '.');
    text_append_quoted(&sql, table[TABLE_NAME], '"');

    bool is_open = pdk_prepare(dump->conn, sql.bytes, out) == PDK_OK && pdk_execute(*out) == PDK_OK;
    text_destroy(&sql);
    return is_open;
}

static enum outcome hold_table(struct attempt *attempt, char **table, pdk_stmt **query)
{
    pdk_conn *conn = attempt->dump->conn;
    bool is_open = dump_open_query(attempt->dump, table, query);
    if (is_open && has_kept_its_names(attempt, table))
        return HELD;
    if (!is_open && !dump_is_overtaken(conn)) {
        report_database_error(conn);
        return FAILED;
    }
    text_clear(&attempt->obstacle);
    text_format(&attempt->obstacle, "%s.%s: %s", table[TABLE_SCHEMA], table[TABLE_NAME],
                is_open ? "a name changed its meaning" : pdk_errmsg(conn));
    return OVERTAKEN;
}

static enum outcome hold_tables(struct attempt *attempt)
{
    struct dump *dump = attempt->dump;
    const struct rows *tables = &dump->catalog[TABLES];
    dump->queries = allocate_zeroed(tables->count, sizeof(pdk_stmt *));

    /* The newest first, since they are the likeliest to be dropped. */
    enum outcome outcome = HELD;
    for (size_t i = tables->count; outcome == HELD && i-- > 0;) {
        if (is_base_table(tables->items[i]))
            outcome = hold_table(attempt, tables->items[i], &dump->queries[i]);
    }
    return outcome;
}

static bool execute(pdk_conn *conn, const char *sql)
{
    return pdk_exec(conn, sql) == PDK_OK || report_database_error(conn);
}

static enum outcome try_to_hold(struct attempt *attempt)
{
    struct dump *dump = attempt->dump;
    enum outcome outcome = FAILED;
    if (watch_tables(attempt) && execute(dump->conn, "BEGIN ISOLATION LEVEL SNAPSHOT") &&
        dump_read_catalog(dump))
        outcome = hold_tables(attempt);
    stop_watching(attempt);
    if (outcome != OVERTAKEN)
        return outcome;
    dump_release_snapshot(dump);
    return execute(dump->conn, "ROLLBACK") ? OVERTAKEN : FAILED;
}

bool dump_take_snapshot(struct dump *dump)
{
    struct attempt attempt = {.dump = dump};
    time_t deadline = time(NULL) + PATIENCE_SECONDS;
    enum outcome outcome = try_to_hold(&attempt);
    while (outcome == OVERTAKEN && time(NULL) < deadline)
        outcome = try_to_hold(&attempt);
    if (outcome == OVERTAKEN)
        report_error(
            "40001",
            "the schema has not held still for %d seconds (%s); use paddock backup, and dump the copy",
            PATIENCE_SECONDS, text_string(&attempt.obstacle));
    text_destroy(&attempt.obstacle);
    return outcome == HELD;
}

void dump_release_snapshot(struct dump *dump)
{
    for (size_t i = 0; dump->queries && i < dump->catalog[TABLES].count; i++)
        pdk_finalize(dump->queries[i]);
    free(dump->queries);
    dump->queries = NULL;
    dump_forget_catalog(dump);
}
