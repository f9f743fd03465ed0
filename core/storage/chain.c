#include "core/storage/chain.h"

#include <sched.h>

#include "core/storage/garbage.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/lender.h"
#include "core/storage/resource.h"
#include "shm/inject.h"
#include "shm/rcu.h"
#include "shm/wait.h"

#define SPINS_BEFORE_YIELD 200
#define YIELDS_BEFORE_SLEEP 4
#define FIRST_PAUSE (100 * MICROSECOND)

static bool spin_until_unlatched(_Atomic row_head *head)
{
    for (int round = 0; round < SPINS_BEFORE_YIELD + YIELDS_BEFORE_SLEEP; round++) {
        if (!head_token(atomic_load(head)))
            return true;
        if (round < SPINS_BEFORE_YIELD)
            caa_cpu_relax();
        else
            (void)sched_yield();
    }
    return false;
}

/* 0 if the row is not latched, or was by a dead peer and now is not. */
static peer_token live_owner(struct session *session, _Atomic row_head *head)
{
    for (;;) {
        row_head seen = atomic_load(head);
        peer_token owner = head_token(seen);
        if (!owner || (owner != session->peer.token && peer_token_is_alive(&session->peer, owner)))
            return owner;
        atomic_compare_exchange_strong(head, &seen, head_make(head_ref(seen), 0));
    }
}

static bool may_sleep(struct wait *wait, peer_token owner, enum chain_patience patience)
{
    if (patience == CHAIN_WAIT_OR_FAIL)
        return wait_may_go_on(wait, token_slot(owner));
    return patience == CHAIN_WAIT_BRIEFLY && wait_may_linger(wait, owner, CLEANUP_PATIENCE);
}

bool chain_await_unlatched(struct session *session, _Atomic row_head *head, enum chain_patience patience)
{
    if (spin_until_unlatched(head))
        return true;

    struct wait wait;
    wait_begin(&wait, &session->peer, WAIT_ROW_LATCH);
    uint64_t pause = FIRST_PAUSE;
    peer_token owner = 0;
    while ((owner = live_owner(session, head)) && may_sleep(&wait, owner, patience)) {
        sleep_for(pause);
        if (pause < LIVENESS_INTERVAL / 2)
            pause += pause / 8;
    }
    wait_end(&wait);
    return owner == 0;
}

static inline enum chain_outcome latch(const struct chain *chain, enum chain_patience patience)
{
    for (;;) {
        row_head seen = atomic_load(chain->head);
        if (head_token(seen)) {
            if (!chain_await_unlatched(chain->session, chain->head, patience))
                return CHAIN_BUSY;
        } else if (!head_ref(seen)) {
            return CHAIN_NO_SUCH_ROW;
        } else if (atomic_compare_exchange_strong(chain->head, &seen,
                                                  head_make(head_ref(seen), chain->session->peer.token))) {
            return CHAIN_LATCHED;
        }
    }
}

enum chain_outcome chain_latch(struct chain *chain, struct session *session, struct store *store, row_id id,
                               enum chain_patience patience)
{
    *chain = (struct chain){session, store, heads_find(session, store, id), id};
    return chain->head ? latch(chain, patience) : CHAIN_NO_SUCH_ROW;
}

struct version *chain_newest(const struct chain *chain)
{
    return version_newest(chain->session, atomic_load_explicit(chain->head, memory_order_relaxed));
}

void chain_unlatch(struct chain *chain)
{
    shm_ref newest = head_ref(atomic_load_explicit(chain->head, memory_order_relaxed));
    if (newest)
        atomic_store_explicit(chain->head, head_make(newest, 0), memory_order_release);
    else
        heads_give_back(chain->store, chain->head, chain->id);
}

static void remove_entries(const struct chain *chain, const struct version *version)
{
    struct row row = {version_record(version), chain->id};
    index_entries_remove(chain->session, chain->store, row, chain_newest(chain));
}

