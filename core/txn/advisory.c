/* A hold on a lock is an entry in a shared tree. A latch makes looking for other holds and adding one's own a
 * single step; removing needs none, and a dead holder of the latch leaves nothing to repair. */
#include "core/txn/advisory.h"

#include <string.h>

#include "core/isolation/wait.h"
#include "core/txn/effects.h"
#include "core/txn/slot.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/rcu.h"

#define NO_SLOT UINT32_MAX

struct __attribute__((packed)) hold {
    uint8_t space;
    uint64_t key;
    uint16_t slot;
    bool is_shared;
    bool is_for_session;
    uint32_t count;
};

static struct tree *locks_of(const struct session *session)
{
    return &session->shared->signal.advisory_locks;
}

static struct bytes bytes_of(const struct hold *hold, size_t length)
{
    return (struct bytes){(const uint8_t *)hold, length};
}

static struct hold hold_in(const struct tree_entry *entry)
{
    struct hold hold;
    tree_entry_copy(entry, (uint8_t *)&hold);
    return hold;
}

static void remove_hold(struct session *session, const struct hold *hold)
{
    (void)tree_remove(&session->peer, locks_of(session), bytes_of(hold, sizeof *hold));
}

/* What the holds on one lock mean for a connection that wants it. */
struct survey {
    struct hold own; /* its count is 0 if there is none */
    uint32_t blocker;
};

static bool note_hold(void *context, const struct tree_entry *entry)
{
    struct survey *survey = context;
    struct hold hold = hold_in(entry);
    if (hold.slot != survey->own.slot && !(hold.is_shared && survey->own.is_shared))
        survey->blocker = hold.slot;
    if (memcmp(&hold, &survey->own, offsetof(struct hold, count)) == 0)
        survey->own.count = hold.count;
    return true;
}

static struct survey survey_lock(struct session *session, struct advisory_lock lock)
{
    struct hold own = {(uint8_t)lock.space, lock.key, (uint16_t)session->peer.index, lock.is_shared,
                       lock.is_for_session, 0};
    struct survey survey = {own, NO_SLOT};
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, locks_of(session), (struct horizon){0},
                     bytes_of(&own, offsetof(struct hold, slot)), note_hold, &survey);
    rcu_exit(&session->peer);
    return survey;
}

/* The new hold goes in first, so that the lock is never free in between. */
static bool change_count(struct session *session, struct hold old, uint32_t count)
{
    struct hold hold = old;
    hold.count = count;
    rcu_enter(&session->peer);
    bool is_changed =
        count == 0 || tree_insert(&session->peer, locks_of(session), bytes_of(&hold, sizeof hold), NULL);
    CRASH_POINT(advisory_hold_added_old_not_removed);
    if (is_changed && old.count > 0)
        remove_hold(session, &old);
    rcu_exit(&session->peer);
    return is_changed;
}

static bool add_hold(struct session *session, struct hold own)
{
    session->slot->signal.may_hold_advisory_locks = true;
    if (own.count == UINT32_MAX)
        return error_raise(session->error, "54000", "an advisory lock was taken too often without a release");
    if (own.is_for_session)
        return change_count(session, own, own.count + 1);
    if (own.count > 0)
        return true;
    struct hold first = own;
    first.count = 1;
    return effects_add(session, EFFECT_LOCK, bytes_of(&first, sizeof first), (struct bytes){0}) &&
           change_count(session, own, 1);
}

/* Takes the lock, unless it sets `*blocker`. */
static bool attempt(struct session *session, struct advisory_lock lock, uint32_t *blocker)
{
    struct latch *latch = &session->shared->signal.advisory_latches[lock.key % ADVISORY_LATCHES];
    if (latch_await(&session->peer, latch, WAIT_ADVISORY_LATCH) == LATCH_BUSY)
        return false;
    struct survey survey = survey_lock(session, lock);
    *blocker = survey.blocker;
    bool succeeded = survey.blocker != NO_SLOT || add_hold(session, survey.own);
    latch_release(latch);
    return succeeded;
}

/* The engine's own locks must work in a full region, where a DELETE may notify. */
static bool check_can_lock(struct session *session, struct advisory_lock lock)
{
    return session_check_not_private_copy(session, "a lock or a notification") &&
           (lock.space >= ADVISORY_DATABASE || heap_check_reserve(&session->peer));
}

bool advisory_try_acquire(struct session *session, struct advisory_lock lock, bool *is_taken)
{
    uint32_t blocker = NO_SLOT;
    if (!check_can_lock(session, lock) || !attempt(session, lock, &blocker))
        return false;
    while (blocker != NO_SLOT && peer_slot_is_dead(&session->peer, blocker)) {
        session_clean_up_if_dead(session, blocker);
        if (!attempt(session, lock, &blocker))
            return false;
    }
    *is_taken = blocker == NO_SLOT;
    return true;
}

static bool outwait(struct session *session, struct advisory_lock lock, uint32_t blocker)
{
    wait_note_blocker(session, blocker);
    enum wait_reason reason = lock.space == ADVISORY_NOTIFIERS ? WAIT_COMMIT_ORDER : WAIT_ADVISORY_LOCK;
    bool may_try_again = survey_lock(session, lock).blocker != blocker || wait_for_blocker(session, reason) ||
                         session_clear_dead_peer(session);
    session->txn.blocker = 0;
    return may_try_again;
}

bool advisory_acquire(struct session *session, struct advisory_lock lock)
{
    uint32_t blocker = NO_SLOT;
    if (!check_can_lock(session, lock))
        return false;
    while (attempt(session, lock, &blocker)) {
        if (blocker == NO_SLOT)
            return true;
        if (!outwait(session, lock, blocker))
            break;
    }
    return false;
}

bool advisory_release(struct session *session, struct advisory_lock lock, bool *was_held)
{
    struct hold own = survey_lock(session, lock).own;
    *was_held = own.count > 0;
    if (!*was_held)
        return true;
    if (!change_count(session, own, own.count - 1))
        return false;
    wait_wake_waiters(session);
    return true;
}

void advisory_release_from(struct session *session, size_t position)
{
    struct effect effect;
    rcu_enter(&session->peer);
    while (effects_next(session, &position, &effect)) {
        if (effect.kind == EFFECT_LOCK)
            (void)tree_remove(&session->peer, locks_of(session), effect.bytes);
    }
    rcu_exit(&session->peer);
    wait_wake_waiters(session);
}

struct clearing {
    struct session *session;
    bool spares_transaction;
};

static bool clear_if_own(void *context, const struct tree_entry *entry)
{
    const struct clearing *clearing = context;
    struct hold hold = hold_in(entry);
    if (hold.slot == clearing->session->peer.index && (hold.is_for_session || !clearing->spares_transaction))
        remove_hold(clearing->session, &hold);
    return true;
}

static void clear_holds(struct session *session, bool spares_transaction)
{
    if (!session->slot->signal.may_hold_advisory_locks)
        return;
    struct clearing clearing = {session, spares_transaction};
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, locks_of(session), (struct horizon){0}, (struct bytes){0}, clear_if_own,
                     &clearing);
    rcu_exit(&session->peer);
    wait_wake_waiters(session);
}

void advisory_release_session_locks(struct session *session)
{
    clear_holds(session, true);
}

void advisory_settle_slot(struct session *session)
{
    clear_holds(session, false);
    session->slot->signal.may_hold_advisory_locks = false;
}
