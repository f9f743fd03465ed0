/* The shared heap. Blocks are aligned to 8 bytes and are not zeroed. A death leaks the block or batch in
 * hand. */
#ifndef SHM_HEAP_H
#define SHM_HEAP_H

#include "shm/waiting.h"

/* 0, with 53200 raised, when the region is full; with 40XL1 or XCL52 when the heap's latch is not released.
 */
shm_ref heap_allocate(struct peer *peer, size_t size);
shm_ref heap_allocate_zeroed(struct peer *peer, size_t size);

/* For work that gives memory back, such as DELETE and DROP: may use the reserve. */
shm_ref heap_allocate_reserved(struct peer *peer, size_t size);
void heap_adjust_reserve(struct peer *peer, int64_t bytes);

/* Raises 53200 if the reserve has been broken into: for long work whose steps may each use it. */
bool heap_check_reserve(struct peer *peer);

/* For work that cannot fail: raises nothing, and waits for CLEANUP_PATIENCE at most. */
shm_ref heap_try_allocate_reserved(struct peer *peer, size_t size);

/* After that gave 0, for a caller that can fail after all. True once it is worth trying again; otherwise
 * raises what heap_allocate() would have. */
bool heap_await_retry(struct peer *peer);

/* At once: for a block that nobody else can reach. Otherwise see rcu_retire(). */
void heap_free(struct peer *peer, shm_ref block);

/* Returns the connection's cached blocks to their runs. If the heap's latch is not free within `patience`
 * nanoseconds they stay in the slot, for this connection or its next one. */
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
