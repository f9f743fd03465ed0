/* The log's share of the region and of a session. A position in the log counts bytes from the
 * database's creation; the position where a commit record ends is that commit's stamp. */
#ifndef CORE_LOG_STATE_H
#define CORE_LOG_STATE_H

#include "core/base/buffer.h"
#include "shm/layout.h"

struct log_shared {
    alignas(CACHE_LINE) struct latch latch;
    _Atomic uint64_t tail; /* written under `latch`; moving it past a record commits that record */

    alignas(CACHE_LINE) struct latch segment_latch;
    _Atomic uint64_t ready_until;      /* segment files exist up to here */
    _Atomic uint64_t checkpoint_stamp; /* written under `checkpoint_latch`, like the next two */
    _Atomic uint64_t checkpoint_bytes; /* the size of the checkpoint file */
    _Atomic uint64_t checkpoint_tried; /* the tail when the last checkpoint began */
    _Atomic uint32_t sync_failure;     /* the errno of a failed sync; no commit is taken after one */
    uint64_t database_id;              /* random, and repeated in every file */
    struct latch checkpoint_latch;

    alignas(CACHE_LINE) struct latch sync_latch;
    _Atomic uint64_t durable_until; /* written under `sync_latch` */
    _Atomic uint32_t sync_round;    /* raised after each sync; committers sleep on it */
};

struct log_slot {
    _Atomic uint64_t first_part; /* no part of the commit in progress starts below this; or 0 */
};

struct log_writer {
    char *segment; /* this connection's mapping of one segment */
    uint64_t segment_start;
    uint64_t touched_until; /* pages below it are mapped in */
    int segment_fd;
    struct buffer changes;
    uint64_t next_checkpoint_test;
};

#endif
