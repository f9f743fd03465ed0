/* Showing a DDL statement, with the objects as they were before and after it. */
#include <stdlib.h>

#include "core/catalog/stores.h"
#include "sql/feed/feed.h"

bool feed_note_object(pdk_feed *feed, struct note note)
{
    struct feed_statement *statement = &feed->statement;
    struct object_change *change =
        ARENA_APPEND(&statement->arena, statement->changes, statement->change_count);
    return change && history_read_change(&feed->follower, note, &statement->arena, change);
}

/* One object, on both sides of the statement. */
struct difference {
    const struct catalog_object *old;
    const struct catalog_object *object;
};

/* An index that is still being built does not exist yet, for a reader. */
static bool decode(struct arena *arena, const struct record *record, const struct catalog_object **out)
{
    const struct catalog_object *object = record ? stores_read_object(arena, record) : NULL;
    bool is_unfinished = object && object->kind == OBJECT_INDEX && CATALOG_AS(index, object)->is_unfinished;
    *out = is_unfinished ? NULL : object;
    return object || !record;
}

static const struct catalog_object *either_side(const struct difference *difference)
{
    return difference->object ? difference->object : difference->old;
}

static bool add_difference(struct id_map *differences, struct arena *arena, struct difference difference)
{
    struct id_entry *entry = id_map_provide(differences, arena->error, either_side(&difference)->id);
    if (entry)
        entry->item = arena_copy(arena, &difference, sizeof difference);
    return entry && entry->item;
}

static bool list_changed(pdk_feed *feed, struct id_map *differences)
{
    struct feed_statement *statement = &feed->statement;
    struct arena *arena = &statement->arena;
    for (size_t i = 0; i < statement->change_count; i++) {
        struct difference difference;
        if (!decode(arena, statement->changes[i].old, &difference.old) ||
            !decode(arena, statement->changes[i].record, &difference.object) ||
            (either_side(&difference) && !add_difference(differences, arena, difference)))
            return false;
    }
    return true;
}

/* An owner is older than its parts, so it is added below the place that the loop has come to. */
static bool list_owners(pdk_feed *feed, struct id_map *differences)
{
    struct arena *arena = &feed->statement.arena;
    for (size_t i = 0; i < differences->count; i++) {
        uint32_t owner_id = either_side(differences->entries[i].item)->owner_id;
        if (owner_id == 0 || id_map_find(differences, owner_id))
            continue;
        const struct catalog_object *owner = history_get(&feed->history, arena, owner_id);
        if (!owner || !add_difference(differences, arena, (struct difference){owner, owner}))
            return false;
    }
    return true;
}

static bool describe_if_table(pdk_feed *feed, const struct catalog_object *object, const pdk_feed_table **out)
{
    if (!object || object->kind != OBJECT_TABLE)
        return true;
    const struct feed_table *table = feed_table_describe(feed, &feed->statement.arena, object->id);
    *out = table ? &table->shown : NULL;
    return table != NULL;
}

static bool describe_old_side(pdk_feed *feed, const struct difference *difference, pdk_feed_object *shown)
{
    const struct catalog_object *object = either_side(difference);
    shown->kind = (pdk_object_kind)object->kind;
    shown->id = object->id;
    shown->table_id =
        object->kind == OBJECT_SEQUENCE ? CATALOG_AS(sequence, object)->owner.table_id : object->owner_id;
    if (difference->old) {
        shown->old_schema = difference->old->schema_name;
        shown->old_name = difference->old->name;
    }
    return describe_if_table(feed, difference->old, &shown->old_table);
}

/* TRUNCATE and RESTART both work by giving the object a new store. */
static bool note_new_stores(pdk_feed *feed, const struct catalog_object *old,
                            const struct catalog_object *object)
{
    const struct catalog_counter *old_counter = object_counter(old);
    const struct catalog_counter *counter = object_counter(object);
    if (old_counter && counter && old_counter->store_id != counter->store_id &&
        !feed_note_counter(feed, (struct note_counter){.store_id = counter->store_id, .read_at = UINT64_MAX}))
        return false;
    return old->kind != OBJECT_TABLE || object->kind != OBJECT_TABLE ||
           CATALOG_AS(table, old)->store_id == CATALOG_AS(table, object)->store_id ||
           id_list_add(&feed->statement.arena, &feed->statement.emptied_tables, object->id);
}

