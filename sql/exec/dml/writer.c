/* Writing rows to stored and temp tables. A statement does not see its own writes, so each row can be
 * written as soon as it is read, and its record is built in the place where it will stay. */
#include "core/temp/rows.h"
#include "core/value/record_write.h"
#include "sql/connection/deferred.h"
#include "sql/connection/violation.h"
#include "sql/exec/dml/run.h"

static __attribute__((noinline)) void read_unchanged_values(const struct writer *writer,
                                                            const struct record *old)
{
    const struct record_shape *shape = &writer->table->shape;
    for (size_t i = 0; i < shape->column_count; i++) {
        if (!writer->is_changed[i])
            record_read(old, &shape->columns[i], &writer->values[i]);
    }
}

static __attribute__((cold)) bool describe_row(struct error *error, const struct writer *writer,
                                               struct row old, enum error_field field, const char *name)
{
    const struct catalog_table *table = writer->table->declared ? writer->table->declared : writer->table;
    violation_name(error, table, field, name);
    if (old.record)
        read_unchanged_values(writer, old.record);
    return violation_row(error, table, writer->values);
}

static __attribute__((cold)) bool raise_null(struct error *error, const struct writer *writer, struct row old,
                                             size_t position)
{
    const struct catalog_object *table = &writer->table->object;
    const char *name = writer->table->columns[position].name;
    error_set(error, "23502", "column %s of %s.%s cannot be NULL", name, table->schema_name, table->name);
    return describe_row(error, writer, old, ERROR_COLUMN, name);
}

static inline bool check_required(struct dml_run *run, const struct writer *writer, struct row old)
{
    for (size_t i = 0; i < writer->required_count; i++) {
        if (writer->values[writer->required[i]].is_null)
            return raise_null(run->session->error, writer, old, writer->required[i]);
    }
    return true;
}

static bool check_conditions(struct dml_run *run, struct writer *writer, struct row old)
{
    struct error *error = run->session->error;
    const struct catalog_object *table = &writer->table->object;
    for (size_t i = 0; i < writer->check_count; i++) {
        const struct catalog_constraint *constraint = writer->checks[i].constraint;
        struct value truth;
        if (!scalar_evaluate(writer->checks[i].condition, &run->dml->scratch, &truth))
            return false;
        if (truth.is_null || truth.integer)
            continue;
        if (!constraint_is_deferred(run->dml->connection, constraint)) {
            error_set(error, "23513", "a row of %s.%s violates constraint %s: CHECK (%s)", table->schema_name,
                      table->name, constraint->object.name, constraint->check_text);
            return describe_row(error, writer, old, ERROR_CONSTRAINT, constraint->object.name);
        }
        writer->state.has_broken_check = true;
    }
    return true;
}

static __attribute__((noinline)) bool compute_and_check(struct dml_run *run, struct writer *writer,
                                                        struct row old)
{
    if (writer->needs_all_values)
        read_unchanged_values(writer, old.record);
    if (writer->hand) {
        hand_hold_values(writer->hand, writer->values);
        if (!inputs_evaluate(run, writer->generated, NULL, writer->values))
            return false;
    }
    return check_required(run, writer, old) && check_conditions(run, writer, old);
}

bool writer_complete_row(struct dml_run *run, struct writer *writer, struct row old)
{
    bool is_complete = !writer->needs_all_values && !writer->hand;
    return is_complete ? check_required(run, writer, old) : compute_and_check(run, writer, old);
}

static inline bool has_places_for_changes(const struct writer *writer, const struct record *old)
{
    for (size_t i = 0; record_is_sparse(old) && i < writer->changed_count; i++) {
        size_t position = writer->changed[i];
        if (!record_has_place_for(old, &writer->table->shape.columns[position].place,
                                  &writer->values[position]))
            return false;
    }
    return true;
}

static inline bool draft_record(struct dml_run *run, const struct writer *writer, const struct record *old,
                                struct record_draft *draft)
{
    const struct record_shape *shape = &writer->table->shape;
    enum record_reuse reuse = writer->temp ? RECORD_COPIES : RECORD_MAY_BORROW;
    if (writer->overwrites && has_places_for_changes(writer, old)) {
        record_draft_copy(shape, old, reuse, draft);
        return true;
    }
    if (writer->overwrites && !writer->needs_all_values)
        read_unchanged_values(writer, old);
    return record_draft(run->session->error, shape, writer->values, old, reuse, draft);
}

static inline void fill_record(const struct writer *writer, const struct record_draft *draft,
                               struct record *record)
{
    record_write(draft, record);
    for (size_t i = 0; !draft->values && i < writer->changed_count; i++) {
        size_t position = writer->changed[i];
        record_overwrite(record, &draft->shape->columns[position].place, &writer->values[position]);
    }
}

static inline struct record *allocate_record(struct dml_run *run, const struct writer *writer, struct row old,
                                             uint32_t size)
{
    if (writer->temp)
        return temp_row_allocate(run->session, size);
    struct session *holder = session_holding(run->session, writer->store);
    return old.record ? row_allocate(holder, size) : row_allocate_new(holder, size);
}

bool writer_sees_version(struct dml_run *run, const struct writer *writer, const struct view *view,
                         struct row row)
{
    if (writer->temp)
        return temp_row_read(writer->temp, row.id) == row.record;
    return row_records_are_one(row_read(run->session, view, writer->store, row.id), row.record);
}

