/* Checkpoints. There is no daemon: the committer that finds one due writes it, from a snapshot, while
 * the others go on. It is due when the log has grown larger than the data in memory, which bounds both
 * the disk space and the time to recover, and spares a bulk load from being written twice. */
#include "core/isolation/snapshot.h"
#include "core/log/checkpoint_file.h"
#include "core/log/directory.h"
#include "core/log/log.h"
#include "core/log/segment.h"
#include "core/log/sync.h"
#include "shm/file.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/latch.h"

#define BYTES_BETWEEN_TESTS ((uint64_t)64 << 10)
#define LEAST_LOG_FOR_CLOSING_CHECKPOINT ((uint64_t)4 << 20)
#define RETRIES_PER_THRESHOLD 4

/* A commit that is still to come may name parts from before the snapshot. */
static uint64_t oldest_needed_position(const struct session *session, uint64_t stamp)
{
    uint64_t oldest = stamp;
    for (uint32_t index = 0; index < peer_slots_touched(&session->peer); index++) {
        uint64_t first_part = session_slot_at(session, index)->log.first_part;
        if (first_part != 0 && first_part < oldest)
            oldest = first_part;
    }
    return oldest;
}

static bool install(struct session *session, uint64_t stamp, uint64_t oldest_needed)
{
    int directory_fd = session->peer.directory_fd;
    CRASH_POINT(checkpoint_written_not_renamed);
    if (!file_rename(directory_fd, NEW_CHECKPOINT_NAME, CHECKPOINT_NAME) || !file_sync(directory_fd))
        return error_raise_errno(session->error, "cannot put a new checkpoint in place");
    CRASH_POINT(checkpoint_renamed_log_not_removed);
    session->shared->log.checkpoint_stamp = stamp;
    return segment_remove_outside(session->error, directory_fd, segment_start_of(oldest_needed), UINT64_MAX);
}

static bool write_checkpoint(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    log->checkpoint_tried = txn_last_stamp(session);
    log->is_oversized = false;

    /* Before the snapshot: a commit that has withdrawn its parts by now is one that the snapshot sees. */
    uint64_t oldest_needed = oldest_needed_position(session, txn_last_stamp(session));
    struct snapshot snapshot;
    snapshot_take(session, &snapshot, NULL);
    struct view view = {.stamp = snapshot.stamp};
    struct file_header header = checkpoint_header_make(log->dialect, log->database_id, view.stamp);
    bool is_written =
        checkpoint_file_write(session, session->peer.directory_fd, NEW_CHECKPOINT_NAME, &header, &view);
    snapshot_release(session, &snapshot);
    return is_written && install(session, view.stamp, oldest_needed);
}

bool log_checkpoint(struct session *session)
{
    struct latch *latch = &session->shared->log.checkpoint_latch;
    if (latch_await(&session->peer, latch, WAIT_CHECKPOINT) == LATCH_BUSY)
        return false;
    bool is_done = write_checkpoint(session);
    latch_release(latch);
    return is_done;
}

static bool is_due(const struct session *session)
{
    const struct log_shared *log = &session->shared->log;
    uint64_t threshold = heap_bytes_in_use(&session->peer);
    if (threshold < session->options.checkpoint_size)
        threshold = session->options.checkpoint_size;
    uint64_t stamp = log->checkpoint_stamp;
    uint64_t tried = log->checkpoint_tried;
    uint64_t tail = txn_last_stamp(session);
    return log->is_oversized ||
           (tail - stamp >= threshold && tail - tried >= threshold / RETRIES_PER_THRESHOLD);
}

bool log_consider_checkpoint(struct session *session)
{
    uint64_t tail = txn_last_stamp(session);
    session->log.next_checkpoint_test = tail + BYTES_BETWEEN_TESTS;

    /* The commit has succeeded, so what fails here is not its error; the next one that needs the
     * segment reports that. Making it early keeps the others from waiting for it. */
    struct error commit_outcome = *session->error;
    segment_provide_early(session, tail + SEGMENT_SIZE / 4);
    *session->error = commit_outcome;
    return is_due(session);
}

void log_try_checkpoint(struct session *session)
{
    struct latch *latch = &session->shared->log.checkpoint_latch;
    if (latch_try_acquire(&session->peer, latch) == LATCH_BUSY)
        return;
    struct error commit_outcome = *session->error;
    if (is_due(session))
        (void)write_checkpoint(session);
    latch_release(latch);
    *session->error = commit_outcome;
}

void log_shut_down(struct session *session)
{
    const struct log_shared *log = &session->shared->log;
    uint64_t log_size = txn_last_stamp(session) - log->checkpoint_stamp;
    bool has_written = txn_last_stamp(session) != log->clean_tail;

    /* Closing cannot fail. What is not synced here is no less durable than it was promised to be. */
    if (has_written && log_size >= LEAST_LOG_FOR_CLOSING_CHECKPOINT &&
        log_size >= heap_bytes_in_use(&session->peer) / 4)
        (void)log_checkpoint(session);
    (void)log_sync_and_seal(session);
}

bool log_back_up(struct session *session, const char *path)
{
    int directory_fd = directory_open_empty(session->error, path);
    if (directory_fd < 0)
        return false;
    struct snapshot snapshot;
    snapshot_take(session, &snapshot, NULL);
    bool is_written =
        directory_create_database(session, directory_fd, &(struct view){.stamp = snapshot.stamp});
    snapshot_release(session, &snapshot);
    file_close(&directory_fd);
    return is_written;
}
