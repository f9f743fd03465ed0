/* Shared locks on rows. A row's head has room for one holder, so each sharer has an entry in a tree instead.
 * A sharer adds its entry and then looks at the head; a writer swings the head and then looks for entries. So
 * one of the two sees the other. Writers of a table whose rows were never shared look at one flag. */
#ifndef CORE_STORAGE_ROW_SHARES_H
#define CORE_STORAGE_ROW_SHARES_H

#include "core/storage/layout.h"

/* Does nothing if the transaction shares the row already. */
bool row_shares_add(struct session *session, struct store *store, row_id id);

/* Keeps the transaction's first `count`. */
void row_shares_release_from(struct session *session, uint32_t count);

/* Inside a read section. */
bool row_shares_search(struct session *session, const struct store *store, row_id id, uint32_t *sharer);

static inline bool row_shares_find_other(struct session *session, const struct store *store, row_id id,
                                         uint32_t *sharer)
{
    return __builtin_expect(atomic_load(&store->has_row_shares), false) &&
           row_shares_search(session, store, id, sharer);
}

/* Releases all that the slot holds, without its owner's private list. */
void row_shares_settle_slot(struct session *session);

#endif
