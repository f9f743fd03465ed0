/* Which stores exist in the region, and which indexes each has. These calls act at once; what makes
 * them transactional is in resource.h. */
#ifndef CORE_STORAGE_DIRECTORY_H
#define CORE_STORAGE_DIRECTORY_H

#include "core/storage/layout.h"

struct store *directory_add_store(struct session *session, uint32_t id, row_id resource_row);

/* These two do nothing if it is gone already, and need a read section. */
void directory_remove_store(struct session *session, uint32_t id);
void directory_remove_index(struct session *session, uint32_t store_id, uint32_t index_id);

/* From here on writers maintain the index. Frees it on failure. */
bool directory_add_index(struct session *session, struct store *store, struct index *index);

/* Calls `visit` for each store, by id, inside a read section, until it returns false. */
void directory_for_each_store(struct session *session, bool (*visit)(void *context, struct store *store),
                              void *context);

/* For peer->destroy_object. */
void directory_destroy_object(struct peer *peer, shm_ref object);

#endif
