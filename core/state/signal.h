/* The share of the region, and of a session, that advisory locks and notifications have. */
#ifndef CORE_STATE_SIGNAL_H
#define CORE_STATE_SIGNAL_H

#include "core/base/buffer.h"
#include "core/tree/tree.h"

#define ADVISORY_LATCHES 16
#define CHANNEL_NAME_SIZE 64
#define PAYLOAD_SIZE 8000

struct signal_shared {
    alignas(CACHE_LINE) struct tree advisory_locks;
    struct latch advisory_latches[ADVISORY_LATCHES]; /* by the key's hash; held while one is taken */

    /* The ring of notifications. Positions count bytes and never wrap; the holder of the notifiers' lock
     * writes them. */
    alignas(CACHE_LINE) _Atomic shm_ref ring; /* made on first use */
    _Atomic uint64_t written;                 /* no byte beyond it has been touched */
    _Atomic uint64_t committed;
    _Atomic uint64_t sendings; /* how many transactions have written there, on any channel */
};

struct signal_slot {
    /* Written by the owner. A channel is a bit, chosen by the hash of its name. */
    alignas(CACHE_LINE) _Atomic uint64_t channels;
    _Atomic bool has_bell;
    _Atomic bool may_hold_advisory_locks;
    _Atomic uint32_t is_asleep; /* whoever wakes it clears this */

    /* Set by notifiers. */
    _Atomic uint64_t unread_from; /* one more than a position, or 0; the owner takes it */
    _Atomic uint64_t woken_for;   /* the last such value that the owner has been told of */

    /* The owner's notifications, from when they are in the ring until their listeners have been woken. */
    alignas(CACHE_LINE) _Atomic uint64_t sending_to; /* channels; set last, and 0 if there are none */
    uint64_t sending_start;
    uint64_t sending_end;
};

struct channel {
    char name[CHANNEL_NAME_SIZE];
    uint64_t since; /* what lies before this position was committed before the LISTEN */
};

struct signal_session {
    struct buffer effects; /* see core/txn/effects.h */

    struct channel *channels;
    size_t channel_count;
    size_t channel_capacity;
    uint64_t next_unread; /* in the ring */
    uint64_t unread_end;
    uint64_t last_idle_time; /* when it last had nothing to read, and `sendings` then */
    uint64_t sendings_seen;
    int bell_fd; /* valid if has_bell */
    bool has_bell;
};

#endif
