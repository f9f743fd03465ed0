/* Commit and rollback. Everything after the log's tail has moved can be done again by a cleaner, from
 * the slot alone: the commit stamp says whether to stamp the write set's rows or to undo them. */
#include "core/txn/finish.h"

#include "core/depend/hooks.h"
#include "core/isolation/wait.h"
#include "core/log/log.h"
#include "core/storage/chain.h"
#include "core/storage/dead.h"
#include "core/storage/garbage.h"
#include "core/storage/gate.h"
#include "core/storage/purge.h"
#include "core/storage/row_shares.h"
#include "core/storage/tally.h"
#include "core/storage/write_set.h"
#include "core/txn/advisory.h"
#include "core/txn/effects.h"
#include "core/txn/listen.h"
#include "core/txn/notify.h"
#include "core/txn/serial.h"
#include "core/txn/slot.h"
#include "core/txn/space.h"
#include "shm/inject.h"
#include "shm/rcu.h"
#include "shm/trim.h"
#include "shm/wait.h"

#define SWEEP_INTERVAL (100 * MILLISECOND)

static void undo_write(struct session *session, const struct write *write, uint32_t first, bool keep_locks)
{
    struct store *store = write_set_store(session, write);
    if (store && write_is_of_row(write)) {
        chain_undo(session, store, write->row, first, keep_locks);
        dead_mark_if_gone(session, store, write->row);
    } else if (store && write->row == WRITE_OF_GATE && !keep_locks) {
        gate_open_if_held(session, store);
    }
}

/* Newest first, so that a store's rows are gone before the store, and before its gate opens. */
static void undo_writes(struct session *session, uint32_t first, bool keep_locks)
{
    const struct write_chunk *chunk = write_set_newest_chunk(session);
    uint32_t number = session->txn.write_count;
    while (number > first) {
        rcu_enter(&session->peer);
        for (; number > first && number > chunk->first; number--) {
            undo_write(session, &chunk->writes[number - 1 - chunk->first], first, keep_locks);
            CRASH_POINT(transaction_partly_undone);
        }
        write_set_forget_stores(session);
        rcu_exit(&session->peer);
        chunk = shm_at(&session->peer, chunk->older);
    }
}

static void end_effects(struct session *session, size_t first)
{
    advisory_release_from(session, first);
    session->signal.effects.length = first;
}

static void undo(struct session *session, struct txn_mark mark, bool keep_locks)
{
    struct txn *txn = &session->txn;
    if (session->companion && session->companion->txn.write_count > mark.companion_writes) {
        txn_roll_back_to(session->companion, (struct txn_mark){.writes = mark.companion_writes});
        session->private_schema_version += session->has_private_ddl;
    }
    if (txn->write_count > mark.writes) {
        dead_forget_own_writes(session, mark.writes);
        undo_writes(session, mark.writes, keep_locks);
        if (!keep_locks)
            write_set_truncate(session, mark.writes);
        wait_wake_waiters(session);
    }
    if (!keep_locks)
        row_shares_release_from(session, mark.row_shares);
    while (txn->contested_count > 0 && txn->contested[txn->contested_count - 1].write >= mark.writes)
        txn->contested_count--;
    struct noted_statements *statements = &txn->statements;
    while (statements->count > 0 && statements->items[statements->count - 1].first_write >= mark.writes)
        statements->count--;
    if (session->depend.change_count > mark.schema_changes)
        depend_roll_back(session, mark.schema_changes);
    if (session->signal.effects.length > mark.effects)
        end_effects(session, mark.effects);
}

void txn_undo_keeping_locks(struct session *session, struct txn_mark mark)
{
    undo(session, mark, true);
}

void txn_roll_back_to(struct session *session, struct txn_mark mark)
{
    undo(session, mark, false);
    session->txn.blocker = 0;
}

/* Lets go of all that others may be waiting for. */
static void release(struct session *session, uint64_t commit_stamp)
{
    struct txn *txn = &session->txn;
    if (txn->row_share_count > 0)
        row_shares_release_from(session, 0);
    gate_withdraw_announcements(session);
    dead_forget_own_writes(session, 0);
    if (txn->is_serializable)
        serial_finish(session);
    wait_wake_waiters(session);

    if (txn->newest_snapshot) {
        snapshots_outlive(session, commit_stamp);
        snapshot_release(session, &txn->snapshot);
    }
    txn->has_work = false;
    txn->has_compact_versions = false;
    txn->has_rewritten_rows = false;
    txn->means_to_change = false;
    txn->contested_count = 0;
    txn->draw_count = 0;
    txn->statements.count = 0;
    txn->blocker = 0;
}

