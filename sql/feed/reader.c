/* A reader's way through the log: commit by commit, and note by note. */
#include <inttypes.h>

#include "core/catalog/stores.h"
#include "core/log/feeds.h"
#include "core/log/log.h"
#include "core/log/sync.h"
#include "core/time/moment.h"
#include "sql/feed/feed.h"

static void start_at(pdk_feed *feed, uint64_t position)
{
    feed->phase = PHASE_UNLOADED;
    feed->starts_with_copy = false;
    feed->start = position;
    feed->position = position;
    feed->durable = position;
    feed->holds_change_back = false;
    feed->call.has_failed = false;
    feed->copy = (struct feed_copy){0};
    feed->counters.shown_draws.count = 0;
    feed_tables_forget(feed);
    feed_end_statement(feed);
}

pdk_feed *feed_reader_open(pdk_conn *conn, const char *name)
{
    struct feed *shared = feed_hold(conn->session, name);
    if (!shared)
        return NULL;
    pdk_feed *feed =
        feed_check_backlog(conn->session, shared) ? memory_allocate_zeroed(&conn->error, sizeof *feed) : NULL;
    if (!feed) {
        feed_release(shared);
        return NULL;
    }
    feed->conn = conn;
    feed->shared = shared;
    feed->next = conn->feeds;
    conn->feeds = feed;
    feed->call = (pdk_call){.conn = conn, .arena = &feed->scratch, .scratch = &feed->scratch};
    follower_create(&feed->follower, conn->session);
    arena_create(&feed->table_arena, &conn->error);
    arena_create(&feed->statement.arena, &conn->error);
    arena_create(&feed->scratch, &conn->error);
    start_at(feed, shared->confirmed);
    return feed;
}

void feed_reader_close(pdk_feed *feed)
{
    pdk_feed **link = &feed->conn->feeds;
    while (*link != feed)
        link = &(*link)->next;
    *link = feed->next;
    if (!session_is_inherited(feed->conn->session))
        feed_release(feed->shared);

    follower_destroy(&feed->follower);
    history_destroy(&feed->history);
    id_map_destroy(&feed->tables);
    id_map_destroy(&feed->counter_owners);
    id_map_destroy(&feed->counters.shown_draws);
    enum_cache_destroy(&feed->enums);
    arena_destroy(&feed->table_arena);
    arena_destroy(&feed->statement.arena);
    arena_destroy(&feed->scratch);
    memory_free(feed->counters.moved);
    memory_free(feed);
}

static bool check_position(pdk_feed *feed, uint64_t position, uint64_t highest, uint64_t *oldest_needed)
{
    struct session *session = feed->conn->session;
    uint64_t lowest = feed->shared->confirmed;
    bool is_position = false;
    if (!feed_check_backlog(session, feed->shared))
        return false;
    if (position < lowest || position > highest)
        return error_raise(session->error, "22023",
                           "position %" PRIu64 " is out of reach: feed '%s' takes %" PRIu64 " to %" PRIu64
                           " here",
                           position, feed->shared->name, lowest, highest);
    return follower_examine(&feed->follower, position, &is_position, oldest_needed) &&
           (is_position || error_raise(session->error, "22023", "%" PRIu64 " is not a position of feed '%s'",
                                       position, feed->shared->name));
}

/* The log counts as durable up to the end of a record that says so, though that record may not be on disk. So
 * a position that is not a commit's is synced here, lest a power loss leave it beyond the tail. */
bool feed_reader_seek(pdk_feed *feed, uint64_t position)
{
    struct session *session = feed->conn->session;
    uint64_t oldest_needed = 0;
    if (!check_position(feed, position, txn_last_stamp(session), &oldest_needed) ||
        !log_sync_until(session, position))
        return false;
    start_at(feed, position);
    return true;
}

bool feed_reader_confirm(pdk_feed *feed, uint64_t position)
{
    uint64_t oldest_needed = 0;
    return position <= feed->shared->confirmed ||
           (check_position(feed, position, feed->position, &oldest_needed) &&
            feed_confirm(feed->conn->session, feed->shared, position, oldest_needed));
}

static void begin_transaction(pdk_feed *feed, enum feed_phase phase, int64_t time)
{
    feed->phase = phase;
    feed->begin =
        (pdk_change){.kind = PDK_CHANGE_BEGIN, .position = feed->follower.position, .commit_time = time};
    feed->has_begun = false;
    feed->counters.count = 0;
    feed->counters.next = 0;
}

static bool load(pdk_feed *feed)
{
    if (!feed_check_backlog(feed->conn->session, feed->shared) ||
        !history_load(&feed->history, &feed->follower, feed->start))
        return false;
    feed->phase = PHASE_BETWEEN;
    if (feed->starts_with_copy)
        begin_transaction(feed, PHASE_COPY, moment_now());
    return true;
}

