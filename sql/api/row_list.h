/* Rows that outlast the step which gave them. */
#ifndef SQL_API_ROW_LIST_H
#define SQL_API_ROW_LIST_H

#include "sql/statement/statement.h"

struct row_list {
    struct arena *arena;
    struct bound_column *const *columns;
    size_t column_count;
    struct value *values; /* row after row */
    size_t count;
    size_t capacity;
};

bool row_list_add(struct row_list *list, const struct value *row);

static inline const struct value *row_list_at(const struct row_list *list, size_t index)
{
    return list->values + index * list->column_count;
}

/* An empty list for the result of `stmt`, and then making it that. */
struct row_list row_list_for(pdk_stmt *stmt);
void row_list_show(const struct row_list *list, pdk_stmt *stmt);

#endif
