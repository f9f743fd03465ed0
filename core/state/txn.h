/* Transactions' share of the region and of a session. */
#ifndef CORE_STATE_TXN_H
#define CORE_STATE_TXN_H

#include "core/base/arena.h"
#include "core/state/feed.h"
#include "core/tree/tree.h"
#include "shm/layout.h"

#define SNAPSHOT_CELLS 6
#define ANNOUNCED_STORES 60
#define RECENT_STORES 13 /* a prime, since tables that were made alike have evenly spaced ids */
#define ROW_GUESSES 32

/* Written by the slot's owner unless noted. */
struct txn_slot {
    /* The snapshots in use, which pruning reads: a stamp per cell, and a range for the others. */
    alignas(CACHE_LINE) _Atomic uint64_t snapshot_cells[SNAPSHOT_CELLS];
    _Atomic uint64_t range_low; /* 0 when there is no range */
    _Atomic uint64_t range_high;

    /* Set under the log latch, and cleared once every version carries the stamp itself. */
    alignas(CACHE_LINE) _Atomic uint64_t commit_stamp;
    _Atomic uint32_t progress;    /* steps by 2 whenever locks are released; sleepers set bit 0 */
    _Atomic uint64_t waiting_for; /* a slot plus one, and above it that slot's progress; or 0 */
    _Atomic uint64_t ticket;      /* a serializable commit's place in line */

    alignas(CACHE_LINE) _Atomic shm_ref writes; /* the write set's newest chunk */
    _Atomic shm_ref garbage;                    /* a chunk of rows to prune */
    _Atomic bool may_share_rows;                /* see core/storage/row_shares.h */

    /* The stores this transaction writes, which DDL reads. A larger count stands for all stores. */
    alignas(CACHE_LINE) _Atomic uint32_t announced_count;
    _Atomic uint32_t announcements_ended; /* tells one transaction from the next */
    _Atomic uint64_t announced_shares;    /* a bit for each that is a share lock instead */
    _Atomic uint32_t announced[ANNOUNCED_STORES];
};

/* See core/storage/compact.h. Guarded by `latch`; a dead owner leaves nothing to repair. */
struct compaction {
    alignas(CACHE_LINE) struct latch latch;
    _Atomic bool is_under_way;
    uint32_t next_resource; /* the row that describes the store to go on with */
    uint32_t next_page;
    _Atomic shm_ref parked;
};

/* Which of the deferred chunks are being worked off. */
enum garbage_pass {
    PASS_NONE,
    PASS_RELEASED, /* those older than every snapshot */
    PASS_FULL
};

struct txn_shared {
    struct compaction compaction;
    alignas(CACHE_LINE) _Atomic uint64_t last_ticket;
    _Atomic uint64_t last_zone_tag;
    alignas(CACHE_LINE) _Atomic shm_ref deferred_garbage; /* chunks that some snapshot held back */
    _Atomic uint32_t deferred_chunks;                     /* a hint */
    struct latch garbage_latch;                           /* guards taking from that list, and: */
    _Atomic uint32_t deferred_after_last_pass;
    uint32_t deferred_after_last_step;
    _Atomic enum garbage_pass pass;
    _Atomic shm_ref pass_cursor; /* the last chunk that the pass has left on the list, or 0 */
    uint64_t oldest_at_last_pass;
    _Atomic uint64_t next_pass_time;
    struct latch deadlock_latch; /* lets one member of a cycle at a time find it */
    alignas(CACHE_LINE) struct tree row_shares;
};

/* Which versions a read sees. */
struct view {
    uint64_t stamp;               /* those committed up to here, */
    uint32_t own_writes;          /* and this transaction's first so many writes, */
    uint64_t own_commit;          /* which carry this stamp if it has since committed; else 0 */
    const struct view *companion; /* the same for temp objects, or NULL */
};

/* A stamp that pruning respects. What is visible at it stays in memory, stores and indexes included. */
struct snapshot {
    uint64_t stamp;
    uint64_t range_low; /* what it needs of the slot's range, if it has no cell or outlived a commit */
    uint64_t range_high;
    int cell; /* or -1 */
    bool is_held;
    struct view *view; /* to be told when its transaction commits, or NULL */
    struct snapshot *newer;
    struct snapshot *older;
};

