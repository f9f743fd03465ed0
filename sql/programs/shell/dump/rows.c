#include "sql/programs/shell/dump/rows.h"

#include <stdlib.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/output.h"

static char **copy_row(pdk_stmt *stmt, int width)
{
    char **row = allocate_zeroed((size_t)width, sizeof(*row));
    for (int i = 0; i < width; i++) {
        struct output_cell cell = column_cell(stmt, i);
        struct text copy = {0};
        text_append(&copy, cell.text, cell.length);
        row[i] = cell.text ? text_release(&copy) : NULL;
        text_destroy(&copy);
    }
    return row;
}

bool rows_load(pdk_conn *conn, const char *sql, struct rows *out)
{
    *out = (struct rows){0};
    pdk_stmt *stmt;
    if (pdk_prepare(conn, sql, &stmt) != PDK_OK)
        return report_database_error(conn);

    out->width = pdk_column_count(stmt);
    size_t capacity = 0;
    pdk_status status;
    while ((status = interruptible_step(stmt)) == PDK_ROW) {
        if (out->count == capacity) {
            capacity = 2 * capacity + 16;
            out->items = resize_array(out->items, capacity, sizeof(*out->items));
        }
        out->items[out->count++] = copy_row(stmt, out->width);
    }
    bool succeeded = status == PDK_DONE || report_step_error(stmt);
    pdk_finalize(stmt);
    return succeeded;
}

void rows_destroy(struct rows *rows)
{
    for (size_t i = 0; i < rows->count; i++) {
        for (int column = 0; column < rows->width; column++)
            free(rows->items[i][column]);
        free(rows->items[i]);
    }
    free(rows->items);
    *rows = (struct rows){0};
}

static size_t count_below(const struct rows *rows, int column, long long number)
{
    size_t low = 0;
    size_t high = rows->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strtoll(rows->items[middle][column], NULL, 10) < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct rows rows_with_id(const struct rows *rows, const char *id)
{
    return rows_with_number(rows, 0, strtoll(id, NULL, 10));
}

struct rows rows_with_number(const struct rows *rows, int column, long long number)
{
    size_t first = count_below(rows, column, number);
    size_t count = count_below(rows, column, number + 1) - first;
    return (struct rows){count > 0 ? rows->items + first : NULL, count, rows->width};
}
