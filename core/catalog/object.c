/* Questions that a descriptor answers by itself. */
#include "core/catalog/object.h"

#include <string.h>

enum object_namespace object_kind_namespace(enum object_kind kind)
{
    switch (kind) {
    case OBJECT_SCHEMA:
        return NAMESPACE_SCHEMA;
    case OBJECT_INDEX:
        return NAMESPACE_INDEX;
    case OBJECT_CONSTRAINT:
        return NAMESPACE_CONSTRAINT;
    case OBJECT_TRIGGER:
        return NAMESPACE_TRIGGER;
    case OBJECT_SEQUENCE:
        return NAMESPACE_SEQUENCE;
    case OBJECT_TYPE:
        return NAMESPACE_TYPE;
    default:
        return NAMESPACE_TABLE;
    }
}

struct catalog_column *catalog_column_named(const struct catalog_table *table, const char *name)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].name, name) == 0)
            return &table->columns[i];
    return NULL;
}

struct catalog_column *catalog_column_with_id(const struct catalog_table *table, uint32_t column_id)
{
    size_t low = 0;
    size_t high = table->column_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        uint32_t id = catalog_column_id(&table->columns[middle]);
        if (id == column_id)
            return &table->columns[middle];
        if (id < column_id)
            low = middle + 1;
        else
            high = middle;
    }
    for (size_t i = 0; i < table->key_value_count; i++)
        if (catalog_column_id(&table->key_values[i]) == column_id)
            return &table->key_values[i];
    return NULL;
}

struct catalog_column *catalog_identity_column(const struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i].counter.store_id != 0)
            return &table->columns[i];
    return NULL;
}

struct catalog_index *catalog_index_with_id(const struct catalog_table *table, uint32_t index_id)
{
    for (size_t i = 0; i < table->index_count; i++)
        if (table->indexes[i]->object.id == index_id)
            return table->indexes[i];
    for (size_t i = 0; i < table->computed_index_count; i++)
        if (table->computed_indexes[i]->object.id == index_id)
            return table->computed_indexes[i];
    return NULL;
}

struct catalog_constraint *catalog_constraint_with_id(const struct catalog_table *table, uint32_t id)
{
    for (size_t i = 0; i < table->constraint_count; i++)
        if (table->constraints[i]->object.id == id)
            return table->constraints[i];
    return NULL;
}

struct catalog_constraint *catalog_constraint_named(const struct catalog_table *table, const char *name)
{
    for (size_t i = 0; i < table->constraint_count; i++)
        if (strcmp(table->constraints[i]->object.name, name) == 0)
            return table->constraints[i];
    return NULL;
}

bool id_list_add(struct arena *arena, struct id_list *list, uint32_t id)
{
    uint32_t *slot = ARENA_APPEND(arena, list->ids, list->count);
    if (slot)
        *slot = id;
    return slot != NULL;
}

bool id_list_contains(const struct id_list *list, uint32_t id)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->ids[i] == id)
            return true;
    return false;
}

bool catalog_uses_column(const struct catalog_column_uses *uses, uint32_t table_id, uint32_t column_id)
{
    for (size_t i = 0; i < uses->count; i++)
        if (uses->uses[i].table_id == table_id && uses->uses[i].column_id == column_id)
            return true;
    return false;
}

bool catalog_refresh_shape(struct arena *arena, struct catalog_table *table)
{
    struct record_column *columns = ARENA_ARRAY(arena, struct record_column, table->column_count);
    if (!columns)
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        columns[i] = table->columns[i].stored;
    table->shape.columns = columns;
    table->shape.column_count = table->column_count;
    return true;
}
