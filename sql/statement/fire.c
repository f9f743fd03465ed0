/* Firing triggers. As in Derby, one trigger runs for all its rows before the next one starts. */
#include <string.h>

#include "sql/statement/change.h"
#include "sql/statement/nested.h"

#define TRIGGER_ERROR_PREFIX "in trigger "

struct firing {
    struct session *session;
    struct trigger_context context;
    pdk_stmt *when; /* or NULL */
    pdk_stmt *action;
};

static bool open_statements(pdk_conn *conn, const struct planned_trigger *trigger, struct firing *firing)
{
    const struct catalog_trigger *descriptor = trigger->descriptor;
    struct nested_source source = {.schema = descriptor->default_schema, .trigger_id = descriptor->object.id};
    if (trigger->when_query) {
        source.sql = trigger->when_query;
        firing->when = nested_open(conn, &source);
        if (!firing->when)
            return false;
    }
    source.sql = descriptor->rewritten_action_text;
    firing->action = nested_open(conn, &source);
    return firing->action != NULL;
}

/* Triggers that fire each other can run for long without any statement having many rows. */
static bool fire_once(const struct firing *firing)
{
    if (!session_check_interrupt(firing->session))
        return false;
    bool is_true = true;
    if (firing->when && !nested_is_true(firing->when, &is_true))
        return false;
    return !is_true || nested_run(firing->action);
}

static bool fire_for_each_row(struct firing *firing, struct change_list changes)
{
    for (size_t i = 0; i < changes.count; i++) {
        firing->context.transition.old_record = changes.items[i].old.record;
        firing->context.transition.new_record = changes.items[i].new_record;
        if (!fire_once(firing))
            return false;
    }
    return true;
}

/* Only the innermost trigger is named, so that sixteen names do not crowd out the cause. */
static void name_failed_trigger(struct error *error, const struct catalog_object *trigger)
{
    if (!error->restart && strncmp(error->message, TRIGGER_ERROR_PREFIX, strlen(TRIGGER_ERROR_PREFIX)) != 0)
        error_add_context(error, TRIGGER_ERROR_PREFIX "%s.%s", trigger->schema_name, trigger->name);
}

static bool fire_in_context(pdk_conn *conn, const struct planned_trigger *trigger, struct firing *firing,
                            struct change_list changes)
{
    if (firing->context.depth > TRIGGER_MAX_DEPTH)
        return error_raise(&conn->error, "54038", "triggers are nested more than %d deep", TRIGGER_MAX_DEPTH);
    if (trigger->descriptor->for_each_row)
        return changes.count == 0 ||
               (open_statements(conn, trigger, firing) && fire_for_each_row(firing, changes));
    firing->context.changes = changes.items;
    firing->context.change_count = changes.count;
    return open_statements(conn, trigger, firing) && fire_once(firing);
}

static bool fire_trigger(struct dml_run *run, const struct writer *writer,
                         const struct planned_trigger *trigger, struct change_list changes)
{
    pdk_conn *conn = run->dml->connection;
    struct trigger_context *outer = conn->trigger;
    struct firing firing = {.session = run->session,
                            .context = {.table = writer->table, .depth = outer ? outer->depth + 1 : 1}};

    conn->trigger = &firing.context;
    bool succeeded = fire_in_context(conn, trigger, &firing, changes);
    nested_close(firing.when);
    nested_close(firing.action);
    conn->trigger = outer;

    if (!succeeded)
        name_failed_trigger(&conn->error, &trigger->descriptor->object);
    return succeeded;
}

static bool fire_before_triggers(struct dml_run *run, struct writer *writer)
{
    for (size_t i = 0; i < writer->before.count; i++) {
        const struct planned_trigger *trigger = &writer->before.items[i];
        bool is_due = trigger->descriptor->for_each_row || !writer->state.has_fired_before_statement;
        if (is_due && !fire_trigger(run, writer, trigger, writer->state.held))
            return false;
    }
    writer->state.has_fired_before_statement = true;
    return true;
}

bool writer_flush(struct dml_run *run, struct writer *writer)
{
    /* Once the table is announced, its triggers cannot be dropped before they have fired. */
    bool has_triggers = writer->before.count > 0 || writer->after.count > 0;
    if (has_triggers && !writer_announce(run, writer))
        return false;
    return writer->before.count == 0 ||
           (fire_before_triggers(run, writer) && writer_store_held_rows(run, writer));
}

static bool fire_after_writer(struct dml_run *run, const struct writer *writer)
{
    for (size_t i = 0; writer->state.is_reached && i < writer->after.count; i++) {
        if (!fire_trigger(run, writer, &writer->after.items[i], writer->state.written))
            return false;
    }
    return true;
}

/* The tables furthest from the target go first, so children come before their parents. */
bool fire_after_triggers(struct dml_run *run)
{
    struct writer **writers = run->dml->writers;
    for (size_t end = run->dml->writer_count; end > 0;) {
        size_t start = end - 1;
        while (start > 0 && writers[start - 1]->distance == writers[start]->distance)
            start--;
        for (size_t i = start; i < end; i++) {
            if (!fire_after_writer(run, writers[i]))
                return false;
        }
        end = start;
    }
    return true;
}
