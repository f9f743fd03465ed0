/* Emptying the indexes of a store at a stroke, after a commit has deleted all of its many rows. Pruning would
 * remove the entries one by one, which is half the cost of such a DELETE. */
#ifndef CORE_STORAGE_PURGE_H
#define CORE_STORAGE_PURGE_H

#include "core/storage/layout.h"

#define FEWEST_PURGED_ROWS 1000

/* For txn.emptied_store, once the transaction has let go of its rows and snapshots. It does nothing if
 * anybody writes the store or may see its old rows. It never waits, and raises nothing. */
void purge_emptied_store(struct session *session);

#endif
