/* Cutting versions out of a row's chain, for rollback and pruning. All of it runs in a read section.
 *
 * A cut happens under the row's latch, a token in its head, which keeps writers from adding a version
 * whose index entry the cut is about to remove. Readers ignore the latch. Versions are unlinked first
 * and their entries removed afterwards, so a death can leave an entry that leads nowhere; readers
 * check every entry against the row anyway. */
#ifndef CORE_STORAGE_CHAIN_H
#define CORE_STORAGE_CHAIN_H

#include "core/isolation/snapshot.h"
#include "core/storage/heads.h"
#include "core/storage/version.h"

/* What to do about a row's latch that a live peer holds. */
enum chain_patience {
    CHAIN_WAIT_OR_FAIL, /* with 40XL1 or XCL52 */
    CHAIN_WAIT_BRIEFLY, /* for CLEANUP_PATIENCE, raising nothing */
    CHAIN_DO_NOT_SLEEP
};

/* True once the row has been seen unlatched. */
bool chain_await_unlatched(struct session *session, _Atomic row_head *head, enum chain_patience patience);

struct chain {
    struct session *session;
    struct store *store;
    _Atomic row_head *head;
    row_id id;
};

enum chain_outcome {
    CHAIN_LATCHED,
    CHAIN_NO_SUCH_ROW,
    CHAIN_BUSY
};

enum chain_outcome chain_latch(struct chain *chain, struct session *session, struct store *store, row_id id,
                               enum chain_patience patience);
struct version *chain_newest(const struct chain *chain);
/* Frees the row's id if no version is left. */
void chain_unlatch(struct chain *chain);

/* Removes this transaction's versions from write number `first` on. With `keep_lock`, a row that
 * was there before stays locked. If the latch cannot be had, they become locks, which no reader
 * sees, and are left to pruning. */
void chain_undo(struct session *session, struct store *store, row_id id, uint32_t first, bool keep_lock);

/* Asks for the row's two newest versions. Called for many rows in a short loop, it makes their misses
 * overlap. */
static inline void chain_prefetch(const struct session *session, const struct store *store, row_id id)
{
    const struct version *newest = store ? version_newest(session, heads_read(session, store, id)) : NULL;
    const struct version *older = newest ? version_older(session, newest) : NULL;
    if (!older)
        return;
    __builtin_prefetch((const char *)newest + CACHE_LINE);
    __builtin_prefetch(older);
    __builtin_prefetch((const char *)older + CACHE_LINE);
}

struct stamped_row {
    bool leaves_garbage;
    int added_rows; /* 1 for an insert, -1 for a delete */
};

/* Gives this transaction's versions, if the row has any, their commit stamp. That frees it for other writers.
 */
struct stamped_row chain_stamp(struct session *session, struct store *store, row_id id, uint64_t stamp);

enum pruned_row {
    PRUNED_ENOUGH,  /* nothing is left to remove, or a later commit has taken over that duty */
    PRUNED_IN_PART, /* or the row was latched: the commit should come back to it */
    PRUNED_AWAY     /* no version is left */
};

/* Removes the versions that no snapshot can see, on behalf of the commit at `stamp`. The row is in
 * freed->store, and joins `freed` if no version is left. */
enum pruned_row chain_prune(struct session *session, struct freed_rows *freed, row_id id, uint64_t stamp,
                            const struct snapshot_set *snapshots);

#endif
