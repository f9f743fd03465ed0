#include "core/catalog/key_values.h"

bool catalog_index_is_computed(const struct catalog_index *index)
{
    for (size_t i = 0; i < index->column_count; i++)
        if (is_key_value_id(index->columns[i].column_id))
            return true;
    return false;
}

bool catalog_index_reads(const struct catalog_table *table, const struct catalog_index *index,
                         uint32_t column_id)
{
    for (size_t i = 0; i < index->column_count; i++) {
        uint32_t id = index->columns[i].column_id;
        const struct catalog_column *value = is_key_value_id(id) ? catalog_column_with_id(table, id) : NULL;
        if (id == column_id || (value && id_list_contains(&value->generation_reads, column_id)))
            return true;
    }
    return false;
}

const char *catalog_index_predicate(const struct catalog_table *table, const struct catalog_index *index)
{
    const struct catalog_column *filter =
        index->is_partial ? catalog_column_with_id(table, index->columns[0].column_id) : NULL;
    return filter ? filter->guard_text : NULL;
}

bool catalog_attach_index(struct arena *arena, struct catalog_table *table, struct catalog_index *index)
{
    struct catalog_index **slot =
        catalog_index_is_computed(index)
            ? ARENA_APPEND(arena, table->computed_indexes, table->computed_index_count)
            : ARENA_APPEND(arena, table->indexes, table->index_count);
    if (slot)
        *slot = index;
    return slot != NULL;
}

struct catalog_table *catalog_with_key_values(struct arena *arena, struct catalog_table *table)
{
    if (table->last_key_value_id == 0)
        return table;
    struct catalog_table *whole = arena_copy(arena, table, sizeof *table);
    if (!whole)
        return NULL;
    whole->column_count += table->key_value_count;
    whole->index_count += table->computed_index_count;
    whole->columns = ARENA_ARRAY(arena, struct catalog_column, whole->column_count);
    whole->indexes = ARENA_ARRAY(arena, struct catalog_index *, whole->index_count + 1);
    if (!whole->columns || !whole->indexes)
        return NULL;

    for (size_t i = 0; i < whole->column_count; i++)
        whole->columns[i] =
            i < table->column_count ? table->columns[i] : table->key_values[i - table->column_count];
    for (size_t i = 0; i < whole->index_count; i++)
        whole->indexes[i] =
            i < table->index_count ? table->indexes[i] : table->computed_indexes[i - table->index_count];
    whole->declared = table;
    whole->key_value_count = 0;
    whole->last_key_value_id = 0;
    whole->computed_index_count = 0;
    whole->shape.next_column_id = UINT32_MAX;
    return catalog_refresh_shape(arena, whole) ? whole : NULL;
}
