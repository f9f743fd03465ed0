/* Beginning, ending and restarting statements. */
#include "core/isolation/snapshot.h"
#include "core/isolation/wait.h"
#include "core/storage/dead.h"
#include "core/storage/gate.h"
#include "core/storage/heads.h"
#include "core/storage/read_set.h"
#include "core/storage/version.h"
#include "core/temp/temp.h"
#include "core/txn/finish.h"
#include "core/txn/slot.h"
#include "shm/rcu.h"
#include "shm/wait.h"

/* Two statements that each withdrew for the other must not come back in step. */
#define RESTARTS_BEFORE_BACKING_OFF 2
#define BACK_OFF_UNIT (20 * MICROSECOND)
#define LONGEST_BACK_OFF_UNITS 64
#define UNBLOCKED_RESTARTS_BEFORE_BACKING_OFF 64

static void take_companion_view(struct session *session, struct txn_statement *statement)
{
    dead_mark_own_writes_if_due(session->companion);
    snapshot_take(session->companion, &statement->companion_snapshot, &statement->companion_view);
    statement->companion_view = (struct view){.stamp = statement->companion_snapshot.stamp,
                                              .own_writes = statement->start.companion_writes};
    statement->view.companion = &statement->companion_view;
}

static void take_view(struct session *session, struct txn_statement *statement)
{
    const struct snapshot *transaction = &session->txn.snapshot;
    snapshot_take(session, &statement->snapshot, &statement->view);
    statement->latest.is_held = false;
    statement->view = (struct view){
        .stamp = transaction->is_held ? transaction->stamp : statement->snapshot.stamp,
        .own_writes = statement->start.writes,
    };
    statement->companion_snapshot.is_held = false;
    if (session->companion)
        take_companion_view(session, statement);
}

void txn_begin_catalog_read(struct session *session, struct txn_statement *statement)
{
    statement->start = txn_mark(session);
    statement->restarts = 0;
    session->txn.open_statements++;
    take_view(session, statement);
}

void txn_renew_snapshot(struct session *session)
{
    snapshot_release(session, &session->txn.snapshot);
    snapshot_take(session, &session->txn.snapshot, NULL);
    session->txn.is_outdated = false;
}

void txn_begin_statement(struct session *session, struct txn_statement *statement)
{
    struct txn *txn = &session->txn;
    statement->announced = atomic_load_explicit(&session->slot->txn.announced_count, memory_order_relaxed);
    statement->is_first = false;
    if (session->options.isolation != ISOLATION_READ_COMMITTED && !txn->snapshot.is_held) {
        statement->is_first = true;
        txn_renew_snapshot(session);
        txn->is_serializable = session->options.isolation == ISOLATION_SERIALIZABLE;
        txn->has_work = true;
    }
    txn->has_work |= session->companion != NULL;
    session->peer.limits.waited = 0;
    dead_mark_own_writes_if_due(session);
    txn_begin_catalog_read(session, statement);
}

void txn_forget_snapshot(struct session *session)
{
    snapshot_release(session, &session->txn.snapshot);
    read_set_clear(session);
}

static void release_view(struct session *session, struct txn_statement *statement)
{
    if (statement->companion_snapshot.is_held)
        snapshot_release(session->companion, &statement->companion_snapshot);
    if (statement->latest.is_held)
        snapshot_release(session, &statement->latest);
    snapshot_release(session, &statement->snapshot);
}

void txn_end_statement(struct session *session, struct txn_statement *statement)
{
    release_view(session, statement);
    if (--session->txn.open_statements == 0 && session->temp.needs_tidying)
        temp_tidy(session);
}

static bool back_off(struct session *session, uint32_t restarts)
{
    uint64_t units = restarts < LONGEST_BACK_OFF_UNITS ? restarts : LONGEST_BACK_OFF_UNITS;
    uint64_t pause = clock_now() % (units * BACK_OFF_UNIT);
    sleep_for(pause);
    session->peer.limits.waited += pause;
    return wait_check_lock_timeout(&session->peer);
}

static bool obstacle_stands(struct session *session, uint32_t slot)
{
    const struct obstacle *obstacle = &session->txn.obstacle;
    rcu_enter(&session->peer);
    const struct store *store = store_find(session, obstacle->store_id);
    const struct version *version =
        store ? version_newest(session, heads_read(session, store, obstacle->row)) : NULL;
    bool stands = false;
    for (; version && version_stamp(version) == (STAMP_IS_PENDING | slot);
         version = version_older(session, version))
        stands |= version_write_number(version) == obstacle->write && version_kind(version) != VERSION_LOCK;
    rcu_exit(&session->peer);
    return stands;
}

/* Until txn.obstacle, which is the blocker's, is gone. Two statements that restarted whenever the other
 * moved would keep each other moving, and their deadlock would never be found. */
static bool wait_for_obstacle(struct session *session)
{
    uint32_t slot = blocker_slot(session->txn.blocker);
    for (;;) {
        wait_note_blocker(session, slot);
        if (!obstacle_stands(session, slot))
            return true;
        if (!wait_for_blocker(session, WAIT_ROW_LOCK) && !session_clear_dead_peer(session))
            return false;
    }
}

bool txn_restart_statement(struct session *session, struct txn_statement *statement)
{
    struct txn *txn = &session->txn;
    txn_undo_keeping_locks(session, statement->start);

    /* Its names may mean other tables next time, and holding on to these could end in a deadlock. */
    if (txn->write_count == statement->start.writes)
        gate_withdraw_announcements_after(session, statement->announced);
    (void)session_clear_dead_peer(session);
    uint32_t patient_restarts =
        txn->blocker ? RESTARTS_BEFORE_BACKING_OFF : UNBLOCKED_RESTARTS_BEFORE_BACKING_OFF;
    bool is_free = !txn->blocker || wait_for_obstacle(session);
    txn->blocker = 0;
    if (!is_free || (++statement->restarts > patient_restarts && !back_off(session, statement->restarts)))
        return false;

    release_view(session, statement);
    if (txn->is_outdated && statement->is_first)
        txn_renew_snapshot(session);
    take_view(session, statement);
    error_clear(session->error);
    return session_check_interrupt(session);
}
