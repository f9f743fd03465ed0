#include "core/log/feeds.h"

#include <inttypes.h>
#include <string.h>
#include <sys/random.h>

#include "core/isolation/statement.h"
#include "core/log/feed_file.h"
#include "core/log/segment.h"
#include "core/log/sync.h"
#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/rcu.h"

static struct feed *feed_at(const struct session *session, size_t index)
{
    return &session->shared->feeds.feeds[index];
}

static bool is_live(const struct feed *feed)
{
    return feed->state != FEED_FREE && !feed->is_overrun;
}

static bool is_past_limit(const struct feed *feed, uint64_t position)
{
    uint64_t start = feed->backlog_start;
    return position > start && position - start > feed->backlog_limit;
}

static bool is_held(const struct session *session, const struct feed *feed)
{
    peer_token holder = feed->holder;
    return holder != 0 && (holder == session->peer.token || peer_token_is_alive(&session->peer, holder));
}

/* Under the latch. */
static void review(struct session *session)
{
    uint64_t tail = txn_last_stamp(session);
    bool are_followed = false;
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        struct feed *feed = feed_at(session, i);
        if (is_live(feed) && is_past_limit(feed, tail))
            feed->is_overrun = true;
        are_followed |= is_live(feed);
    }
    if (feeds_are_followed(session) != are_followed)
        session->shared->feeds.are_followed = are_followed;
}

static bool lock(struct session *session)
{
    return latch_await(&session->peer, &session->shared->feeds.latch, WAIT_FEED_SETUP) != LATCH_BUSY;
}

static void unlock(struct session *session)
{
    CRASH_POINT(feeds_changed_not_reviewed);
    review(session);
    latch_release(&session->shared->feeds.latch);
}

bool feeds_load(struct session *session)
{
    if (!feed_files_load(session))
        return false;
    review(session);
    return true;
}

void feeds_tend(struct session *session)
{
    uint64_t tail = txn_last_stamp(session);
    bool has_live = false;
    bool has_overrun = false;
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        const struct feed *feed = feed_at(session, i);
        has_live |= is_live(feed);
        has_overrun |= is_live(feed) && is_past_limit(feed, tail);
    }
    if ((has_overrun || !has_live) &&
        latch_try_acquire(&session->peer, &session->shared->feeds.latch) != LATCH_BUSY)
        unlock(session);
}

/* No power loss takes the tail back below the checkpoint. A feed that is created during this call starts
 * after that checkpoint, and needs nothing that it does not. */
uint64_t feeds_oldest_needed(const struct session *session, uint64_t checkpoint_stamp)
{
    uint64_t oldest = UINT64_MAX;
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        const struct feed *feed = feed_at(session, i);
        if (feed->state == FEED_FREE || (feed->is_overrun && is_past_limit(feed, checkpoint_stamp)))
            continue;
        uint64_t needed = feed->oldest_needed;
        oldest = needed < oldest ? needed : oldest;
    }
    return oldest;
}

/* Releases the feed. Commits carry notes until its file is gone for good. Should that fail, the next call
 * tries again. */
static bool remove_held(struct session *session, struct feed *feed)
{
    feed->state = FEED_UNSETTLED;
    bool is_removed = feed_file_remove(session, feed);
    CRASH_POINT(feed_removed_not_freed);
    if (!is_removed || !lock(session)) {
        feed_release(feed);
        return false;
    }
    feed->state = FEED_FREE;
    unlock(session);
    return true;
}

static struct feed *find_abandoned(const struct session *session)
{
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        struct feed *feed = feed_at(session, i);
        /* A holder that lives settles the feed before it lets go, so the state is read again. */
        if (feed->state == FEED_UNSETTLED && !is_held(session, feed) && feed->state == FEED_UNSETTLED)
            return feed;
    }
    return NULL;
}

static bool lock_and_settle(struct session *session)
{
    while (lock(session)) {
        struct feed *feed = session->options.read_only ? NULL : find_abandoned(session);
        if (!feed)
            return true;
        feed->holder = session->peer.token;
        unlock(session);
        if (!remove_held(session, feed))
            return false;
    }
    return false;
}

static bool check_request(struct session *session, const char *name)
{
    if (session->options.read_only)
        return error_raise(session->error, "25502", "the connection is read-only; it can only list feeds");
    return (name && feed_name_is_valid(name)) ||
           error_raise(session->error, "22023", "a feed's name has 1 to %d ASCII letters, digits, _ or -",
                       FEED_NAME_SIZE - 1);
}

static struct feed *find_named(const struct session *session, const char *name)
{
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        struct feed *feed = feed_at(session, i);
        if (feed->state != FEED_FREE && strcmp(feed->name, name) == 0)
            return feed;
    }
    return NULL;
}

static struct feed *find_room(struct session *session, const char *name)
{
    if (find_named(session, name)) {
        error_set(session->error, "42710", "feed '%s' exists already", name);
        return NULL;
    }
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        if (feed_at(session, i)->state == FEED_FREE)
            return feed_at(session, i);
    }
    error_set(session->error, "54000", "a database has at most %d feeds; drop one", MOST_FEEDS);
    return NULL;
}

static struct feed *claim(struct session *session, const char *name, uint64_t id, uint64_t backlog_limit)
{
    if (!lock_and_settle(session))
        return NULL;
    struct feed *feed = find_room(session, name);
    if (feed) {
        memcpy(feed->name, name, strlen(name) + 1);
        feed->id = id;
        feed->is_overrun = false;
        feed->backlog_limit = backlog_limit;
        feed->oldest_needed = log_oldest_needed(session);
        feed->backlog_start = txn_last_stamp(session);
        feed->holder = session->peer.token;

        /* First, or after a death here nobody would tend the feed, and it would hold the log for ever. */
        session->shared->feeds.are_followed = true;
        feed->state = FEED_UNSETTLED;
    }
    unlock(session);
    return feed;
}

