/* When checkpoints happen. There is no daemon: each commit that comes by takes a step of the one under way.
 * One is due when the log has grown larger than the data in memory, which bounds both the disk space and
 * the time to recover, and spares a bulk load from being written twice. */
#include "core/isolation/snapshot.h"
#include "core/log/checkpoint_step.h"
#include "core/log/directory.h"
#include "core/log/feeds.h"
#include "core/log/log.h"
#include "core/log/segment.h"
#include "core/log/sync.h"
#include "shm/file.h"
#include "shm/heap.h"

#define BYTES_BETWEEN_TESTS ((uint64_t)64 << 10)
#define LEAST_LOG_FOR_CLOSING_CHECKPOINT ((uint64_t)4 << 20)
#define RETRIES_PER_THRESHOLD 4

#define SLICES_PER_HEAP 512
#define SMALLEST_SLICE ((uint64_t)16 << 10)
#define LARGEST_SLICE ((uint64_t)512 << 10)
#define SLICE_OF_WHOLE_CHECKPOINT ((uint64_t)16 << 20)
#define LARGEST_SHRUNK_AT_ONCE ((uint64_t)32 << 20)

/* Bytes of checkpoint for each byte of log. */
#define CHECKPOINT_SPEED 8

static bool run_to_end(struct checkpoint_turn *turn, const struct checkpoint_pace *pace)
{
    bool is_well = checkpoint_step(turn, pace);
    while (is_well && turn->progress.phase != CHECKPOINT_BEGIN)
        is_well = wait_check_cancel(&turn->session->peer) && checkpoint_turn_keep(turn) &&
                  checkpoint_step(turn, pace);
    return is_well;
}

/* From one snapshot, so that it needs none of the log so far, which may be damaged. */
static bool write_whole(struct checkpoint_turn *turn)
{
    struct session *session = turn->session;
    struct snapshot snapshot;
    struct checkpoint_pace pace = {SLICE_OF_WHOLE_CHECKPOINT, &snapshot, log_oldest_needed(session)};
    if (feeds_are_followed(session))
        feeds_tend(session);
    snapshot_take(session, &snapshot, NULL);
    turn->progress.phase = CHECKPOINT_BEGIN;
    bool is_written = run_to_end(turn, &pace);
    snapshot_release(session, &snapshot);
    return is_written;
}

bool log_checkpoint(struct session *session)
{
    struct checkpoint_turn turn;
    while (checkpoint_turn_await(session, &turn)) {
        bool is_written = write_whole(&turn);
        if (checkpoint_turn_end(&turn) || is_written)
            return is_written;
    }
    return false;
}

bool log_checkpoint_is_due(const struct session *session)
{
    const struct log_shared *log = &session->shared->log;
    uint64_t threshold = heap_bytes_in_use(&session->peer);
    if (threshold < session->options.checkpoint_size)
        threshold = session->options.checkpoint_size;
    uint64_t stamp = log->checkpoint_stamp;
    uint64_t failed_at = log->checkpoint.failed_at;
    uint64_t tail = txn_last_stamp(session);
    bool has_outgrown = tail - stamp >= threshold && tail - failed_at >= threshold / RETRIES_PER_THRESHOLD;
    return (has_outgrown || log->is_oversized) && !checkpoint_is_under_way(session);
}

static uint64_t slice_size(const struct session *session)
{
    uint64_t size = heap_bytes_in_use(&session->peer) / SLICES_PER_HEAP;
    if (size < SMALLEST_SLICE)
        return SMALLEST_SLICE;
    return size < LARGEST_SLICE ? size : LARGEST_SLICE;
}

/* One step, and for a large commit as many as its own size, or the log would outrun the checkpoint. */
static void take_steps(struct checkpoint_turn *turn, uint64_t commit_size)
{
    struct session *session = turn->session;
    struct checkpoint_shared *shared = &session->shared->log.checkpoint;
    struct checkpoint_pace pace = {.slice = slice_size(session)};
    if (turn->progress.phase == CHECKPOINT_BEGIN)
        shared->next_step_at = txn_last_stamp(session);
    uint64_t steps_left = 1 + 2 * commit_size / pace.slice;
    do {
        if (!checkpoint_step(turn, &pace))
            shared->failed_at = txn_last_stamp(session);
        shared->next_step_at += pace.slice / CHECKPOINT_SPEED;
    } while (--steps_left > 0 && turn->progress.phase != CHECKPOINT_BEGIN && checkpoint_turn_keep(turn));
}

/* A database that has just been emptied may get no more commits, and is quick to write. */
static bool shrinks_at_once(const struct session *session)
{
    return session->shared->log.is_oversized && heap_bytes_in_use(&session->peer) <= LARGEST_SHRUNK_AT_ONCE;
}

static bool needs_step(const struct session *session)
{
    if (checkpoint_is_under_way(session))
        return txn_last_stamp(session) >= session->shared->log.checkpoint.next_step_at ||
               shrinks_at_once(session);
    return log_checkpoint_is_due(session);
}

static void advance_checkpoint(struct session *session)
{
    struct checkpoint_turn turn;
    if (!checkpoint_turn_try_take(session, &turn))
        return;
    if (shrinks_at_once(session))
        (void)write_whole(&turn);
    else if (turn.progress.phase != CHECKPOINT_BEGIN || log_checkpoint_is_due(session))
        take_steps(&turn, session->log.last_commit_size);
    (void)checkpoint_turn_end(&turn);
}

void log_tend(struct session *session)
{
    uint64_t tail = txn_last_stamp(session);
    session->log.next_tending = tail + BYTES_BETWEEN_TESTS;

    /* The commit has succeeded, so what fails here is not its error; the next one that needs the
     * segment reports that. Making it early keeps the others from waiting for it. */
    struct error commit_outcome = *session->error;
    segment_provide_early(session, tail + SEGMENT_SIZE / 4);
    if (feeds_are_followed(session))
        feeds_tend(session);
    if (needs_step(session))
        advance_checkpoint(session);
    *session->error = commit_outcome;

    /* While another connection is at work, asking at every commit would cost each a system call. */
    uint64_t next_step_at = session->shared->log.checkpoint.next_step_at;
    if (checkpoint_is_under_way(session) && next_step_at < session->log.next_tending)
        session->log.next_tending =
            next_step_at > tail ? next_step_at : tail + SMALLEST_SLICE / CHECKPOINT_SPEED;
}

bool log_is_sealed(const struct session *session)
{
    return txn_last_stamp(session) == session->shared->log.clean_tail;
}

void log_checkpoint_for_next_open(struct session *session)
{
    struct checkpoint_turn turn;
    if (!checkpoint_turn_try_take(session, &turn))
        return;
    uint64_t stamp = session->shared->log.checkpoint_stamp;
    uint64_t log_size = txn_last_stamp(session) - stamp;
    bool pays =
        log_size >= LEAST_LOG_FOR_CLOSING_CHECKPOINT && log_size >= heap_bytes_in_use(&session->peer) / 4;
    if (pays || turn.progress.phase != CHECKPOINT_BEGIN)
        (void)run_to_end(&turn, &(struct checkpoint_pace){.slice = SLICE_OF_WHOLE_CHECKPOINT});
    (void)checkpoint_turn_end(&turn);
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
