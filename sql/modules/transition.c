/* The transition tables: TRIGGER_OLD_TABLE(table id, column id, ...) and TRIGGER_NEW_TABLE, likewise.
 * They read the listed columns in place, from the records of the statement that fired the trigger. */
#include "core/catalog/catalog.h"
#include "sql/exec/trigger_context.h"
#include "sql/modules/builtins.h"

/* Few, so that a join looks these rows up in the other table: that is never slow for many, whereas
 * scanning the other table is slow for every small statement. */
#define USUAL_CHANGED_ROWS 10

struct transition_cursor {
    const struct trigger_context *trigger;
    bool is_new;
    size_t next;
    size_t column_count;
    const struct record_column *columns[]; /* NULL for one that the statement does not read */
};

static uint32_t id_argument(const pdk_values *arguments, int index)
{
    int64_t id = pdk_get_int64(arguments, index);
    return id > 0 && id <= UINT32_MAX ? (uint32_t)id : 0;
}

static pdk_status refuse(pdk_call *call)
{
    return pdk_fail(call, "42Y92", "a transition table can be read only by a statement trigger of its table");
}

static pdk_status declare_columns(pdk_call *call, const pdk_values *arguments)
{
    int count = pdk_values_count(arguments);
    if (count == 0)
        return refuse(call);
    struct catalog catalog = catalog_open(call->conn->session, call->statement, call->arena);
    struct catalog_object *table;
    if (!catalog_find_by_id(&catalog, id_argument(arguments, 0), &table))
        return PDK_ERROR;
    if (!table || table->kind != OBJECT_TABLE)
        return refuse(call);

    call->declaring->is_transition = true;
    pdk_declare_row_estimate(call, USUAL_CHANGED_ROWS);

    /* An action may only count the rows, but a module needs a column. */
    if (count == 1)
        return status_of(vti_declare_column(call, "(no column)", type_of(TYPE_BOOLEAN)));
    for (int i = 1; i < count; i++) {
        const struct catalog_column *column =
            catalog_column_with_id(CATALOG_AS(table, table), id_argument(arguments, i));
        if (!column)
            return refuse(call);
        if (!vti_declare_column(call, column->name, catalog_column_type(column)))
            return PDK_ERROR;
    }
    return PDK_OK;
}

static pdk_status open_table(pdk_call *call, const pdk_scan *scan, bool is_new, void **out)
{
    const struct trigger_context *trigger = call->conn->trigger;
    if (!trigger || trigger->table->object.id != id_argument(scan->arguments, 0))
        return refuse(call);

    size_t count = (size_t)pdk_values_count(scan->arguments) - 1;
    struct transition_cursor *cursor =
        pdk_allocate(call, sizeof(*cursor) + count * sizeof(const struct record_column *));
    if (!cursor)
        return PDK_ERROR;
    *cursor = (struct transition_cursor){.trigger = trigger, .is_new = is_new, .column_count = count};
    for (size_t i = 0; i < count; i++) {
        const struct catalog_column *column =
            catalog_column_with_id(trigger->table, id_argument(scan->arguments, (int)i + 1));
        if (!column)
            return refuse(call);
        cursor->columns[i] = scan->is_needed[i] ? &column->stored : NULL;
    }
    *out = cursor;
    return PDK_OK;
}

static pdk_status open_old_table(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    return open_table(call, scan, false, cursor);
}

static pdk_status open_new_table(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    return open_table(call, scan, true, cursor);
}

static pdk_status next_row(pdk_call *call, void *state, pdk_values *row)
{
    (void)call;
    struct transition_cursor *cursor = state;
    if (cursor->next == cursor->trigger->change_count)
        return PDK_DONE;
    const struct row_change *change = &cursor->trigger->changes[cursor->next++];
    const struct record *record = cursor->is_new ? change->new_record : change->old.record;
    if (!record)
        return PDK_DONE;

    for (size_t i = 0; i < cursor->column_count; i++) {
        if (cursor->columns[i])
            record_read(record, cursor->columns[i], &row->items[i]);
    }
    return PDK_ROW;
}

const pdk_module old_transition_module = {
    .size = sizeof(pdk_module),
    .name = OLD_TABLE_MODULE,
    .columns = declare_columns,
    .open = open_old_table,
    .next = next_row,
};

const pdk_module new_transition_module = {
    .size = sizeof(pdk_module),
    .name = NEW_TABLE_MODULE,
    .columns = declare_columns,
    .open = open_new_table,
    .next = next_row,
};