static __attribute__((noinline)) void release_resources(struct session *session, const struct version *first,
                                                        const struct version *rest)
{
    for (const struct version *gone = first; gone != rest; gone = version_older(session, gone)) {
        if (version_kind(gone) == VERSION_DATA)
            resource_release(session, version_record(gone));
    }
}

static __attribute__((noinline)) void
retire_unless_it_lends(const struct chain *chain, const struct version *gone, const struct version *rest)
{
    struct peer *peer = &chain->session->peer;
    const struct version *lender = lender_left_by(peer, gone, chain_newest(chain), rest);
    if (lender)
        rcu_retire(peer, shm_ref_of(peer, lender));
    if (!lender_is_needed(peer, gone, chain_newest(chain), rest))
        rcu_retire(peer, shm_ref_of(peer, gone));
}

/* Cuts out the versions from `first` up to `rest`. They follow `newer`, or are at the front if it is NULL. */
static inline void cut(const struct chain *chain, struct version *newer, const struct version *first,
                       const struct version *rest)
{
    struct session *session = chain->session;

    /* Before the cut, so that a death cannot leave a store that no row accounts for. */
    if (chain->store->id == RESOURCE_STORE_ID)
        release_resources(session, first, rest);

    shm_ref rest_ref = rest ? shm_ref_of(&session->peer, rest) : 0;
    if (newer)
        atomic_store_explicit(&newer->older, rest_ref, memory_order_release);
    else
        atomic_store_explicit(chain->head, head_make(rest_ref, session->peer.token), memory_order_release);
    CRASH_POINT(versions_cut_not_retired);

    for (const struct version *gone = first; gone != rest; gone = version_older(session, gone)) {
        if (version_kind(gone) == VERSION_DATA)
            remove_entries(chain, gone);
        if (atomic_load_explicit(&chain->store->has_loans, memory_order_relaxed))
            retire_unless_it_lends(chain, gone, rest);
        else
            rcu_retire(&session->peer, shm_ref_of(&session->peer, gone));
    }
}

static void cut_front(const struct chain *chain, const struct version *rest)
{
    if (chain_newest(chain) != rest)
        cut(chain, NULL, chain_newest(chain), rest);
}

static bool is_own_since(const struct session *session, const struct version *version, uint32_t first)
{
    return version_is_own(session, version) && version_write_number(version) >= first;
}

static void turn_into_lock(const struct chain *chain, struct version *version)
{
    bool had_entries = version_kind(version) == VERSION_DATA;
    version_set_pending(version, chain->session->peer.index, version_write_number(version), VERSION_LOCK);
    CRASH_POINT(version_made_a_lock_still_indexed);
    if (had_entries)
        remove_entries(chain, version);
}

/* A death in undo_without_latch() can leave released locks among the pending versions. */
static bool is_to_be_undone(const struct session *session, const struct version *version, uint32_t first)
{
    return is_own_since(session, version, first) ||
           (version && !(version_stamp(version) & STAMP_IS_PENDING) && version_kind(version) == VERSION_LOCK);
}

/* The latch's owner never cuts a pending version, and may cut a released lock at any time. Index entries
 * are left behind, as by a death. */
static void undo_without_latch(struct session *session, struct store *store, row_id id, uint32_t first,
                               bool keep_lock)
{
    struct version *newest = version_newest(session, heads_read(session, store, id));
    struct version *rest = newest;
    while (is_to_be_undone(session, rest, first))
        rest = version_older(session, rest);

    /* Above an earlier write of ours the locks become part of that write, and end with it. */
    bool has_earlier_write = version_is_own(session, rest);
    struct version *version = newest;
    for (; is_to_be_undone(session, version, first); version = version_older(session, version)) {
        if (store->id == RESOURCE_STORE_ID && version_kind(version) == VERSION_DATA)
            resource_release(session, version_record(version));
        if (version_is_own(session, version))
            version_set_pending(version, session->peer.index,
                                version_write_number(has_earlier_write ? rest : version), VERSION_LOCK);
    }
    if (has_earlier_write || (keep_lock && rest))
        return;
    uint64_t stamp = txn_last_stamp(session);

    /* The newest goes last: while it is pending, a cleaner can find the others behind it. */
    version = version_older(session, newest);
    for (; is_to_be_undone(session, version, first); version = version_older(session, version)) {
        version_set_stamp(version, stamp);
        CRASH_POINT(undone_versions_partly_released);
    }
    version_set_stamp(newest, stamp);
    garbage_note(session, store->id, id, stamp);
}

