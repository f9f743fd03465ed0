/* Keeping foreign keys. Each written row probes the other table at once, and is remembered only if
 * something is left to do, so an ordinary statement needs no memory for its keys.
 *
 * A key that is in order now can be upset by a later row of the statement; that row's own probe then
 * finds it. A key that is not in order is a *doubt*, looked at again when the statement ends. */
#include "sql/exec/dml/run.h"

static bool add_event(struct dml_run *run, struct key_events *events, struct key_event event)
{
    struct key_event *item = ARENA_APPEND(run->execution->arena, events->items, events->count);
    if (item)
        *item = event;
    return item != NULL;
}

static struct bytes key_of_event(const struct dml_run *run, struct key_event event)
{
    if (event.is_in_parent)
        return key_of_record(run, &event.key->parent, event.change.old.record);
    return key_of_record(run, &event.key->child, event.change.new_record);
}

static bool raise_violation(struct dml_run *run, struct key_event event)
{
    struct error *error = run->session->error;
    const char *name = event.key->constraint->object.name;
    const struct catalog_object *parent = &event.key->parent.table->object;
    const struct catalog_object *child = &event.key->child.table->object;
    if (event.is_in_parent) {
        const char *key = key_describe(run, &event.key->parent, event.change.old.record);
        return key &&
               error_raise(error, "23503", "foreign key %s of %s.%s still refers to a row of %s.%s: %s", name,
                           child->schema_name, child->name, parent->schema_name, parent->name, key);
    }
    const char *key = key_describe(run, &event.key->child, event.change.new_record);
    return key && error_raise(error, "23503", "foreign key %s of %s.%s finds no row in %s.%s: %s", name,
                              child->schema_name, child->name, parent->schema_name, parent->name, key);
}

static bool keeps_key(const struct table_key *key, struct row_change change)
{
    return change.old.record && change.new_record &&
           keys_are_equal(key, change.old.record, key, change.new_record);
}

static bool note_child_change(struct dml_run *run, struct key_event event)
{
    if (keeps_key(&event.key->child, event.change))
        return true;
    struct bytes key = key_of_event(run, event);
    bool has_parent = true;
    if (key.length > 0 && !index_has_key(run->session, event.key->parent.index, key, &has_parent))
        return false;
    return has_parent || add_event(run, &run->doubts, event);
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

static bool note_parent_change(struct dml_run *run, struct key_event event)
{
    const struct foreign_key *foreign = event.key;
    if (keeps_key(&foreign->parent, event.change))
        return true;
    if (foreign->follower)
        foreign->follower->state.is_reached = true;

    struct bytes key = key_of_event(run, event);
    if (key.length == 0)
        return true;

    bool has_child;
    if (!index_has_key(run->session, foreign->child.index, key, &has_child))
        return false;
    if (foreign->action == REFERENTIAL_RESTRICT && !event.change.new_record)
        return check_restrict(run, event, key, has_child);
    return !has_child || add_event(run, foreign->follower ? &run->cascades : &run->doubts, event);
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
static bool is_own_child(const struct dml_run *run, struct key_event event, struct row child)
{
    const struct foreign_key *key = event.key;
    const struct view *view = run->execution->view;
    const struct record *child_then = row_read(run->session, view, key->child.store, child.id);
    const struct record *parent_then = row_read(run->session, view, key->parent.store, event.change.old.id);
    return child_then && parent_then && keys_are_equal(&key->child, child_then, &key->parent, parent_then);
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
    arena_reset(&run->dml->scratch);
    if (!index_current_rows(run->session, run->execution->statement, event.key->child.index,
                            key_of_event(run, event), &run->dml->scratch, &children, &count))
        return false;

    /* A default can be the very key that has gone, and SET NULL may find no column that can be NULL. */
    bool may_keep_key = event.key->action != REFERENTIAL_CASCADE;
    for (size_t i = 0; i < count; i++) {
        if (!is_own_child(run, event, children[i]))
            may_keep_key = true;
        else if (!change_child(run, event, children[i]) || !keep_going(run, i + 1))
            return false;
    }
    return !may_keep_key || add_event(run, &run->doubts, event);
}

static bool settle_doubt(struct dml_run *run, struct key_event event)
{
    struct bytes key = key_of_event(run, event);
    bool has_parent;
    bool has_child = false;
    if (!index_has_key(run->session, event.key->parent.index, key, &has_parent))
        return false;
    if (!has_parent && !index_has_key(run->session, event.key->child.index, key, &has_child))
        return false;
    if (!has_child)
        return true;
    return index_note_answer(run->session, event.key->parent.index, key) &&
           index_note_answer(run->session, event.key->child.index, key) && raise_violation(run, event);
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
