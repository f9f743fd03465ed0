/* Scanning and writing a virtual table through its module's cursor. */
#include "core/base/memory.h"
#include "core/value/convert.h"
#include "sql/vti/invoke.h"
#include "sql/vti/transaction.h"

#define ROWS_BETWEEN_INTERRUPT_CHECKS 64

struct vti_cursor {
    const struct vti_table *table;
    void *handle; /* the module's */
    pdk_call call;
    pdk_values row;
    uint32_t rows_read;

    pdk_scan scan;
    pdk_values arguments;
    pdk_values filter_values;
    struct arena arena;   /* until the cursor is closed */
    struct arena scratch; /* until the next row */
};

static bool succeeded(struct vti_cursor *cursor, pdk_status status)
{
    return module_call_succeeded(&cursor->call, status, cursor->table->is_builtin);
}

static bool copy_arguments(struct vti_cursor *cursor, struct vti_arguments arguments)
{
    struct type *types = ARENA_ARRAY(&cursor->arena, struct type, arguments.count + 1);
    struct value *values = ARENA_ARRAY(&cursor->arena, struct value, arguments.count + 1);
    if (!types || !values)
        return false;
    for (size_t i = 0; i < arguments.count; i++) {
        types[i] = arguments.types[i];
        values[i] = arguments.values[i];
        if (!value_keep(&cursor->arena, types[i], &values[i]))
            return false;
    }
    cursor->arguments = values_to_read(&cursor->call, types, values, arguments.count);
    cursor->scan.arguments = &cursor->arguments;
    return true;
}

static bool copy_projection(struct vti_cursor *cursor, const bool *is_needed)
{
    const struct vti_table *table = cursor->table;
    bool *copy = ARENA_ARRAY(&cursor->arena, bool, table->column_count);
    if (!copy)
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        copy[i] = !is_needed || is_needed[i];
    cursor->scan.column_count = (int)table->column_count;
    cursor->scan.column_names = table->column_names;
    cursor->scan.is_needed = copy;
    return true;
}

/* Whether comparing the column with *out, in the column's own type, means the same as the filter. */
static bool restate_filter(const struct vti_filter *filter, struct type column, struct value *out)
{
    if (filter->comparison == PDK_IS_NULL || filter->comparison == PDK_IS_NOT_NULL) {
        *out = (struct value){.is_null = true};
        return true;
    }
    if (filter->value.is_null)
        return false;
    if (type_is_numeric(column) && type_is_numeric(filter->type))
        return type_can_search(column, filter->type) &&
               value_fit(filter->type, &filter->value, column, out) == FIT_EXACT;
    *out = filter->value;
    return column.id == filter->type.id || (type_is_text(column) && type_is_text(filter->type)) ||
           (type_is_binary(column) && type_is_binary(filter->type));
}

static bool copy_filters(struct vti_cursor *cursor, const struct vti_filter *wanted, size_t wanted_count)
{
    pdk_filter *filters = ARENA_ARRAY(&cursor->arena, pdk_filter, wanted_count + 1);
    struct type *types = ARENA_ARRAY(&cursor->arena, struct type, wanted_count + 1);
    struct value *values = ARENA_ARRAY(&cursor->arena, struct value, wanted_count + 1);
    if (!filters || !types || !values)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < wanted_count; i++) {
        types[count] = cursor->table->column_types[wanted[i].column];
        if (!restate_filter(&wanted[i], types[count], &values[count]))
            continue;
        if (!value_keep(&cursor->arena, types[count], &values[count]))
            return false;
        filters[count++] = (pdk_filter){(int)wanted[i].column, wanted[i].comparison};
    }
    cursor->filter_values = values_to_read(&cursor->call, types, values, count);
    cursor->scan.filter_count = (int)count;
    cursor->scan.filters = filters;
    cursor->scan.filter_values = &cursor->filter_values;
    return true;
}

static bool take_request(struct vti_cursor *cursor, const struct vti_request *request)
{
    const struct vti_table *table = cursor->table;
    cursor->scan.purpose = request->purpose;
    cursor->row = (pdk_values){.call = &cursor->call,
                               .types = table->column_types,
                               .items = ARENA_ARRAY(&cursor->arena, struct value, table->column_count),
                               .count = table->column_count};
    return cursor->row.items && copy_arguments(cursor, request->arguments) &&
           copy_projection(cursor, request->is_needed) &&
           copy_filters(cursor, request->filters, request->filter_count);
}

static void free_cursor(struct vti_cursor *cursor)
{
    arena_destroy(&cursor->scratch);
    arena_destroy(&cursor->arena);
    memory_free(cursor);
}

