/* `paddock dump`: the whole database, from one snapshot, as a script that builds it again. Rows come
 * before keys and triggers, so that loading them checks and fires nothing. */
#include "sql/programs/shell/destination.h"
#include "sql/programs/shell/dump/dump.h"
#include "sql/programs/shell/interrupt.h"

static const struct command_option options[] = {
    {"postgres", 0, NULL, "write for PostgreSQL, and name what cannot be translated"},
    {0},
};

static void print_opening(struct dump *dump)
{
    if (dump->is_postgres)
        dump_print(dump, "-- A Paddock database. Load it with: psql -v ON_ERROR_STOP=1 -f FILE\n"
                         "SET client_encoding = 'UTF8';\n"
                         "SET standard_conforming_strings = on;\n"
                         "SET search_path = public;\n");
    else
        dump_print(dump,
                   "-- A Paddock database. Restore it with: paddock sql DB --stop-on-error -q -f FILE\n");
    if (dump->is_native && !dump->is_postgres)
        dump_print(dump, "-- Give a new database -o dialect=postgres.\n"
                         "SET client_encoding = 'UTF8';\n"
                         "SET search_path = public;\n");
    dump_print(dump, "BEGIN;\n");
}

/* After a failed write, later ones may succeed, and a script with a hole must not restore. */
static void print_commit(struct dump *dump)
{
    if (fflush(dump->out) == 0 && !ferror(dump->out))
        dump_print(dump, "COMMIT;\n");
}

static void print_tables(struct dump *dump)
{
    if (dump->is_native) {
        dump_definitions(dump, STEP_SCHEMAS, STEP_IDENTITIES);
        return;
    }
    dump_schemas(dump);
    dump_enums(dump);
    dump_sequences(dump);
    dump_tables(dump);
}

static bool print_script(struct dump *dump)
{
    print_opening(dump);
    print_tables(dump);
    if (!dump_rows(dump)) {
        /* Not SQL, so that a program at the other end of a pipe fails too. */
        dump_print(dump, ";\nROLLBACK;\nTHIS DUMP IS INCOMPLETE;\n");
        return false;
    }
    dump_print(dump, "\n");
    if (dump->is_native)
        dump_definitions(dump, STEP_POSITIONS, STEP_FOREIGN_KEYS);
    else
        dump_keys_and_indexes(dump);

    /* PostgreSQL may yet refuse a translated expression, which should not cost the data. */
    if (dump->is_postgres)
        print_commit(dump);
    if (!dump->is_native)
        dump_checks(dump);
    dump_synonyms_and_virtual_tables(dump);
    dump_views(dump);
    dump_triggers(dump);
    dump_definitions(dump, STEP_COMMENTS, dump->is_postgres ? STEP_COMMENTS : STEP_OWN_COMMENTS);
    dump_use_schema(dump, default_schema_of(dump->conn));
    if (!dump->is_postgres)
        print_commit(dump);
    return true;
}

static bool write_dump(struct dump *dump, const char *path)
{
    struct destination destination;
    if (!dump_take_snapshot(dump) || !destination_open(&destination, path))
        return false;
    dump->out = destination.file;
    return destination_close(&destination, print_script(dump));
}

static int run(const struct invocation *call)
{
    struct dump dump = {
        .conn = open_database(call, DATABASE_READ),
        .is_postgres = option_value(call, "postgres") != NULL,
    };
    if (!dump.conn)
        return interrupt_exit_status(false);

    dump.is_native = speaks_postgres(dump.conn);
    dump.current_schema = default_schema_of(dump.conn);
    interrupt_install(false);
    interrupt_watch(dump.conn);
    bool succeeded = write_dump(&dump, call->operand_count > 1 ? call->operands[1] : NULL);
    interrupt_watch(NULL);
    dump_release_snapshot(&dump);
    pdk_close(dump.conn);
    return interrupt_exit_status(succeeded);
}

const struct command dump_command = {
    .name = "dump",
    .operands = "DB [FILE]",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "Write the database as an SQL script, to FILE or standard output",
    .options = options,
    .run = run,
};
