/* A store's tally: the exact number of its committed rows, which answers COUNT(*) without reading them.
 *
 * A committer adds to it after its commit point, while it stamps its versions. So the tally is that of a
 * view if every commit in the view has finished stamping, and no later one has changed it. */
#ifndef CORE_STORAGE_TALLY_H
#define CORE_STORAGE_TALLY_H

#include "core/storage/row.h"

/* What one commit has yet to add to one store. Starts zeroed. */
struct tally_change {
    struct store *store;
    int64_t rows;
};

/* Applies what was gathered for another store first. */
void tally_add(struct session *session, struct tally_change *change, struct store *store, int rows,
               uint64_t stamp);

/* Sets txn.emptied_store if that is worth a purge. */
void tally_apply(struct session *session, struct tally_change *change, uint64_t stamp);

/* For the stores of a committer that died, since nobody knows what it had added. Until the database is
 * next loaded, their rows are counted one by one. */
void tally_give_up(struct store *store);

/* False if the rows have to be counted. It notes no read for a serializable transaction. */
bool tally_read(const struct session *session, const struct view *view, const struct store *store,
                uint64_t *rows);

#endif
