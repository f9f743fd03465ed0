#include "core/depend/list.h"

#include <string.h>

#include "core/base/sorted.h"

bool dependency_list_add(struct dependency_list *list, struct dependency dependency)
{
    size_t position = SORTED_POSITION(list->items, list->count, provider, dependency.provider);
    if (position < list->count && list->items[position].provider == dependency.provider) {
        list->items[position].types |= dependency.types;
        return true;
    }

    if (!ARENA_APPEND(list->arena, list->items, list->count))
        return false;
    struct dependency *item = &list->items[position];
    memmove(item + 1, item, (list->count - 1 - position) * sizeof(*item));
    *item = dependency;
    return true;
}

edge_types dependency_list_find(const struct dependency_list *list, provider_id provider)
{
    size_t position = SORTED_POSITION(list->items, list->count, provider, provider);
    bool is_there = position < list->count && list->items[position].provider == provider;
    return is_there ? list->items[position].types : 0;
}

static bool add(struct dependency_list *list, provider_id provider, edge_types types, const char *schema,
                const char *name)
{
    return dependency_list_add(list, (struct dependency){provider, types, schema, name, NULL});
}

bool depend_on_object(struct dependency_list *list, const struct catalog_object *object, edge_types types)
{
    return add(list, provider_object(object->id), types | EDGE_EXISTENCE, object->schema_name, object->name);
}

static bool add_within(struct dependency_list *list, provider_id provider, enum edge_type type,
                       const struct catalog_object *table, const char *column)
{
    return dependency_list_add(list,
                               (struct dependency){provider, type, table->schema_name, table->name, column});
}

bool depend_on_column(struct dependency_list *list, const struct catalog_table *table, uint32_t column_id)
{
    const struct catalog_column *column = catalog_column_with_id(table, column_id);
    return depend_on_object(list, &table->object, 0) &&
           add_within(list, provider_column(table->object.id, column_id), EDGE_COLUMN, &table->object,
                      column ? column->name : NULL);
}

bool depend_on_column_name(struct dependency_list *list, const struct catalog_object *table, const char *name)
{
    return add_within(list, provider_column_name(table->id, name), EDGE_NAME, table, name);
}

bool depend_on_name(struct dependency_list *list, enum object_kind kind, const char *schema, const char *name)
{
    return add(list, provider_name(kind, schema, name), EDGE_NAME, schema, name);
}

bool depend_on_temp_table(struct dependency_list *list, const char *name)
{
    return add(list, provider_temp_table(name), EDGE_NAME, TEMP_SCHEMA_NAME, name);
}

bool depend_on_cursor(struct dependency_list *list, const char *name)
{
    return add(list, provider_cursor(name), EDGE_EXISTENCE, NULL, name);
}
