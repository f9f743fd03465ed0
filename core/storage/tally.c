#include "core/storage/tally.h"

#include "core/state/companion.h"
#include "core/storage/purge.h"
#include "shm/inject.h"

/* As a stamp, it is later than every view. */
#define TALLY_IS_LOST UINT64_MAX

void tally_add(struct session *session, struct tally_change *change, struct store *store, int rows,
               uint64_t stamp)
{
    if (change->store != store)
        tally_apply(session, change, stamp);
    change->store = store;
    change->rows += rows;
}

void tally_apply(struct session *session, struct tally_change *change, uint64_t stamp)
{
    if (change->rows == 0)
        return;
    /* The stamp first: whoever sees the new number then sees that it is too new. */
    struct store *store = change->store;
    uint64_t seen = atomic_load(&store->tallied_at);
    while (seen < stamp && !atomic_compare_exchange_weak(&store->tallied_at, &seen, stamp))
        continue;
    CRASH_POINT(tally_stamped_not_added);
    int64_t before = atomic_fetch_add(&store->tally, change->rows);
    if (before >= FEWEST_PURGED_ROWS && before + change->rows == 0)
        session->txn.emptied_store = store->id;
    change->rows = 0;
}

void tally_give_up(struct store *store)
{
    atomic_store(&store->tallied_at, TALLY_IS_LOST);
}

static bool is_being_stamped(const struct session *session, const struct view *view)
{
    uint32_t slot_count = peer_slots_touched(&session->peer);
    for (uint32_t i = 0; i < slot_count; i++) {
        uint64_t stamp = atomic_load(&session_slot_at(session, i)->txn.commit_stamp);
        if (stamp != 0 && stamp <= view->stamp)
            return true;
    }
    return false;
}

bool tally_read(const struct session *session, const struct view *view, const struct store *store,
                uint64_t *rows)
{
    view = view_holding(session, view, store);
    session = session_holding(session, store);
    bool sees_own_writes = view->own_commit != 0 || (view->own_writes > 0 && session->txn.write_count > 0);
    if (sees_own_writes || is_being_stamped(session, view))
        return false;
    *rows = (uint64_t)atomic_load(&store->tally);
    return atomic_load(&store->tallied_at) <= view->stamp;
}