static bool describe_new_side(pdk_feed *feed, const struct difference *difference, pdk_feed_object *shown)
{
    if (!difference->object)
        return true;
    shown->schema = difference->object->schema_name;
    shown->name = difference->object->name;
    return describe_if_table(feed, difference->object, &shown->table) &&
           (!difference->old || note_new_stores(feed, difference->old, difference->object));
}

static bool move_history(pdk_feed *feed)
{
    const struct feed_statement *statement = &feed->statement;
    if (statement->change_count > 0)
        feed_tables_forget(feed);
    for (size_t i = 0; i < statement->change_count; i++) {
        if (!history_put(&feed->history, &feed->scratch, statement->changes[i].id,
                         statement->changes[i].record))
            return false;
    }
    return true;
}

static bool describe_objects(pdk_feed *feed, const struct id_map *differences)
{
    pdk_feed_object *objects = ARENA_ARRAY(&feed->statement.arena, pdk_feed_object, differences->count);
    bool is_described = objects != NULL;
    for (size_t i = 0; is_described && i < differences->count; i++)
        is_described = describe_old_side(feed, differences->entries[i].item, &objects[i]);
    is_described = is_described && move_history(feed);
    for (size_t i = 0; is_described && i < differences->count; i++)
        is_described = describe_new_side(feed, differences->entries[i].item, &objects[i]);
    feed->statement.shown.objects = objects;
    feed->statement.shown.object_count = (int)differences->count;
    return is_described;
}

static bool describe_text(pdk_feed *feed, const struct record *content)
{
    struct arena *arena = &feed->statement.arena;
    const char *text = arena_copy_text(arena, (const char *)content->bytes, record_size(content));
    if (!text)
        return false;
    const char **schemas = NULL;
    size_t count = 0;
    for (const char *name = text + strlen(text) + 1; name < text + record_size(content);
         name += strlen(name) + 1) {
        const char **slot = ARENA_APPEND(arena, schemas, count);
        if (!slot)
            return false;
        *slot = name;
    }
    feed->statement.shown.text = text;
    feed->statement.shown.schemas = schemas;
    feed->statement.shown.schema_count = (int)count;
    feed->change.kind = PDK_CHANGE_DDL;
    feed->change.ddl = &feed->statement.shown;
    return true;
}

bool feed_show_statement(pdk_feed *feed, struct note note)
{
    struct id_map differences = {0};
    feed->statement.is_open = true;
    bool is_read = record_size(note.content) == 0 ||
                   (list_changed(feed, &differences) && list_owners(feed, &differences));
    if (is_read && differences.count == 0)
        is_read = move_history(feed);
    else if (is_read)
        is_read = describe_objects(feed, &differences) && describe_text(feed, note.content);
    id_map_destroy(&differences);
    return is_read;
}

bool feed_show_emptied_table(pdk_feed *feed)
{
    struct feed_statement *statement = &feed->statement;
    const struct feed_table *table =
        feed_table_with_id(feed, statement->emptied_tables.ids[statement->next_emptied++]);
    if (!table)
        return false;
    feed->change.kind = PDK_CHANGE_TRUNCATE;
    feed->change.is_from_ddl = true;
    feed->change.table = &table->shown;
    return true;
}

void feed_end_statement(pdk_feed *feed)
{
    arena_reset(&feed->statement.arena);
    feed->statement = (struct feed_statement){.arena = feed->statement.arena};
}

static int compare_ids(const void *id, const void *object)
{
    uint32_t left = *(const uint32_t *)id;
    uint32_t right = ((const pdk_feed_object *)object)->id;
    return (left > right) - (left < right);
}

bool feed_statement_has_changed(const pdk_feed *feed, uint32_t table_id)
{
    const pdk_feed_ddl *ddl = &feed->statement.shown;
    return ddl->object_count > 0 &&
           bsearch(&table_id, ddl->objects, (size_t)ddl->object_count, sizeof *ddl->objects, compare_ids);
}
