#include "sql/statement/change.h"

#include <string.h>

#include "core/temp/rows.h"
#include "core/value/compare.h"

/* Changes one row of the target. An insert has no old record. */
static inline __attribute__((always_inline)) bool run_step(struct dml_run *run, const struct step *step,
                                                           struct input_list inputs,
                                                           const struct value *columns, struct row old)
{
    arena_reset(&run->dml->scratch);
    if (step->row_query_count > 0 && !step_load_row_queries(run, step))
        return false;
    if (inputs.count > 0 && !inputs_evaluate(run, inputs, columns, step->values))
        return false;
    if (step->defaults.count > 0 && !inputs_evaluate(run, step->defaults, NULL, step->values))
        return false;

    if (!step->writer)
        return module_change_row(run, step);
    if (!writer_complete_row(run, step->writer, old))
        return false;
    if (run->dml->bound->conflict)
        return upsert_row(run, step);
    return writer_write_row(run, step->writer, old) && step_report_row(run, step);
}

static bool run_values(struct dml_run *run)
{
    const struct step *step = run->dml->steps;
    for (size_t i = 0; i < step->row_count; i++) {
        if (!run_step(run, step, step->rows[i], NULL, (struct row){0}) || !keep_going(run, i + 1))
            return false;
    }
    return true;
}

/* The first WHEN clause that fits the row is the only one that runs. */
static __attribute__((noinline)) bool merge_row(struct dml_run *run, const struct query_row *row)
{
    const struct dml *dml = run->dml;
    bool is_matched = row->row.record != NULL;
    arena_reset(&run->dml->scratch);

    for (const struct step *step = dml->steps; step < dml->steps + dml->step_count; step++) {
        bool applies = is_matched == (step->event != TRIGGER_ON_INSERT);
        if (applies && !step_applies(run, step, &applies))
            return false;
        if (!applies)
            continue;
        if (step->does_nothing)
            return true;
        step->writer->state.is_reached = true;
        return run_step(run, step, step->rows[0], NULL, row->row);
    }
    return true;
}

static void hold_rows(const struct dml *dml, const struct query_row *row)
{
    const struct value *values = row->values + dml->bound->first_other_column;
    for (size_t i = 0; i < dml->bound->other_count; i++) {
        hand_hold_values(dml->other_hands[i], values);
        values += dml->bound->others[i]->column_count;
    }
    if (dml->target_hand)
        hand_hold_record(dml->target_hand, row->row.record);
}

/* Of several rows of a join that find one row of the target, the first changes it. */
static __attribute__((noinline)) bool note_joined_row(struct dml_run *run, row_id id, bool *is_first)
{
    struct hash_search search = {.hash = hash_integer(id, 0)};
    *is_first = true;
    while (*is_first && hash_index_next(&run->joined_rows, &search))
        *is_first = search.position != id;
    return !*is_first || hash_index_add(run->execution->arena, &run->joined_rows, search.hash, id);
}

static bool is_changed_by_company(struct dml_run *run, struct row row)
{
    struct view view = txn_current_view(run->execution->statement);
    return !run->dml->module && !writer_sees_version(run, run->dml->steps->writer, &view, row);
}

static bool run_query_row(struct dml_run *run, const struct query_row *row)
{
    const struct dml *dml = run->dml;
    const struct bound_change *change = dml->bound;
    if (change->kind == AST_INSERT)
        return run_step(run, dml->steps, dml->steps->rows[0], row->values, (struct row){0});
    hold_rows(dml, row);
    if (change->kind == AST_MERGE)
        return merge_row(run, row);

    bool is_first = true;
    if (change->is_join && !note_joined_row(run, row->row.id, &is_first))
        return false;
    if (!is_first || (dml->has_company && is_changed_by_company(run, row->row)))
        return true;

    if (dml->module && dml->returning) {
        size_t count = change->target->column_count;
        memcpy(dml->steps->values, row->values + change->rows->column_count - count,
               count * sizeof(struct value));
    }
    return run_step(run, dml->steps, dml->steps->rows[0], row->values, row->row);
}

static bool run_query(struct dml_run *run)
{
    struct dml *dml = run->dml;
    struct query_row row;
    if (dml->is_lookup) {
        bool is_ambiguous = false;
        if (!query_lookup(dml->query, &row, &is_ambiguous))
            return false;
        if (!is_ambiguous)
            return !row.values || run_query_row(run, &row);
    }

    if (!query_open(dml->query))
        return false;
    for (size_t count = 1; query_next(dml->query, &row); count++) {
        if (!row.values)
            return true;
        if (!run_query_row(run, &row))
            break;
        if (!keep_going(run, count))
            return false;
    }
    if (run->met_stale_row && dml->bound->kind != AST_INSERT)
        return lock_rest_of_query(run->session, dml->steps->writer->store, dml->query);
    return false;
}

/* As in Derby, a cursor loses a row that has since been deleted, or changed to fail its WHERE clause.
 * After a TRUNCATE it has lost them all, and their ids belong to other rows. */
