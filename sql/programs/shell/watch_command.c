/* `paddock watch`: prints invalidations as they happen. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/output.h"

/* A Ctrl-C that comes just before a wait does not cancel it, so no wait is longer than this. */
#define WAIT_MILLISECONDS 250

static void print_event(const pdk_event *event)
{
    if (event->missed > 0)
        printf("(%" PRIu64 " event%s missed)\n", event->missed, plural(event->missed));

    struct text line = {0};
    text_format(&line, "%" PRIu64 " batch %" PRIu64 " %s %s%s%s -> %s %s (pid %d)", event->sequence,
                event->batch, pdk_invalidation_mode_name(event->mode), pdk_reason_name(event->reason),
                event->provider[0] ? " " : "", event->provider, pdk_object_kind_name(event->dependent_kind),
                event->dependent, event->pid);
    struct text printable = {0};
    text_append_printable(&printable, line.bytes, line.length);
    puts(text_string(&printable));
    text_destroy(&printable);
    text_destroy(&line);
}

static void print_event_as_json(const pdk_event *event)
{
    printf("{\"sequence\": %" PRIu64 ", \"missed\": %" PRIu64 ", \"batch\": %" PRIu64, event->sequence,
           event->missed, event->batch);
    print_json_member("mode", pdk_invalidation_mode_name(event->mode));
    print_json_member("reason", pdk_reason_name(event->reason));
    print_json_member("provider", event->provider[0] ? event->provider : NULL);
    print_json_member("dependent_kind", pdk_object_kind_name(event->dependent_kind));
    print_json_member("dependent", event->dependent);
    printf(", \"dependent_id\": %" PRIu64 ", \"pid\": %d}\n", event->dependent_id, event->pid);
}

static int print_events(pdk_conn *conn, uint64_t after, uint64_t count, bool as_json)
{
    while (count > 0) {
        pdk_event event;
        pdk_status status = pdk_next_event(conn, after, WAIT_MILLISECONDS, &event);
        if (interrupt_is_pending())
            return EXIT_INTERRUPTED;
        if (status == PDK_ERROR) {
            report_database_error(conn);
            return EXIT_FAILURE;
        }
        if (status == PDK_DONE)
            continue;

        if (as_json)
            print_event_as_json(&event);
        else
            print_event(&event);
        if (fflush(stdout) != 0)
            return EXIT_FAILURE;
        after = event.sequence;
        count--;
    }
    return EXIT_SUCCESS;
}

static int run_watch(const struct invocation *call)
{
    uint64_t count = UINT64_MAX;
    if (!option_number(call, "count", UINT64_MAX, &count))
        return EXIT_USAGE;
    pdk_conn *conn = open_database(call, DATABASE_JOIN);
    if (!conn)
        return EXIT_FAILURE;

    uint64_t after = option_value(call, "all") ? 0 : pdk_last_event(conn);
    interrupt_install(false);
    interrupt_watch(conn);
    fputs("Watching for invalidations; Ctrl-C stops.\n", stderr);
    int status = print_events(conn, after, count, option_value(call, "json") != NULL);
    interrupt_watch(NULL);
    pdk_close(conn);
    return status;
}

static const struct command_option options[] = {
    {"all", 0, NULL, "start with the earlier events that are still kept"},
    {"count", 'n', "N", "stop after N events"},
    {"json", 0, NULL, "write each event as a line of JSON"},
    {NULL, 0, NULL, NULL},
};

const struct command watch_command = {
    .name = "watch",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print invalidations as they happen",
    .options = options,
    .run = run_watch,
};
