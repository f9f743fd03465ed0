/* Describing tables as the history has them, and reading their records. */
#include "core/value/compare.h"
#include "core/value/format.h"
#include "core/value/verify.h"
#include "sql/connection/host.h"
#include "sql/feed/feed.h"

static bool raise_unfit(const pdk_feed *feed)
{
    return follower_raise_damaged(&feed->follower);
}

/* With the labels that enums had then. */
static bool spell(pdk_feed *feed, struct arena *arena, struct type type, struct value *value)
{
    struct value_settings *settings = &feed->conn->value_settings;
    const struct enum_cache *present = settings->enums;
    struct value text = {0};
    settings->enums = &feed->enums;
    text.bytes = host_read_text(arena, type, value, &text.length);
    settings->enums = present;
    *value = text;
    return text.bytes != NULL;
}

static bool describe_enum(pdk_feed *feed, struct arena *arena, uint32_t id, pdk_feed_column *column)
{
    const struct catalog_object *type = history_get(&feed->history, arena, id);
    if (!type || (type->kind != OBJECT_TYPE && !raise_unfit(feed)))
        return false;
    column->enum_schema = type->schema_name;
    column->enum_name = type->name;
    struct cached_enum labels = {.id = id, .name = type->name, .labels = CATALOG_AS(enum, type)->labels};
    return enum_cache_put(&feed->enums, arena->error, &labels);
}

static bool describe_column(pdk_feed *feed, struct arena *arena, const struct catalog_column *stored,
                            pdk_feed_column *column)
{
    struct type type = catalog_column_type(stored);
    *column = (pdk_feed_column){.id = catalog_column_id(stored),
                                .name = stored->name,
                                .type = host_type(type),
                                .is_nullable = stored->is_nullable,
                                .is_identity = stored->identity != IDENTITY_NONE,
                                .is_always_identity = stored->identity == IDENTITY_ALWAYS,
                                .default_text = stored->default_text,
                                .generation_text = stored->generation_text};
    if (type_has_labels(type) && !describe_enum(feed, arena, type.length, column))
        return false;

    struct value added = stored->stored.missing;
    if (!stored->stored.place.is_added || added.is_null)
        return true;
    column->added_value = spell(feed, arena, type, &added) ? added.bytes : NULL;
    return column->added_value != NULL;
}

static bool describe_key(pdk_feed *feed, struct arena *arena, struct feed_table *table)
{
    uint32_t id = history_primary_key(&feed->history, table->shown.id);
    if (id == 0)
        return true;
    const struct catalog_constraint *constraint =
        CATALOG_AS(constraint, history_get(&feed->history, arena, id));
    int *key = constraint ? ARENA_ARRAY(arena, int, constraint->columns.count) : NULL;
    if (!key)
        return false;
    for (size_t i = 0; i < constraint->columns.count; i++) {
        const struct catalog_column *column =
            catalog_column_with_id(table->stored, constraint->columns.ids[i]);
        if (!column)
            return raise_unfit(feed);
        key[i] = (int)(column - table->stored->columns);
    }
    table->shown.key = key;
    table->shown.key_count = (int)constraint->columns.count;
    return true;
}

struct feed_table *feed_table_describe(pdk_feed *feed, struct arena *arena, uint32_t id)
{
    const struct catalog_object *object = history_get(&feed->history, arena, id);
    if (!object || (object->kind != OBJECT_TABLE && !raise_unfit(feed)))
        return NULL;
    const struct catalog_table *stored = CATALOG_AS(table, object);
    size_t count = stored->column_count;
    struct feed_table *table = ARENA_NEW(arena, struct feed_table);
    pdk_feed_column *columns = ARENA_ARRAY(arena, pdk_feed_column, count);
    struct type *types = ARENA_ARRAY(arena, struct type, count);
    struct value *values = ARENA_ARRAY(arena, struct value, 2 * count);
    if (!table || !columns || !types || !values)
        return NULL;

    pdk_feed_table shown = {
        id, ++feed->last_version, object->schema_name, object->name, (int)count, columns, 0, NULL};
    *table = (struct feed_table){shown, stored, types, values, values + count};
    for (size_t i = 0; i < count; i++) {
        struct type type = catalog_column_type(&stored->columns[i]);
        types[i] = type_has_labels(type) ? type_of(TYPE_TEXT) : type;
        if (!describe_column(feed, arena, &stored->columns[i], &columns[i]))
            return NULL;
    }
    return describe_key(feed, arena, table) ? table : NULL;
}

struct feed_table *feed_table_with_id(pdk_feed *feed, uint32_t id)
{
    struct id_entry *entry = id_map_provide(&feed->tables, &feed->conn->error, id);
    if (entry && !entry->item)
        entry->item = feed_table_describe(feed, &feed->table_arena, id);
    return entry ? entry->item : NULL;
}

void feed_tables_forget(pdk_feed *feed)
{
    feed->tables.count = 0;
    feed->counter_owners.count = 0;
    arena_reset(&feed->table_arena);
}

static bool read_record(pdk_feed *feed, const struct feed_table *table, const struct record *record,
                        struct value *values, pdk_values *row)
{
    const struct record_shape *shape = &table->stored->shape;
    if (!verify_record(record, shape))
        return raise_unfit(feed);
    for (size_t i = 0; i < shape->column_count; i++) {
        struct type type = shape->columns[i].place.type;
        record_read(record, &shape->columns[i], &values[i]);
        if (type_has_labels(type) && !values[i].is_null && !spell(feed, &feed->scratch, type, &values[i]))
            return false;
    }
    *row = (pdk_values){&feed->call, table->value_types, values, shape->column_count, .is_read_only = true};
    return true;
}

static bool has_same_values(const struct feed_table *table)
{
    for (int i = 0; i < table->shown.column_count; i++) {
        if (!value_identical(table->value_types[i], &table->old_values[i], &table->values[i]))
            return false;
    }
    return true;
}

bool feed_show_row(pdk_feed *feed, struct feed_table *table, const struct record *old,
                   const struct record *record)
{
    if ((old && !read_record(feed, table, old, table->old_values, &feed->old_row)) ||
        (record && !read_record(feed, table, record, table->values, &feed->row)))
        return false;

    /* An index on an expression keeps its values in the rows, where no user sees them. */
    if (feed->statement.is_open && old && record && has_same_values(table))
        return true;

    pdk_change *change = &feed->change;
    change->kind = !old ? PDK_CHANGE_INSERT : record ? PDK_CHANGE_UPDATE : PDK_CHANGE_DELETE;
    change->is_from_ddl = feed->statement.is_open && feed_statement_has_changed(feed, table->shown.id);
    change->table = &table->shown;
    change->old_row = old ? &feed->old_row : NULL;
    change->row = record ? &feed->row : NULL;
    return true;
}