static bool move_backlog_start(struct session *session, struct feed *feed, uint64_t position)
{
    if (!lock(session))
        return false;
    bool is_whole = feed_check_backlog(session, feed);
    if (is_whole)
        raise_position(&feed->backlog_start, position);
    unlock(session);
    return is_whole;
}

/* It starts behind the commits that were under way, and so may have no notes. */
static bool start(struct session *session, struct feed *feed)
{
    if (!rcu_await_readers(&session->peer, WAIT_FEED_SETUP))
        return false;
    feed->confirmed = txn_last_stamp(session);
    return move_backlog_start(session, feed, feed->confirmed) && log_sync_until(session, feed->confirmed) &&
           feed_file_create(session, feed);
}

bool feed_create(struct session *session, const char *name, uint64_t backlog_limit)
{
    uint64_t random = 0;
    if (!check_request(session, name))
        return false;
    if (backlog_limit < LEAST_BACKLOG_LIMIT || backlog_limit > INT64_MAX)
        return error_raise(session->error, "22023",
                           "a feed's backlog limit runs from 1 MB to 2^63 - 1 bytes");
    if (getrandom(&random, sizeof random, 0) != sizeof random)
        return error_raise_errno(session->error, "cannot draw a random id for the feed");

    struct feed *feed = claim(session, name, random % INT64_MAX + 1, backlog_limit);
    if (!feed)
        return false;
    if (!start(session, feed)) {
        struct error cause = *session->error;
        (void)remove_held(session, feed);
        *session->error = cause;
        return false;
    }
    CRASH_POINT(feed_named_not_ready);
    feed->state = FEED_READY;
    feed_release(feed);
    return true;
}

static bool check_available(struct session *session, const struct feed *feed, const char *name)
{
    if (!feed)
        return error_raise(session->error, "42704", "there is no feed '%s'", name);
    return (!is_held(session, feed) && feed->state == FEED_READY) ||
           error_raise(session->error, "55006", "feed '%s' is in use; it has one reader at a time", name);
}

struct feed *feed_hold(struct session *session, const char *name)
{
    if (!check_request(session, name) || !lock_and_settle(session))
        return NULL;
    struct feed *feed = find_named(session, name);
    bool is_available = check_available(session, feed, name);
    if (is_available)
        feed->holder = session->peer.token;
    unlock(session);
    return is_available ? feed : NULL;
}

void feed_release(struct feed *feed)
{
    feed->holder = 0;
}

bool feed_drop(struct session *session, const char *name)
{
    struct feed *feed = feed_hold(session, name);
    return feed && remove_held(session, feed);
}

struct feed_status feed_status(const struct session *session, const struct feed *feed)
{
    struct feed_status status = {.id = feed->id,
                                 .backlog_limit = feed->backlog_limit,
                                 .confirmed = feed->confirmed,
                                 .has_reader = is_held(session, feed)};
    memcpy(status.name, feed->name, sizeof status.name);
    status.end = txn_last_stamp(session);
    status.is_overrun = feed->is_overrun || is_past_limit(feed, status.end);
    return status;
}

bool feeds_list(struct session *session, struct feed_status statuses[MOST_FEEDS], size_t *count)
{
    *count = 0;
    if (!lock_and_settle(session))
        return false;
    for (size_t i = 0; i < MOST_FEEDS; i++) {
        if (feed_at(session, i)->state == FEED_READY)
            statuses[(*count)++] = feed_status(session, feed_at(session, i));
    }
    unlock(session);
    return true;
}

bool feed_check_backlog(struct session *session, const struct feed *feed)
{
    if (!feed->is_overrun && !is_past_limit(feed, txn_last_stamp(session)))
        return true;
    if (feed->id == 0)
        return error_raise(
            session->error, "55000",
            "the file of feed '%s' is damaged, or newer than the log; drop the feed, create it "
            "again and start from a new snapshot",
            feed->name);
    return error_raise(session->error, "55000",
                       "feed '%s' has lost changes: its backlog passed the limit of %" PRIu64
                       " bytes; drop it, create it again and start from a new snapshot",
                       feed->name, (uint64_t)feed->backlog_limit);
}

/* A file that got ahead of `backlog_start` could hide from recovery that the feed was overrun. */
bool feed_confirm(struct session *session, struct feed *feed, uint64_t position, uint64_t oldest_needed)
{
    if (oldest_needed < feed->oldest_needed)
        oldest_needed = feed->oldest_needed;
    if (!move_backlog_start(session, feed, position) ||
        !feed_file_update(session, feed, position, oldest_needed))
        return false;
    CRASH_POINT(feed_confirmed_not_announced);
    feed->confirmed = position;
    feed->oldest_needed = oldest_needed;
    return true;
}

/* Either the sleeper sees the tail move, or the committer sees the sleeper: the release of the log latch
 * stands between that one's store and its load. */
void feeds_sleep(struct session *session, uint64_t position, uint64_t nanoseconds)
{
    _Atomic uint32_t *has_sleepers = &session->shared->feeds.has_sleepers;
    *has_sleepers = 1;
    if (atomic_load(&session->shared->log.tail) == position)
        (void)wait_on_word(has_sleepers, 1, nanoseconds);
}

void feeds_wake_readers(struct session *session)
{
    _Atomic uint32_t *has_sleepers = &session->shared->feeds.has_sleepers;
    if (*has_sleepers && atomic_exchange(has_sleepers, 0))
        wake_word(has_sleepers, INT32_MAX);
}