/* A point to roll back to. */
struct txn_mark {
    uint32_t writes;
    uint32_t schema_changes;
    uint32_t companion_writes;
    uint32_t row_shares;
    uint64_t temp_writes; /* see temp_undo_statement() */
    size_t effects;       /* see core/txn/effects.h */
};

/* A row that went into a unique index beside another entry with its key. */
struct contested_row {
    uint32_t index_id;
    uint32_t row;
    uint32_t write; /* its number in the write set */
};

/* Another transaction's pending version of a row. */
struct obstacle {
    uint32_t store_id;
    uint32_t row;
    uint32_t write; /* its number in that transaction's write set */
};

/* See prefetch_guessed_row(). */
struct row_guess {
    uint32_t distance;
    bool came_true;
};

/* The dead zones that a transaction has marked for itself. They hold for views that see this much. */
struct own_zones {
    uint64_t tag; /* 0 if there are none */
    uint64_t stamp;
    uint32_t writes;
};

struct counter_draw {
    uint32_t store_id;
    uint64_t draws;
    uint64_t position;
};

#define SIGHTINGS 16

/* Another connection was found alive, which is trusted for a moment. */
struct sighting {
    uint32_t slot;
    uint64_t expiry;
};

struct txn {
    bool has_work;        /* there is something to commit or to let go of */
    bool means_to_change; /* see txn_note_intent_to_change() */
    uint32_t write_count;
    uint64_t next_tending;       /* a stamp; see space_needs_tending() */
    uint32_t emptied_store;      /* see core/storage/purge.h; or 0 */
    bool has_rewritten_rows;     /* if not, each of its versions stands on a committed row, or on nothing */
    bool has_compact_versions;   /* see row_check_stamp_fits() */
    bool has_garbage;            /* some write replaced a version */
    bool dropped_storage;        /* prune at once, since a whole table may be waiting */
    bool held_back_pruning;      /* by a long build; catch up, rather than leave that to the writers */
    uint64_t garbage_bytes;      /* replaced since the last pruning */
    uint64_t marked_notes;       /* the first of its garbage notes, whose rows had to wait and are marked, */
    uint64_t oldest_when_marked; /* and the oldest snapshot at that time */
    uint64_t dead_steps;         /* dead rows and entries read since the last pruning or marking */
    struct own_zones own_zones;
    struct sighting sightings[SIGHTINGS];       /* by slot modulo the size */
    struct store *recent_stores[RECENT_STORES]; /* written by this transaction, by id modulo the size */

    struct snapshot snapshot; /* held from the first statement on, above READ COMMITTED */
    bool is_outdated;         /* see txn_raise_outdated() */
    bool is_serializable;
    bool saw_past_snapshot;   /* an error has told it of a later commit */
    struct read_range *reads; /* what a serializable transaction has read */
    struct arena read_arena;
    uint64_t forgotten_read_sets; /* how often the arena has been emptied */

    uint32_t open_statements;
    struct snapshot *newest_snapshot; /* a list of all that are held */
    uint32_t busy_cells;              /* a bit for each */
    uint64_t last_stamp_seen;

    struct contested_row *contested;
    size_t contested_count;
    size_t contested_capacity;

    struct row_share *row_shares; /* oldest first */
    uint32_t row_share_count;
    size_t row_share_capacity;

    struct counter_draw *draws;
    size_t draw_count;
    size_t draw_capacity;

    struct noted_statements statements;

    uint64_t write_dice; /* these two: see statistics_count_write() */
    uint32_t table_to_review;

    uint64_t blocker;         /* whom a restarting statement waits for, as in `waiting_for` */
    struct obstacle obstacle; /* and what for */
    bool met_dead_peer;       /* see wait_restart_for_dead_peer() */
    struct row_guess row_guesses[ROW_GUESSES]; /* by index id modulo the size */
    uint8_t *key_scratch;                      /* see key_scratch() */
};

#endif