void chain_undo(struct session *session, struct store *store, row_id id, uint32_t first, bool keep_lock)
{
    if (!is_own_since(session, version_newest(session, heads_read(session, store, id)), first))
        return;
    struct chain chain;
    if (chain_latch(&chain, session, store, id, CHAIN_WAIT_BRIEFLY) != CHAIN_LATCHED) {
        undo_without_latch(session, store, id, first, keep_lock);
        return;
    }

    struct version *earliest = NULL;
    struct version *rest = chain_newest(&chain);
    for (; is_to_be_undone(session, rest, first); rest = version_older(session, rest)) {
        if (version_is_own(session, rest))
            earliest = rest;
        session->txn.garbage_bytes += record_size(version_record(rest));
    }

    if (keep_lock && earliest && rest) {
        cut_front(&chain, earliest);
        turn_into_lock(&chain, earliest);
    } else {
        cut_front(&chain, rest);
    }
    chain_unlatch(&chain);
}

/* A cleaner may find some of them stamped already. */
static bool is_of_commit(const struct session *session, const struct version *version, uint64_t stamp)
{
    uint64_t state = version_state(version);
    return state & VERSION_IS_PENDING ? state_is_own(session, state) : state_stamp(state) == stamp;
}

static __attribute__((noinline)) struct stamped_row
stamp_rewritten_row(struct session *session, struct version *newest, uint64_t stamp)
{
    /* Before any stamp, which lets pruning cut out what was there. */
    bool was_there = version_committed_content(session, newest) != NULL;
    bool is_there = version_content(session, newest) != NULL;

    /* The newest goes last: while it is pending, a cleaner can find the others behind it. */
    struct version *version = version_older(session, newest);
    for (; version && is_of_commit(session, version, stamp); version = version_older(session, version)) {
        version_set_stamp(version, stamp);
        CRASH_POINT(row_partly_stamped);
    }
    version_set_stamp(newest, stamp);
    return (struct stamped_row){.leaves_garbage = true, .added_rows = is_there - was_there};
}

struct stamped_row chain_stamp(struct session *session, struct store *store, row_id id, uint64_t stamp)
{
    struct version *newest = version_newest(session, heads_read(session, store, id));
    uint64_t state = newest ? version_state(newest) : 0;
    if (!state_is_own(session, state))
        return (struct stamped_row){0};
    const struct version *older = state_older(session, newest, state);
    if (older && session->txn.has_rewritten_rows && is_of_commit(session, older, stamp))
        return stamp_rewritten_row(session, newest, stamp);

    /* Nothing is ever linked above a deletion, so the row was there if it has an older version. */
    version_set_stamp(newest, stamp);
    if (!older)
        return (struct stamped_row){.added_rows = state_kind(state) == VERSION_DATA};
    return (struct stamped_row){.leaves_garbage = true,
                                .added_rows = -(state_kind(state) == VERSION_DELETED)};
}

/* What pruning has learnt of a chain, walking from its front. */
struct pruning {
    const struct snapshot_set *snapshots;
    uint64_t replaced_at;    /* the stamp of the last change passed; pending if there was none */
    uint64_t newest_commit;  /* 0 until a committed change is met */
    uint32_t committed_kept; /* changes that stay */
};

