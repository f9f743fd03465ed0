/* Change feeds' share of the region and of a session. core/log/feeds.h has the rules. */
#ifndef CORE_STATE_FEED_H
#define CORE_STATE_FEED_H

#include "core/base/buffer.h"
#include "shm/layout.h"

#define MOST_FEEDS 32
#define FEED_NAME_SIZE 64

enum feed_state {
    FEED_FREE,
    FEED_UNSETTLED, /* being created or dropped, so it may or may not have a file */
    FEED_READY
};

/* Written under the latch, except that the holder alone writes the last three. Tending and checkpoints read
 * without it. */
struct feed {
    _Atomic enum feed_state state;
    _Atomic bool is_overrun;
    char name[FEED_NAME_SIZE];
    uint64_t id;
    _Atomic uint64_t backlog_limit;
    _Atomic uint64_t backlog_start; /* moves before the file does, and is never below what that says */

    _Atomic peer_token holder;      /* who reads, creates or drops it; 0 or a dead peer for nobody */
    _Atomic uint64_t confirmed;     /* these two move once the file is synced */
    _Atomic uint64_t oldest_needed; /* no later commit has a part below this */
};

struct feeds_shared {
    /* Every commit reads this line, and only a reader that goes to sleep disturbs it. */
    alignas(CACHE_LINE) _Atomic bool are_followed; /* some feed is not overrun; written under `latch` */
    _Atomic uint32_t has_sleepers; /* readers set it; the next commit clears it and wakes them */

    alignas(CACHE_LINE) struct latch latch;
    struct feed feeds[MOST_FEEDS];
};

/* A DDL statement of the open transaction. All are noted, since a feed may be created before the commit. */
struct noted_statement {
    uint32_t first_write;
    uint32_t end_write;
    size_t text_end; /* in `texts`, where it starts at the end of the one before */
};

struct noted_statements {
    struct noted_statement *items;
    size_t count;
    size_t capacity;
    struct buffer texts;
};

#endif
