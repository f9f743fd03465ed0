#ifndef CORE_STORAGE_INDEX_BUILD_H
#define CORE_STORAGE_INDEX_BUILD_H

#include "core/storage/layout.h"

/* Makes the index that a resource row describes, and fills it from rows that were just loaded. Neither
 * the description nor the rows are trusted. */
bool index_load(struct session *session, struct store *store, struct row resource_row);

#endif
