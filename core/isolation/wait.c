#include "core/isolation/wait.h"

#include <inttypes.h>
#include <urcu/arch.h>

#include "shm/latch.h"
#include "shm/wait.h"

#define PROGRESS_HAS_SLEEPERS 1U
#define PROGRESS_STEP 2U

/* A short transaction that is running ends sooner than a sleep would begin. */
#define SPINS_BEFORE_SLEEP 400

/* Less than a killed process takes to end. */
#define SIGHTING_LIFETIME (40 * MICROSECOND)

static _Atomic uint32_t *progress_of(const struct session *session, uint32_t slot)
{
    return &session_slot_at(session, slot)->txn.progress;
}

static bool has_moved(const struct session *session, uint64_t blocker)
{
    return (atomic_load(progress_of(session, blocker_slot(blocker))) & ~PROGRESS_HAS_SLEEPERS) !=
           blocker >> 32;
}

void wait_note_blocker(struct session *session, uint32_t slot)
{
    uint64_t progress = atomic_load(progress_of(session, slot)) & ~PROGRESS_HAS_SLEEPERS;
    session->txn.blocker = progress << 32 | (slot + 1);
}

void wait_wake_waiters(struct session *session)
{
    _Atomic uint32_t *progress = &session->slot->txn.progress;
    uint32_t next =
        (atomic_load_explicit(progress, memory_order_relaxed) & ~PROGRESS_HAS_SLEEPERS) + PROGRESS_STEP;
    if (atomic_exchange(progress, next) & PROGRESS_HAS_SLEEPERS)
        wake_word(progress, INT32_MAX);
}

/* Asking takes a system call, and each claim on a queue meets the job of every other worker. */
static bool is_alive_by_now(struct session *session, uint32_t slot)
{
    struct sighting *last = &session->txn.sightings[slot % SIGHTINGS];
    uint64_t now = clock_now();
    if (last->slot == slot && now < last->expiry)
        return true;
    if (peer_slot_is_dead(&session->peer, slot))
        return false;
    *last = (struct sighting){slot, now + SIGHTING_LIFETIME};
    return true;
}

bool wait_blocker_is_at_work(struct session *session, uint64_t *known_alive)
{
    uint64_t blocker = session->txn.blocker;
    uint64_t commit = atomic_load(&session_slot_at(session, blocker_slot(blocker))->txn.commit_stamp);
    if (commit != 0 && commit <= txn_last_stamp(session))
        return false;
    if (blocker != *known_alive && !is_alive_by_now(session, blocker_slot(blocker)))
        return false;
    *known_alive = blocker;
    return !has_moved(session, blocker);
}

static bool spin_until_moved(const struct session *session, uint64_t blocker)
{
    for (int spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) {
        if (has_moved(session, blocker))
            return true;
        caa_cpu_relax();
    }
    return false;
}

static bool sleep_until_moved(const struct session *session, uint64_t blocker, uint64_t nanoseconds)
{
    _Atomic uint32_t *progress = progress_of(session, blocker_slot(blocker));
    uint32_t expected = (uint32_t)(blocker >> 32);
    uint32_t flagged = expected | PROGRESS_HAS_SLEEPERS;
    if (atomic_compare_exchange_strong(progress, &expected, flagged) || expected == flagged)
        (void)wait_on_word(progress, flagged, nanoseconds);
    return has_moved(session, blocker);
}

bool wait_briefly_for_blocker(struct session *session, enum wait_reason reason, uint64_t nanoseconds)
{
    uint64_t blocker = session->txn.blocker;
    uint64_t slice = nanoseconds < LIVENESS_INTERVAL ? nanoseconds : LIVENESS_INTERVAL;
    struct wait wait;
    wait_begin(&wait, &session->peer, reason);
    wait_show(&wait, blocker_slot(blocker));
    bool may_go_on = spin_until_moved(session, blocker) || sleep_until_moved(session, blocker, slice) ||
                     wait_may_go_on(&wait, blocker_slot(blocker));
    wait_end(&wait);
    return may_go_on;
}

static bool is_in_a_cycle(const struct session *session)
{
    uint64_t edge = session->txn.blocker;
    for (uint32_t steps = peer_slots_touched(&session->peer); steps > 0; steps--) {
        /* The next edge is read first: if this one still holds afterwards, both held at once. */
        uint64_t next = session_slot_at(session, blocker_slot(edge))->txn.waiting_for;
        if (next == 0 || has_moved(session, edge) || !peer_slot_is_held(&session->peer, blocker_slot(edge)))
            return false;
        if (blocker_slot(edge) == session->peer.index)
            return true;
        edge = next;
    }
    return false;
}

/* The victim leaves the cycle under the latch, so that its other members find none. */
static bool check_for_deadlock(struct session *session)
{
    struct latch *latch = &session->shared->txn.deadlock_latch;
    if (!is_in_a_cycle(session) || latch_try_acquire(&session->peer, latch) == LATCH_BUSY)
        return true;
    bool is_victim = is_in_a_cycle(session);
    if (is_victim)
        session->slot->txn.waiting_for = 0;
    latch_release(latch);
    if (!is_victim)
        return true;
    return error_raise(session->error, "40001",
                       "deadlock with process %d; this transaction was rolled back, run it again",
                       session->peer.header->slots[blocker_slot(session->txn.blocker)].pid);
}

static bool sleep_on_blocker(struct session *session, uint64_t blocker, struct wait *wait)
{
    /* The first look comes early, since a dead blocker or a deadlock will not go away. */
    uint64_t interval = session->options.lock_timeout ? LIVENESS_INTERVAL / 4 : 0;
    while (!sleep_until_moved(session, blocker, interval)) {
        if (peer_slot_is_dead(&session->peer, blocker_slot(blocker)))
            return wait_restart_for_dead_peer(session);
        if (!check_for_deadlock(session) || !wait_may_go_on(wait, blocker_slot(blocker)))
            return false;
        interval = LIVENESS_INTERVAL;
    }

    /* After a long wait, a Ctrl-C that came just before the lock was released must still count. */
    return interval != LIVENESS_INTERVAL || wait_check_interrupt_now(&session->peer);
}

bool wait_for_blocker(struct session *session, enum wait_reason reason)
{
    /* Here too, since a blocker that moves often but keeps its lock is never slept on for long. */
    if (!session_check_interrupt(session) || !wait_check_lock_timeout(&session->peer))
        return false;
    uint64_t blocker = session->txn.blocker;
    struct wait wait;
    wait_begin(&wait, &session->peer, reason);
    bool is_free = spin_until_moved(session, blocker);
    if (!is_free) {
        session->slot->txn.waiting_for = blocker;
        wait_show(&wait, blocker_slot(blocker));
        is_free = sleep_on_blocker(session, blocker, &wait);
        session->slot->txn.waiting_for = 0;
    }
    wait_end(&wait);
    return is_free;
}
