/* Read-copy-update across processes. liburcu's own grace periods end at the process boundary, so
 * this flavour keeps its epochs and retire lists in the region and uses only liburcu's barriers.
 *
 * Read sections nest, and last one API call at most. */
#ifndef SHM_RCU_H
#define SHM_RCU_H

#include <urcu/arch.h>
#include <urcu/uatomic.h>

#include "shm/waiting.h"

static inline void rcu_enter(struct peer *peer)
{
    if (peer->read_depth++ > 0)
        return;
    uint64_t epoch = atomic_load_explicit(&peer->header->epoch, memory_order_acquire);

    /* A full barrier: pairs with the one in oldest_reader_epoch(). Either the reclaimer sees this
     * epoch, or this reader sees everything that was unlinked before the reclaimer looked. */
    (void)uatomic_xchg((uint64_t *)&peer->slot->epoch, epoch);
}

static inline void rcu_exit(struct peer *peer)
{
    if (--peer->read_depth == 0)
        atomic_store_explicit(&peer->slot->epoch, 0, memory_order_release);
}

/* Waits until every read section that began before the call has ended; later ones see what the caller stored
 * before it. Fails as any wait does. Not inside a read section. */
bool rcu_await_readers(struct peer *peer, enum wait_reason reason);

/* Frees a block, which the caller has just made unreachable, once no reader can still hold it.
 * Never fails: if not even the reserve has room to note the block, it is leaked. */
void rcu_retire(struct peer *peer, shm_ref block);

/* The same, but peer->destroy_object runs first. It runs again if its process dies half-way. */
void rcu_retire_object(struct peer *peer, shm_ref object);

/* Frees the retired blocks whose grace period is over, and never waits. True if none remain.
 * Retiring does this by itself from time to time. */
bool rcu_reclaim(struct peer *peer);

/* For a connection that may not be back soon: the next one to reclaim takes over what remains. */
void rcu_reclaim_or_hand_over(struct peer *peer);

#endif
