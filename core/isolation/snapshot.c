/* A connection publishes "every stamp from here on" before it reads the log's tail, and narrows that
 * to the stamp it read. A pruner reads the tail before it reads the slots. So either the pruner sees
 * the snapshot, or the snapshot is at least the tail that the pruner saw, and nobody ever retries. */
#include "core/isolation/snapshot.h"

#define CELL_IS_OPEN_ENDED ((uint64_t)1 << 63)
#define NO_CELL (-1)
#define NO_END UINT64_MAX

static void store_range(struct session *session, uint64_t low, uint64_t high)
{
    struct txn_slot *slot = &session->slot->txn;
    slot->range_high = high;
    slot->range_low = low;
}

static void publish_range(struct session *session)
{
    uint64_t low = NO_END;
    uint64_t high = 0;
    for (const struct snapshot *held = session->txn.newest_snapshot; held; held = held->older) {
        if (held->range_low == 0)
            continue;
        low = held->range_low < low ? held->range_low : low;
        high = held->range_high > high ? held->range_high : high;
    }
    store_range(session, high ? low : 0, high);
}

/* The new stamp is the highest, so the range only widens, and the other snapshots need no visit. */
static void take_in_range(struct session *session, struct snapshot *snapshot)
{
    uint64_t low = session->slot->txn.range_low;
    uint64_t high = low ? session->slot->txn.range_high : 0;
    store_range(session, low ? low : session->txn.last_stamp_seen, NO_END);
    uint64_t stamp = atomic_load(&session->shared->log.tail);
    store_range(session, low ? low : stamp, high > stamp ? high : stamp);

    snapshot->cell = NO_CELL;
    snapshot->stamp = stamp;
    snapshot->range_low = stamp;
    snapshot->range_high = stamp;
}

static void take_in_cell(struct session *session, struct snapshot *snapshot, int cell)
{
    _Atomic uint64_t *published = &session->slot->txn.snapshot_cells[cell];
    session->txn.busy_cells |= 1U << cell;
    snapshot->cell = cell;
    snapshot->range_low = 0;

    /* A full barrier: pairs with the order of the loads in snapshot_set_collect(). */
    atomic_store(published, session->txn.last_stamp_seen | CELL_IS_OPEN_ENDED);
    snapshot->stamp = atomic_load(&session->shared->log.tail);
    atomic_store_explicit(published, snapshot->stamp, memory_order_release);
}

void snapshot_take(struct session *session, struct snapshot *snapshot, struct view *view)
{
    struct txn *txn = &session->txn;
    snapshot->is_held = true;
    snapshot->view = view;
    snapshot->newer = NULL;
    snapshot->older = txn->newest_snapshot;
    if (snapshot->older)
        snapshot->older->newer = snapshot;
    txn->newest_snapshot = snapshot;

    int cell = __builtin_ctz(~txn->busy_cells);
    if (cell < SNAPSHOT_CELLS)
        take_in_cell(session, snapshot, cell);
    else
        take_in_range(session, snapshot);
    txn->last_stamp_seen = snapshot->stamp;
}

static bool covers(const struct snapshot *other, const struct snapshot *snapshot)
{
    return other && other->range_low != 0 && other->range_low <= snapshot->range_low &&
           other->range_high >= snapshot->range_high;
}

void snapshot_release(struct session *session, struct snapshot *snapshot)
{
    if (!snapshot->is_held)
        return;
    snapshot->is_held = false;
    if (snapshot->newer)
        snapshot->newer->older = snapshot->older;
    else
        session->txn.newest_snapshot = snapshot->older;
    if (snapshot->older)
        snapshot->older->newer = snapshot->newer;
    if (session_is_inherited(session))
        return;

    if (snapshot->cell != NO_CELL) {
        atomic_store_explicit(&session->slot->txn.snapshot_cells[snapshot->cell], 0, memory_order_release);
        session->txn.busy_cells &= ~(1U << snapshot->cell);
    }
    if (snapshot->range_low != 0 && !covers(snapshot->older, snapshot) && !covers(snapshot->newer, snapshot))
        publish_range(session);
}

