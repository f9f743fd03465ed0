/* The public calls for change feeds. */
#include "sql/feed/feed.h"

#include <stdlib.h>

#include "core/log/feeds.h"
#include "sql/api/listener.h"
#include "sql/api/transaction.h"

_Static_assert(PDK_MOST_FEEDS == MOST_FEEDS, "the public number is the engine's");
_Static_assert(sizeof((pdk_feed_info *)0)->name == FEED_NAME_SIZE, "the public size is the engine's");

static const char *const kind_names[] = {
    [PDK_CHANGE_BEGIN] = "begin",   [PDK_CHANGE_COMMIT] = "commit",     [PDK_CHANGE_INSERT] = "insert",
    [PDK_CHANGE_UPDATE] = "update", [PDK_CHANGE_DELETE] = "delete",     [PDK_CHANGE_TRUNCATE] = "truncate",
    [PDK_CHANGE_DDL] = "ddl",       [PDK_CHANGE_SEQUENCE] = "sequence",
};

const char *pdk_change_kind_name(pdk_change_kind kind)
{
    return kind >= PDK_CHANGE_BEGIN && kind <= PDK_CHANGE_SEQUENCE ? kind_names[kind] : "unknown";
}

static bool enter(pdk_feed *feed)
{
    return feed && connection_enter(feed->conn);
}

static bool check_given(pdk_conn *conn, const void *place)
{
    return place || error_raise(&conn->error, "XJ081", "the place for the result is a NULL pointer");
}

pdk_status pdk_feed_create(pdk_conn *conn, const char *name, uint64_t backlog_limit)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    connection_shield_thread(conn);
    return connection_leave(
        conn, feed_create(conn->session, name, backlog_limit ? backlog_limit : DEFAULT_BACKLOG_LIMIT));
}

pdk_status pdk_feed_drop(pdk_conn *conn, const char *name)
{
    return connection_enter(conn) ? connection_leave(conn, feed_drop(conn->session, name)) : PDK_ERROR;
}

static pdk_feed_info info_of(struct feed_status status)
{
    pdk_feed_info info = {.id = (int64_t)status.id,
                          .backlog_limit = status.backlog_limit,
                          .confirmed = status.confirmed,
                          .end = status.end,
                          .has_reader = status.has_reader,
                          .is_overrun = status.is_overrun};
    memcpy(info.name, status.name, sizeof info.name);
    return info;
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(((const pdk_feed_info *)left)->name, ((const pdk_feed_info *)right)->name);
}

pdk_status pdk_feed_list(pdk_conn *conn, pdk_feed_info feeds[PDK_MOST_FEEDS], int *count)
{
    struct feed_status statuses[MOST_FEEDS];
    size_t found = 0;
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!check_given(conn, feeds) || !check_given(conn, count) ||
        !feeds_list(conn->session, statuses, &found))
        return connection_leave(conn, false);
    for (size_t i = 0; i < found; i++)
        feeds[i] = info_of(statuses[i]);
    qsort(feeds, found, sizeof *feeds, compare_names);
    *count = (int)found;
    return connection_leave(conn, true);
}

pdk_status pdk_feed_open(pdk_conn *conn, const char *name, pdk_feed **out)
{
    if (out)
        *out = NULL;
    if (!connection_enter(conn))
        return PDK_ERROR;
    if (!check_given(conn, out))
        return connection_leave(conn, false);
    *out = feed_reader_open(conn, name);
    return connection_leave(conn, *out != NULL);
}

void pdk_feed_close(pdk_feed *feed)
{
    if (feed)
        feed_reader_close(feed);
}

pdk_status pdk_feed_describe(pdk_feed *feed, pdk_feed_info *info)
{
    if (!enter(feed))
        return PDK_ERROR;
    if (info)
        *info = info_of(feed_status(feed->conn->session, feed->shared));
    return connection_leave(feed->conn, check_given(feed->conn, info));
}

static pdk_status await_change(pdk_feed *feed, struct listener *listener, const pdk_change **change)
{
    struct session *session = feed->conn->session;
    while (!*change) {
        pdk_status status = listener_next_slice(listener);
        if (status != PDK_OK)
            return status;
        feeds_sleep(session, feed->follower.position, listener->slice);
        if (!feed_reader_next(feed, txn_last_stamp(session), change))
            return PDK_ERROR;
    }
    return PDK_ROW;
}

pdk_status pdk_feed_next(pdk_feed *feed, int64_t milliseconds, const pdk_change **change)
{
    if (!enter(feed))
        return PDK_ERROR;
    pdk_conn *conn = feed->conn;
    if (!check_given(conn, change) || !feed_reader_next(feed, txn_last_stamp(conn->session), change))
        return connection_leave(conn, false);
    if (*change) {
        connection_leave(conn, true);
        return PDK_ROW;
    }
    struct listener listener;
    listener_begin(&listener, conn, WAIT_CHANGE, milliseconds);
    return listener_leave(&listener, await_change(feed, &listener, change));
}

pdk_position pdk_feed_position(const pdk_feed *feed)
{
    return feed ? feed->position : 0;
}

pdk_status pdk_feed_confirm(pdk_feed *feed, pdk_position position)
{
    return enter(feed) ? connection_leave(feed->conn, feed_reader_confirm(feed, position)) : PDK_ERROR;
}

pdk_status pdk_feed_seek(pdk_feed *feed, pdk_position position)
{
    return enter(feed) ? connection_leave(feed->conn, feed_reader_seek(feed, position)) : PDK_ERROR;
}

static bool begin_snapshot(pdk_feed *feed, bool with_rows)
{
    pdk_conn *conn = feed->conn;
    struct session *session = conn->session;
    if (conn->state.in_transaction)
        return error_raise(&conn->error, "25001", "commit or roll back before taking a feed's snapshot");
    if (!transaction_begin(conn, ISOLATION_SNAPSHOT))
        return false;

    struct txn_statement first;
    session->options.is_transaction_read_only = true;
    conn->state.has_run_statement = true;
    txn_begin_statement(session, &first);
    txn_end_statement(session, &first);
    if (!feed_reader_seek(feed, session->txn.snapshot.stamp)) {
        struct error cause = conn->error;
        transaction_roll_back(conn);
        conn->error = cause;
        return false;
    }
    feed->starts_with_copy = with_rows;
    return true;
}

pdk_status pdk_feed_snapshot(pdk_feed *feed, bool with_rows)
{
    return enter(feed) ? connection_leave(feed->conn, begin_snapshot(feed, with_rows)) : PDK_ERROR;
}
