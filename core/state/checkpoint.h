/* The checkpoint that is under way, which any connection can carry on. See core/log/checkpoint_turn.h. */
#ifndef CORE_STATE_CHECKPOINT_H
#define CORE_STATE_CHECKPOINT_H

#include "shm/layout.h"

/* The next step. From CHECKPOINT_SYNC_LOG on, two connections may take the same one at once. */
enum checkpoint_phase {
    CHECKPOINT_BEGIN,
    CHECKPOINT_WRITE,
    CHECKPOINT_SYNC_DRAFT,
    CHECKPOINT_SYNC_LOG,
    CHECKPOINT_INSTALL,
    CHECKPOINT_REMOVE_LOG,
    CHECKPOINT_REMOVE_OLD,
};

/* How far a checkpoint's file has been written. */
struct checkpoint_cursor {
    uint64_t offset;
    uint64_t place;       /* of the next row; see checkpoint_place() */
    uint64_t first_stamp; /* at which the first slice was read, which is the checkpoint's stamp */
    uint64_t last_stamp;
};

struct checkpoint_progress {
    enum checkpoint_phase phase;
    uint64_t number; /* in the names of its files */
    struct checkpoint_cursor cursor;
    uint64_t synced_offset;
    uint64_t oldest_needed; /* the first position of the log that recovery will read */
    uint64_t unsynced_segment;
};

struct checkpoint_shared {
    alignas(CACHE_LINE) _Atomic uint64_t turn; /* union turn_word */
    _Atomic uint64_t last_ticket;

    /* Hints, which whoever has the turn writes. The first three are positions in the log. */
    _Atomic uint64_t turn_taken_at;
    _Atomic uint64_t failed_at;
    _Atomic uint64_t next_step_at;
    _Atomic uint32_t takeovers; /* from the living, since a checkpoint was last finished */
};

#endif