static bool read_cursor_row(struct dml_run *run, const struct cursor *cursor, struct row *row)
{
    const struct writer *writer = run->dml->steps->writer;
    if (writer->store && writer->table->store_id != cursor->store_id)
        return true;

    row->id = cursor->row.id;
    row->record = writer->temp ? temp_row_read(writer->temp, row->id)
                               : row_read(run->session, run->execution->view, writer->store, row->id);
    if (!row->record || row->record == cursor->row.record || !cursor->filter)
        return true;

    struct value truth;
    hand_hold_record(cursor->filter_hand, row->record);
    if (!scalar_evaluate(cursor->filter, &run->dml->scratch, &truth))
        return false;
    if (truth.is_null || !truth.integer)
        row->record = NULL;
    return true;
}

static __attribute__((noinline)) bool run_at_cursor(struct dml_run *run)
{
    const struct dml *dml = run->dml;
    const struct step *step = dml->steps;
    const struct cursor *cursor = dml->bound->cursor;
    if (!cursor->is_on_row)
        return error_raise(run->session->error, "24000", "cursor %s is not on a row", cursor->name);

    struct row old = {0};
    if (dml->module) {
        hand_hold_values(dml->target_hand, cursor->module_row);
        memcpy(step->values, cursor->module_row, dml->module->table->column_count * sizeof(struct value));
        return run_step(run, step, step->rows[0], NULL, old);
    }

    if (!read_cursor_row(run, cursor, &old))
        return false;
    if (!old.record)
        return error_raise(run->session->error, "24000",
                           "the row of cursor %s has been deleted, or no longer meets its WHERE clause",
                           cursor->name);
    hand_hold_record(dml->target_hand, old.record);
    return run_step(run, step, step->rows[0], NULL, old);
}

static bool run_rows(struct dml_run *run)
{
    if (run->dml->query)
        return run_query(run);
    return run->dml->bound->cursor ? run_at_cursor(run) : run_values(run);
}

static bool begin_writers(struct dml_run *run)
{
    const struct dml *dml = run->dml;
    for (size_t i = 0; i < dml->writer_count; i++) {
        bool is_target = dml->writers[i]->distance == 0;
        bool is_reached = is_target && dml->bound->kind != AST_MERGE;
        dml->writers[i]->state = (struct writer_state){.is_reached = is_reached, .is_announced = is_target};
    }
    const struct writer *first = dml->writers[0];
    if (first->temp) {
        temp_begin_write(run->session, run->execution->statement, first->temp);
        return true;
    }
    return store_begin_write(run->session, first->store) && check_plan_is_current(run->session, run->plan);
}

static bool flush_writers(struct dml_run *run)
{
    for (size_t i = 0; i < run->dml->writer_count; i++) {
        struct writer *writer = run->dml->writers[i];
        if (writer->state.is_reached && !writer_flush(run, writer))
            return false;
    }
    return true;
}

static bool cascade(struct dml_run *run)
{
    /* The queue grows while it is walked. */
    for (size_t i = 0; i < run->cascades.count; i++) {
        struct key_event event = run->cascades.items[i];
        if (!foreign_key_follow_parent(run, event) || !writer_flush(run, event.key->follower) ||
            !keep_going(run, i + 1))
            return false;
    }
    return true;
}

static bool finish_writers(struct dml_run *run)
{
    const struct dml *dml = run->dml;
    if (run->cascades.count > 0 && !(cascade(run) && flush_writers(run)))
        return false;
    for (size_t i = 0; index_has_contested(run->session) && i < dml->writer_count; i++) {
        const struct writer *writer = dml->writers[i];
        if (writer->state.has_written && !check_unique_keys(run, writer))
            return false;
    }
    if (dml->has_foreign_keys && !foreign_keys_check(run))
        return false;
    return !dml->has_triggers || fire_after_triggers(run);
}

static bool change_module(struct dml_run *run)
{
    bool succeeded = module_begin(run) && run_rows(run) && module_finish(run);
    module_end(run);
    return succeeded;
}

static void note_success(const struct dml *dml, const struct dml_result *result)
{
    if (dml->sets_last_identity && result->has_generated_key)
        dml->connection->last_identity = (struct identity_value){true, result->generated_key};
    if (dml->bound->cursor && dml->bound->kind == AST_DELETE)
        dml->bound->cursor->is_on_row = false;
}

static inline bool change_rows(struct dml_run *run)
{
    *run->result = (struct dml_result){0};
    run->dml->execution_count++;
    if (run->dml->module)
        return change_module(run);
    return begin_writers(run) && run_rows(run) && (!run->dml->has_triggers || flush_writers(run));
}

bool dml_execute(struct dml *dml, const struct execution *execution, struct dml_result *result)
{
    struct dml_run run = dml_run_create(dml, execution, result);
    program_begin(dml->program, execution);
    bool succeeded = change_rows(&run) && (dml->module || finish_writers(&run));
    program_end(dml->program);
    arena_reset(&dml->scratch);

    if (succeeded)
        note_success(dml, result);
    return succeeded;
}

bool dml_change_rows(struct dml_run *run)
{
    return change_rows(run);
}

bool dml_finish(struct dml_run *run)
{
    if (!run->dml->module && !finish_writers(run))
        return false;
    arena_reset(&run->dml->scratch);
    note_success(run->dml, run->result);
    return true;
}
