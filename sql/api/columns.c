/* Describing a result's columns, and reading its current row. */
#include "sql/statement/statement.h"

static bool has_column(const pdk_stmt *stmt, int column)
{
    return stmt && (size_t)column < stmt->plan->column_count;
}

int pdk_column_count(const pdk_stmt *stmt)
{
    return stmt ? (int)stmt->plan->column_count : 0;
}

const char *pdk_column_name(const pdk_stmt *stmt, int column)
{
    return has_column(stmt, column) ? stmt->plan->columns[column]->name : NULL;
}

pdk_type pdk_column_type(const pdk_stmt *stmt, int column)
{
    return has_column(stmt, column) ? host_type(stmt->plan->column_types[column]) : (pdk_type){0};
}

bool pdk_column_is_nullable(const pdk_stmt *stmt, int column)
{
    return has_column(stmt, column) && stmt->plan->columns[column]->is_nullable;
}

static __attribute__((cold, noinline)) void refuse_column(const pdk_stmt *stmt, int column)
{
    if (!stmt)
        return;
    if (session_is_inherited(stmt->session)) {
        connection_refuse(stmt->conn);
        return;
    }
    if (has_column(stmt, column))
        error_set(&stmt->conn->error, "24000", "the statement is not on a row");
    else
        error_set(&stmt->conn->error, "XCL14", "there is no column %d; the result has %zu, counted from 0",
                  column, stmt->plan->column_count);
    connection_report(stmt->conn);
}

/* NULL for SQL NULL, and when there is no such value. */
static inline const struct value *present_value(const pdk_stmt *stmt, int column)
{
    if (UNLIKELY(!has_column(stmt, column) || !stmt->row || session_is_inherited(stmt->session))) {
        refuse_column(stmt, column);
        return NULL;
    }
    return stmt->row[column].is_null ? NULL : &stmt->row[column];
}

static void report_unreadable(const pdk_stmt *stmt, int column)
{
    error_add_context(&stmt->conn->error, "column %s", pdk_column_name(stmt, column));
    connection_report(stmt->conn);
}

/* All zero on failure. */
static __attribute__((noinline)) struct value cast(const pdk_stmt *stmt, int column, enum type_id to)
{
    struct value result = {0};
    struct arena *scratch = &stmt->conn->state.scratch;
    struct arena_mark mark = arena_mark(scratch);
    bool is_cast = host_cast(scratch, stmt->plan->column_types[column], &stmt->row[column], to, &result);
    arena_rewind(scratch, mark);
    if (is_cast)
        return result;
    report_unreadable(stmt, column);
    return (struct value){0};
}

bool pdk_column_is_null(const pdk_stmt *stmt, int column)
{
    return present_value(stmt, column) == NULL;
}

bool pdk_column_bool(const pdk_stmt *stmt, int column)
{
    const struct value *value = present_value(stmt, column);
    if (!value)
        return false;
    if (stmt->plan->column_types[column].id == TYPE_BOOLEAN)
        return value->integer != 0;
    return cast(stmt, column, TYPE_BOOLEAN).integer != 0;
}

int64_t pdk_column_int64(const pdk_stmt *stmt, int column)
{
    const struct value *value = present_value(stmt, column);
    if (!value)
        return 0;
    if (type_is_integer(stmt->plan->column_types[column]))
        return value->integer;
    return cast(stmt, column, TYPE_BIGINT).integer;
}

double pdk_column_double(const pdk_stmt *stmt, int column)
{
    const struct value *value = present_value(stmt, column);
    if (!value)
        return 0;
    if (type_is_floating(stmt->plan->column_types[column]))
        return value->real;
    return cast(stmt, column, TYPE_DOUBLE).real;
}

pdk_interval pdk_column_interval(const pdk_stmt *stmt, int column)
{
    return present_value(stmt, column) ? host_read_interval(cast(stmt, column, TYPE_INTERVAL))
                                       : (pdk_interval){0};
}

pdk_uuid pdk_column_uuid(const pdk_stmt *stmt, int column)
{
    return present_value(stmt, column) ? host_read_uuid(cast(stmt, column, TYPE_UUID)) : (pdk_uuid){0};
}

bool pdk_column_datetime(const pdk_stmt *stmt, int column, pdk_datetime *out)
{
    const struct value *value = present_value(stmt, column);
    if (!value)
        return false;
    struct arena *scratch = &stmt->conn->state.scratch;
    struct arena_mark mark = arena_mark(scratch);
    bool was_read = host_read_datetime(scratch, stmt->plan->column_types[column], value, out);
    arena_rewind(scratch, mark);
    if (!was_read)
        report_unreadable(stmt, column);
    return was_read;
}

const char *pdk_column_text(pdk_stmt *stmt, int column)
{
    const struct value *value = present_value(stmt, column);
    if (!value)
        return NULL;
    size_t length = 0;
    const char *text = host_read_text(&stmt->texts, stmt->plan->column_types[column], value, &length);
    if (!text)
        report_unreadable(stmt, column);
    return text;
}

const void *pdk_column_bytes(pdk_stmt *stmt, int column, size_t *length)
{
    const struct value *value = present_value(stmt, column);
    size_t found = 0;
    const void *bytes =
        value ? host_read_bytes(&stmt->texts, stmt->plan->column_types[column], value, &found) : NULL;
    if (value && !bytes)
        report_unreadable(stmt, column);
    if (length)
        *length = bytes ? found : 0;
    return bytes;
}
