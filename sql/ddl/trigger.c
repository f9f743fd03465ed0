/* CREATE TRIGGER. The action is bound as it was written, which checks it and finds what it depends on;
 * then it is rewritten, and stored in both forms. */
#include <string.h>
#include <time.h>

#include "sql/bind/dml/change.h"
#include "sql/ddl/context.h"
#include "sql/ddl/trigger_rewrite.h"
#include "sql/parse/parse.h"
#include "sql/statement/plan.h"

static enum trigger_event event_of(const struct ast_create_trigger *syntax)
{
    if (syntax->event == AST_TRIGGER_INSERT)
        return TRIGGER_ON_INSERT;
    return syntax->event == AST_TRIGGER_UPDATE ? TRIGGER_ON_UPDATE : TRIGGER_ON_DELETE;
}

static bool check_referencing(struct error *error, const struct ast_create_trigger *syntax)
{
    bool names_table = syntax->old_table || syntax->new_table;
    if (syntax->for_each_row && names_table)
        return error_raise(error, "42Y92", "a FOR EACH ROW trigger can reference rows, but not tables");
    if (!syntax->for_each_row && (syntax->old_row || syntax->new_row))
        return error_raise(error, "42Y92", "a FOR EACH STATEMENT trigger can reference tables, but not rows");
    if (syntax->before && names_table)
        return error_raise(error, "42Y92", "a BEFORE trigger cannot reference transition tables");
    if (syntax->event == AST_TRIGGER_INSERT && (syntax->old_row || syntax->old_table))
        return error_raise(error, "42Y92", "an INSERT trigger has no OLD rows to reference");
    if (syntax->event == AST_TRIGGER_DELETE && (syntax->new_row || syntax->new_table))
        return error_raise(error, "42Y92", "a DELETE trigger has no NEW rows to reference");
    return true;
}

static bool check_action_kind(struct ddl *ddl, const struct ast_create_trigger *syntax)
{
    bool changes_rows = statement_is_change(syntax->action);
    if (!changes_rows && syntax->action->kind != AST_QUERY && syntax->action->kind != AST_CALL)
        return error_raise(ddl->error, "42X01",
                           "a trigger's action must be an INSERT, UPDATE, DELETE, MERGE, query or CALL");
    if (changes_rows && syntax->before)
        return error_raise(ddl->error, "42Z9D", "a BEFORE trigger cannot change rows; use an AFTER trigger");
    if (ddl->syntax->parameter_count > 0 || syntax->action->parameter_count > 0)
        return error_raise(ddl->error, "42Y27", "a trigger cannot have parameters");
    return true;
}

static bool resolve_update_columns(struct ddl *ddl, const struct catalog_table *table,
                                   struct catalog_trigger *trigger)
{
    const struct ast_identifiers *names = &ddl->syntax->create_trigger.update_columns;
    struct id_list *list = &trigger->update_columns;
    for (size_t i = 0; i < names->count; i++) {
        const struct catalog_column *column = catalog_column_named(table, names->items[i]);
        if (!column)
            return error_raise(ddl->error, "42X14", "%s is not a column of %s", names->items[i],
                               table->object.name);
        if (id_list_contains(list, catalog_column_id(column)))
            return error_raise(ddl->error, "42Y40", "column %s is in the UPDATE OF list more than once",
                               column->name);
        uint32_t *id = ARENA_APPEND(ddl->arena, list->ids, list->count);
        if (!id)
            return false;
        *id = catalog_column_id(column);
    }
    return true;
}

static bool bind_action(struct binder *binder, const struct ast_statement *action)
{
    struct bound_cursor cursor;
    if (action->kind == AST_QUERY)
        return bind_cursor(binder, &action->cursor, &cursor);
    if (action->kind == AST_CALL)
        return procedure_bind(binder, &action->call);
    return bind_change(binder, action) != NULL;
}

static struct binder *bind_trigger_text(struct ddl *ddl, struct bind_trigger *names,
                                        const struct catalog_column_uses *visible_columns,
                                        const struct ast_expr *when, const struct ast_statement *action)
{
    struct binder *binder = binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0);
    if (!binder)
        return NULL;
    binder->trigger = names;
    binder->visible_columns = visible_columns;
    binder->hidden_columns = &ddl->conn->hidden_columns;
    if (when && !bind_condition(binder, NULL, when, BIND_IN_WHERE))
        return NULL;
    return bind_action(binder, action) && binder_finish(binder) ? binder : NULL;
}

/* A list of column aliases counts on all the columns, also those that are not read. */
static bool renames_transition_columns(const struct ddl *ddl,
                                       const struct bind_transition_reference *reference)
{
    const struct ast_tables *tables = &ddl->syntax->table_references;
    for (size_t i = 0; i < tables->count; i++) {
        if (tables->items[i]->name_span.start == reference->span.start)
            return tables->items[i]->column_aliases.count > 0;
    }
    return false;
}

static bool use_transition_reference(struct ddl *ddl, struct binder *binder,
                                     const struct bind_transition_reference *reference)
{
    struct catalog_table *table = binder->trigger->table;
    bool uses_all = reference->column_id == 0 && renames_transition_columns(ddl, reference);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct catalog_column *column = &table->columns[i];
        uint32_t id = catalog_column_id(column);
        if (!uses_all && id != reference->column_id)
            continue;
        if (ddl->syntax->create_trigger.before && reference->is_new && column->generation_text)
            return error_raise(ddl->error, "42XAA",
                               "a BEFORE trigger cannot read the new value of generated column %s",
                               column->name);
        struct bind_use use = {
            .kind = BIND_USE_COLUMN, .is_direct = true, .object = &table->object, .column_id = id};
        if (!binder_add_use(binder, use))
            return false;
    }
    return true;
}

