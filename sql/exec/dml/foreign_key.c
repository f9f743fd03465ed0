/* Keeping foreign keys. Each written row probes the other table at once, and is remembered only if
 * something is left to do, so an ordinary statement needs no memory for its keys.
 *
 * A key that is in order now can be upset by a later row of the statement; that row's own probe then
 * finds it. A key that is not in order is a *doubt*, looked at again when the statement ends, or
 * handed to the transaction if the foreign key is deferred. */
#include <string.h>

#include "core/value/compare.h"
#include "sql/connection/deferred.h"
#include "sql/connection/violation.h"
#include "sql/exec/dml/run.h"

static bool add_event(struct dml_run *run, struct key_events *events, struct key_event event)
{
    struct key_event *item = ARENA_APPEND(run->execution->arena, events->items, events->count);
    if (item)
        *item = event;
    return item != NULL;
}

/* The key in the index of `probed`, one of the two ends, that matches the event's row. Empty for a NULL. */
static bool key_of_event(struct dml_run *run, struct key_event event, const struct table_key *probed,
                         struct bytes *key)
{
    const struct table_key *own = event.is_in_parent ? &event.key->parent : &event.key->child;
    const struct record *record = event.is_in_parent ? event.change.old.record : event.change.new_record;
    if (!event.key->has_alike_ends)
        return reference_build_key(&run->dml->scratch, table_key_end(own), record, table_key_end(probed),
                                   run->dml->key_bytes, key);
    *key = key_of_record(run, own, record);
    return true;
}

static bool raise_violation(struct dml_run *run, struct key_event event)
{
    struct error *error = run->session->error;
    const char *name = event.key->constraint->object.name;
    const struct catalog_table *parent = event.key->parent.table;
    const struct catalog_table *child = event.key->child.table;
    const struct table_key *own = event.is_in_parent ? &event.key->parent : &event.key->child;
    const struct record *record = event.is_in_parent ? event.change.old.record : event.change.new_record;
    const char *text = key_describe(run, own, record);
    if (!text)
        return false;

    error_set(error, "23503", "foreign key %s of %s.%s %s %s.%s: %s", name, child->object.schema_name,
              child->object.name, event.is_in_parent ? "still refers to a row of" : "finds no row in",
              parent->object.schema_name, parent->object.name, text);
    violation_name(error, child, ERROR_CONSTRAINT, name);
    struct violating_key key = {own->table, own->descriptor, record};
    return event.is_in_parent ? violation_has_child(error, key, child)
                              : violation_no_parent(error, key, parent);
}

static bool keeps_key(const struct table_key *key, struct row_change change)
{
    return change.old.record && change.new_record &&
           keys_are_equal(key, change.old.record, key, change.new_record);
}

/* Actions and RESTRICT are never deferred. */
static bool is_deferred(const struct dml_run *run, struct key_event event)
{
    return (!event.is_in_parent || event.key->action == REFERENTIAL_NO_ACTION) &&
           constraint_is_deferred(run->dml->connection, event.key->constraint);
}

static bool defer(struct dml_run *run, struct key_event event)
{
    struct bytes child_key;
    struct bytes parent_key;
    struct arena_mark mark = arena_mark(&run->dml->scratch);
    if (!key_of_event(run, event, &event.key->child, &child_key))
        return false;
    child_key.start = arena_copy(&run->dml->scratch, child_key.start, child_key.length);
    if (!child_key.start || !key_of_event(run, event, &event.key->parent, &parent_key) ||
        !deferred_note_key(run->dml->connection, event.key->constraint, child_key, parent_key))
        return false;
    arena_rewind(&run->dml->scratch, mark);
    return true;
}

static bool note_doubt(struct dml_run *run, struct key_event event)
{
    return is_deferred(run, event) ? defer(run, event) : add_event(run, &run->doubts, event);
}

/* After a probe has failed. A deferred key leaves the waiting to the commit. */
static bool defer_wait(struct dml_run *run, struct key_event event)
{
    return is_deferred(run, event) && index_forgo_wait(run->session) && defer(run, event);
}

