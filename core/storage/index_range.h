/* Walking the entries of a key range, inside a read section. */
#ifndef CORE_STORAGE_INDEX_RANGE_H
#define CORE_STORAGE_INDEX_RANGE_H

#include "core/storage/layout.h"

/* `key` is valid during the call. Returns false to stop. */
typedef bool range_visitor(void *context, struct bytes key, row_id id);

/* Starts after the entry `after`, or at the range's near end if that is empty. */
void index_walk_range(struct session *session, struct index *index, struct horizon horizon,
                      const struct key_range *range, bool backward, struct bytes after, range_visitor *visit,
                      void *context);

#endif
