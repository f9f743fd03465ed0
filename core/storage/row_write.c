/* Writing rows. A writer notes the row in its write set, then swings the row's head to its new version
 * with a compare-and-swap. The pending version is the row's lock. */
#include "core/isolation/wait.h"
#include "core/state/companion.h"
#include "core/storage/chain.h"
#include "core/storage/garbage.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/row_shares.h"
#include "core/storage/statistics.h"
#include "core/storage/version.h"
#include "core/storage/write_set.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

/* One change to an existing row. */
struct change {
    struct store *store;
    struct row seen;
    enum version_kind kind;
    struct version *version;      /* NULL once it is linked */
    struct lock_attempt *attempt; /* NULL if it waits for the row */
    bool only_looks;              /* for a sharer, which links nothing */
};

enum step {
    STEP_DONE,
    STEP_FAILED,
    STEP_AGAIN,
    STEP_WAIT,
    STEP_STALE
};

static inline struct record *allocate(struct session *session, enum version_header header, uint32_t size)
{
    size_t footprint = version_footprint(header, size);
    shm_ref ref = heap_allocate(&session->peer, footprint);
    if (!ref && error_is(session->error, "53200") && garbage_collect_everything(session))
        ref = heap_allocate(&session->peer, footprint);
    return ref ? version_create(shm_at(&session->peer, ref), header, size, 0) : NULL;
}

struct record *row_allocate(struct session *session, uint32_t size)
{
    return allocate(session, HEADER_FULL, size);
}

struct record *row_allocate_new(struct session *session, uint32_t size)
{
    struct txn *txn = &session->txn;
    if (header_for_new_row(size) == HEADER_FULL || txn->open_statements > 1 ||
        txn->last_stamp_seen > LAST_COMPACT_WRITE)
        return row_allocate(session, size);
    txn->has_compact_versions = true;
    return allocate(session, HEADER_COMPACT, size);
}

bool row_check_stamp_fits(struct session *session)
{
    return !session->txn.has_compact_versions || txn_last_stamp(session) <= LAST_COMPACT_COMMIT ||
           error_raise(
               session->error, "40001",
               "the transaction was open for 16 TB of others' commits and was rolled back; run it again");
}

static void discard(struct session *session, struct version *version)
{
    if (version)
        heap_free(&session->peer, shm_ref_of(&session->peer, version));
}

void row_discard(struct session *session, struct record *record)
{
    discard(session, version_of_record(record));
}

static struct version *allocate_without_record(struct session *session)
{
    struct version *version =
        version_at(session, heap_allocate_reserved(&session->peer, version_footprint(HEADER_FULL, 0)));
    if (version)
        version_create(version, HEADER_FULL, 0, 0);
    return version;
}

/* Noted first, so that whoever cleans up after our death finds the version. */
static inline __attribute__((always_inline)) bool note_version(struct session *session, struct store *store,
                                                               row_id id, struct version *version,
                                                               enum version_kind kind, shm_ref older)
{
    version_set_pending(version, session->peer.index, session->txn.write_count, kind);
    if (older)
        atomic_init(&version->older, older);
    if (!write_set_note(session, store, id))
        return false;
    CRASH_POINT(row_noted_not_linked);
    statistics_count_write(session, store);
    return true;
}

bool row_insert(struct session *session, struct store *store, struct record *record, row_id *id)
{
    session = session_holding(session, store);
    struct version *version = version_of_record(record);
    row_id new_id = 0;
    _Atomic row_head *head = heads_take(session, store, &new_id);
    if (!head || !note_version(session, store, new_id, version, VERSION_DATA, 0)) {
        if (head)
            heads_give_back(store, head, new_id);
        discard(session, version);
        return false;
    }
    if (id)
        *id = new_id;

    /* Linked before the index list is read; index_create() does the two in the other order. */
    rcu_enter(&session->peer);
    atomic_store(head, head_make(shm_ref_of(&session->peer, version), 0));
    CRASH_POINT(row_linked_not_indexed);
    heads_revive(session, store, new_id);
    bool is_indexed = index_entries_add(session, store, (struct row){record, new_id}, NULL);
    rcu_exit(&session->peer);
    return is_indexed;
}

static uint32_t garbage_left(const struct record *replaced, const struct record *record)
{
    if (!record_borrows(record))
        return record_length(replaced);
    return record_borrows(replaced) ? record_size(replaced) : 0;
}

