#include "sql/modules/diagnostic/diagnostic.h"

#include "core/value/type.h"

bool diagnostic_add_row(struct taken_rows *rows, const struct value *values)
{
    struct value *copy = arena_copy(rows->arena, values, rows->column_count * sizeof(*values));
    struct value **row = copy ? ARENA_APPEND(rows->arena, rows->rows, rows->count) : NULL;
    if (row)
        *row = copy;
    return row != NULL;
}

pdk_status diagnostic_declare_columns(pdk_call *call, const pdk_values *arguments)
{
    (void)arguments;
    const struct diagnostic_table *table = call->context;
    for (size_t i = 0; i < table->column_count; i++) {
        enum type_id id = table->columns[i].type;
        struct type type = id == TYPE_VARCHAR ? type_sized(id, VARCHAR_MAX_LENGTH) : type_of(id);
        if (!vti_declare_column(call, table->columns[i].name, type))
            return PDK_ERROR;
    }
    return PDK_OK;
}

pdk_status diagnostic_open(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    (void)scan;
    const struct diagnostic_table *table = call->context;
    struct taken_rows *rows = ARENA_NEW(call->arena, struct taken_rows);
    if (!rows)
        return PDK_ERROR;
    *rows = (struct taken_rows){.arena = call->arena, .column_count = table->column_count};
    *cursor = rows;
    return status_of(table->take_rows(call, rows));
}

pdk_status diagnostic_next(pdk_call *call, void *cursor, pdk_values *row)
{
    (void)call;
    struct taken_rows *rows = cursor;
    if (rows->next == rows->count)
        return PDK_DONE;
    memcpy(row->items, rows->rows[rows->next++], rows->column_count * sizeof(*row->items));
    return PDK_ROW;
}
