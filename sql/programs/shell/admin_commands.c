/* `paddock status`, `check`, `backup`, `load` and `unload`. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/output.h"

#define MEGABYTE (1024.0 * 1024.0)

static int finish(pdk_conn *conn, bool succeeded)
{
    pdk_close(conn);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}

static double megabytes(const pdk_stmt *stmt, int column)
{
    return pdk_column_double(stmt, column) / MEGABYTE;
}

static bool print_summary(pdk_conn *conn)
{
    const char *sql = "SELECT region, used_bytes, reserved_bytes, max_bytes, log_bytes, unsynced_bytes, "
                      "last_stamp - oldest_snapshot, connections, max_connections, resident "
                      "FROM syscs_diag.status";
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(conn, sql, &stmt) != PDK_OK || pdk_step(stmt) != PDK_ROW)
        return report_database_error(conn);

    const char *region = pdk_column_text(stmt, 0);
    if (!region)
        return report_database_error(conn);
    if (region[0] != '/')
        fputs("NOTE: without write access, this is a private copy and shows no other connection\n", stderr);
    printf("Shared memory:    %s\n", region);
    printf("Resident:         %s\n", pdk_column_int64(stmt, 9) ? "yes, until `paddock unload`" : "no");
    printf("Memory:           %.1f MB used, %.1f MB reserved, %.0f MB at most\n", megabytes(stmt, 1),
           megabytes(stmt, 2), megabytes(stmt, 3));
    printf("Log:              %.1f MB since the checkpoint, %.1f MB not synced\n", megabytes(stmt, 4),
           megabytes(stmt, 5));
    printf("Oldest snapshot:  %" PRId64 " bytes of log behind\n", pdk_column_int64(stmt, 6));
    printf("Connections:      %" PRId64 " of %" PRId64 ", this one included\n\n", pdk_column_int64(stmt, 7),
           pdk_column_int64(stmt, 8));
    pdk_finalize(stmt);
    return true;
}

static bool print_connections(pdk_conn *conn)
{
    const char *sql =
        "SELECT slot, pid, state, waits_for_pid, snapshot_lag, wait_reason FROM syscs_diag.connections";
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(conn, sql, &stmt) != PDK_OK || pdk_execute(stmt) != PDK_OK)
        return report_database_error(conn);
    uint64_t rows = 0;
    return output_result((struct output_style){FORMAT_TABLE, 0}, stmt, UINT64_MAX, &rows);
}

/* The current row, as members named for its columns. */
static void print_json_members(pdk_stmt *stmt)
{
    for (int i = 0; i < pdk_column_count(stmt); i++) {
        fputs(i > 0 ? ", \"" : "\"", stdout);
        for (const char *name = pdk_column_name(stmt, i); *name; name++)
            putchar(tolower((unsigned char)*name));
        fputs("\": ", stdout);
        print_json_value(pdk_column_type(stmt, i).id, column_cell(stmt, i));
    }
}

static bool print_status_as_json(pdk_conn *conn)
{
    pdk_stmt *summary = NULL;
    pdk_stmt *slots = NULL;
    if (pdk_prepare(conn, "SELECT * FROM syscs_diag.status", &summary) != PDK_OK ||
        pdk_prepare(conn, "SELECT * FROM syscs_diag.connections", &slots) != PDK_OK ||
        pdk_step(summary) != PDK_ROW)
        return report_database_error(conn);

    putchar('{');
    print_json_members(summary);
    pdk_finalize(summary);
    fputs(", \"slots\": [", stdout);
    pdk_status status;
    for (int row = 0; (status = pdk_step(slots)) == PDK_ROW; row++) {
        fputs(row > 0 ? ",\n  {" : "\n  {", stdout);
        print_json_members(slots);
        putchar('}');
    }
    puts("\n]}");
    return status == PDK_DONE || report_database_error(conn);
}

static int run_status(const struct invocation *call)
{
    pdk_conn *conn = open_database(call, DATABASE_READ);
    if (option_value(call, "json"))
        return finish(conn, conn && print_status_as_json(conn));
    return finish(conn, conn && print_summary(conn) && print_connections(conn));
}

static const struct command_option status_options[] = {
    {"json", 0, NULL, "write one JSON object"},
    {NULL, 0, NULL, NULL},
};

const struct command status_command = {
    .name = "status",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Show processes, transactions, waits and memory",
    .options = status_options,
    .run = run_status,
};

static int run_check(const struct invocation *call)
{
    pdk_conn *conn = open_database(call, DATABASE_READ);
    pdk_check_totals seen;
    if (!conn || (pdk_check(conn, &seen) != PDK_OK && !report_database_error(conn)))
        return finish(conn, false);
    printf("ok: %" PRIu64 " table%s, %" PRIu64 " row%s, %" PRIu64 " index%s, %" PRIu64
           " constraint%s, %" PRIu64 " stored dependenc%s; heap and files are sound\n",
           seen.tables, plural(seen.tables), seen.rows, plural(seen.rows), seen.indexes,
           seen.indexes == 1 ? "" : "es", seen.constraints, plural(seen.constraints), seen.dependencies,
           seen.dependencies == 1 ? "y" : "ies");
    return finish(conn, true);
}

const struct command check_command = {
    .name = "check",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Verify memory, indexes, constraints, dependencies and files",
    .run = run_check,
};

static int run_backup(const struct invocation *call)
{
    pdk_conn *conn = open_database(call, DATABASE_READ);
    return finish(conn,
                  conn && (pdk_backup(conn, call->operands[1]) == PDK_OK || report_database_error(conn)));
}

const struct command backup_command = {
    .name = "backup",
    .operands = "DB DEST",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Copy the database into the new directory DEST, beside running writers",
    .run = run_backup,
};

static int run_load(const struct invocation *call)
{
    pdk_conn *conn = open_database(call, DATABASE_MAKE_RESIDENT);
    return finish(conn, conn != NULL);
}

const struct command load_command = {
    .name = "load",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Keep the database in memory while nobody has it open",
    .run = run_load,
};

static int run_unload(const struct invocation *call)
{
    pdk_file_error error;
    if (pdk_unload(call->operands[0], text_string(&call->database_options), &error) == PDK_OK)
        return EXIT_SUCCESS;
    report_error(error.sqlstate, "%s", error.message);
    return EXIT_FAILURE;
}

const struct command unload_command = {
    .name = "unload",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Free a loaded database's memory, as soon as nobody has it open",
    .run = run_unload,
};
