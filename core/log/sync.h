/* Syncing the log. Any number of connections may do so at once; group.c sees to it that few need to. */
#ifndef CORE_LOG_SYNC_H
#define CORE_LOG_SYNC_H

#include "core/state/session.h"

/* Below this, all that is needed is on disk. */
uint64_t log_first_unsynced(const struct log_shared *log);

/* Takes every commit up to `target` to disk. */
bool log_sync_until(struct session *session, uint64_t target);

/* The same for what one segment holds, which makes no commit count as durable. */
bool log_sync_segment(struct session *session, uint64_t start);

/* Says in the log that it was synced from `from` to `target`, which lets recovery tell damage from a torn
 * tail. The next sync takes that record to disk. Waits for nobody, and a failure is no error. */
void log_note_sync(struct session *session, uint64_t from, uint64_t target);

/* Takes all commits to disk, and writes nothing. The next sync reports a failure. */
void log_sync_quietly(struct session *session);

/* For the last connection: syncs the whole log and ends it with a record, synced too, that says so. */
bool log_sync_and_seal(struct session *session);

#endif
