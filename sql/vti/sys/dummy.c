/* SYSIBM.SYSDUMMY1: one row, for queries that want a FROM clause and no table. */
#include "sql/vti/sys/sys_table.h"

static pdk_status declare_column(pdk_call *call, const pdk_values *arguments)
{
    (void)arguments;
    pdk_declare_row_estimate(call, 1);
    return status_of(vti_declare_column(call, "IBMREQD", type_sized(TYPE_CHAR, 1)));
}

static pdk_status open_dummy(pdk_call *call, const pdk_scan *scan, void **cursor)
{
    (void)scan;
    *cursor = pdk_allocate(call, sizeof(bool));
    return status_of(*cursor != NULL);
}

static pdk_status next_row(pdk_call *call, void *cursor, pdk_values *row)
{
    (void)call;
    bool *is_done = cursor;
    if (*is_done)
        return PDK_DONE;
    *is_done = true;
    row->items[0] = sys_text("Y");
    return PDK_ROW;
}

const pdk_module sysdummy1_module = {
    .size = sizeof(pdk_module),
    .name = "SYSDUMMY1",
    .columns = declare_column,
    .open = open_dummy,
    .next = next_row,
};
