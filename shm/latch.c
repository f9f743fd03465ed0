#include "shm/latch.h"

#include <urcu/arch.h>

#include "shm/wait.h"

/* A few microseconds: longer than a running owner holds a latch, shorter than a sleep and a wake-up. */
#define SPINS_BEFORE_SLEEP 200

static bool take_from_dead(struct peer *peer, struct latch *latch, uint32_t seen)
{
    /* Latches do not nest, so our own token was left by an earlier peer that had the same one. */
    peer_token owner = seen & ~LATCH_HAS_SLEEPERS;
    if (owner != peer->token && peer_token_is_alive(peer, owner))
        return false;
    return atomic_compare_exchange_strong(&latch->word, &seen, peer->token | LATCH_HAS_SLEEPERS);
}

static bool spin_for(struct peer *peer, struct latch *latch)
{
    for (int spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) {
        uint32_t seen = atomic_load_explicit(&latch->word, memory_order_relaxed);
        if (seen == 0 && atomic_compare_exchange_strong(&latch->word, &seen, peer->token))
            return true;
        caa_cpu_relax();
    }
    return false;
}

/* Takes the latch, or sleeps on it once and gives LATCH_BUSY. */
static enum latch_outcome take_or_sleep(struct peer *peer, struct latch *latch)
{
    for (bool has_slept = false;;) {
        uint32_t seen = atomic_load(&latch->word);
        if (seen == 0) {
            /* Others may still sleep, so our release must wake the next. */
            if (atomic_compare_exchange_strong(&latch->word, &seen, peer->token | LATCH_HAS_SLEEPERS))
                return LATCH_TAKEN;
            continue;
        }

        /* Flagged even by a waiter that then gives up, since it may have used up another's wake-up. */
        uint32_t flagged = seen | LATCH_HAS_SLEEPERS;
        if (seen != flagged && !atomic_compare_exchange_strong(&latch->word, &seen, flagged))
            continue;
        if (has_slept)
            return LATCH_BUSY;
        if (!wait_on_word(&latch->word, flagged, LIVENESS_INTERVAL) && take_from_dead(peer, latch, flagged))
            return LATCH_TAKEN_FROM_DEAD;
        has_slept = true;
    }
}

enum latch_outcome latch_await_contended(struct peer *peer, struct latch *latch, enum wait_reason reason)
{
    if (spin_for(peer, latch))
        return LATCH_TAKEN;

    struct wait wait;
    wait_begin(&wait, peer, reason);
    enum latch_outcome outcome = take_or_sleep(peer, latch);
    while (outcome == LATCH_BUSY && wait_may_go_on(&wait, token_slot(latch_owner(latch))))
        outcome = take_or_sleep(peer, latch);
    wait_end(&wait);
    return outcome;
}

enum latch_outcome latch_try_acquire(struct peer *peer, struct latch *latch)
{
    uint32_t seen = 0;
    if (atomic_compare_exchange_strong(&latch->word, &seen, peer->token))
        return LATCH_TAKEN;
    return take_from_dead(peer, latch, seen) ? LATCH_TAKEN_FROM_DEAD : LATCH_BUSY;
}

enum latch_outcome latch_acquire_within(struct peer *peer, struct latch *latch, enum wait_reason reason,
                                        uint64_t patience)
{
    if (wait_is_futile(peer, latch_owner(latch)))
        return LATCH_BUSY;
    if (spin_for(peer, latch))
        return LATCH_TAKEN;
    if (patience == 0)
        return latch_try_acquire(peer, latch);

    struct wait wait;
    wait_begin(&wait, peer, reason);
    enum latch_outcome outcome = take_or_sleep(peer, latch);
    while (outcome == LATCH_BUSY && wait_may_linger(&wait, latch_owner(latch), patience))
        outcome = take_or_sleep(peer, latch);
    wait_end(&wait);
    return outcome;
}

void latch_wake(struct latch *latch)
{
    wake_word(&latch->word, 1);
}
