/* The shared heap. Blocks are aligned to 8 bytes and are not zeroed. A death leaks the block in hand. */
#ifndef SHM_HEAP_H
#define SHM_HEAP_H

#include "shm/peer.h"
#include "shm/wait.h"

/* 0, with 53200 raised, when the region is full. */
shm_ref heap_allocate(struct peer *peer, size_t size);
shm_ref heap_allocate_zeroed(struct peer *peer, size_t size);

/* For work that gives memory back, such as DELETE and DROP: may use the reserve. */
shm_ref heap_allocate_reserved(struct peer *peer, size_t size);
shm_ref heap_try_allocate_reserved(struct peer *peer, size_t size); /* raises nothing */
void heap_adjust_reserve(struct peer *peer, int64_t bytes);

/* Raises 53200 if the reserve has been broken into: for long work whose steps may each use it. */
bool heap_check_reserve(struct peer *peer);

/* Raises the error of an allocation that heap_try_allocate_reserved() could not serve. */
bool heap_raise_full(struct peer *peer);

/* At once: for a block that nobody else can reach. Otherwise see rcu_retire(). */
void heap_free(struct peer *peer, shm_ref block);

/* Returns the connection's cached blocks to their runs. If the heap's latch is not free within `patience`
 * nanoseconds they stay in the slot, for this connection or its next one. */
#define HEAP_FLUSH_PATIENCE (100 * MILLISECOND)
void heap_flush_cache(struct peer *peer, uint64_t patience);

/* In whole runs. Cheap, unlike heap_measure(). */
uint64_t heap_bytes_in_use(const struct peer *peer);

struct heap_usage {
    uint64_t max_bytes;
    uint64_t backed_bytes; /* taken from the system */
    uint64_t run_bytes;    /* in runs that are in use */
    uint64_t block_bytes;  /* in blocks that are in use or cached */
};

void heap_measure(struct peer *peer, struct heap_usage *usage);

/* Raises XX001 if the heap's own lists contradict each other. */
bool heap_check(struct peer *peer);

#endif
