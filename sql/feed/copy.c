/* Showing a snapshot as one transaction. It reads the stores by the history's definitions, so later DDL does
 * not concern it: the snapshot keeps them in memory. */
#include "sql/feed/feed.h"

static bool check_snapshot_is_held(const pdk_feed *feed)
{
    const struct snapshot *snapshot = &feed->conn->session->txn.snapshot;
    return (snapshot->is_held && snapshot->stamp == feed->start) ||
           error_raise(&feed->conn->error, "25000",
                       "the snapshot's transaction ended before the feed had shown its rows; take a new one");
}

static bool enter_next_object(pdk_feed *feed)
{
    struct session *session = feed->conn->session;
    struct feed_copy *copy = &feed->copy;
    uint32_t id = feed->history.objects.entries[copy->next_object++].id;
    const struct catalog_object *object = history_get(&feed->history, &feed->scratch, id);
    if (!object)
        return false;

    /* Counters have no versions. One that is read at 0 is read anew when it is shown. */
    const struct catalog_counter *counter = object_counter(object);
    if (counter && !feed_note_counter(feed, (struct note_counter){.store_id = counter->store_id}))
        return false;
    if (object->kind != OBJECT_TABLE)
        return true;
    struct store *store = store_find(session, CATALOG_AS(table, object)->store_id);
    copy->table_id = id;
    copy->view = (struct view){.stamp = feed->start};
    return (store || follower_raise_damaged(&feed->follower)) &&
           row_scan_open(&copy->scan, session, &copy->view, store);
}

bool feed_copy_next(pdk_feed *feed, bool *is_complete)
{
    struct feed_copy *copy = &feed->copy;
    if (!check_snapshot_is_held(feed))
        return false;
    *is_complete = copy->table_id == 0 && copy->next_object == feed->history.objects.count;
    if (copy->table_id == 0)
        return *is_complete || enter_next_object(feed);

    struct row row;
    if (row_scan_next(&copy->scan, &row, 1) == 0) {
        copy->table_id = 0;
        return true;
    }
    struct feed_table *table = feed_table_with_id(feed, copy->table_id);
    return table && feed_show_row(feed, table, NULL, row.record);
}
