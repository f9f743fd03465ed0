/* Compaction: moving rows out of runs that deletions have left nearly empty, so that those can be freed.
 *
 * A move is no write. The row's only version is copied, stamp and all, and its head is swung to the copy; so
 * it locks nothing, logs nothing and conflicts with nobody. The original is parked until the snapshots that
 * may have read it are gone. One pass goes over every store, a step at a time, by whoever commits. */
#ifndef CORE_STORAGE_COMPACT_H
#define CORE_STORAGE_COMPACT_H

#include "core/storage/layout.h"

/* Neither may be called under a latch or in a read section, and neither raises an error. */

/* Goes on with the pass, or starts one that is due. A unit of `effort` is a row looked at, or 16 bytes moved.
 */
void compact_step(struct session *session, uint64_t effort);

/* A whole pass. `idle_statements` of the connection's open ones hold no rows. */
void compact_now(struct session *session, uint32_t idle_statements);

#endif
