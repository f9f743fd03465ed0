/* `paddock changes`: prints a change feed, and creates, lists and drops feeds. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sql/programs/shell/change_output.h"
#include "sql/programs/shell/command.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/output.h"

#define DEFAULT_FEED "default"
#define MEGABYTE_SHIFT 20

/* Confirming costs a sync, so it waits for a pause this long, or for this share of the backlog's limit. */
#define PAUSE_MILLISECONDS 100
#define CONFIRMATIONS_PER_LIMIT 256

/* Commits that have nothing to show do not end a wait, and yet have to be confirmed. */
#define LONGEST_WAIT_MILLISECONDS 1000

struct printing {
    pdk_conn *conn;
    pdk_feed *feed;
    pdk_feed_info info; /* `end` is as it was at the start */
    bool as_json;
    bool is_once;
    bool confirms;
};

/* What is confirmed is gone from the feed, so a file that it went to must have it first. */
static bool confirm_printed(struct printing *printing)
{
    pdk_position position = pdk_feed_position(printing->feed);
    if (fflush(stdout) != 0 || ferror(stdout))
        return false;
    if (!printing->confirms || position == printing->info.confirmed)
        return true;
    if (fdatasync(STDOUT_FILENO) != 0 && errno != EINVAL && errno != EROFS)
        return report_system_error("sync", "the output");
    printing->info.confirmed = position;
    return pdk_feed_confirm(printing->feed, position) == PDK_OK || report_database_error(printing->conn);
}

/* It stays PDK_DONE only once there is nothing more to wait for. */
static pdk_status await_change(struct printing *printing, const pdk_change **change, bool *has_failed)
{
    pdk_status status = pdk_feed_next(printing->feed, 0, change);
    for (int64_t wait = PAUSE_MILLISECONDS; status == PDK_DONE && !printing->is_once;
         wait = LONGEST_WAIT_MILLISECONDS) {
        *has_failed = wait == PAUSE_MILLISECONDS ? fflush(stdout) != 0 : !confirm_printed(printing);
        if (*has_failed)
            break;
        status = pdk_feed_next(printing->feed, wait, change);
    }
    return status;
}

static bool end_transaction(struct printing *printing, pdk_position position)
{
    const pdk_feed_info *info = &printing->info;
    if (pdk_in_transaction(printing->conn) && pdk_commit(printing->conn) != PDK_OK)
        return report_database_error(printing->conn);
    return position - info->confirmed < info->backlog_limit / CONFIRMATIONS_PER_LIMIT ||
           confirm_printed(printing);
}

static bool print_changes(struct printing *printing)
{
    bool has_failed = false;
    while (!interrupt_is_pending() && !ferror(stdout)) {
        const pdk_change *change = NULL;
        pdk_status status = await_change(printing, &change, &has_failed);
        if (status == PDK_ERROR && !interrupt_is_pending())
            return report_database_error(printing->conn);
        if (status != PDK_ROW)
            break;
        (printing->as_json ? print_change_as_json : print_change_as_text)(change);
        if (change->kind == PDK_CHANGE_COMMIT && !end_transaction(printing, change->position))
            return false;
        if (change->kind == PDK_CHANGE_COMMIT && printing->is_once && change->position >= printing->info.end)
            break;
    }
    return !has_failed;
}

static bool open_feed(struct printing *printing, const char *name, uint64_t limit)
{
    pdk_conn *conn = printing->conn;
    pdk_status status = pdk_feed_open(conn, name, &printing->feed);
    if (status != PDK_OK && strcmp(pdk_sqlstate(conn), "42704") == 0 &&
        pdk_feed_create(conn, name, limit) == PDK_OK) {
        fprintf(
            stderr,
            "NOTE: created feed '%s'; the database keeps changes for it until it is dropped with --drop\n",
            name);
        status = pdk_feed_open(conn, name, &printing->feed);
    }
    if (status != PDK_OK || pdk_feed_describe(printing->feed, &printing->info) != PDK_OK)
        return report_database_error(conn);
    return limit == 0 || limit == printing->info.backlog_limit ||
           report_error("22023", "feed '%s' has a limit of %" PRIu64 " MB, which cannot change", name,
                        printing->info.backlog_limit >> MEGABYTE_SHIFT);
}

