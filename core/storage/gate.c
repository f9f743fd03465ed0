/* A writer announces a store in its own slot and then looks at the store's gate. DDL closes the gate
 * and then looks at the slots. One of the two sees the other, and writers share no counter.
 *
 * A share lock is an announcement too, made behind the closed gate. It leaves a mark on the store that
 * sends writers to look at the slots. */
#include "core/storage/gate.h"

#include "core/isolation/wait.h"
#include "core/state/companion.h"
#include "core/storage/write_set.h"
#include "shm/inject.h"
#include "shm/wait.h"

/* How long DDL keeps new writers out while it waits for old ones. It doubles with each try, so that a
 * stream of overlapping transactions cannot hold DDL off for ever. */
#define FIRST_PATIENCE (2 * MILLISECOND)
#define LONGEST_PATIENCE (2 * SECOND)

enum role {
    ROLE_WRITER = 1,
    ROLE_SHARER = 2
};

static bool lists_store(const struct txn_slot *slot, uint32_t count, uint32_t id, unsigned roles)
{
    for (uint32_t i = 0; i < count && i < ANNOUNCED_STORES; i++) {
        if (atomic_load_explicit(&slot->announced[i], memory_order_relaxed) == id &&
            (roles & (slot->announced_shares >> i & 1 ? ROLE_SHARER : ROLE_WRITER)))
            return true;
    }
    return false;
}

static bool has_role(const struct session *session, uint32_t index, const struct store *store, unsigned roles)
{
    const struct txn_slot *slot = &session_slot_at(session, index)->txn;
    uint32_t count = atomic_load(&slot->announced_count);
    return (count > ANNOUNCED_STORES && (roles & ROLE_WRITER)) || lists_store(slot, count, store->id, roles);
}

static uint32_t own_gate(const struct session *session)
{
    return session->peer.index + 1;
}

static bool wait_at_gate(struct session *session, const struct store *store, uint32_t holder)
{
    bool is_free = true;
    do {
        wait_note_blocker(session, holder - 1);
    } while (store->gate == holder && (is_free = wait_for_blocker(session, WAIT_TABLE_LOCK)));
    session->txn.blocker = 0;
    return is_free;
}

static bool outwait_transaction(struct session *session, const struct store *store, uint32_t index,
                                unsigned roles)
{
    const _Atomic uint32_t *ended = &session_slot_at(session, index)->txn.announcements_ended;
    uint32_t ended_before = *ended;
    for (;;) {
        wait_note_blocker(session, index);
        if (*ended != ended_before || !has_role(session, index, store, roles))
            return true;
        if (!wait_for_blocker(session, WAIT_TABLE_LOCK))
            return false;
    }
}

/* For a writer that has passed the gate, so that no sharer can be added meanwhile. */
static bool find_other_sharer(const struct session *session, struct store *store, uint32_t *sharer)
{
    if (!store->may_be_shared)
        return false;
    for (*sharer = 0; *sharer < peer_slots_touched(&session->peer); ++*sharer) {
        if (*sharer != session->peer.index && has_role(session, *sharer, store, ROLE_SHARER))
            return true;
    }
    store->may_be_shared = has_role(session, session->peer.index, store, ROLE_SHARER);
    return false;
}

static void announce(struct txn_slot *slot, uint32_t count, const struct store *store)
{
    if (count < ANNOUNCED_STORES)
        atomic_store_explicit(&slot->announced[count], store->id, memory_order_relaxed);
    atomic_store(&slot->announced_count, count < ANNOUNCED_STORES ? count + 1 : ANNOUNCED_STORES + 1);
}

/* The store is announced after `count` others, and is withdrawn for each wait. */
static __attribute__((noinline)) bool pass_gate(struct session *session, struct store *store, uint32_t count)
{
    struct txn_slot *slot = &session->slot->txn;
    for (;;) {
        uint32_t holder = atomic_load(&store->gate);
        uint32_t sharer = 0;
        bool is_open = holder == 0 || holder == own_gate(session);
        if (is_open && !find_other_sharer(session, store, &sharer))
            return true;

        slot->announced_count = count;
        wait_wake_waiters(session);
        if (is_open ? !outwait_transaction(session, store, sharer, ROLE_SHARER)
                    : !wait_at_gate(session, store, holder))
            return false;
        session->txn.blocker = 0;
        announce(slot, count, store);
    }
}

bool store_begin_write(struct session *session, struct store *store)
{
    session = session_holding(session, store);
    struct txn_slot *slot = &session->slot->txn;
    uint32_t count = atomic_load_explicit(&slot->announced_count, memory_order_relaxed);
    if (lists_store(slot, count, store->id, ROLE_WRITER) || store_is_system(store))
        return true;
    if (!session_check_writable(session))
        return false;

    txn_note_intent_to_change(session);
    announce(slot, count, store);
    return (atomic_load(&store->gate) == 0 && !atomic_load(&store->may_be_shared)) ||
           pass_gate(session, store, count);
}

