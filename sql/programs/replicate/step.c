/* The two kinds of step. The feed lets go of a position only after the target has committed it. */
#include "sql/programs/replicate/apply.h"
#include "sql/programs/replicate/migration.h"
#include "sql/programs/replicate/replicator.h"
#include "sql/programs/replicate/survey.h"

/* Commits that show nothing still lengthen the backlog. */
#define MOST_SILENT_BYTES ((uint64_t)256 * 1024)
#define MOST_ATTEMPTS 100

static struct ledger ledger_at(const struct replicator *replicator, pdk_position position)
{
    struct ledger ledger = replicator->ledger;
    ledger.feed_id = replicator->feed_id;
    ledger.position = position;
    return ledger;
}

static void print_warnings(const char *lines)
{
    while (*lines) {
        size_t length = strcspn(lines, "\n");
        progress_clear();
        fprintf(stderr, "WARNING: %.*s\n", (int)length, lines);
        lines += length + (lines[length] == '\n');
    }
}

static void warn_about_losses(struct model *model)
{
    struct text warnings = {0};
    struct dump dump = {.warnings = &warnings};
    for (size_t i = 0; i < model->table_count; i++) {
        struct table *table = &model->tables[i];
        struct losses news = {table->losses.zero_bytes && !table->reported_losses.zero_bytes,
                              table->losses.nanoseconds && !table->reported_losses.nanoseconds};
        dump_warn_about_losses(&dump, table->object->label, news);
        table->reported_losses.zero_bytes |= news.zero_bytes;
        table->reported_losses.nanoseconds |= news.nanoseconds;
    }
    print_warnings(text_string(&warnings));
    text_destroy(&warnings);
}

static bool settle(struct replicator *replicator, const struct ledger *committed)
{
    replicator->ledger = *committed;
    warn_about_losses(&replicator->model);
    model_end_step(&replicator->model);
    struct source *source = &replicator->source;
    return pdk_feed_confirm(source->feed, committed->position) == PDK_OK ||
           failure_from_database(source->failure, source->conn);
}

static bool check_changed_tables(struct replicator *replicator)
{
    const struct model *model = &replicator->model;
    struct text ids = {0};
    for (size_t i = 0; i < model->table_count; i++) {
        if (model->tables[i].delta.first)
            text_format(&ids, "%c%u", ids.length > 0 ? ',' : '{', model->tables[i].object->id);
    }
    text_append_string(&ids, ids.length > 0 ? "}" : "{}");
    bool succeeded = ledger_check_tables(&replicator->target, model, ids.bytes);
    text_destroy(&ids);
    return succeeded;
}

bool step_with_batch(struct replicator *replicator, const struct batch *batch)
{
    if (batch->commit_time == 0 && batch->end - replicator->ledger.position < MOST_SILENT_BYTES)
        return true;
    struct target *target = &replicator->target;
    struct ledger next = ledger_at(replicator, batch->end);
    return ledger_advance(target, &replicator->ledger, &next) && check_changed_tables(replicator) &&
           apply_deltas(target, &replicator->model) && apply_counters(target, &replicator->model) &&
           target_run(target, "COMMIT") && settle(replicator, &next);
}

struct snapshot_step {
    struct replicator *replicator;
    struct dump dump;
    struct model model;
    struct migration migration;
    struct ledger next;
    struct progress progress;
    size_t copied_tables;
    bool is_overtaken;
};

/* An open query outlives DDL, but DDL since the snapshot keeps it from opening. */
static bool open_queries(struct snapshot_step *step, bool of_all_tables)
{
    struct dump *dump = &step->dump;
    const struct rows *tables = &dump->catalog[TABLES];
    for (size_t i = tables->count; i-- > 0;) {
        const struct table *table = model_table(&step->model, parse_id(tables->items[i][TABLE_ID]));
        if (!table || dump->queries[i] || !(of_all_tables || table->needs_copy))
            continue;
        if (!dump_open_query(dump, tables->items[i], &dump->queries[i])) {
            step->is_overtaken = dump_is_overtaken(dump->conn);
            return failure_from_database(&step->replicator->failure, dump->conn);
        }
    }
    return true;
}

static bool read_source(struct snapshot_step *step, bool opens_all_tables, struct batch *batch)
{
    struct source *source = &step->replicator->source;
    if (pdk_feed_snapshot(source->feed, false) != PDK_OK)
        return failure_from_database(source->failure, source->conn);
    if (!dump_read_catalog(&step->dump) || !survey_schema(&step->dump, &step->model))
        return false;
    step->dump.queries = allocate_zeroed(step->dump.catalog[TABLES].count, sizeof(pdk_stmt *));
    pdk_position start = step->replicator->ledger.position;
    *batch = (struct batch){.end = pdk_feed_position(source->feed)};
    step->next = ledger_at(step->replicator, batch->end);
    if (step->migration.is_from_scratch)
        return open_queries(step, true) && plan_tables(&step->migration);
    return open_queries(step, opens_all_tables) &&
           changes_read_history(source, &step->model, start, batch->end) && plan_tables(&step->migration) &&
           changes_read_rows(source, &step->model, start, batch->end, batch) && open_queries(step, false);
}

