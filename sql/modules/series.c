/* TABLE(series(first, last [, step])): the integers from `first` to `last`, in a column called VALUE.
 * Also SYSIBM.SYSDUMMY1, Derby's table of one row. */
#include "sql/modules/builtins.h"

/* Wide enough that stepping past the end of BIGINT does not wrap. */
typedef __int128 wide __attribute__((aligned(8)));

struct series {
    wide current; /* one step before the first value until that has been read */
    wide step;
    wide low;
    wide high;
};

static bool has_null_argument(const pdk_values *arguments)
{
    for (int i = 0; i < pdk_values_count(arguments); i++) {
        if (pdk_get_is_null(arguments, i))
            return true;
    }
    return false;
}

static pdk_status read_arguments(pdk_call *call, const pdk_values *arguments, struct series *series)
{
    wide first = pdk_get_int64(arguments, 0);
    wide last = pdk_get_int64(arguments, 1);
    wide step = pdk_values_count(arguments) == 3 ? pdk_get_int64(arguments, 2) : 1;
    if (call->has_failed)
        return PDK_ERROR;
    if (step == 0)
        return pdk_fail(call, "22023", "the step cannot be 0");
    *series = (struct series){first - step, step, step > 0 ? first : last, step > 0 ? last : first};
    return PDK_OK;
}

static wide magnitude(wide number)
{
    return number < 0 ? -number : number;
}

static pdk_status series_columns(pdk_call *call, const pdk_values *arguments)
{
    int count = pdk_values_count(arguments);
    if (count != 2 && count != 3)
        return pdk_fail(call, "42605", "the arguments are the first value, the last, and perhaps a step");
    if (!has_null_argument(arguments)) {
        struct series series = {.step = 1};
        if (read_arguments(call, arguments, &series) != PDK_OK)
            return PDK_ERROR;
        wide rows = series.high < series.low ? 0 : (series.high - series.low) / magnitude(series.step) + 1;
        pdk_declare_row_estimate(call, rows > INT64_MAX ? INT64_MAX : (uint64_t)rows);
    }
    return pdk_declare_column(call, "VALUE", (pdk_type){.id = PDK_TYPE_BIGINT});
}

static void narrow(struct series *series, pdk_comparison comparison, wide bound)
{
    wide low = comparison == PDK_GREATER ? bound + 1 : bound;
    wide high = comparison == PDK_LESS ? bound - 1 : bound;
    bool limits_low =
        comparison == PDK_EQUAL || comparison == PDK_GREATER || comparison == PDK_GREATER_OR_EQUAL;
    bool limits_high = comparison == PDK_EQUAL || comparison == PDK_LESS || comparison == PDK_LESS_OR_EQUAL;
    if (limits_low && low > series->low)
        series->low = low;
    if (limits_high && high < series->high)
        series->high = high;
}

static void skip_to_range(struct series *series)
{
    wide distance = series->step > 0 ? series->low - series->current : series->current - series->high;
    series->current += (distance - 1) / magnitude(series->step) * series->step;
}

static pdk_status series_open(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    struct series *series = pdk_allocate(call, sizeof *series);
    if (!series)
        return PDK_ERROR;
    *cursor = series;
    *series = (struct series){.step = 1, .low = 1, .high = 0};
    if (has_null_argument(scan->arguments))
        return PDK_OK;
    if (read_arguments(call, scan->arguments, series) != PDK_OK)
        return PDK_ERROR;
    for (int i = 0; i < scan->filter_count; i++)
        narrow(series, scan->filters[i].comparison, pdk_get_int64(scan->filter_values, i));
    skip_to_range(series);
    return PDK_OK;
}

static pdk_status series_next(pdk_call *call, void *cursor, pdk_values *row)
{
    (void)call;
    struct series *series = cursor;
    wide next = series->current + series->step;
    if (next < series->low || next > series->high)
        return PDK_DONE;
    series->current = next;
    row->items[0] = (struct value){.integer = (int64_t)next};
    return PDK_ROW;
}

const pdk_module series_module = {
    .size = sizeof(pdk_module),
    .name = "SERIES",
    .columns = series_columns,
    .open = series_open,
    .next = series_next,
};

static pdk_status dummy_columns(pdk_call *call, const pdk_values *arguments)
{
    (void)arguments;
    pdk_declare_row_estimate(call, 1);
    return pdk_declare_column(call, "IBMREQD", (pdk_type){.id = PDK_TYPE_CHAR, .size = 1});
}

static pdk_status dummy_open(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    (void)scan;
    *cursor = pdk_allocate(call, sizeof(bool));
    return status_of(*cursor != NULL);
}

static pdk_status dummy_next(pdk_call *call, void *cursor, pdk_values *row)
{
    (void)call;
    bool *was_read = cursor;
    if (*was_read)
        return PDK_DONE;
    *was_read = true;
    row->items[0] = (struct value){.bytes = "Y", .length = 1};
    return PDK_ROW;
}

const pdk_module dummy_module = {
    .size = sizeof(pdk_module),
    .name = "SYSDUMMY1",
    .columns = dummy_columns,
    .open = dummy_open,
    .next = dummy_next,
};
