/* Planning a writer: which of its table's generated columns, constraints and triggers a change of
 * certain columns concerns. The statement depends on each of those. */
#include "core/catalog/key_values.h"
#include "core/value/record_write.h"
#include "sql/plan/dml/planner.h"

bool writer_changes_any(const struct writer *writer, const struct id_list *columns)
{
    for (size_t i = 0; i < writer->changed_count; i++) {
        if (id_list_contains(columns, catalog_column_id(&writer->table->columns[writer->changed[i]])))
            return true;
    }
    return false;
}

static void mark_changed(struct writer *writer, size_t position)
{
    if (!writer->is_changed[position])
        writer->changed[writer->changed_count++] = position;
    writer->is_changed[position] = true;
}

static bool plan_changed_columns(struct dml_planner *planner, struct writer *writer, const size_t *positions,
                                 size_t count)
{
    const struct catalog_table *table = writer->table;
    writer->values = ARENA_ARRAY(planner->arena, struct value, table->column_count);
    writer->is_changed = ARENA_ARRAY(planner->arena, bool, table->column_count);
    writer->changed = ARENA_ARRAY(planner->arena, size_t, table->column_count);
    writer->required = ARENA_ARRAY(planner->arena, size_t, table->column_count);
    if (!writer->values || !writer->is_changed || !writer->changed || !writer->required)
        return false;

    for (size_t i = 0; i < count; i++)
        mark_changed(writer, positions[i]);
    for (size_t position = 0; position < table->column_count; position++) {
        const struct catalog_column *column = &table->columns[position];
        if (writer->event == TRIGGER_ON_INSERT ||
            (column->generation_text && writer_changes_any(writer, &column->generation_reads)))
            mark_changed(writer, position);
        if (writer->is_changed[position] && !column->is_nullable)
            writer->required[writer->required_count++] = position;
    }
    return true;
}

/* The source through which generated columns and checks read the writer's values; made on demand. */
static struct bound_source *new_row_source(struct dml_planner *planner, struct writer *writer,
                                           struct bound_source **source)
{
    if (*source)
        return *source;
    *source = bind_stored_row(planner->binder, writer->table);
    writer->hand = *source ? program_add_hand(planner->dml->program, *source, HAND_VALUES) : NULL;
    return writer->hand ? *source : NULL;
}

static bool plan_generated_columns(struct dml_planner *planner, struct writer *writer,
                                   struct bound_source **row)
{
    for (size_t i = 0; i < writer->changed_count; i++) {
        size_t position = writer->changed[i];
        const struct catalog_column *column = &writer->table->columns[position];
        if (!column->generation_text)
            continue;
        struct input *input = ARENA_APPEND(planner->arena, writer->generated.items, writer->generated.count);
        if (!input || !new_row_source(planner, writer, row))
            return false;
        if (!plan_input(planner, bind_stored_generation(planner->binder, *row, column), position, input))
            return false;
    }
    return true;
}

static bool plan_checks(struct dml_planner *planner, struct writer *writer, struct bound_source **row)
{
    for (size_t i = 0; i < writer->table->constraint_count; i++) {
        const struct catalog_constraint *constraint = writer->table->constraints[i];
        if (constraint->kind != CONSTRAINT_CHECK)
            continue;
        if (writer->event != TRIGGER_ON_INSERT && !writer_changes_any(writer, &constraint->columns))
            continue;
        struct check *check = ARENA_APPEND(planner->arena, writer->checks, writer->check_count);
        if (!check || !new_row_source(planner, writer, row))
            return false;
        struct bound_expr *condition = bind_stored_check(planner->binder, *row, constraint);
        check->constraint = constraint;
        check->condition = condition ? scalar_compile(planner->dml->program, condition) : NULL;
        if (!check->condition || !depend_on_object(planner->dependencies, &constraint->object, 0))
            return false;
    }
    return true;
}