static bool must_stay(struct pruning *pruning, const struct version *version)
{
    uint64_t state = version_state(version);
    uint64_t stamp = state_stamp(state);
    bool is_pending = (stamp & STAMP_IS_PENDING) != 0;
    if (state_kind(state) == VERSION_LOCK)
        return is_pending;

    uint64_t replaced_at = pruning->replaced_at;
    pruning->replaced_at = stamp;
    if (is_pending)
        return true;
    if (!pruning->newest_commit)
        pruning->newest_commit = stamp;
    bool stays =
        (replaced_at & STAMP_IS_PENDING) || snapshot_set_sees(pruning->snapshots, stamp, replaced_at);
    pruning->committed_kept += stays;
    return stays;
}

/* A deletion, or the lock that an undone insert has left. */
static bool is_lone_remnant(const struct session *session, const struct version *version)
{
    return version && version_kind(version) != VERSION_DATA && !(version_stamp(version) & STAMP_IS_PENDING) &&
           !version_older(session, version);
}

/* True if snapshots hold back more than the commit at `stamp` may leave to later ones. */
static __attribute__((noinline)) bool cut_unseen(const struct chain *chain, uint64_t stamp,
                                                 const struct snapshot_set *snapshots)
{
    struct pruning pruning = {.snapshots = snapshots, .replaced_at = STAMP_IS_PENDING};
    struct version *kept = NULL;
    const struct version *unseen = NULL; /* the first after `kept` */
    struct version *version = chain_newest(chain);
    for (; version; version = version_older(chain->session, version)) {
        if (!must_stay(&pruning, version)) {
            unseen = unseen ? unseen : version;
            continue;
        }
        if (unseen)
            cut(chain, kept, unseen, version);
        unseen = NULL;
        kept = version;
    }
    if (unseen)
        cut(chain, kept, unseen, NULL);
    if (is_lone_remnant(chain->session, chain_newest(chain)))
        cut_front(chain, NULL);
    return pruning.committed_kept > 1 && pruning.newest_commit <= stamp;
}

/* The usual case, which needs no look at the older versions' stamps. A pending stamp is later than any
 * snapshot. */
static bool cut_if_newest_is_all_that_is_seen(const struct chain *chain, const struct snapshot_set *snapshots)
{
    struct version *newest = chain_newest(chain);
    uint64_t state = version_state(newest);
    if (state_stamp(state) > snapshots->oldest || state_kind(state) == VERSION_LOCK)
        return false;
    bool stays = state_kind(state) == VERSION_DATA;
    const struct version *first = stays ? state_older(chain->session, newest, state) : newest;
    if (first)
        cut(chain, stays ? newest : NULL, first, NULL);
    return true;
}

enum pruned_row chain_prune(struct session *session, struct freed_rows *freed, row_id id, uint64_t stamp,
                            const struct snapshot_set *snapshots)
{
    struct chain chain = {session, freed->store, heads_find(session, freed->store, id), id};
    const struct version *newest = chain.head ? version_newest(session, atomic_load(chain.head)) : NULL;
    if (!newest)
        return PRUNED_AWAY;
    if (!version_older_ref(newest) && !is_lone_remnant(session, newest))
        return PRUNED_ENOUGH;
    enum chain_outcome outcome = latch(&chain, CHAIN_DO_NOT_SLEEP);
    if (outcome != CHAIN_LATCHED)
        return outcome == CHAIN_BUSY ? PRUNED_IN_PART : PRUNED_AWAY;

    bool is_held_back =
        !cut_if_newest_is_all_that_is_seen(&chain, snapshots) && cut_unseen(&chain, stamp, snapshots);
    if (!chain_newest(&chain)) {
        heads_free(freed, chain.head, id); /* which unlatches it too */
        return PRUNED_AWAY;
    }
    chain_unlatch(&chain);
    return is_held_back ? PRUNED_IN_PART : PRUNED_ENOUGH;
}
