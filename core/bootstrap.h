#ifndef CORE_BOOTSTRAP_H
#define CORE_BOOTSTRAP_H

#include "core/state/session.h"

/* Creates and commits the catalog's stores and first objects, unless the database has them. Runs in
 * the region's first connection, before any other can attach. */
bool catalog_bootstrap(struct session *session);

#endif
