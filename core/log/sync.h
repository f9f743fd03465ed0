#ifndef CORE_LOG_SYNC_H
#define CORE_LOG_SYNC_H

#include "core/session.h"

/* Syncs the whole log and ends it with a record, synced too, that says so. */
bool log_sync_and_seal(struct session *session);

#endif
