/* Peers. Each connection owns a slot in the region by holding an open-file-description lock on that
 * slot's byte of the lock file. The kernel drops the lock when the process dies, whatever its PID or
 * namespace. Taking the lock of a dead peer's slot is the right to clean up after it.
 *
 * The description that holds a connection's own lock has no descriptor, only a mapping. So the program
 * cannot close it, which would have a live connection taken for dead, and no child inherits it, which
 * would have a dead one taken for alive. */
#ifndef SHM_PEER_H
#define SHM_PEER_H

#include "shm/descriptor.h"
#include "shm/error.h"
#include "shm/layout.h"

/* What ends a connection's waits; see shm/waiting.h. Times are in nanoseconds. */
struct wait_limits {
    _Atomic bool is_cancelled; /* any thread may set it */
    uint64_t deadline;         /* of the statement, by clock_now(); 0 for none */
    uint64_t lock_timeout;
    uint64_t waited; /* how much of lock_timeout the statement has used */

    /* The program's, or NULL. True from it sets `is_cancelled`. */
    bool (*interrupt_handler)(void *context);
    void *interrupt_context;
    uint64_t next_handler_call;

    /* Whom work that cannot fail has given up on, and until when it will not wait for that peer again. */
    peer_token stalled_peer;
    uint64_t stalled_until;
};

struct peer {
    char *base;
    struct region_header *header;
    struct peer_slot *slot;
    struct error *error;
    uint32_t index;
    uint32_t host_index; /* the live connection that acts: differs from `index` in a ghost */
    peer_token token;
    uint32_t read_depth;
    bool uses_reserve;    /* set around work that ends up freeing memory, such as DROP */
    bool is_impatient;    /* set around a reader's use of the heap, which then never waits for its latch */
    bool found_heap_busy; /* why the last allocation from the common pool failed, if it did */
    bool gave_up_on_door;
    bool parks_region; /* on leaving, if it is the last */
    struct wait_limits limits;

    struct process_mark process; /* a fork of the process that attached has nothing shared to touch */
    struct file_map claim;       /* holds the slot's lock */
    int lock_fd; /* for the door and for others' slots; -1 in a private copy, which has neither */
    int directory_fd;
    struct mapping *mapping;

    uint64_t freed_bytes; /* given back to the runs since the layer above last cleared it */
    uint32_t refills;     /* of its cache, up to a limit */

    /* Hints that can be worked out again from the slot. */
    shm_ref newest_retired;
    uint32_t sealed_chunks;
    uint32_t cached_count[HEAP_CLASS_COUNT];

    /* Frees an object that was retired with rcu_retire_object(). */
    void (*destroy_object)(struct peer *peer, shm_ref object);
};

static inline bool peer_has_private_copy(const struct peer *peer)
{
    return peer->lock_fd < 0;
}

static inline void *shm_at(const struct peer *peer, shm_ref ref)
{
    return peer->base + ref;
}

static inline shm_ref shm_ref_of(const struct peer *peer, const void *address)
{
    return (shm_ref)((const char *)address - peer->base);
}

static inline uint32_t peer_slots_touched(const struct peer *peer)
{
    return atomic_load(&peer->header->slots_touched);
}

static inline uint32_t token_slot(peer_token token)
{
    return (token & ((1U << TOKEN_SLOT_BITS) - 1)) - 1;
}

/* Takes a slot for a new connection. The slot may hold a dead peer's state. */
bool peer_claim_any_slot(struct peer *peer);

/* Takes the one slot of a private copy. */
void peer_claim_only_slot(struct peer *peer);

/* Takes slot `index` if nobody lives there, and fills `ghost` to act in the dead peer's place. */
bool peer_claim_dead_slot(const struct peer *peer, uint32_t index, struct peer *ghost);

/* Gives back the slot's cached memory, then the slot. */
void peer_release_slot(struct peer *peer);

/* Each costs a system call. When in doubt they answer yes. */
bool peer_token_is_alive(const struct peer *peer, peer_token token);
bool peer_slot_is_held(const struct peer *peer, uint32_t index);
bool peer_others_are_alive(const struct peer *peer);

/* Whether its owner has died and nobody is cleaning up. A system call too. */
bool peer_slot_is_dead(const struct peer *peer, uint32_t index);

#endif
