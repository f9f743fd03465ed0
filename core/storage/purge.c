#include "core/storage/purge.h"

#include "core/isolation/snapshot.h"
#include "core/storage/gate.h"
#include "core/storage/tally.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

/* Behind the gate, so that it stays true. */
static bool is_empty_for_everybody(const struct session *session, const struct store *store)
{
    struct snapshot_set snapshots;
    snapshot_set_collect(session, &snapshots);
    uint64_t rows = 0;
    return snapshots.oldest == snapshots.future &&
           tally_read(session, &(struct view){.stamp = snapshots.future}, store, &rows) && rows == 0;
}

/* The tree goes to an index that nobody knows, which is retired as a dropped one would be. */
static void detach_tree(struct peer *peer, struct index *index)
{
    shm_ref ref = heap_try_allocate_reserved(peer, sizeof(struct index));
    if (!ref)
        return;
    struct index *husk = memset(shm_at(peer, ref), 0, sizeof *husk);
    husk->kind = STORAGE_INDEX;
    husk->tree.root = atomic_exchange(&index->tree.root, 0);
    rcu_retire_object(peer, ref);
}

static void purge(struct session *session, struct store *store)
{
    const struct index_list *list = store_indexes(session, store);
    if (!list || !gate_try_close(session, store))
        return;
    bool is_empty = is_empty_for_everybody(session, store);
    for (uint64_t i = 0; is_empty && i < list->count; i++) {
        detach_tree(&session->peer, shm_at(&session->peer, list->indexes[i]));
        CRASH_POINT(indexes_partly_purged);
    }
    gate_reopen(session, store);
}

void purge_emptied_store(struct session *session)
{
    struct error commit_outcome = *session->error;
    rcu_enter(&session->peer);
    struct store *store = store_find(session, session->txn.emptied_store);
    if (store && !store_is_system(store))
        purge(session, store);
    rcu_exit(&session->peer);
    session->txn.emptied_store = 0;
    *session->error = commit_outcome;
}