/* Compaction may have moved the row since it was read, and the lender with it. A record that is linked only
 * to lock the row is never read, and needs none. */
static __attribute__((noinline)) void prepare_loans(struct session *session, const struct change *change,
                                                    const struct version *newest)
{
    struct record *record = version_record(change->version);
    const struct version *seen = newest;
    while (seen && !row_records_are_one(version_record(seen), change->seen.record))
        seen = version_older(session, seen);
    if (seen) {
        const struct record *lender = record_lender(version_record(seen));
        record_change_lender(record, lender ? lender : version_record(seen));
    } else if (change->kind == VERSION_LOCK) {
        record->form &= ~RECORD_BORROWS;
    }
    if (!atomic_load_explicit(&change->store->has_loans, memory_order_relaxed))
        change->store->has_loans = true;
}

static __attribute__((cold)) enum step await_sharer(struct session *session, const struct change *change,
                                                    uint32_t sharer)
{
    uint32_t still = 0;
    wait_note_blocker(session, sharer);
    return row_shares_search(session, change->store, change->seen.id, &still) && still == sharer ? STEP_WAIT
                                                                                                 : STEP_AGAIN;
}

/* To wait with the version linked would be a deadlock as soon as the sharer changed the row itself. */
static __attribute__((cold)) enum step give_way_to_sharer(struct session *session,
                                                          const struct change *change)
{
    chain_undo(session, change->store, change->seen.id, session->txn.write_count - 1, false);
    write_set_take_back(session);
    wait_wake_waiters(session);
    (void)error_restart(session->error);
    return STEP_FAILED;
}

static inline __attribute__((always_inline)) enum step
link_version(struct session *session, struct change *change, _Atomic row_head *head, row_head seen_head,
             const struct record *replaced)
{
    /* Once the transaction holds the row, any sharer is waiting for it. */
    uint32_t sharer = 0;
    const struct version *newest = version_newest(session, seen_head);
    bool is_held = version_is_own(session, newest);
    if (!is_held && row_shares_find_other(session, change->store, change->seen.id, &sharer))
        return await_sharer(session, change, sharer);
    session->txn.has_rewritten_rows |= is_held;

    if (!change->version)
        change->version = allocate_without_record(session);
    struct version *version = change->version;
    if (!version ||
        !note_version(session, change->store, change->seen.id, version, change->kind, head_ref(seen_head)))
        return STEP_FAILED;
    struct row row = {version_record(version), change->seen.id};
    if (record_borrows(row.record))
        prepare_loans(session, change, newest);

    if (!atomic_compare_exchange_strong(head, &seen_head,
                                        head_make(shm_ref_of(&session->peer, version), 0))) {
        write_set_take_back(session);
        return STEP_AGAIN;
    }
    CRASH_POINT(row_replaced_not_indexed);
    change->version = NULL;
    if (!is_held && row_shares_find_other(session, change->store, change->seen.id, &sharer))
        return give_way_to_sharer(session, change);
    session->txn.has_garbage = true;
    session->txn.garbage_bytes += garbage_left(replaced, row.record);
    if (change->kind != VERSION_DATA)
        return STEP_DONE;
    return index_entries_add(session, change->store, row, replaced) ? STEP_DONE : STEP_FAILED;
}

static bool reads_one_snapshot(const struct session *session, const struct store *store)
{
    return session->txn.snapshot.is_held && !store_is_system(store);
}

/* Locking the row keeps the restarted statement from being overtaken on it again. */
static __attribute__((cold)) enum step hold_stale_row(struct session *session, struct change *change,
                                                      _Atomic row_head *head, row_head seen_head,
                                                      const struct version *current)
{
    bool is_held = version_is_own(session, version_newest(session, seen_head));
    if (is_held || version_kind(current) == VERSION_DELETED || reads_one_snapshot(session, change->store))
        return STEP_STALE;
    enum version_kind wanted = change->kind;
    change->kind = VERSION_LOCK;
    enum step step = link_version(session, change, head, seen_head, version_record(current));
    change->kind = wanted;
    return step == STEP_DONE ? STEP_STALE : step;
}

static inline __attribute__((always_inline)) enum step try_change(struct session *session,
                                                                  struct change *change)
{
    _Atomic row_head *head = heads_find(session, change->store, change->seen.id);
    row_head seen_head = atomic_load(head);
    if (head_token(seen_head))
        return chain_await_unlatched(session, head, CHAIN_WAIT_OR_FAIL) ? STEP_AGAIN : STEP_FAILED;
    struct version *newest = version_newest(session, seen_head);
    if (!newest)
        return STEP_STALE;