static bool sees_open_writes(const struct view *view)
{
    return view->own_writes > 0 && view->own_commit == 0;
}

void snapshots_prepare_to_outlive(struct session *session)
{
    bool is_changed = false;
    for (struct snapshot *held = session->txn.newest_snapshot; held; held = held->older) {
        const struct view *view = held->view;
        if (!view || (!sees_open_writes(view) && view->stamp >= held->stamp))
            continue;

        /* A view that is older than its statement has relied on the transaction's snapshot so far. */
        if (held->range_low == 0)
            held->range_high = held->stamp;
        held->range_low = view->stamp < held->stamp ? view->stamp : held->stamp;
        if (sees_open_writes(view))
            held->range_high = NO_END;
        is_changed = true;
    }
    if (is_changed)
        publish_range(session);
}

void snapshots_outlive(struct session *session, uint64_t commit_stamp)
{
    bool is_changed = false;
    for (struct snapshot *held = session->txn.newest_snapshot; held; held = held->older) {
        if (!held->view || !sees_open_writes(held->view))
            continue;
        held->view->own_commit = commit_stamp;
        if (commit_stamp == 0)
            held->view->own_writes = 0;
        held->range_high = commit_stamp ? commit_stamp : held->stamp;
        is_changed = true;
    }
    if (is_changed)
        publish_range(session);
}

uint64_t snapshot_oldest_in_slot(const struct session *session, uint32_t index)
{
    const struct txn_slot *slot = &session_slot_at(session, index)->txn;
    uint64_t oldest = slot->range_low;
    for (int cell = 0; cell < SNAPSHOT_CELLS; cell++) {
        uint64_t stamp = slot->snapshot_cells[cell] & ~CELL_IS_OPEN_ENDED;
        if (stamp != 0 && (oldest == 0 || stamp < oldest))
            oldest = stamp;
    }
    return oldest;
}

static void add_range(struct snapshot_set *set, uint64_t low, uint64_t high)
{
    if (low < set->oldest)
        set->oldest = low;
    if (low >= set->future)
        return;
    if (set->count < SNAPSHOT_SET_RANGES) {
        set->ranges[set->count].low = low;
        set->ranges[set->count++].high = high;
        return;
    }

    /* Out of room: widening the newest range keeps too much, which is safe and soon over. */
    size_t newest = 0;
    for (size_t i = 1; i < set->count; i++)
        newest = set->ranges[i].low > set->ranges[newest].low ? i : newest;
    if (low < set->ranges[newest].low)
        set->ranges[newest].low = low;
    if (high > set->ranges[newest].high)
        set->ranges[newest].high = high;
}

void snapshot_set_collect(const struct session *session, struct snapshot_set *set)
{
    set->future = atomic_load(&session->shared->log.tail);
    set->oldest = set->future;
    set->count = 0;

    uint32_t slots = peer_slots_touched(&session->peer);
    for (uint32_t index = 0; index < slots; index++) {
        const struct txn_slot *slot = &session_slot_at(session, index)->txn;
        for (int cell = 0; cell < SNAPSHOT_CELLS; cell++) {
            uint64_t stamp = atomic_load(&slot->snapshot_cells[cell]);
            if (stamp != 0)
                add_range(set, stamp & ~CELL_IS_OPEN_ENDED, stamp & CELL_IS_OPEN_ENDED ? NO_END : stamp);
        }

        /* After the cells, since a stamp moves from a cell into the range and never back. */
        uint64_t low = atomic_load(&slot->range_low);
        if (low != 0)
            add_range(set, low, atomic_load(&slot->range_high));
    }
}

bool txn_raise_outdated(struct session *session, const char *name)
{
    if (!session->txn.snapshot.is_held)
        return error_restart(session->error);
    session->txn.is_outdated = true;
    return error_raise(session->error, "40001",
                       "%s was changed by another transaction after this one began; run it again", name);
}

void txn_read_latest(struct session *session, struct txn_statement *statement)
{
    snapshot_release(session, &statement->latest);
    snapshot_take(session, &statement->latest, NULL);
    statement->view = (struct view){.stamp = statement->latest.stamp, .own_writes = UINT32_MAX};
}
