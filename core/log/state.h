/* The log's share of the region and of a session. A position in the log counts bytes from the
 * database's creation; the position where a commit record ends is that commit's stamp. */
#ifndef CORE_LOG_STATE_H
#define CORE_LOG_STATE_H

#include "core/base/buffer.h"
#include "shm/layout.h"

struct log_shared {
    /* Written under `latch`. */
    alignas(CACHE_LINE) struct latch latch;
    bool tail_is_dirty;    /* a dead writer may have left part of a record beyond the tail */
    _Atomic uint64_t tail; /* moving it past a record commits that record */

    alignas(CACHE_LINE) uint64_t database_id; /* random, and repeated in every file */
    _Atomic int sync_failure;                 /* the errno of a failed sync; no commit is taken after one */
    struct latch segment_latch;
    _Atomic uint64_t ready_until; /* segment files exist up to here; written under `segment_latch` */
    struct latch checkpoint_latch;
    _Atomic uint64_t checkpoint_stamp; /* written under `checkpoint_latch`, like the next */
    _Atomic uint64_t checkpoint_tried; /* the tail when the last checkpoint began */

    alignas(CACHE_LINE) struct latch sync_latch;
    _Atomic uint32_t sync_round;    /* steps by 2 after each sync; sleepers set bit 0 */
    _Atomic uint64_t durable_until; /* written under `sync_latch` */
    _Atomic uint64_t clean_tail;    /* while the tail is here, all is on disk and the log says so */

    /* A part may be filled in after a sync has passed it. Written under `latch`. */
    _Atomic uint64_t resync_from; /* the first part of any commit that is not durable yet; or 0 */
    uint64_t resync_until;        /* the stamp of the last such commit */
};

struct log_slot {
    _Atomic uint64_t first_part; /* no part of the commit in progress starts below this; or 0 */
};

/* One connection's mapping of one segment. */
struct log_writer {
    char *segment;
    uint64_t segment_start;
    uint64_t touched_until; /* pages below it are mapped in */
    int segment_fd;         /* open while `segment` is set */
    struct buffer changes;
    uint64_t next_checkpoint_test;
};

#endif