static int read_feed(const struct invocation *call, pdk_conn *conn, const char *name, uint64_t limit)
{
    struct printing printing = {.conn = conn,
                                .as_json = option_value(call, "json") != NULL,
                                .is_once = option_value(call, "once") != NULL,
                                .confirms = !option_value(call, "peek")};
    if (!open_feed(&printing, name, limit))
        return EXIT_FAILURE;
    if (option_value(call, "snapshot") && pdk_feed_snapshot(printing.feed, true) != PDK_OK) {
        report_database_error(conn);
        return EXIT_FAILURE;
    }

    interrupt_install(false);
    interrupt_watch(conn);
    bool has_printed = print_changes(&printing);
    interrupt_watch(NULL);
    if (!has_printed)
        return EXIT_FAILURE;
    bool was_interrupted = interrupt_is_pending();

    /* A snapshot that was cut short is not confirmed. */
    interrupt_clear();
    if (!pdk_in_transaction(conn) && !confirm_printed(&printing))
        return EXIT_FAILURE;
    return was_interrupted ? EXIT_INTERRUPTED : EXIT_SUCCESS;
}

static void print_info(const pdk_feed_info *info, bool as_json)
{
    const char *state = info->is_overrun ? "overrun" : info->has_reader ? "being read" : "idle";
    if (as_json)
        printf("{\"name\": \"%s\", \"id\": %" PRId64 ", \"confirmed\": %" PRIu64 ", \"backlog\": %" PRIu64
               ", \"backlog_limit\": %" PRIu64 ", \"state\": \"%s\"}\n",
               info->name, info->id, info->confirmed, info->end - info->confirmed, info->backlog_limit,
               state);
    else
        printf("%s: %s; a backlog of %" PRIu64 " bytes, and a limit of %" PRIu64 " MB\n", info->name, state,
               info->end - info->confirmed, info->backlog_limit >> MEGABYTE_SHIFT);
}

static bool list_feeds(pdk_conn *conn, bool as_json)
{
    pdk_feed_info feeds[PDK_MOST_FEEDS];
    int count = 0;
    if (pdk_feed_list(conn, feeds, &count) != PDK_OK)
        return report_database_error(conn);
    for (int i = 0; i < count; i++)
        print_info(&feeds[i], as_json);
    return true;
}

static bool drop_feed(pdk_conn *conn, const char *name)
{
    return pdk_feed_drop(conn, name) == PDK_OK || report_database_error(conn);
}

static int run_changes(const struct invocation *call)
{
    const char *name = option_value(call, "feed") ? option_value(call, "feed") : DEFAULT_FEED;
    bool lists = option_value(call, "list") != NULL;
    bool drops = option_value(call, "drop") != NULL;
    uint64_t megabytes = 0;
    if (!option_number(call, "limit", INT64_MAX >> MEGABYTE_SHIFT, &megabytes))
        return EXIT_USAGE;
    if (option_value(call, "limit") && megabytes == 0)
        return usage_error(call, "--limit is at least 1");
    bool reads = megabytes > 0 || option_value(call, "once") || option_value(call, "peek") ||
                 option_value(call, "snapshot");
    if (lists + drops + reads > 1)
        return usage_error(call, "--list and --drop go neither together nor with the options for reading");
    pdk_conn *conn = open_database(call, lists ? DATABASE_READ : DATABASE_JOIN);
    if (!conn)
        return EXIT_FAILURE;

    int status = EXIT_SUCCESS;
    if (lists)
        status = interrupt_exit_status(list_feeds(conn, option_value(call, "json") != NULL));
    else if (drops)
        status = interrupt_exit_status(drop_feed(conn, name));
    else
        status = read_feed(call, conn, name, megabytes << MEGABYTE_SHIFT);
    pdk_close(conn);
    return status;
}

static const struct command_option options[] = {
    {"feed", 0, "NAME", "the feed, which is created if it is missing; default '" DEFAULT_FEED "'"},
    {"json", 0, NULL, "write each change as a line of JSON"},
    {"once", 0, NULL, "stop after what is committed now, instead of waiting for more"},
    {"peek", 0, NULL, "confirm nothing, so that the next run prints the same again"},
    {"snapshot", 0, NULL, "start with every row as it is now, in the place of the backlog"},
    {"limit", 0, "MB", "the largest backlog of a new feed; default 1024"},
    {"list", 0, NULL, "list the feeds and their backlogs"},
    {"drop", 0, NULL, "drop the feed"},
    {NULL, 0, NULL, NULL},
};

const struct command changes_command = {
    .name = "changes",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print committed changes, from where the last run stopped",
    .options = options,
    .run = run_changes,
};
