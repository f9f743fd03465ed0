/* The database's change feeds. A feed is a position in the log. While there is one, commits carry notes for
 * it (notes.h), and checkpoints leave the log from that position on.
 *
 * A feed is overrun once the tail is further ahead than its limit. No file says so: recovery sees it from the
 * same positions. If a power loss takes the tail back below the limit, it takes the commits without notes
 * along, and the feed is whole again.
 *
 * Every step leaves the feeds usable, so the latch has no repair. One that a death left unsettled is dropped
 * by the next call that comes by. */
#ifndef CORE_LOG_FEEDS_H
#define CORE_LOG_FEEDS_H

#include "core/state/session.h"

#define LEAST_BACKLOG_LIMIT ((uint64_t)1 << 20)
#define DEFAULT_BACKLOG_LIMIT ((uint64_t)1 << 30)

/* A commit asks inside its read section, which is what feed_create() waits for. */
static inline bool feeds_are_followed(const struct session *session)
{
    return atomic_load(&session->shared->feeds.are_followed);
}

bool feeds_load(struct session *session);

bool feed_create(struct session *session, const char *name, uint64_t backlog_limit);
bool feed_drop(struct session *session, const char *name);

struct feed_status {
    char name[FEED_NAME_SIZE];
    uint64_t id;
    uint64_t backlog_limit;
    uint64_t confirmed;
    uint64_t end;
    bool has_reader;
    bool is_overrun;
};

bool feeds_list(struct session *session, struct feed_status statuses[MOST_FEEDS], size_t *count);

/* Becomes the feed's one reader. NULL on failure. The calls below are for that reader. */
struct feed *feed_hold(struct session *session, const char *name);
void feed_release(struct feed *feed);

struct feed_status feed_status(const struct session *session, const struct feed *feed);

/* Raises 55000 if it is overrun. */
bool feed_check_backlog(struct session *session, const struct feed *feed);

/* The log is on disk up to `position`, and no later commit has a part below `oldest_needed`. */
bool feed_confirm(struct session *session, struct feed *feed, uint64_t position, uint64_t oldest_needed);

/* Returns once the tail has left `position`, or sooner. */
void feeds_sleep(struct session *session, uint64_t position, uint64_t nanoseconds);
void feeds_wake_readers(struct session *session);

/* Now and then: gives up on those that are overrun. Waits for nobody. */
void feeds_tend(struct session *session);

/* What they need of the log once the checkpoint with this stamp is on disk; UINT64_MAX for nothing. */
uint64_t feeds_oldest_needed(const struct session *session, uint64_t checkpoint_stamp);

#endif