/* Its commit writes no log and needs no memory, so it cannot fail. */
static void end_companion_transaction(struct session *session, bool commits)
{
    if (commits)
        (void)txn_commit(session->companion);
    else
        txn_roll_back(session->companion);
    session->private_schema_version += session->has_private_ddl && !commits;
    session->has_private_ddl = false;
}

void txn_roll_back(struct session *session)
{
    struct txn *txn = &session->txn;
    if (!txn->has_work)
        return;
    bool was_large = txn->write_count > WRITES_PER_CHUNK;
    if (session->companion)
        end_companion_transaction(session, false);
    snapshots_prepare_to_outlive(session);
    undo(session, (struct txn_mark){0}, false);
    release(session, 0);
    txn->has_garbage = false;
    txn->dropped_storage = false;
    if (was_large || txn->garbage_bytes > MOST_UNPRUNED_BYTES) {
        garbage_flush(session);
        rcu_reclaim_or_hand_over(&session->peer);
        trim_idle_runs(&session->peer);
    }
}

static void open_gates(struct session *session)
{
    struct write_cursor cursor = write_set_open(session, 0);
    for (const struct write *write; (write = write_set_next(session, &cursor));) {
        struct store *store = write->row == WRITE_OF_GATE ? write_set_store(session, write) : NULL;
        if (store)
            gate_open_if_held(session, store);
    }
}

/* Inside the read section that began before the commit, which keeps a dropped store in memory. */
static void stamp_writes(struct session *session, uint64_t stamp)
{
    bool has_gates = false;
    struct tally_change tally = {0};
    struct write_cursor cursor = write_set_open(session, 0);
    for (struct write *write; (write = write_set_next(session, &cursor));) {
        has_gates |= write->row == WRITE_OF_GATE;
        struct store *store = write_is_of_row(write) ? write_set_store(session, write) : NULL;
        if (!store)
            continue;
        struct stamped_row row = chain_stamp(session, store, write->row, stamp);
        if (row.added_rows != 0)
            tally_add(session, &tally, store, row.added_rows, stamp);
        if (!row.leaves_garbage)
            write->row = WRITE_IS_SETTLED;
        CRASH_POINT(commit_partly_stamped);
    }
    tally_apply(session, &tally, stamp);
    if (has_gates)
        open_gates(session);
}

/* The dead peer may have stamped any of the rows, and added any of them to the tallies. */
static void stamp_writes_of_dead(struct session *session, uint64_t stamp)
{
    rcu_enter(&session->peer);
    struct write_cursor cursor = write_set_open(session, 0);
    for (const struct write *write; (write = write_set_next(session, &cursor));) {
        struct store *store = write_set_store(session, write);
        if (store)
            tally_give_up(store);
        if (store && write_is_of_row(write))
            (void)chain_stamp(session, store, write->row, stamp);
        CRASH_POINT(commit_partly_stamped);
    }
    open_gates(session);
    write_set_forget_stores(session);
    rcu_exit(&session->peer);
}

/* A chunk at a time, so that a large write set turns into pruning notes without needing room for both. */
static void turn_writes_into_garbage(struct session *session, uint64_t stamp)
{
    while (session->txn.has_garbage && session->txn.write_count > 0) {
        const struct write_chunk *chunk = write_set_newest_chunk(session);
        for (uint32_t i = 0; i < session->txn.write_count - chunk->first; i++) {
            const struct write *write = &chunk->writes[i];
            /* As when a row is locked and then changed. */
            bool is_repeated = i > 0 && write[-1].row == write->row && write[-1].store_id == write->store_id;
            if (write_is_of_row(write) && !is_repeated)
                garbage_note(session, write->store_id, write->row, stamp);
        }
        CRASH_POINT(commit_garbage_partly_noted);
        write_set_truncate(session, chunk->first);
    }
    write_set_truncate(session, 0);
    session->txn.has_garbage = false;
}