static bool copy_tables(struct snapshot_step *step)
{
    const struct rows *tables = &step->dump.catalog[TABLES];
    step->progress = progress_start("copying", -1);
    for (size_t i = 0; i < tables->count; i++) {
        struct table *table = model_table(&step->model, parse_id(tables->items[i][TABLE_ID]));
        if (!table || !table->needs_copy)
            continue;
        if (!apply_copy(&step->replicator->target, table, step->dump.queries[i], &step->progress))
            return false;
        step->copied_tables++;
        status_show_copy(&step->replicator->status, step->copied_tables, step->progress.rows);
    }
    return true;
}

/* An open snapshot keeps old rows in the source's memory, so it ends before the indexes are built. */
static void end_snapshot(struct snapshot_step *step)
{
    dump_release_snapshot(&step->dump);
    pdk_rollback(step->dump.conn);
}

static bool write_target(struct snapshot_step *step)
{
    struct target *target = &step->replicator->target;
    plan_attachments(&step->migration);
    if (!ledger_advance(target, &step->replicator->ledger, &step->next) ||
        !migrate_before_rows(&step->migration) || !copy_tables(step))
        return false;
    end_snapshot(step);
    return apply_deltas(target, &step->model) && migrate_after_rows(&step->migration) &&
           apply_counters(target, &step->model) && target_run(target, "COMMIT");
}

static bool adopt(struct snapshot_step *step)
{
    struct replicator *replicator = step->replicator;
    print_warnings(text_string(&step->migration.warnings));
    if (step->copied_tables > 0 || step->migration.is_from_scratch)
        status_note(&replicator->status, "copied %zu table%s, %llu row%s", step->copied_tables,
                    plural(step->copied_tables), (unsigned long long)step->progress.rows,
                    plural(step->progress.rows));
    model_destroy(&replicator->model);
    replicator->model = step->model;
    step->model = (struct model){0};
    replicator->needs_copy = false;
    replicator->is_first_copy = false;
    return settle(replicator, &step->next);
}

enum outcome {
    STEPPED,
    OVERTAKEN, /* by DDL, before anything was written */
    CORNERED,  /* see struct migration */
    FAILED
};

static enum outcome try_snapshot_step(struct replicator *replicator, bool opens_all_tables, struct batch *out)
{
    pdk_conn *conn = replicator->source.conn;
    struct snapshot_step step = {
        .replicator = replicator,
        .dump = {.conn = conn, .is_postgres = true, .is_native = speaks_postgres(conn)},
        .migration = {.target = &replicator->target,
                      .old = &replicator->model,
                      .new = &step.model,
                      .is_from_scratch = replicator->needs_copy,
                      .may_skip = replicator->may_skip},
    };
    failure_clear(&replicator->failure);
    model_end_step(&replicator->model);
    bool succeeded = read_source(&step, opens_all_tables, out) && write_target(&step) && adopt(&step);
    end_snapshot(&step);
    model_destroy(&step.model);
    text_destroy(&step.migration.warnings);
    if (succeeded)
        return STEPPED;
    if (step.is_overtaken)
        return OVERTAKEN;
    return step.migration.is_cornered && !step.migration.is_from_scratch ? CORNERED : FAILED;
}

bool step_to_snapshot(struct replicator *replicator, struct batch *out)
{
    /* Which tables need a copy is known late. Opening only those suffers from DDL on them in the meantime,
     * and opening all at once from DDL on any, so the two take turns. */
    enum outcome outcome = OVERTAKEN;
    for (int attempt = 0; outcome == OVERTAKEN && attempt < MOST_ATTEMPTS; attempt++)
        outcome = try_snapshot_step(replicator, attempt % 2 == 1, out);
    if (outcome == OVERTAKEN)
        return failure_raise(&replicator->failure, "40001",
                             "the schema does not hold still for long enough to start a copy");
    if (outcome != CORNERED)
        return outcome == STEPPED;

    const char *message = replicator->failure.message;
    status_note(&replicator->status, "NOTE: %.*s; copying everything again", (int)strcspn(message, "\n"),
                message);
    replicator->needs_copy = true;
    return target_run(&replicator->target, "ROLLBACK") && step_to_snapshot(replicator, out);
}
