/* The pool of free runs, and the memory behind them. A free run is either idle, and ready for use, or
 * returned: its memory has gone back to the system.
 *
 * A run is marked as returned before its memory goes, and as idle only after memory has been reserved for it
 * again. So nobody touches a hole, which on a full file system would raise SIGBUS. */
#ifndef SHM_POOL_H
#define SHM_POOL_H

#include "shm/runs.h"

#define NO_RUN UINT32_MAX

/* All of these need the heap's latch. */

/* The first of `count` runs in a row, whose states the caller sets; NO_RUN if the region is full. */
uint32_t pool_take(struct peer *peer, uint64_t count, bool may_use_reserve);
void pool_put(struct peer *peer, uint32_t index);

bool pool_leaves_the_reserve(struct peer *peer, uint64_t count); /* if so many more were taken */

/* Returns some of the highest idle runs below *end, at most `most` and never more than a huge page, and
 * lowers *end. Says how many; 0 when there are no more, or the file system will not take them. */
uint32_t pool_return_some(struct peer *peer, uint32_t *end, uint32_t most);

/* For rebuilding the lists: forget all, and then list each run whose state is free or returned. */
void pool_forget(struct peer *peer);
void pool_list(struct peer *peer, uint32_t index);

/* Whether the lists agree with the run's state. */
bool pool_agrees(const struct peer *peer, uint32_t index);

/* Without the latch it is an estimate. */
static inline uint32_t pool_idle_runs(const struct heap_shared *heap)
{
    int64_t idle = (int64_t)heap->grown_runs - heap->used_runs - heap->returned_runs;
    return idle > 0 ? (uint32_t)idle : 0;
}

#endif
