/* `paddock replicate`: keeps a PostgreSQL database equal to this one. docs/replication.md is the guide. */
#include "sql/programs/replicate/replicate_command.h"

#include <stdlib.h>

#include "sql/programs/replicate/libpq.h"
#include "sql/programs/replicate/replicator.h"
#include "sql/programs/shell/interrupt.h"

#define MEGABYTE ((uint64_t)1024 * 1024)
#define MOST_MEGABYTES ((uint64_t)1024 * 1024)
#define DEFAULT_MEMORY_MEGABYTES 256

static const struct command_option options[] = {
    {"to", 0, "CONNINFO", "the PostgreSQL database, as in 'host=db dbname=shop' or a URI"},
    {"once", 0, NULL, "exit after catching up"},
    {"finish", 0, NULL, "the same, and then end the replication for good"},
    {"skip", 0, NULL, "leave out, with a warning, what PostgreSQL cannot have"},
    {"recopy", 0, NULL, "drop what was replicated there, and copy it all again"},
    {"backlog", 0, "MB", "at a first copy or with --recopy: the feed's limit (1024)"},
    {"memory", 0, "MB", "the most for changes in hand; beyond it a table is copied (256)"},
    {0},
};

static int run(const struct invocation *call)
{
    uint64_t backlog = 0;
    uint64_t memory = DEFAULT_MEMORY_MEGABYTES;
    if (!option_number(call, "backlog", MOST_MEGABYTES, &backlog) ||
        !option_number(call, "memory", MOST_MEGABYTES, &memory))
        return EXIT_USAGE;
    if (memory == 0)
        return usage_error(call, "--memory must be at least 1");
    struct replicator replicator = {
        .conninfo = option_value(call, "to"),
        .is_once = option_value(call, "once") || option_value(call, "finish"),
        .finishes = option_value(call, "finish") != NULL,
        .may_skip = option_value(call, "skip") != NULL,
        .needs_copy = option_value(call, "recopy") != NULL,
        .backlog_limit = backlog * MEGABYTE,
        .source.memory_limit = memory * MEGABYTE,
    };
    /* Given nothing, libpq would choose a database by itself. */
    if (!replicator.conninfo || !replicator.conninfo[0])
        return usage_error(call, "name the PostgreSQL database, as in --to 'host=db dbname=shop'");
    if (!libpq_load() || !(replicator.source.conn = open_database(call, DATABASE_JOIN)))
        return interrupt_exit_status(false);

    interrupt_install(false);
    interrupt_take_termination();
    interrupt_watch(replicator.source.conn);
    bool succeeded = replicator_run(&replicator);
    interrupt_watch(NULL);
    pdk_close(replicator.source.conn);
    return interrupt_exit_status(succeeded || (interrupt_is_pending() && !replicator.is_once));
}

const struct command replicate_command = {
    .name = "replicate",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Copy the database to PostgreSQL, and keep that copy up to date",
    .options = options,
    .run = run,
};