void gate_withdraw_announcements(struct session *session)
{
    struct txn_slot *slot = &session->slot->txn;
    uint32_t ended = atomic_load_explicit(&slot->announcements_ended, memory_order_relaxed);
    atomic_store_explicit(&slot->announcements_ended, ended + 1, memory_order_relaxed);
    atomic_store_explicit(&slot->announced_count, 0, memory_order_release);
    atomic_store_explicit(&slot->announced_shares, 0, memory_order_release);
}

void gate_withdraw_announcements_after(struct session *session, uint32_t count)
{
    struct txn_slot *slot = &session->slot->txn;
    if (slot->announced_count <= count)
        return;
    slot->announced_count = count;
    wait_wake_waiters(session);
}

void gate_open_if_held(struct session *session, struct store *store)
{
    if (store->gate == own_gate(session))
        store->gate = 0;
}

static bool close_gate(struct session *session, struct store *store)
{
    for (;;) {
        uint32_t holder = 0;
        if (atomic_compare_exchange_strong(&store->gate, &holder, own_gate(session)))
            return true;
        if (!wait_at_gate(session, store, holder))
            return false;
    }
}

/* False, with the slot of one who is still there, once patience runs out or the limits end the wait. */
static bool drain(struct session *session, const struct store *store, unsigned roles, uint64_t patience,
                  uint32_t *straggler)
{
    uint64_t deadline = 0;
    for (uint32_t index = 0; index < peer_slots_touched(&session->peer); index++) {
        while (index != session->peer.index && has_role(session, index, store, roles)) {
            uint64_t now = clock_now();
            deadline = deadline ? deadline : now + patience;
            *straggler = index;
            if (now >= deadline)
                return false;
            wait_note_blocker(session, index);
            if (has_role(session, index, store, roles) &&
                !wait_briefly_for_blocker(session, WAIT_TABLE_LOCK, deadline - now))
                return false;
        }
    }
    return true;
}

static bool shut_out(struct session *session, struct store *store, unsigned roles)
{
    for (uint64_t patience = FIRST_PATIENCE;; patience *= patience < LONGEST_PATIENCE ? 2 : 1) {
        if (!close_gate(session, store))
            return false;
        CRASH_POINT(gate_closed_writers_not_drained);
        uint32_t straggler = 0;
        if (drain(session, store, roles, patience, &straggler))
            return true;

        store->gate = 0;
        wait_wake_waiters(session);
        if (!outwait_transaction(session, store, straggler, roles))
            return false;
    }
}

static bool lock(struct session *session, struct store *store, unsigned roles)
{
    bool is_locked = write_set_note(session, store, WRITE_OF_GATE) && shut_out(session, store, roles);
    session->txn.blocker = 0;
    return is_locked;
}

void gate_reopen(struct session *session, struct store *store)
{
    gate_open_if_held(session, store);
    wait_wake_waiters(session);
    write_set_take_back(session);
    write_set_forget_stores(session);
    session->txn.has_work = false;
}

bool gate_try_close(struct session *session, struct store *store)
{
    if (!write_set_note(session, store, WRITE_OF_GATE))
        return false;
    uint32_t holder = 0;
    uint32_t straggler = 0;
    if (atomic_compare_exchange_strong(&store->gate, &holder, own_gate(session)) &&
        drain(session, store, ROLE_WRITER, 0, &straggler))
        return true;
    gate_reopen(session, store);
    return false;
}

bool store_is_held_exclusively(const struct session *session, const struct store *store)
{
    session = session_holding(session, store);
    return store->gate == own_gate(session);
}

bool store_lock_exclusive(struct session *session, struct store *store)
{
    session = session_holding(session, store);
    return store_is_held_exclusively(session, store) || lock(session, store, ROLE_WRITER | ROLE_SHARER);
}

bool store_lock_shared(struct session *session, struct store *store)
{
    session = session_holding(session, store);
    struct txn_slot *slot = &session->slot->txn;
    uint32_t count = slot->announced_count;
    if (store->gate == own_gate(session) || lists_store(slot, count, store->id, ROLE_SHARER))
        return true;
    if (count >= ANNOUNCED_STORES)
        return error_raise(session->error, "54000",
                           "a transaction that has written or locked %d tables can lock more only in "
                           "exclusive mode",
                           ANNOUNCED_STORES);
    if (!lock(session, store, ROLE_WRITER))
        return false;

    slot->announced[count] = store->id;
    slot->announced_shares |= (uint64_t)1 << count;
    slot->announced_count = count + 1;
    store->may_be_shared = true;
    CRASH_POINT(share_lock_announced_gate_closed);
    store->gate = 0;
    wait_wake_waiters(session);
    return true;
}