/* Writers at durability=process never sync, so the reader does it, once it has nothing else to read. */
static bool extend_durable(pdk_feed *feed, uint64_t until)
{
    struct session *session = feed->conn->session;
    if (feed->follower.position < feed->durable)
        return true;
    uint64_t durable = session->shared->log.durable_until;
    if (durable <= feed->follower.position && !log_await_sync(session, until))
        return false;
    feed->durable = durable > feed->follower.position ? durable : until;
    return true;
}

static bool enter_next_commit(pdk_feed *feed, uint64_t until)
{
    struct session *session = feed->conn->session;
    struct note_begin begin;
    bool is_found = false;
    if (!feed_check_backlog(session, feed->shared) || !wait_check_cancel(&session->peer) ||
        !extend_durable(feed, until) ||
        !follower_next_commit(&feed->follower, feed->durable, &begin, &is_found))
        return false;
    if (is_found)
        begin_transaction(feed, PHASE_NOTES, begin.time);
    return true;
}

static bool take_row(pdk_feed *feed, struct note note)
{
    struct note second = note;
    if (note.kind == NOTE_UPDATE_FROM && !follower_finish_update(&feed->follower, &second))
        return false;

    /* A statement may have written to a store and then replaced it. */
    uint32_t table_id = history_owner_of_store(&feed->history, note.store_id);
    if (table_id == 0)
        return feed->statement.is_open || follower_raise_damaged(&feed->follower);
    struct feed_table *table = feed_table_with_id(feed, table_id);
    return table && feed_show_row(feed, table, note.kind == NOTE_INSERT ? NULL : note.content,
                                  note.kind == NOTE_DELETE ? NULL : second.content);
}

static bool take_note(pdk_feed *feed)
{
    struct note note;
    struct note_counter counter;
    if (!follower_next_note(&feed->follower, &note))
        return false;
    if (note_is_of_row(note))
        return note.store_id == STORE_OBJECTS ? feed_note_object(feed, note) : take_row(feed, note);

    switch (note.kind) {
    case NOTE_STATEMENT:
        return feed_show_statement(feed, note);
    case NOTE_STATEMENT_END:
        feed_end_statement(feed);
        return true;
    case NOTE_COUNTER:
        return follower_unpack(&feed->follower, note, &counter, sizeof counter) &&
               feed_note_counter(feed, counter);
    case NOTE_COMMIT:
        feed->phase = PHASE_SEQUENCES;
        return true;
    default:
        return follower_raise_damaged(&feed->follower);
    }
}

static bool go_on_copying(pdk_feed *feed)
{
    bool is_complete = false;
    if (!feed_copy_next(feed, &is_complete))
        return false;
    if (is_complete)
        feed->phase = PHASE_SEQUENCES;
    return true;
}

static void end_transaction(pdk_feed *feed)
{
    if (feed->has_begun || feed->starts_with_copy)
        feed->change.kind = PDK_CHANGE_COMMIT;
    feed->starts_with_copy = false;
    feed->position = feed->begin.position;
    feed->phase = PHASE_BETWEEN;
}

static bool take_step(pdk_feed *feed, uint64_t until)
{
    const struct feed_statement *statement = &feed->statement;
    arena_reset(&feed->scratch);
    switch (feed->phase) {
    case PHASE_UNLOADED:
        return load(feed);
    case PHASE_BETWEEN:
        return enter_next_commit(feed, until);
    case PHASE_COPY:
        return go_on_copying(feed);
    case PHASE_NOTES:
        return statement->next_emptied < statement->emptied_tables.count ? feed_show_emptied_table(feed)
                                                                         : take_note(feed);
    case PHASE_SEQUENCES:
        if (feed->counters.next < feed->counters.count)
            return feed_show_next_counter(feed);
        end_transaction(feed);
        return true;
    default:
        return error_raise(&feed->conn->error, "24000", "reading feed '%s' has failed; seek, or open it anew",
                           feed->shared->name);
    }
}

/* A cancellation comes between two steps. A checkpoint may take the files from under a feed that is overrun.
 */
static bool settle_failure(pdk_feed *feed)
{
    if (error_is(&feed->conn->error, "XCL52"))
        return false;
    feed->phase = PHASE_FAILED;
    (void)feed_check_backlog(feed->conn->session, feed->shared);
    return false;
}

bool feed_reader_next(pdk_feed *feed, uint64_t until, const pdk_change **change)
{
    *change = NULL;
    if (feed->call.has_failed) {
        feed->call.has_failed = false;
        return settle_failure(feed);
    }
    if (feed->holds_change_back) {
        feed->holds_change_back = false;
        *change = &feed->change;
        return true;
    }

    feed->change = (pdk_change){0};
    while (feed->change.kind == 0) {
        if (feed->phase == PHASE_BETWEEN && feed->follower.position >= until)
            return true;
        if (!take_step(feed, until))
            return settle_failure(feed);
    }
    feed->change.position = feed->begin.position;
    feed->change.commit_time = feed->begin.commit_time;
    *change = feed->has_begun ? &feed->change : &feed->begin;
    feed->holds_change_back = !feed->has_begun;
    feed->has_begun = true;
    return true;
}
