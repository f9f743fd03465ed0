#include "sql/programs/replicate/changes.h"

#include <inttypes.h>
#include <stdlib.h>

#include "sql/programs/replicate/line.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/progress.h"

#define FIRST_WAIT_MILLISECONDS 500
#define BATCH_MILLISECONDS 250

struct reading {
    struct source *source;
    struct model *model;
    struct batch *batch;
    const pdk_change *change; /* NULL when there is no more */
    struct line line;
    size_t bytes; /* in the deltas */
};

static bool seek(struct source *source, pdk_position position)
{
    return pdk_feed_seek(source->feed, position) == PDK_OK ||
           failure_from_database(source->failure, source->conn);
}

/* Changes after `end` count as none. */
static bool read_next(struct reading *reading, int64_t milliseconds, pdk_position end)
{
    struct source *source = reading->source;
    if (interrupt_is_pending())
        return failure_raise(source->failure, "XCL52", "interrupted");
    pdk_status status = pdk_feed_next(source->feed, milliseconds, &reading->change);
    if (status != PDK_ROW || reading->change->position > end)
        reading->change = NULL;
    return status != PDK_ERROR || failure_from_database(source->failure, source->conn);
}

/* ---- Rows and counters ---- */

static void count_row(struct reading *reading, struct table *table, const pdk_values *row, int copies)
{
    if (!row)
        return;
    line_from_feed(&reading->line, table, reading->change->table, row);
    reading->bytes -= table->delta.bytes;
    delta_count(&table->delta, reading->line.text.bytes, reading->line.text.length, copies);
    reading->bytes += table->delta.bytes;
}

static void forget_rows(struct reading *reading, struct table *table)
{
    reading->bytes -= table->delta.bytes;
    delta_clear(&table->delta);
}

static void take_rows(struct reading *reading)
{
    const pdk_change *change = reading->change;
    if (change->kind == PDK_CHANGE_COMMIT)
        reading->batch->commit_time = change->commit_time;
    struct table *table = change->table ? model_table(reading->model, change->table->id) : NULL;
    if (!table || table->needs_copy)
        return;
    if (change->kind == PDK_CHANGE_TRUNCATE)
        forget_rows(reading, table);
    count_row(reading, table, change->old_row, -1);
    count_row(reading, table, change->row, 1);
    reading->batch->row_changes += change->old_row || change->row;
}

static struct object *find_counter(const struct model *model, const pdk_change *change)
{
    if (change->sequence->id != 0)
        return model_find_id(model, change->sequence->id);
    for (int i = 0; i < change->table->column_count; i++) {
        const pdk_feed_column *column = &change->table->columns[i];
        if (strcmp(column->name, change->sequence->column) == 0)
            return model_find(model, OBJECT_IDENTITY, change->table->id, column->id);
    }
    return NULL;
}

static void take_counter(struct reading *reading)
{
    const pdk_feed_sequence *sequence = reading->change->sequence;
    struct object *counter = sequence ? find_counter(reading->model, reading->change) : NULL;
    if (!counter || !counter->counter)
        return;
    struct text setval = {0};
    text_format(&setval, "SELECT setval(%s, %" PRId64 ", %s)", counter->counter, sequence->value,
                sequence->is_drawn ? "true" : "false");
    free(counter->setval);
    counter->setval = text_release(&setval);
}

static bool outdates_model(const struct reading *reading)
{
    pdk_change_kind kind = reading->change->kind;
    return kind == PDK_CHANGE_DDL || kind == PDK_CHANGE_TRUNCATE ||
           reading->bytes > reading->source->memory_limit;
}

static bool is_full(const struct reading *reading, int64_t deadline)
{
    return reading->bytes > reading->source->memory_limit / 4 || progress_milliseconds() >= deadline;
}

static bool fill_batch(struct reading *reading, int64_t first_wait, pdk_position end)
{
    struct batch *batch = reading->batch;
    if (!read_next(reading, first_wait, end))
        return false;
    int64_t deadline = progress_milliseconds() + BATCH_MILLISECONDS;
    while (reading->change) {
        batch->needs_snapshot = outdates_model(reading);
        if (batch->needs_snapshot)
            return true;
        take_rows(reading);
        take_counter(reading);
        if (reading->change->kind == PDK_CHANGE_COMMIT) {
            batch->end = reading->change->position;
            if (batch->end == end || is_full(reading, deadline))
                return true;
        }
        if (!read_next(reading, 0, end))
            return false;
    }
    batch->end = pdk_feed_position(reading->source->feed);
    batch->is_last = true;
    batch->read_at = progress_milliseconds();
    return true;
}