    uint64_t stamp = version_stamp(newest);
    bool is_held = stamp == own_pending_stamp(session);
    if ((stamp & STAMP_IS_PENDING) && !is_held) {
        /* Noted before the second look, so that a release in between is not slept through. */
        wait_note_blocker(session, pending_slot(stamp));
        bool is_unchanged = atomic_load(head) == seen_head && version_stamp(newest) == stamp;
        return is_unchanged ? STEP_WAIT : STEP_AGAIN;
    }

    const struct version *current = version_skip_locks(session, newest);
    if (!current)
        return STEP_STALE;
    const struct record *record = version_record(current);
    bool is_as_seen = record == change->seen.record || version_is_own(session, current) ||
                      row_records_are_one(record, change->seen.record);
    if (!is_as_seen)
        return change->attempt || change->only_looks
                   ? STEP_STALE
                   : hold_stale_row(session, change, head, seen_head, current);
    if (version_kind(current) == VERSION_DELETED || (change->kind == VERSION_LOCK && is_held) ||
        change->only_looks)
        return STEP_DONE;
    return link_version(session, change, head, seen_head, record);
}

static bool raise_conflict(struct session *session, const struct store *store)
{
    if (!reads_one_snapshot(session, store))
        return error_restart(session->error);
    return error_raise(session->error, "40001",
                       "a row was changed by another transaction after this one began; run it again");
}

static __attribute__((cold)) enum step await_row(struct session *session, struct lock_attempt *attempt)
{
    if (attempt && wait_blocker_is_at_work(session, &attempt->known_alive)) {
        attempt->outcome = LOCK_BUSY;
        return STEP_DONE;
    }
    return wait_for_blocker(session, WAIT_ROW_LOCK) ? STEP_AGAIN : STEP_FAILED;
}

static inline __attribute__((always_inline)) bool apply(struct session *session, struct change *change)
{
    session = session_holding(session, change->store);
    enum step step = STEP_AGAIN;
    while (step == STEP_AGAIN) {
        rcu_enter(&session->peer);
        step = try_change(session, change);
        rcu_exit(&session->peer);
        if (step == STEP_WAIT)
            step = await_row(session, change->attempt);
        session->txn.blocker = 0;
    }
    discard(session, change->version);
    if (step == STEP_STALE && change->attempt && !reads_one_snapshot(session, change->store)) {
        change->attempt->outcome = LOCK_STALE;
        return true;
    }
    return step == STEP_STALE ? raise_conflict(session, change->store) : step == STEP_DONE;
}

bool row_update(struct session *session, struct store *store, struct row seen, struct record *record)
{
    return apply(session,
                 &(struct change){store, seen, VERSION_DATA, version_of_record(record), NULL, false});
}

bool row_delete(struct session *session, struct store *store, struct row seen)
{
    return apply(session, &(struct change){store, seen, VERSION_DELETED, NULL, NULL, false});
}

bool row_lock(struct session *session, struct store *store, struct row seen)
{
    return apply(session, &(struct change){store, seen, VERSION_LOCK, NULL, NULL, false});
}

bool row_try_lock(struct session *session, struct store *store, struct row seen, struct lock_attempt *attempt)
{
    attempt->outcome = LOCK_TAKEN;
    return apply(session, &(struct change){store, seen, VERSION_LOCK, NULL, attempt, false});
}

bool row_share(struct session *session, struct store *store, struct row seen, struct lock_attempt *attempt)
{
    if (attempt)
        attempt->outcome = LOCK_TAKEN;
    if (companion_holds(session, store))
        return true;
    uint32_t count_before = session->txn.row_share_count;
    bool succeeded = row_shares_add(session, store, seen.id) &&
                     apply(session, &(struct change){store, seen, VERSION_LOCK, NULL, attempt, true});

    /* The share of a row that has changed is kept for the restart. That of a deleted one would fall on the
     * next row to get its id. */
    struct view latest = {.stamp = txn_last_stamp(session), .own_writes = session->txn.write_count};
    if (attempt ? attempt->outcome != LOCK_TAKEN : !succeeded && !row_read(session, &latest, store, seen.id))
        row_shares_release_from(session, count_before);
    return succeeded;
}
