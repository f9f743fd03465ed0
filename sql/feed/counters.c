/* Showing where sequences and identity columns stand. Commits do not come in the order of their draws, and a
 * copy must never be put back behind a value that is in use. */
#include "core/catalog/counter.h"
#include "shm/rcu.h"
#include "sql/feed/feed.h"

bool feed_note_counter(pdk_feed *feed, struct note_counter counter)
{
    struct feed_counters *counters = &feed->counters;
    if (!memory_reserve(&feed->conn->error, &counters->moved, &counters->capacity, counters->count + 1,
                        sizeof *counters->moved))
        return false;
    counters->moved[counters->count++] = counter;
    return true;
}

/* False if the store is gone. */
static bool read_anew(struct session *session, struct note_counter *counter)
{
    rcu_enter(&session->peer);
    const struct store *store = store_find(session, counter->store_id);
    if (store) {
        counter->draws = store_draw_count(store); /* before the position; see store_move() */
        counter->position = store_position(store);
    }
    rcu_exit(&session->peer);
    return store != NULL;
}

static const struct catalog_object *owner_with_id(pdk_feed *feed, uint32_t id)
{
    struct id_entry *entry = id_map_provide(&feed->counter_owners, &feed->conn->error, id);
    if (entry && !entry->item)
        entry->item = history_get(&feed->history, &feed->table_arena, id);
    return entry ? entry->item : NULL;
}

static bool describe_owning_column(pdk_feed *feed, struct catalog_column_use use)
{
    const struct feed_table *table = feed_table_with_id(feed, use.table_id);
    if (!table)
        return false;
    const struct catalog_column *column = catalog_column_with_id(table->stored, use.column_id);
    feed->counters.shown.column = column ? column->name : NULL;
    feed->change.table = &table->shown;
    return true;
}

static bool show(pdk_feed *feed, uint32_t owner_id, const struct note_counter *moved)
{
    const struct catalog_object *owner = owner_with_id(feed, owner_id);
    const struct catalog_counter *counter = owner ? object_counter(owner) : NULL;
    if (!counter)
        return owner && follower_raise_damaged(&feed->follower);

    pdk_feed_sequence *shown = &feed->counters.shown;
    *shown = (pdk_feed_sequence){.schema = owner->schema_name};
    shown->value = catalog_counter_standing(counter, moved->draws, moved->position, &shown->is_drawn);
    feed->change.kind = PDK_CHANGE_SEQUENCE;
    feed->change.sequence = shown;
    if (owner->kind == OBJECT_TABLE) {
        uint32_t column_id = catalog_column_id(catalog_identity_column(CATALOG_AS(table, owner)));
        return describe_owning_column(feed, (struct catalog_column_use){owner->id, column_id});
    }
    shown->id = owner->id;
    shown->name = owner->name;
    struct catalog_column_use use = CATALOG_AS(sequence, owner)->owner;
    return use.table_id == 0 || describe_owning_column(feed, use);
}

bool feed_show_next_counter(pdk_feed *feed)
{
    struct feed_counters *counters = &feed->counters;
    struct note_counter moved = counters->moved[counters->next++];
    uint32_t owner_id = history_owner_of_store(&feed->history, moved.store_id);
    const struct id_entry *shown = id_map_find(&counters->shown_draws, moved.store_id);
    if (owner_id == 0 || (shown && moved.draws <= shown->number))
        return true;

    /* A commit from before the reader's start may have drawn after this reading. */
    if (moved.read_at < feed->start && !read_anew(feed->conn->session, &moved))
        return true;

    struct id_entry *entry = id_map_provide(&counters->shown_draws, &feed->conn->error, moved.store_id);
    if (!entry)
        return false;
    entry->number = moved.draws;
    return show(feed, owner_id, &moved);
}
