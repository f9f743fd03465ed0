/* Filling an index while the database is loaded, when nobody else can see it. */
#ifndef CORE_STORAGE_INDEX_LOAD_H
#define CORE_STORAGE_INDEX_LOAD_H

#include "core/storage/layout.h"

/* Raises XX001 if a row does not fit the index. */
bool index_load(struct session *session, struct store *store, struct row resource_row);

#endif