static struct binder *bind_as_written(struct ddl *ddl, struct bind_trigger *names)
{
    const struct ast_create_trigger *syntax = &ddl->syntax->create_trigger;
    struct binder *binder = bind_trigger_text(ddl, names, NULL, syntax->when, syntax->action);
    if (!binder)
        return NULL;
    if (binder->uses_session_schema) {
        error_set(ddl->error, "XCL51", "a trigger cannot use a table in schema SESSION");
        return NULL;
    }
    for (size_t i = 0; i < names->reference_count; i++) {
        if (!use_transition_reference(ddl, binder, &names->references[i]))
            return NULL;
    }
    return binder;
}

static bool store_texts(struct ddl *ddl, struct bind_trigger *names, struct catalog_trigger *trigger)
{
    const struct ast_create_trigger *syntax = &ddl->syntax->create_trigger;
    const struct catalog_column_uses *uses = &trigger->column_uses;
    if (syntax->when) {
        trigger->when_text = ddl_span_text(ddl, syntax->when->span);
        trigger->rewritten_when_text =
            trigger_rewrite(ddl->arena, ddl->text, syntax->when->span, names, uses);
        if (!trigger->when_text || !trigger->rewritten_when_text)
            return false;
    }
    trigger->action_text = ddl_span_text(ddl, syntax->action->span);
    trigger->rewritten_action_text =
        trigger_rewrite(ddl->arena, ddl->text, syntax->action->span, names, uses);
    return trigger->action_text && trigger->rewritten_action_text;
}

/* Binds what firing will compile, so that a trigger which could never run is not stored. */
static bool check_rewritten_text(struct ddl *ddl, struct catalog_table *table,
                                 const struct catalog_trigger *trigger)
{
    const char *when_text = trigger->rewritten_when_text;
    const char *action_text = trigger->rewritten_action_text;
    struct ast_expr *when = when_text ? parse_expression(ddl->arena, when_text, strlen(when_text)) : NULL;
    if (when_text && !when)
        return false;
    struct ast_statement *action = parse_only_statement(ddl->arena, action_text, strlen(action_text), NULL);
    struct bind_trigger names = {.table = table};
    return action && bind_trigger_text(ddl, &names, &trigger->column_uses, when, action);
}

static bool store_trigger(struct ddl *ddl, const struct catalog_table *table,
                          const struct catalog_trigger *trigger, const struct binder *binder)
{
    uint32_t id = trigger->object.id;
    if (!ddl_create_object(ddl, &trigger->object, REASON_CREATE_TRIGGER) ||
        !ddl_add_edge(ddl, id, table->object.id, 0) || !ddl_add_edges_of_text(ddl, id, binder))
        return false;
    for (size_t i = 0; i < trigger->update_columns.count; i++) {
        if (!ddl_add_edge(ddl, id, table->object.id, trigger->update_columns.ids[i]))
            return false;
    }
    return ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_CREATE_TRIGGER);
}

static bool define_trigger(struct ddl *ddl, struct catalog_table *table, struct catalog_trigger *trigger)
{
    const struct ast_create_trigger *syntax = &ddl->syntax->create_trigger;
    struct bind_trigger names = {.table = table,
                                 .old_row = syntax->old_row,
                                 .new_row = syntax->new_row,
                                 .old_table = syntax->old_table,
                                 .new_table = syntax->new_table};
    if (!resolve_update_columns(ddl, table, trigger))
        return false;
    struct binder *binder = bind_as_written(ddl, &names);
    return binder && ddl_collect_column_uses(ddl, binder, &trigger->column_uses) &&
           store_texts(ddl, &names, trigger) && check_rewritten_text(ddl, table, trigger) &&
           ddl_lock_rows(ddl, table) && store_trigger(ddl, table, trigger, binder);
}

static bool find_trigger_table(struct ddl *ddl, struct ast_name name, struct catalog_table **table)
{
    if (strcmp(ddl_schema_of(ddl, name), TEMP_SCHEMA_NAME) == 0)
        return error_raise(ddl->error, "XCL51", "a table in schema SESSION cannot have a trigger");
    return ddl_find_table(ddl, name, "42Y55", table);
}

bool ddl_create_trigger(struct ddl *ddl)
{
    const struct ast_create_trigger *syntax = &ddl->syntax->create_trigger;
    struct catalog_table *table = NULL;
    if (!find_trigger_table(ddl, syntax->table, &table) || !check_referencing(ddl->error, syntax) ||
        !check_action_kind(ddl, syntax))
        return false;

    struct catalog_trigger trigger = {.event = event_of(syntax),
                                      .is_before = syntax->before,
                                      .for_each_row = syntax->for_each_row,
                                      .old_name = syntax->for_each_row ? syntax->old_row : syntax->old_table,
                                      .new_name = syntax->for_each_row ? syntax->new_row : syntax->new_table,
                                      .default_schema = ddl->schema,
                                      .created = time(NULL)};
    if (!ddl_name_new_object(ddl, OBJECT_TRIGGER, syntax->name, &trigger.object))
        return false;
    if (trigger.object.id == 0)
        return true;
    trigger.object.owner_id = table->object.id;
    return define_trigger(ddl, table, &trigger);
}
