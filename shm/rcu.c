/* Retired blocks wait in a queue of chunks in the retiring connection's slot. A chunk is sealed with
 * the epoch in which its last block had been unlinked, and freed once every reader is past that. */
#include "shm/rcu.h"

#include "shm/heap.h"
#include "shm/inject.h"

#define CHUNK_CAPACITY 125
#define IS_OBJECT ((shm_ref)1)

/* A backlog this long is worth asking the kernel whether the readers behind it are alive. */
#define CHUNKS_BETWEEN_LIVENESS_CHECKS 32

struct retire_chunk {
    _Atomic shm_ref next;
    _Atomic uint64_t sealed_epoch; /* 0 while it fills */
    _Atomic uint64_t count;
    shm_ref blocks[CHUNK_CAPACITY];
};

static uint64_t oldest_reader_epoch(const struct peer *peer, bool skip_the_dead)
{
    /* Pairs with the barrier in rcu_enter(). */
    cmm_smp_mb();

    uint64_t oldest = UINT64_MAX;
    uint32_t slots = peer_slots_touched(peer);
    for (uint32_t index = 0; index < slots; index++) {
        uint64_t epoch = atomic_load_explicit(&peer->header->slots[index].epoch, memory_order_acquire);
        if (epoch != 0 && epoch < oldest && (!skip_the_dead || peer_slot_is_held(peer, index)))
            oldest = epoch;
    }
    return oldest;
}

bool rcu_await_readers(struct peer *peer, enum wait_reason reason)
{
    uint64_t epoch = atomic_fetch_add(&peer->header->epoch, 1);
    struct wait wait;
    wait_begin(&wait, peer, reason);
    bool are_gone = false;
    while (!(are_gone = oldest_reader_epoch(peer, true) > epoch) && wait_may_go_on(&wait, UNKNOWN_BLOCKER))
        sleep_for(MILLISECOND);
    wait_end(&wait);
    return are_gone;
}

static struct retire_chunk *newest_chunk(struct peer *peer)
{
    if (!peer->newest_retired) {
        shm_ref ref = peer->slot->oldest_retired;
        for (; ref; ref = ((struct retire_chunk *)shm_at(peer, ref))->next)
            peer->newest_retired = ref;
    }
    return peer->newest_retired ? shm_at(peer, peer->newest_retired) : NULL;
}

static void seal(struct peer *peer, struct retire_chunk *chunk)
{
    chunk->sealed_epoch = atomic_fetch_add(&peer->header->epoch, 1);
    peer->sealed_chunks++;
}

static void free_blocks(struct peer *peer, struct retire_chunk *chunk)
{
    for (uint64_t count = chunk->count; count > 0; count--) {
        shm_ref entry = chunk->blocks[count - 1];
        if (entry & IS_OBJECT)
            peer->destroy_object(peer, entry & ~IS_OBJECT);

        /* Forgotten before it is freed: a death here leaks it, and never frees it twice. */
        atomic_store_explicit(&chunk->count, count - 1, memory_order_release);
        CRASH_POINT(retired_block_forgotten_not_freed);
        heap_free(peer, entry & ~IS_OBJECT);
    }
}

/* Puts the chunks that somebody handed over at the front of the queue. */
static void adopt_orphans(struct peer *peer)
{
    if (!atomic_load_explicit(&peer->header->orphans, memory_order_relaxed))
        return;
    shm_ref first = atomic_exchange(&peer->header->orphans, 0);
    if (!first)
        return;
    struct retire_chunk *last = shm_at(peer, first);
    while (last->next)
        last = shm_at(peer, last->next);
    last->next = peer->slot->oldest_retired;
    peer->slot->oldest_retired = first;
}

static void reclaim_sealed_chunks(struct peer *peer, bool skip_the_dead)
{
    uint64_t oldest_reader = oldest_reader_epoch(peer, skip_the_dead);
    for (shm_ref ref = peer->slot->oldest_retired; ref; ref = peer->slot->oldest_retired) {
        struct retire_chunk *chunk = shm_at(peer, ref);
        if (chunk->sealed_epoch == 0 || chunk->sealed_epoch >= oldest_reader)
            return;
        free_blocks(peer, chunk);

        peer->slot->oldest_retired = chunk->next;
        if (peer->newest_retired == ref)
            peer->newest_retired = 0;
        if (peer->sealed_chunks > 0)
            peer->sealed_chunks--;
        heap_free(peer, ref);
    }
}

bool rcu_reclaim(struct peer *peer)
{
    adopt_orphans(peer);
    struct retire_chunk *newest = newest_chunk(peer);
    if (!newest)
        return true;
    if (newest->sealed_epoch == 0)
        seal(peer, newest);
    reclaim_sealed_chunks(peer, false);
    return peer->slot->oldest_retired == 0;
}

void rcu_reclaim_or_hand_over(struct peer *peer)
{
    while (!rcu_reclaim(peer)) {
        shm_ref first = atomic_exchange(&peer->slot->oldest_retired, 0);
        shm_ref none = 0;
        if (atomic_compare_exchange_strong(&peer->header->orphans, &none, first)) {
            peer->newest_retired = 0;
            peer->sealed_chunks = 0;
            return;
        }
        peer->slot->oldest_retired = first;
    }
}

static struct retire_chunk *append_chunk(struct peer *peer)
{
    /* Retiring is often part of handling an error, which must not be overwritten. */
    shm_ref ref = heap_try_allocate_reserved(peer, sizeof(struct retire_chunk));
    if (!ref)
        return NULL;
    struct retire_chunk *chunk = shm_at(peer, ref);
    atomic_init(&chunk->next, 0);
    atomic_init(&chunk->sealed_epoch, 0);
    atomic_init(&chunk->count, 0);
    CRASH_POINT(retire_chunk_built_not_linked);

    struct retire_chunk *newest = newest_chunk(peer);
    if (newest)
        newest->next = ref;
    else
        peer->slot->oldest_retired = ref;
    peer->newest_retired = ref;
    return chunk;
}

static bool has_room(const struct retire_chunk *chunk)
{
    return chunk->sealed_epoch == 0 && chunk->count < CHUNK_CAPACITY;
}

static __attribute__((noinline)) struct retire_chunk *make_room(struct peer *peer)
{
    struct retire_chunk *chunk = newest_chunk(peer);
    if (chunk && has_room(chunk))
        return chunk;
    if (chunk && chunk->sealed_epoch == 0) {
        seal(peer, chunk);
        adopt_orphans(peer);
        reclaim_sealed_chunks(peer, peer->sealed_chunks % CHUNKS_BETWEEN_LIVENESS_CHECKS == 0);
    }
    return append_chunk(peer);
}

static inline void retire(struct peer *peer, shm_ref entry)
{
    struct retire_chunk *chunk = shm_at(peer, peer->newest_retired);
    if (!peer->newest_retired || !has_room(chunk))
        chunk = make_room(peer);
    if (!chunk)
        return;

    uint64_t count = atomic_load_explicit(&chunk->count, memory_order_relaxed);
    chunk->blocks[count] = entry;
    atomic_store_explicit(&chunk->count, count + 1, memory_order_release);
}

void rcu_retire(struct peer *peer, shm_ref block)
{
    retire(peer, block);
}

void rcu_retire_object(struct peer *peer, shm_ref object)
{
    retire(peer, object | IS_OBJECT);
}