static bool note_child_change(struct dml_run *run, struct key_event event)
{
    if (keeps_key(&event.key->child, event.change))
        return true;
    struct bytes key;
    if (!key_of_event(run, event, &event.key->parent, &key))
        return false;
    if (key.length == 0 && event.key->constraint->matches_fully &&
        reference_is_partly_null(table_key_end(&event.key->child), event.change.new_record))
        return raise_violation(run, event);

    bool has_parent = true;
    if (key.length > 0 && !index_has_key(run->session, event.key->parent.index, key, &has_parent))
        return defer_wait(run, event);
    return has_parent || note_doubt(run, event);
}

/* RESTRICT counts the children as they were before the statement, so also those that it deletes. */
static bool check_restrict(struct dml_run *run, struct key_event event, struct bytes key, bool has_child)
{
    if (has_child)
        return index_note_answer(run->session, event.key->child.index, key) && raise_violation(run, event);
    struct row child;
    size_t count;
    if (!index_lookup(run->session, run->execution->view, event.key->child.index, key, &child, 1, &count))
        return false;
    return count == 0 || raise_violation(run, event);
}

/* 1.0 and 1.00 are one key, but a cascade passes on the new spelling. */
static bool respells_key(struct key_event event)
{
    const struct table_key *key = &event.key->parent;
    for (size_t i = 0; event.key->action == REFERENTIAL_CASCADE && i < key->descriptor->column_count; i++) {
        const struct record_column *column = &key->table->shape.columns[key->positions[i]];
        if (type_form(column->place.type) != FORM_OWN)
            continue;
        struct value old_value;
        struct value new_value;
        record_read(event.change.old.record, column, &old_value);
        record_read(event.change.new_record, column, &new_value);
        if (!value_identical(column->place.type, &old_value, &new_value))
            return true;
    }
    return false;
}

static bool note_parent_change(struct dml_run *run, struct key_event event)
{
    const struct foreign_key *foreign = event.key;
    if (keeps_key(&foreign->parent, event.change) && !respells_key(event))
        return true;
    if (foreign->follower)
        foreign->follower->state.is_reached = true;

    struct bytes key;
    if (!key_of_event(run, event, &foreign->child, &key))
        return false;
    if (key.length == 0)
        return true;

    bool has_child;
    if (!index_has_key(run->session, foreign->child.index, key, &has_child))
        return defer_wait(run, event);
    if (foreign->action == REFERENTIAL_RESTRICT && !event.change.new_record)
        return check_restrict(run, event, key, has_child);
    if (!has_child)
        return true;
    return foreign->follower ? add_event(run, &run->cascades, event) : note_doubt(run, event);
}

bool foreign_keys_note_change(struct dml_run *run, const struct writer *writer, struct row_change change)
{
    for (size_t i = 0; i < writer->reference_count; i++) {
        if (!note_child_change(run, (struct key_event){&writer->references[i], change, false}))
            return false;
    }
    for (size_t i = 0; i < writer->referrer_count; i++) {
        if (!note_parent_change(run, (struct key_event){&writer->referrers[i], change, true}))
            return false;
    }
    return true;
}

/* A child follows the row that was its parent when the statement began, and not another that has held
 * the key since. So SET id = id + 1 moves each child once, and a cycle of updates ends. */
static bool check_own_child(struct dml_run *run, struct key_event event, struct row child, bool *is_own)
{
    const struct foreign_key *key = event.key;
    const struct view *view = run->execution->view;
    const struct record *child_then = row_read(run->session, view, key->child.store, child.id);
    const struct record *parent_then = row_read(run->session, view, key->parent.store, event.change.old.id);
    *is_own = child_then && parent_then;
    if (!*is_own || key->has_alike_ends) {
        *is_own = *is_own && keys_are_equal(&key->child, child_then, &key->parent, parent_then);
        return true;
    }

    struct arena *scratch = &run->dml->scratch;
    struct bytes held = key_of_record(run, &key->parent, parent_then);
    struct bytes wanted;
    held.start = held.length > 0 ? arena_copy(scratch, held.start, held.length) : run->dml->key_bytes;
    if (!held.start || !reference_build_key(scratch, table_key_end(&key->child), child_then,
                                            table_key_end(&key->parent), run->dml->key_bytes, &wanted))
        return false;
    *is_own =
        held.length > 0 && held.length == wanted.length && memcmp(held.start, wanted.start, held.length) == 0;
    return true;
}