static bool plan_indexes(struct dml_planner *planner, struct writer *writer)
{
    for (size_t i = 0; i < writer->table->index_count; i++) {
        const struct catalog_index *index = writer->table->indexes[i];
        if (!depend_on_object(planner->dependencies, &index->object, 0))
            return false;
        if (catalog_declared_uniqueness(index) == UNIQUE_NO || index->is_unfinished ||
            !key_has_changed_column(writer, index))
            continue;
        struct unique_key *unique =
            ARENA_APPEND(planner->arena, writer->unique_keys, writer->unique_key_count);
        if (!unique || !plan_table_key(planner, writer->table, index, &unique->key))
            return false;
        const struct catalog_constraint *constraint =
            catalog_constraint_with_id(writer->table, index->constraint_id);
        unique->constraint = constraint;
        if (constraint && !depend_on_object(planner->dependencies, &constraint->object, 0))
            return false;
    }
    return true;
}

static bool plan_trigger(struct dml_planner *planner, struct writer *writer,
                         const struct catalog_trigger *trigger)
{
    struct trigger_list *list = trigger->is_before ? &writer->before : &writer->after;
    struct planned_trigger *planned = ARENA_APPEND(planner->arena, list->items, list->count);
    if (!planned)
        return false;
    planned->descriptor = trigger;
    if (trigger->rewritten_when_text) {
        planned->when_query = arena_format(planner->arena, "VALUES (%s)", trigger->rewritten_when_text);
        if (!planned->when_query)
            return false;
    }
    planner->dml->has_triggers = true;
    if (!trigger->is_before && (trigger->for_each_row || trigger->old_name || trigger->new_name))
        writer->keeps_written = true;
    return depend_on_object(planner->dependencies, &trigger->object, 0);
}

static bool plan_triggers(struct dml_planner *planner, struct writer *writer)
{
    for (size_t i = 0; i < writer->table->trigger_count; i++) {
        const struct catalog_trigger *trigger = writer->table->triggers[i];
        bool fires =
            trigger->event == writer->event &&
            (trigger->update_columns.count == 0 || writer_changes_any(writer, &trigger->update_columns));
        if (fires && !plan_trigger(planner, writer, trigger))
            return false;
    }
    return true;
}

/* An update carries over the columns that it does not know, unless there are key values after them. */
static bool plan_storage(struct dml_planner *planner, struct writer *writer)
{
    struct catalog_table *table = writer->table->declared ? writer->table->declared : writer->table;
    if (table->object.kind == OBJECT_TEMP_TABLE) {
        writer->temp = planner->dml->bound->target->temp;
        return true;
    }
    writer->store = store_find(planner->session, table->store_id);
    if (!writer->store)
        return error_raise(planner->session->error, "XX001", "the rows of %s are missing",
                           table->object.name);
    bool needs_all_columns = writer->event == TRIGGER_ON_INSERT || table->last_key_value_id != 0;
    edge_types edges = needs_all_columns ? EDGE_WRITES | EDGE_COLUMN_LIST : EDGE_WRITES;
    if (!depend_on_object(planner->dependencies, &table->object, edges) ||
        !catalog_load_table_parts(planner->binder->catalog, table))
        return false;
    writer->table = catalog_with_key_values(planner->arena, table);
    return writer->table != NULL;
}

static void choose_update_method(struct writer *writer)
{
    writer->overwrites = writer->event == TRIGGER_ON_UPDATE;
    for (size_t i = 0; i < writer->changed_count; i++)
        writer->overwrites &= record_can_overwrite(&writer->table->columns[writer->changed[i]].stored.place);
    writer->needs_all_values = writer->event == TRIGGER_ON_UPDATE && (!writer->overwrites || writer->hand);
}

struct writer *plan_writer(struct dml_planner *planner, struct catalog_table *table, enum trigger_event event,
                           const size_t *positions, size_t count)
{
    struct dml *dml = planner->dml;
    struct writer *writer = ARENA_NEW(planner->arena, struct writer);
    struct writer **slot = writer ? ARENA_APPEND(planner->arena, dml->writers, dml->writer_count) : NULL;
    if (!slot)
        return NULL;
    *slot = writer;
    writer->event = event;
    writer->table = table;

    struct bound_source *row = NULL;
    if (!plan_storage(planner, writer) || !plan_changed_columns(planner, writer, positions, count))
        return NULL;
    if (!plan_generated_columns(planner, writer, &row) || !plan_checks(planner, writer, &row))
        return NULL;
    if (!plan_indexes(planner, writer) || !plan_triggers(planner, writer))
        return NULL;
    choose_update_method(writer);
    return writer;
}
