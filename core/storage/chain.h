/* Cutting versions out of a row's chain, for rollback and pruning. All of it runs in a read section.
 *
 * A cut happens under the row's latch, a token in its head, which keeps writers from adding a version
 * whose index entry the cut is about to remove. Readers ignore the latch. Versions are unlinked first
 * and their entries removed afterwards, so a death can leave an entry that leads nowhere; readers
 * check every entry against the row anyway. */
#ifndef CORE_STORAGE_CHAIN_H
#define CORE_STORAGE_CHAIN_H

#include "core/storage/version.h"
#include "core/txn/snapshot.h"

row_head chain_await_unlatched_slowly(struct session *session, _Atomic row_head *head);

static inline row_head chain_await_unlatched(struct session *session, _Atomic row_head *head)
{
    row_head seen = atomic_load(head);
    return head_token(seen) ? chain_await_unlatched_slowly(session, head) : seen;
}

struct chain {
    struct session *session;
    struct store *store;
    _Atomic row_head *head;
    row_id id;
};

/* False if there is no such row. */
bool chain_latch(struct chain *chain, struct session *session, struct store *store, row_id id);
struct version *chain_newest(const struct chain *chain);
/* Frees the row's id if no version is left. */
void chain_unlatch(struct chain *chain);

/* Removes this transaction's versions from write number `first` on. With `keep_lock`, a row that
 * was there before stays locked. */
void chain_undo(struct session *session, struct store *store, row_id id, uint32_t first, bool keep_lock);

/* Gives this transaction's versions their commit stamp, which frees the row for other writers. True if
 * there were any, and they replaced something. */
bool chain_stamp(struct session *session, struct store *store, row_id id, uint64_t stamp);

/* Removes the versions that no snapshot can see. True if the commit at `stamp` should come back to
 * it: something is left to remove, and no later commit has taken over that duty. */
bool chain_prune(struct session *session, struct store *store, row_id id, uint64_t stamp,
                 const struct snapshot_set *snapshots);

#endif
