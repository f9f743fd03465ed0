/* Group commit. One committer at a time syncs all that is in the log; the others sleep until it is done,
 * and find either that it covered them or that one of them is next. */
#include "core/log/sync.h"

#include <errno.h>
#include <fcntl.h>

#include "core/log/append.h"
#include "core/log/log.h"
#include "core/txn/txn.h"
#include "shm/file.h"
#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/wait.h"

#define ROUND_HAS_SLEEPERS 1U
#define ROUND_STEP 2U

enum outcome {
    SYNC_DONE,
    SYNC_NOT_TRIED,
    SYNC_FAILED
};

static enum outcome sync_segment(struct session *session, uint64_t start)
{
    if (session->log.segment && session->log.segment_start == start)
        return file_sync(session->log.segment_fd) ? SYNC_DONE : SYNC_FAILED;

    /* A segment that is gone has been replaced by a checkpoint. */
    int fd = openat(session->peer.directory_fd, segment_name_of(start).text, O_RDWR | O_CLOEXEC);
    if (fd < 0)
        return errno == ENOENT && start < session->shared->log.checkpoint_stamp ? SYNC_DONE : SYNC_NOT_TRIED;
    bool is_synced = file_sync(fd);
    file_close(&fd);
    return is_synced ? SYNC_DONE : SYNC_FAILED;
}

static bool sync_until(struct session *session, uint64_t target)
{
    struct log_shared *log = &session->shared->log;
    uint64_t from = log->durable_until > log->checkpoint_stamp ? log->durable_until : log->checkpoint_stamp;
    uint64_t parts = log->resync_from;
    if (parts != 0 && parts < from)
        from = parts;

    for (uint64_t start = segment_start_of(from); start < target; start += SEGMENT_SIZE) {
        enum outcome outcome = sync_segment(session, start);
        if (outcome == SYNC_NOT_TRIED)
            return error_raise(session->error, "58030",
                               "cannot open %s to sync it, so this commit is in doubt",
                               segment_name_of(start).text);

        /* The kernel reports a lost write once and then forgets it, so a retry would prove nothing. */
        if (outcome == SYNC_FAILED) {
            log->sync_failure = errno;
            return log_raise_sync_failure(session, log->sync_failure);
        }
    }
    CRASH_POINT(log_synced_not_announced);
    log->durable_until = target;
    return true;
}

/* Lets recovery tell damage from a torn tail. The next sync takes the record to disk. */
static bool record_sync(struct session *session, uint64_t target)
{
    struct log_shared *log = &session->shared->log;
    struct log_entry entry = {LOG_SYNCED, &target, sizeof target, 0};
    if (!log_begin_append(session, &entry))
        return false;
    if (log->resync_until <= target)
        log->resync_from = 0;
    log_end_append(session, &entry);
    return true;
}

static void end_round(struct log_shared *log)
{
    latch_release(&log->sync_latch);
    uint32_t round = log->sync_round;
    while (
        !atomic_compare_exchange_weak(&log->sync_round, &round, (round & ~ROUND_HAS_SLEEPERS) + ROUND_STEP))
        ;
    if (round & ROUND_HAS_SLEEPERS)
        wake_word(&log->sync_round, INT32_MAX);
}

static bool lead_round(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    uint64_t target = txn_last_stamp(session);
    bool is_synced =
        log->sync_failure ? log_raise_sync_failure(session, log->sync_failure) : sync_until(session, target);
    if (is_synced)
        (void)record_sync(session, target);
    end_round(log);
    return is_synced;
}

/* False on time-out. */
static bool await_round(struct log_shared *log, uint32_t round)
{
    uint32_t flagged = round | ROUND_HAS_SLEEPERS;
    if (!atomic_compare_exchange_strong(&log->sync_round, &round, flagged) && round != flagged)
        return true;
    return wait_on_word(&log->sync_round, flagged, LIVENESS_INTERVAL);
}

bool log_sync(struct session *session, uint64_t stamp)
{
    struct log_shared *log = &session->shared->log;
    bool leader_is_slow = false;
    for (;;) {
        uint32_t round = log->sync_round;
        if (log->durable_until >= stamp)
            return true;
        if ((log->sync_latch.word == 0 || leader_is_slow) &&
            latch_try_acquire(&session->peer, &log->sync_latch) != LATCH_BUSY)
            return lead_round(session);
        leader_is_slow = !await_round(log, round);
    }
}

bool log_sync_and_seal(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    if (txn_last_stamp(session) == log->clean_tail)
        return true;

    (void)latch_acquire(&session->peer, &log->sync_latch);
    uint64_t target = txn_last_stamp(session);
    bool is_sealed = !log->sync_failure && sync_until(session, target) && record_sync(session, target) &&
                     sync_until(session, txn_last_stamp(session));
    if (is_sealed)
        log->clean_tail = log->durable_until;
    end_round(log);
    return is_sealed;
}