/* For the callback that is about to run. */
static pdk_call *call_of(struct vti_cursor *cursor)
{
    connection_shield_thread(cursor->call.conn);
    return &cursor->call;
}

struct vti_cursor *vti_open(struct vti_site site, const struct vti_table *table,
                            const struct vti_request *request)
{
    struct vti_cursor *cursor = memory_allocate_zeroed(&site.conn->error, sizeof *cursor);
    if (!cursor)
        return NULL;
    cursor->table = table;
    arena_create(&cursor->arena, &site.conn->error);
    arena_create(&cursor->scratch, &site.conn->error);
    cursor->call = (pdk_call){.conn = site.conn,
                              .statement = site.statement,
                              .arena = &cursor->arena,
                              .scratch = &cursor->scratch,
                              .context = table->module.context,
                              .module = &table->module};
    if (!take_request(cursor, request)) {
        free_cursor(cursor);
        return NULL;
    }
    pdk_status status = table->module.open(call_of(cursor), &cursor->scan, &cursor->handle);
    if (succeeded(cursor, status))
        return cursor;
    /* A failed conversion fails the statement even though the module believes that it has opened. */
    if (status == PDK_ERROR)
        free_cursor(cursor);
    else
        vti_close(cursor);
    return NULL;
}

void vti_close(struct vti_cursor *cursor)
{
    if (!cursor)
        return;
    pdk_conn *conn = cursor->call.conn;
    /* What an inherited cursor holds is the parent's to let go of. */
    if (cursor->table->module.close && !session_is_inherited(conn->session)) {
        struct error raised = conn->error;
        cursor->table->module.close(call_of(cursor), cursor->handle);
        conn->error = raised;
    }
    free_cursor(cursor);
}

bool vti_next(struct vti_cursor *cursor, const struct value **row)
{
    if (++cursor->rows_read % ROWS_BETWEEN_INTERRUPT_CHECKS == 0 &&
        !session_check_interrupt(cursor->call.conn->session))
        return false;
    arena_reset(&cursor->scratch);
    for (size_t i = 0; i < cursor->row.count; i++)
        cursor->row.items[i] = (struct value){.is_null = true};

    pdk_status status = cursor->table->module.next(call_of(cursor), cursor->handle, &cursor->row);
    if (status != PDK_ROW && status != PDK_DONE && status != PDK_ERROR && !cursor->call.has_failed)
        status = pdk_fail(&cursor->call, "38000", "next must return PDK_ROW, PDK_DONE or PDK_ERROR");
    *row = status == PDK_ROW ? cursor->row.items : NULL;
    return succeeded(cursor, status);
}

const struct value *vti_current_row(const struct vti_cursor *cursor)
{
    return cursor->row.items;
}

bool vti_position(struct vti_cursor *cursor, int64_t *position)
{
    return succeeded(cursor, cursor->table->module.position(call_of(cursor), cursor->handle, position));
}

bool vti_seek(struct vti_cursor *cursor, int64_t position)
{
    return succeeded(cursor, cursor->table->module.seek(call_of(cursor), cursor->handle, position));
}

static pdk_status call_writer(struct vti_cursor *cursor, pdk_statement_kind kind, const struct value *row,
                              const bool *is_changed)
{
    const struct vti_table *table = cursor->table;
    pdk_values values = values_to_read(&cursor->call, table->column_types, row, table->column_count);
    if (kind == PDK_STATEMENT_INSERT)
        return table->module.insert(call_of(cursor), cursor->handle, &values);
    if (kind == PDK_STATEMENT_UPDATE)
        return table->module.update(call_of(cursor), cursor->handle, &values, is_changed);
    return table->module.remove(call_of(cursor), cursor->handle);
}

static bool write_row(struct vti_cursor *cursor, pdk_statement_kind kind, const struct value *row,
                      const bool *is_changed)
{
    pdk_conn *conn = cursor->call.conn;
    if (!vti_check_writable(conn, cursor->table, kind) || !vti_begin_change(&cursor->call))
        return false;
    struct arena_mark mark = arena_mark(&cursor->scratch);
    pdk_status status = call_writer(cursor, kind, row, is_changed);
    arena_rewind(&cursor->scratch, mark);
    return succeeded(cursor, status);
}

bool vti_insert(struct vti_cursor *cursor, const struct value *row)
{
    return write_row(cursor, PDK_STATEMENT_INSERT, row, NULL);
}

bool vti_update(struct vti_cursor *cursor, const struct value *row, const bool *is_changed)
{
    return write_row(cursor, PDK_STATEMENT_UPDATE, row, is_changed);
}

bool vti_delete(struct vti_cursor *cursor)
{
    return write_row(cursor, PDK_STATEMENT_DELETE, NULL, NULL);
}