static __attribute__((noinline)) bool check_first_change(struct dml_run *run, const struct writer *writer,
                                                         struct row old)
{
    struct view view = txn_current_view(run->execution->statement);
    if (writer_sees_version(run, writer, &view, old))
        return true;
    return error_raise(run->session->error, "21000",
                       "a row of %s matches several source rows, and MERGE can change it only once",
                       writer->table->object.name);
}

bool writer_announce(struct dml_run *run, struct writer *writer)
{
    if (writer->state.is_announced)
        return true;
    writer->state.is_announced = true;
    return store_begin_write(run->session, writer->store) && check_plan_is_current(run->session, run->plan);
}

static inline bool prepare_to_store(struct dml_run *run, struct writer *writer, struct row old)
{
    if (!writer_announce(run, writer))
        return false;
    return !writer->changes_rows_once || !old.record || check_first_change(run, writer, old);
}

static __attribute__((noinline)) bool store_in_temp(struct session *session, struct temp_table *table,
                                                    struct row old, struct record *record)
{
    if (!old.record)
        return temp_row_insert(session, table, record, NULL);
    return record ? temp_row_update(session, table, old.id, record) : temp_row_delete(session, table, old.id);
}

static inline bool store_in_table(struct dml_run *run, struct store *store, struct row old,
                                  struct record *record, row_id *id)
{
    if (!old.record)
        return row_insert(run->session, store, record, id);
    if (record ? row_update(run->session, store, old, record) : row_delete(run->session, store, old))
        return true;
    run->met_stale_row = run->session->error->restart;
    return false;
}

static __attribute__((noinline)) bool remember_change(struct dml_run *run, struct change_list *list,
                                                      struct row_change change)
{
    struct row_change *item = ARENA_APPEND(run->execution->arena, list->items, list->count);
    if (item)
        *item = change;
    return item != NULL;
}

static __attribute__((noinline)) bool defer_checks(struct dml_run *run, const struct writer *writer,
                                                   row_id id)
{
    pdk_conn *conn = run->dml->connection;
    for (size_t i = 0; i < writer->check_count; i++) {
        const struct catalog_constraint *constraint = writer->checks[i].constraint;
        if (constraint_is_deferred(conn, constraint) &&
            !deferred_note_row(conn, constraint, writer->table, id))
            return false;
    }
    return true;
}

/* `record` is NULL for a delete, and is handed over in any case. */
static inline __attribute__((always_inline)) bool store_record(struct dml_run *run, struct writer *writer,
                                                               struct row old, struct record *record)
{
    if (writer->temp)
        return store_in_temp(run->session, writer->temp, old, record);
    row_id id = old.id;
    if (!store_in_table(run, writer->store, old, record, &id))
        return false;
    if (writer->state.has_broken_check && !defer_checks(run, writer, id))
        return false;

    struct row_change change = {old, record};
    writer->state.has_written = true;
    if (writer->keeps_written && !remember_change(run, &writer->state.written, change))
        return false;
    return !run->dml->has_foreign_keys || foreign_keys_note_change(run, writer, change);
}

static __attribute__((noinline)) bool hold_row(struct dml_run *run, struct writer *writer, struct row old)
{
    struct record *record = NULL;
    if (writer->event != TRIGGER_ON_DELETE) {
        struct record_draft draft;
        if (!draft_record(run, writer, old.record, &draft))
            return false;
        void *room = arena_allocate(run->execution->arena, record_footprint(draft.size));
        if (!room)
            return false;
        record = record_create(room, draft.size);
        fill_record(writer, &draft, record);
    }
    return remember_change(run, &writer->state.held, (struct row_change){old, record});
}

bool writer_write_row(struct dml_run *run, struct writer *writer, struct row old)
{
    if (writer->before.count > 0)
        return hold_row(run, writer, old);
    if (!prepare_to_store(run, writer, old))
        return false;

    struct record *record = NULL;
    if (writer->event != TRIGGER_ON_DELETE) {
        struct record_draft draft;
        if (!draft_record(run, writer, old.record, &draft))
            return false;
        record = allocate_record(run, writer, old, draft.size);
        if (!record)
            return false;
        fill_record(writer, &draft, record);
    }
    return store_record(run, writer, old, record);
}

static bool store_held_row(struct dml_run *run, struct writer *writer, struct row_change change)
{
    if (!prepare_to_store(run, writer, change.old))
        return false;
    struct record *record = NULL;
    if (change.new_record) {
        record = allocate_record(run, writer, change.old, record_size(change.new_record));
        if (!record)
            return false;
        record_clone(change.new_record, record);
    }
    return store_record(run, writer, change.old, record);
}

bool writer_store_held_rows(struct dml_run *run, struct writer *writer)
{
    struct change_list held = writer->state.held;
    writer->state.held = (struct change_list){0};
    for (size_t i = 0; i < held.count; i++) {
        if (store_held_row(run, writer, held.items[i]) && keep_going(run, i + 1))
            continue;
        if (run->met_stale_row)
            return lock_rest_of_list(run->session, writer->store, held.items + i + 1, held.count - i - 1);
        return false;
    }
    return true;
}
