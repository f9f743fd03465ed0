#include "sql/api/row_list.h"

#define FIRST_CAPACITY 8

static bool make_room(struct row_list *list)
{
    /* A row of no columns still needs an address. */
    size_t row_size = (list->column_count > 0 ? list->column_count : 1) * sizeof *list->values;
    size_t capacity = list->capacity > 0 ? 2 * list->capacity : FIRST_CAPACITY;
    struct value *values =
        arena_resize(list->arena, list->values, list->capacity * row_size, capacity * row_size);
    if (!values)
        return false;
    list->values = values;
    list->capacity = capacity;
    return true;
}

bool row_list_add(struct row_list *list, const struct value *row)
{
    if (list->count == list->capacity && !make_room(list))
        return false;
    struct value *copy = list->values + list->count * list->column_count;
    for (size_t i = 0; i < list->column_count; i++) {
        copy[i] = row[i];
        if (!value_keep(list->arena, list->columns[i]->type, &copy[i]))
            return false;
    }
    list->count++;
    return true;
}

struct row_list row_list_for(pdk_stmt *stmt)
{
    return (struct row_list){
        .arena = &stmt->arena, .columns = stmt->plan->columns, .column_count = stmt->plan->column_count};
}

void row_list_show(const struct row_list *list, pdk_stmt *stmt)
{
    stmt->result = RESULT_LIST;
    stmt->listed = list->values;
    stmt->listed_rows = list->count;
}
