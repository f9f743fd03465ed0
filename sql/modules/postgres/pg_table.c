#include "sql/modules/postgres/pg_table.h"

#include "core/catalog/counter.h"
#include "core/catalog/key_values.h"

struct value pg_finish(struct sys_rows *rows, struct description *description)
{
    struct value text = sys_null();
    rows->has_failed |= !describe_finish(description, &text);
    return text;
}

size_t pg_column_count(const struct catalog_object *object)
{
    if (object->kind == OBJECT_VIEW)
        return CATALOG_AS(view, object)->column_count;
    return object->kind == OBJECT_TABLE ? CATALOG_AS(table, object)->column_count : 0;
}

struct catalog_column pg_column_at(const struct catalog_object *object, size_t position)
{
    if (object->kind == OBJECT_TABLE)
        return CATALOG_AS(table, object)->columns[position];
    const struct catalog_view_column *column = &CATALOG_AS(view, object)->columns[position];
    return (struct catalog_column){.name = column->name,
                                   .stored.place.type = column->type,
                                   .is_nullable = true,
                                   .comment = column->comment};
}

int64_t pg_column_number(const struct catalog_table *table, uint32_t column_id)
{
    return is_key_value_id(column_id) ? 0 : catalog_column_with_id(table, column_id) - table->columns + 1;
}

struct value pg_last_value(struct sys_rows *rows, const struct catalog_counter *counter)
{
    int64_t last;
    bool has_moved =
        catalog_counter_last(store_find(rows->catalog.session, counter->store_id), counter, &last);
    return sys_number_if(has_moved && last >= counter->minimum && last <= counter->maximum, last);
}

bool pg_index_is_shown(struct sys_rows *rows, const struct catalog_index *index,
                       const struct catalog_constraint **key)
{
    *key = NULL;
    if (!index->constraint_id)
        return true;
    *key = CATALOG_AS(constraint, catalog_get(&rows->catalog, index->constraint_id, OBJECT_CONSTRAINT));
    rows->has_failed |= !*key;
    return *key && (*key)->kind != CONSTRAINT_FOREIGN_KEY;
}
