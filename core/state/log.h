/* The log's share of the region and of a session. A position in the log counts bytes from the
 * database's creation; the position where a commit record ends is that commit's stamp. */
#ifndef CORE_STATE_LOG_H
#define CORE_STATE_LOG_H

#include "core/base/buffer.h"
#include "core/state/checkpoint.h"
#include "shm/descriptor.h"
#include "shm/layout.h"

/* Who syncs next, and when. All are hints: a wrong one costs a sync or a short wait. See group.c. */
struct sync_group {
    alignas(CACHE_LINE) _Atomic peer_token leader; /* who is syncing, or 0 */
    _Atomic uint32_t round;                        /* steps by 2 after each sync; sleepers set bit 0 */
    _Atomic uint32_t timed_round;                  /* the last in which someone watched the clock, plus 1 */
    _Atomic uint32_t arrivals;                     /* committers that came since the last sync began */
    _Atomic uint32_t eager_arrivals;               /* those of them that were back at once from the last */
    _Atomic uint32_t expected;                     /* the arrivals that the next sync waits for */
    _Atomic uint64_t sync_time;                    /* a running mean, in nanoseconds */
};

struct log_shared {
    /* Written under `latch`. */
    alignas(CACHE_LINE) struct latch latch;
    bool tail_is_dirty;    /* a dead or failed writer may have left part of a record beyond the tail */
    _Atomic uint64_t tail; /* moving it past a record commits that record */

    alignas(CACHE_LINE) uint64_t database_id; /* random, and repeated in every file */
    uint32_t dialect;                         /* enum dialect_id; the checkpoint has it */
    _Atomic int sync_failure;                 /* the errno of a failed sync; no commit is taken after one */
    struct latch segment_latch;
    _Atomic uint64_t ready_until;      /* segment files exist up to here; written under `segment_latch` */
    _Atomic uint64_t checkpoint_stamp; /* of the checkpoint on disk; only rises */
    _Atomic bool is_oversized;         /* see shrink.h; cleared when a checkpoint begins */
    _Atomic bool is_shrinking;         /* a hint, which lasts until that checkpoint is over */

    alignas(CACHE_LINE) _Atomic uint64_t durable_until; /* every commit up to here is on disk; only rises */
    _Atomic uint64_t clean_tail; /* while the tail is here, all is on disk and the log says so */

    /* A part may be filled in after a sync has passed it. Written under `latch`, like the rest. */
    _Atomic uint64_t resync_from; /* the first part of any commit that is not durable yet; or 0 */
    uint64_t resync_until;        /* the stamp of the last such commit */
    uint64_t zeroed_until;        /* see zero_ahead() */
    uint32_t small_syncs;

    struct sync_group group;
    struct checkpoint_shared checkpoint;
};

static inline void raise_position(_Atomic uint64_t *position, uint64_t target)
{
    uint64_t seen = *position;
    while (seen < target && !atomic_compare_exchange_weak(position, &seen, target))
        ;
}

struct log_slot {
    _Atomic uint64_t first_part;              /* no part of the commit in progress starts below this; or 0 */
    struct checkpoint_progress checkpoint[2]; /* outlives the connection; see checkpoint_turn.h */
};

/* See output.h. */
struct log_output {
    uint64_t window_end; /* the mapping may be written below this position; 0 for not at all */
    uint64_t start;      /* of the segment */
    struct file_map map;
    uint64_t last_append_time; /* in cycles */
    uint64_t burst_length;
    int fd;
    bool is_open;
    bool overwrites_in_place;
    bool may_map;
};

struct log_writer {
    struct log_output output;
    struct buffer changes;
    uint64_t next_tending;
    uint64_t last_commit_size; /* 0 for a small one */
    uint64_t replayed_below;   /* in recovery: the checkpoint's rows from this place on have the commit */
    uint64_t last_sync_end;    /* when this connection last stopped waiting for a sync */
};

#endif
