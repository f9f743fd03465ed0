/* Pruning. A commit notes the rows that it replaced in its slot, and prunes them a chunk at a time.
 * Chunks that a snapshot holds back go to a shared list, which later commits of any connection work
 * off a step at a time. A note is dropped once a later commit has one for the same row, so the list is
 * bounded by the number of rows however long a reader stays. */
#ifndef CORE_STORAGE_GARBAGE_H
#define CORE_STORAGE_GARBAGE_H

#include "core/storage/layout.h"

/* How much of txn.garbage_bytes a connection may keep while it is idle. */
#define MOST_UNPRUNED_BYTES ((uint64_t)256 << 10)

/* None of these may be called under a latch, and none raises an error. */
void garbage_note(struct session *session, uint32_t store_id, row_id row, uint64_t stamp);

/* After a commit: does whatever is due. True if a pass has just found rows still held back. */
bool garbage_maintain(struct session *session);

/* Prunes the connection's notes now, and hands over those that must wait. */
void garbage_flush(struct session *session);

/* Frees all that can be freed. */
void garbage_collect_now(struct session *session);

/* The same, for when memory has run out. True if it is worth trying again.
 * A dead peer may be what holds the memory, and then this asks for a restart. */
bool garbage_collect_everything(struct session *session);

#endif
