/* The log and the checkpoints, as transactions and sessions use them. */
#ifndef CORE_LOG_LOG_H
#define CORE_LOG_LOG_H

#include "core/state/session.h"

/* Writes the transaction's changes and moves the tail, which is the commit. Needs a read section.
 * Leaves *stamp at 0 if it fails, or if the transaction has only locked rows. */
bool log_commit(struct session *session, uint64_t *stamp);

/* Returns once every commit up to `stamp` is on disk. Concurrent callers share one sync. */
bool log_await_sync(struct session *session, uint64_t stamp);

/* For a cleaner: afterwards the slot has a commit stamp only if that commit happened. */
void log_settle_slot(struct session *session);

static inline bool log_needs_tending(const struct session *session, uint64_t stamp)
{
    return stamp >= session->log.next_tending;
}

/* After a commit: makes the next segment ahead of time, and takes a step of a checkpoint. Raises nothing. */
void log_tend(struct session *session);

/* Whether the log has outgrown the data, and no checkpoint has begun. */
bool log_checkpoint_is_due(const struct session *session);

/* A whole one, now, in the place of any that is under way. */
bool log_checkpoint(struct session *session);

/* Writes a consistent copy of what is committed into a directory that is new or empty. */
bool log_back_up(struct session *session, const char *path);

/* Fills a new region from the files, creating them first if there are none and options allow it. */
bool log_recover(struct session *session);

/* Under the door: makes the files fit to be written, which a read-only log_recover() leaves undone. */
bool log_prepare_files(struct session *session);

static inline bool log_files_are_prepared(const struct session *session)
{
    return session->shared->log_ending.is_mended;
}

/* Reads the checkpoint and the log up to its tail, and raises XX001 on a wrong checksum. */
bool log_check_files(struct session *session);

/* Whether all of the log is on disk, and says so at its end. */
bool log_is_sealed(const struct session *session);

/* For the last connection: finishes the checkpoint that is under way, or writes one if that pays. */
void log_checkpoint_for_next_open(struct session *session);

/* Under the door, while nobody writes: notes in the region how the files look. False if it cannot be
 * said to match them. */
bool log_vouch_for_region(struct session *session);

/* Frees what is private. */
void log_destroy_writer(struct session *session);

#endif
