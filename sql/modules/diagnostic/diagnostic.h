/* What the diagnostic tables share. Each takes its rows when it is opened, so that a scan shows one
 * moment and holds nothing shared. */
#ifndef SQL_MODULES_DIAGNOSTIC_DIAGNOSTIC_H
#define SQL_MODULES_DIAGNOSTIC_DIAGNOSTIC_H

#include <string.h>

#include "sql/modules/builtins.h"

struct table_column {
    const char *name;
    enum type_id type;
};

struct taken_rows {
    struct arena *arena;
    size_t column_count;
    struct value **rows;
    size_t count;
    size_t next;
};

struct diagnostic_table {
    const struct table_column *columns;
    size_t column_count;
    bool (*take_rows)(pdk_call *call, struct taken_rows *rows);
};

static inline struct value text_value(const char *text)
{
    return text ? (struct value){.bytes = text, .length = strlen(text)} : (struct value){.is_null = true};
}

static inline struct value number_value(int64_t number)
{
    return (struct value){.integer = number};
}

static inline struct value number_or_null(int64_t number)
{
    return (struct value){.integer = number, .is_null = number == 0};
}

/* The values' text must last as long as the cursor. */
bool diagnostic_add_row(struct taken_rows *rows, const struct value *values);

pdk_status diagnostic_declare_columns(pdk_call *call, const pdk_values *arguments);
pdk_status diagnostic_open(pdk_call *call, const pdk_scan *scan, void **cursor);
pdk_status diagnostic_next(pdk_call *call, void *cursor, pdk_values *row);

#define DIAGNOSTIC_MODULE(table_name, table_columns, take)                                                   \
    {                                                                                                        \
        .size = sizeof(pdk_module), .name = (table_name),                                                    \
        .context = &(struct diagnostic_table){(table_columns), COUNT_OF(table_columns), (take)},             \
        .columns = diagnostic_declare_columns, .open = diagnostic_open, .next = diagnostic_next,             \
    }

#endif
