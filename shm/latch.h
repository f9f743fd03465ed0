/* Latches: short locks that outlive their owner. A latch names its owner, and a waiter that finds the
 * owner dead takes the latch over. Never wait for a transaction, or clean up after a peer, under one. */
#ifndef SHM_LATCH_H
#define SHM_LATCH_H

#include "shm/waiting.h"

#define LATCH_HAS_SLEEPERS (1U << 31)

enum latch_outcome {
    LATCH_BUSY,
    LATCH_TAKEN,
    LATCH_TAKEN_FROM_DEAD, /* repair what the latch guards before using it */
};

enum latch_outcome latch_await_contended(struct peer *peer, struct latch *latch, enum wait_reason reason);
void latch_wake(struct latch *latch);

/* LATCH_BUSY, with 40XL1 or XCL52 raised, if the connection's limits end the wait. */
static inline enum latch_outcome latch_await(struct peer *peer, struct latch *latch, enum wait_reason reason)
{
    uint32_t unowned = 0;
    if (atomic_compare_exchange_strong(&latch->word, &unowned, peer->token))
        return LATCH_TAKEN;
    return latch_await_contended(peer, latch, reason);
}

/* For work that cannot fail. LATCH_BUSY, raising nothing, if a live owner still holds it after `patience`
 * nanoseconds, or is known to be stalled. */
enum latch_outcome latch_acquire_within(struct peer *peer, struct latch *latch, enum wait_reason reason,
                                        uint64_t patience);

static inline peer_token latch_owner(const struct latch *latch)
{
    return atomic_load_explicit(&latch->word, memory_order_relaxed) & ~LATCH_HAS_SLEEPERS;
}

/* Costs a system call when the latch is held. */
enum latch_outcome latch_try_acquire(struct peer *peer, struct latch *latch);

static inline void latch_release(struct latch *latch)
{
    if (atomic_exchange(&latch->word, 0) & LATCH_HAS_SLEEPERS)
        latch_wake(latch);
}

#endif
