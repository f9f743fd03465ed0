/* Marking dead rows and their index entries, so that what a statement costs does not depend on how many rows
 * have died; see core/tree/zone.h. Only writers mark: a commit marks what pruning has emptied or had to
 * leave, and a transaction marks its own deletions once its reads have stepped over many. */
#ifndef CORE_STORAGE_DEAD_H
#define CORE_STORAGE_DEAD_H

#include "core/storage/layout.h"

/* How many dead rows and entries a connection steps over before it does something about them. */
#define DEAD_STEPS_TOLERATED 96
/* A transaction with fewer writes has been stepping over earlier ones' deletions, which its commit prunes. */
#define FEWEST_WRITES_TO_MARK 16

static inline struct horizon horizon_of(const struct session *session, const struct view *view)
{
    const struct own_zones *own = &session->txn.own_zones;
    bool sees_own_deaths = own->tag != 0 && view->own_commit == 0 && view->own_writes >= own->writes &&
                           view->stamp >= own->stamp;
    return (struct horizon){view->stamp, sees_own_deaths ? own->tag : 0};
}

/* For probes, which see what is committed at `stamp` and all the transaction's own writes. */
static inline struct horizon horizon_of_probe(const struct session *session, uint64_t stamp)
{
    return horizon_of(session, &(struct view){.stamp = stamp, .own_writes = UINT32_MAX});
}

/* Inside a read section: marks the row if it is dead, and the entries that only its older versions have. */
void dead_mark_committed(struct session *session, struct store *store, row_id id);

/* The same, if the row has just lost its last version. */
void dead_mark_if_gone(struct session *session, struct store *store, row_id id);

void dead_mark_own_writes(struct session *session);

/* Before a statement. */
static inline void dead_mark_own_writes_if_due(struct session *session)
{
    const struct txn *txn = &session->txn;
    if (txn->dead_steps > DEAD_STEPS_TOLERATED && txn->write_count >= FEWEST_WRITES_TO_MARK &&
        txn->write_count > txn->own_zones.writes)
        dead_mark_own_writes(session);
}

/* When the writes from number `first` on are undone or committed. */
static inline void dead_forget_own_writes(struct session *session, uint32_t first)
{
    if (first < session->txn.own_zones.writes)
        session->txn.own_zones = (struct own_zones){0};
}

#endif