static bool read_batch_up_to(struct source *source, struct model *model, int64_t first_wait, pdk_position end,
                             struct batch *batch)
{
    struct reading reading = {.source = source, .model = model, .batch = batch};
    bool succeeded = fill_batch(&reading, first_wait, end);
    line_destroy(&reading.line);
    return succeeded;
}

bool changes_read_batch(struct source *source, struct model *model, pdk_position start, bool may_wait,
                        struct batch *out)
{
    *out = (struct batch){.end = start};
    if (!read_batch_up_to(source, model, may_wait ? FIRST_WAIT_MILLISECONDS : 0, UINT64_MAX, out))
        return false;
    if (!out->needs_snapshot || out->end == start)
        return true;

    /* The deltas hold part of a transaction. Those before it are read again, and applied first. */
    pdk_position end = out->end;
    model_end_step(model);
    *out = (struct batch){.end = start};
    return seek(source, start) && read_batch_up_to(source, model, 0, end, out);
}

static void copy_largest_table(struct reading *reading)
{
    struct table *largest = &reading->model->tables[0];
    for (size_t i = 1; i < reading->model->table_count; i++) {
        if (reading->model->tables[i].delta.bytes > largest->delta.bytes)
            largest = &reading->model->tables[i];
    }
    largest->needs_copy = true;
    forget_rows(reading, largest);
}

static void take_rows_within_memory(struct reading *reading)
{
    take_rows(reading);
    if (reading->bytes > reading->source->memory_limit)
        copy_largest_table(reading);
}

/* ---- What DDL has done to stored values ---- */

static void note_added_value(struct table *table, struct object *column, const pdk_feed_column *then)
{
    struct text scratch = {0};
    struct text value = {0};
    struct output_cell cell =
        postgres_value(then->type.id, cell_of(then->added_value), &scratch, &table->losses);
    text_append(&value, cell.text, cell.length);
    free(column->added_value);
    column->added_value = text_release(&value);
    text_destroy(&scratch);
}

static void note_table_change(struct table *table, const pdk_feed_object *change)
{
    table->is_emptied |= !change->old_name;
    const pdk_feed_table *then = change->table;
    for (int i = 0; then && i < then->column_count; i++) {
        for (size_t column = 0; then->columns[i].added_value && column < table->column_count; column++) {
            if (table->columns[column].column_id == then->columns[i].id)
                note_added_value(table, &table->columns[column], &then->columns[i]);
        }
    }
}

static void take_history(struct reading *reading)
{
    const pdk_change *change = reading->change;
    struct table *table =
        change->kind == PDK_CHANGE_TRUNCATE ? model_table(reading->model, change->table->id) : NULL;
    if (table)
        table->is_emptied = true;
    for (int i = 0; change->ddl && i < change->ddl->object_count; i++) {
        const pdk_feed_object *changed = &change->ddl->objects[i];
        struct object *object = model_find_id(reading->model, changed->id);
        if (object && object->kind == OBJECT_TABLE)
            note_table_change(model_table(reading->model, changed->id), changed);
        else if (object && object->kind == OBJECT_ENUM && changed->old_name)
            object->is_changing = true;
    }
}

static bool read_between(struct reading *reading, pdk_position start, pdk_position end,
                         void (*take)(struct reading *))
{
    bool succeeded = seek(reading->source, start) && read_next(reading, 0, end);
    while (succeeded && reading->change) {
        take(reading);
        succeeded = read_next(reading, 0, end);
    }
    line_destroy(&reading->line);
    return succeeded && seek(reading->source, end);
}

bool changes_read_history(struct source *source, struct model *model, pdk_position start, pdk_position end)
{
    return read_between(&(struct reading){.source = source, .model = model}, start, end, take_history);
}

bool changes_read_rows(struct source *source, struct model *model, pdk_position start, pdk_position end,
                       struct batch *out)
{
    return read_between(&(struct reading){.source = source, .model = model, .batch = out}, start, end,
                        take_rows_within_memory);
}