static bool take_parent_key(struct dml_run *run, const struct foreign_key *key, const struct record *parent)
{
    for (size_t i = 0; i < key->child.descriptor->column_count; i++) {
        const struct record_column *from = &key->parent.table->shape.columns[key->parent.positions[i]];
        const struct record_column *to = &key->child.table->shape.columns[key->child.positions[i]];
        struct value *value = &key->follower->values[key->child.positions[i]];
        record_read(parent, from, value);
        if (!value_convert(&run->dml->scratch, CONVERT_ASSIGN, from->place.type, value, to->place.type,
                           value))
            return false;
    }
    return true;
}

static bool change_child(struct dml_run *run, struct key_event event, struct row child)
{
    struct writer *follower = event.key->follower;
    struct arena_mark mark = arena_mark(&run->dml->scratch);
    bool has_values = follower->cause_action == REFERENTIAL_CASCADE
                          ? take_parent_key(run, event.key, event.change.new_record)
                          : inputs_evaluate(run, follower->resets, NULL, follower->values);
    if (!has_values || !writer_complete_row(run, follower, child) || !writer_write_row(run, follower, child))
        return false;
    arena_rewind(&run->dml->scratch, mark);
    return true;
}

bool foreign_key_follow_parent(struct dml_run *run, struct key_event event)
{
    struct row *children;
    size_t count;
    struct bytes key;
    arena_reset(&run->dml->scratch);
    if (!key_of_event(run, event, &event.key->child, &key) ||
        !index_current_rows(run->session, run->execution->statement, event.key->child.index, key,
                            &run->dml->scratch, &children, &count))
        return false;

    /* A default can be the very key that has gone, and SET NULL may find no column that can be NULL. */
    bool may_keep_key = event.key->action != REFERENTIAL_CASCADE;
    for (size_t i = 0; i < count; i++) {
        bool is_own;
        if (!check_own_child(run, event, children[i], &is_own))
            return false;
        if (!is_own)
            may_keep_key = true;
        else if (!change_child(run, event, children[i]) || !keep_going(run, i + 1))
            return false;
    }
    return !may_keep_key || add_event(run, &run->doubts, event);
}

static bool probe(struct dml_run *run, struct key_event event, const struct table_key *end, bool *has_key)
{
    struct bytes key;
    return key_of_event(run, event, end, &key) && index_has_key(run->session, end->index, key, has_key);
}

static bool note_answer(struct dml_run *run, struct key_event event, const struct table_key *end)
{
    struct bytes key;
    return key_of_event(run, event, end, &key) && index_note_answer(run->session, end->index, key);
}

static bool settle_doubt(struct dml_run *run, struct key_event event)
{
    bool has_parent;
    bool has_child = false;
    if (!probe(run, event, &event.key->parent, &has_parent) ||
        (!has_parent && !probe(run, event, &event.key->child, &has_child)))
        return false;
    if (!has_child)
        return true;
    return note_answer(run, event, &event.key->parent) && note_answer(run, event, &event.key->child) &&
           raise_violation(run, event);
}

bool foreign_keys_check(struct dml_run *run)
{
    /* The tables that were only probed are not announced, so TRUNCATE may have replaced their indexes. */
    if (!check_plan_is_current(run->session, run->plan))
        return false;
    for (size_t i = 0; i < run->doubts.count; i++) {
        if (!settle_doubt(run, run->doubts.items[i]) || !keep_going(run, i + 1))
            return false;
    }
    return true;
}
