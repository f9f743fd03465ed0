/* Loading rows from disk into a region that no other connection can see yet. Rows get one version,
 * older than any snapshot, and indexes are built at the end. */
#ifndef CORE_STORAGE_LOAD_H
#define CORE_STORAGE_LOAD_H

#include "core/storage/layout.h"

bool load_begin(struct session *session);
bool load_put_row(struct session *session, struct store *store, row_id id, struct bytes bytes);
bool load_patch_row(struct session *session, struct store *store, row_id id, uint64_t offset,
                    struct bytes patch);
/* The loans are from the row as it is, and `own` is the rest of its new bytes. */
bool load_rebuild_row(struct session *session, struct store *store, row_id id, struct loans *loans,
                      struct bytes own);
bool load_delete_row(struct session *session, struct store *store, row_id id);
void load_counter(struct store *store, uint64_t draws, uint64_t position);
bool load_finish(struct session *session);

#endif