/* Sets *stamp to 0 if the transaction changed nothing. */
static bool commit_point(struct session *session, uint64_t *stamp)
{
    struct txn *txn = &session->txn;
    if (!row_check_stamp_fits(session))
        return false;
    if (session->depend.change_count > 0 && !depend_prepare_commit(session))
        return false;
    if (txn->newest_snapshot)
        snapshots_prepare_to_outlive(session);

    rcu_enter(&session->peer);
    bool is_logged = log_commit(session, stamp);
    if (is_logged && effects_exist(session))
        notify_commit(session);
    if (is_logged && *stamp != 0) {
        stamp_writes(session, *stamp);
        atomic_store_explicit(&session->slot->txn.commit_stamp, 0, memory_order_release);
    }
    write_set_forget_stores(session);
    rcu_exit(&session->peer);
    return is_logged;
}

bool txn_await_durability(struct session *session)
{
    return session->options.durability == DURABILITY_PROCESS ||
           log_await_sync(session, txn_last_stamp(session));
}

static void sweep_now_and_then(struct session *session)
{
    uint64_t now = clock_now();
    if (now < session->next_sweep)
        return;
    session->next_sweep = now + SWEEP_INTERVAL;
    session_sweep_dead_peers(session);
}

/* A dead peer's snapshot would hold back pruning for ever, and the parts of its commit their segments. */
static void maintain(struct session *session, uint64_t stamp)
{
    if (garbage_maintain(session))
        sweep_now_and_then(session);
    bool may_shrink = space_needs_tending(session, stamp) && space_tend(session, stamp);
    if (session->is_companion)
        return;
    if (!may_shrink && !log_needs_tending(session, stamp))
        return;
    if (log_checkpoint_is_due(session))
        session_sweep_dead_peers(session);
    log_tend(session);
}

static bool prepare_effects(struct session *session)
{
    return !effects_exist(session) || (listen_prepare(session) && notify_prepare(session));
}

/* Once the commit can be seen, since a lock's next holder and a listener will look for it. */
static void finish_effects(struct session *session, bool is_committed)
{
    if (is_committed) {
        notify_commit(session);
        listen_commit(session);
        notify_mark_listeners(session);
    } else {
        notify_abandon(session);
    }
    end_effects(session, 0);
    notify_wake_listeners(session);
}

bool txn_commit_work(struct session *session)
{
    struct txn *txn = &session->txn;
    uint64_t stamp = 0;
    bool changes_something = txn->write_count > 0 || txn->draw_count > 0 || session->depend.change_count > 0;
    bool is_committed = (!txn_needs_validation(session) || txn_validate(session)) &&
                        prepare_effects(session) && (!changes_something || commit_point(session, &stamp));
    if (stamp != 0 && session->depend.change_count > 0)
        depend_broadcast(session);
    if (session->companion && is_committed)
        end_companion_transaction(session, true);
    if (effects_exist(session))
        finish_effects(session, is_committed);
    if (stamp == 0) {
        bool meant_to_change = txn->means_to_change;
        txn_roll_back(session);
        return is_committed && (!meant_to_change || txn_await_durability(session));
    }

    release(session, stamp);
    CRASH_POINT(commit_released_not_synced);
    bool is_durable = session->options.durability == DURABILITY_PROCESS || log_await_sync(session, stamp);

    if (txn->emptied_store)
        purge_emptied_store(session);
    turn_writes_into_garbage(session, stamp);
    maintain(session, stamp);
    return is_durable;
}

static void drop_published_snapshots(struct txn_slot *slot)
{
    for (int cell = 0; cell < SNAPSHOT_CELLS; cell++)
        slot->snapshot_cells[cell] = 0;
    slot->range_low = 0;
}

void txn_settle_slot(struct session *session)
{
    struct txn_slot *slot = &session->slot->txn;
    slot->waiting_for = 0;
    drop_published_snapshots(slot);
    log_settle_slot(session);
    notify_settle_slot(session);
    write_set_adopt(session);

    /* With no stamp, either nothing was committed or all was stamped, and then undo finds nothing. */
    if (slot->commit_stamp != 0)
        stamp_writes_of_dead(session, slot->commit_stamp);
    slot->commit_stamp = 0;
    undo_writes(session, 0, false);
    CRASH_POINT(dead_transaction_settled_not_released);

    slot->ticket = 0;
    advisory_settle_slot(session);
    row_shares_settle_slot(session);
    release(session, 0);
    session->txn.has_garbage = true;
    turn_writes_into_garbage(session, txn_last_stamp(session));
}

void txn_empty_slot(struct session *session)
{
    garbage_flush(session);
    write_set_destroy(session);
}
