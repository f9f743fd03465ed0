#include "core/log/sync.h"

#include <errno.h>
#include <fcntl.h>

#include "core/isolation/statement.h"
#include "core/log/append.h"
#include "core/log/output.h"
#include "shm/file.h"
#include "shm/inject.h"

#define LARGEST_SMALL_SYNC (OUTPUT_MOST_ZEROS / 8)
#define SMALL_SYNCS_BEFORE_ZEROING 32

enum outcome {
    SYNC_DONE,
    SYNC_NOT_TRIED,
    SYNC_FAILED
};

static enum outcome sync_file(int fd)
{
    if (file_sync(fd))
        return SYNC_DONE;

    /* A lost descriptor says nothing about the disk, and must not stop the others' commits. */
    return errno == EBADFD ? SYNC_NOT_TRIED : SYNC_FAILED;
}

/* The kernel reports a lost write to each descriptor that was open at the time, so the one that wrote
 * the commit is the one to ask. */
static enum outcome sync_segment(struct session *session, uint64_t start)
{
    if (output_holds(&session->log.output, start))
        return sync_file(session->log.output.fd);

    /* A segment that is gone has been replaced by a checkpoint. */
    int fd = file_open(session->peer.directory_fd, segment_name_of(start).text, O_RDONLY);
    if (fd < 0)
        return errno == ENOENT && start < session->shared->log.checkpoint_stamp ? SYNC_DONE : SYNC_NOT_TRIED;
    enum outcome outcome = sync_file(fd);
    file_close(&fd);
    return outcome;
}

uint64_t log_first_unsynced(const struct log_shared *log)
{
    uint64_t durable = log->durable_until;
    uint64_t checkpoint = log->checkpoint_stamp;
    uint64_t parts = log->resync_from;
    uint64_t first = durable > checkpoint ? durable : checkpoint;
    return parts != 0 && parts < first ? parts : first;
}

/* Whatever the cause, its SQLSTATE must not suggest that the commit was rolled back. */
static bool raise_not_tried(struct session *session, uint64_t start)
{
    error_set_errno(session->error, "cannot sync %s, so this commit is in doubt",
                    segment_name_of(start).text);
    return error_raise(session->error, "58030", "%s", session->error->message);
}

bool log_sync_segment(struct session *session, uint64_t start)
{
    struct log_shared *log = &session->shared->log;
    if (start >= segment_start_of(log_first_unsynced(log)) && !log->sync_failure) {
        enum outcome outcome = sync_segment(session, start);
        if (outcome == SYNC_NOT_TRIED)
            return raise_not_tried(session, start);

        /* The kernel then forgets the lost write, so a retry would prove nothing. */
        if (outcome == SYNC_FAILED)
            log->sync_failure = errno;
    }
    return !log->sync_failure || log_raise_sync_failure(session, log->sync_failure);
}

bool log_sync_until(struct session *session, uint64_t target)
{
    struct log_shared *log = &session->shared->log;
    for (uint64_t start = segment_start_of(log_first_unsynced(log)); start < target; start += SEGMENT_SIZE) {
        if (!log_sync_segment(session, start))
            return false;
    }
    if (log->sync_failure)
        return log_raise_sync_failure(session, log->sync_failure);
    CRASH_POINT(log_synced_not_announced);
    raise_position(&log->durable_until, target);
    return true;
}

/* The first write to a block that was only reserved makes the next sync commit the file system's journal
 * too. Under a stream of small commits, zeros ahead of them do that once for many blocks. Under the latch. */
static void zero_ahead(struct session *session, uint64_t tail, uint64_t synced_bytes)
{
    struct log_shared *log = &session->shared->log;
    log->small_syncs = synced_bytes <= LARGEST_SMALL_SYNC ? log->small_syncs + 1 : 0;
    if (log->small_syncs < SMALL_SYNCS_BEFORE_ZEROING || tail < log->zeroed_until ||
        !session->log.output.overwrites_in_place)
        return;
    (void)output_write_zeros(session, tail, OUTPUT_MOST_ZEROS);
    uint64_t segment_end = segment_start_of(tail) + SEGMENT_SIZE;
    log->zeroed_until = tail + OUTPUT_MOST_ZEROS < segment_end ? tail + OUTPUT_MOST_ZEROS : segment_end;
}

void log_note_sync(struct session *session, uint64_t from, uint64_t target)
{
    struct log_shared *log = &session->shared->log;
    struct error outcome = *session->error;
    struct log_entry entry = {LOG_SYNCED, &target, sizeof target, 0};
    if (log_begin_optional_append(session, &entry)) {
        if (log->resync_until <= target)
            log->resync_from = 0;
        zero_ahead(session, log_entry_end(&entry), target - from);
        log_end_append(session, &entry);

        /* With no commit in between, nobody has a reason to sync this record. */
        if (entry.position == target)
            raise_position(&log->durable_until, log_entry_end(&entry));
    }
    *session->error = outcome;
}

void log_sync_quietly(struct session *session)
{
    uint64_t target = txn_last_stamp(session);
    if (session->shared->log.durable_until < target)
        (void)log_sync_until(session, target);
}

bool log_sync_and_seal(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    uint64_t target = txn_last_stamp(session);
    if (target == log->clean_tail)
        return true;

    struct log_entry entry = {LOG_SYNCED, &target, sizeof target, 0};
    if ((log->durable_until < target && !log_sync_until(session, target)) ||
        !log_begin_append(session, &entry))
        return false;
    log_end_append(session, &entry);
    if (!log_sync_until(session, log_entry_end(&entry)))
        return false;
    log->clean_tail = log_entry_end(&entry);
    return true;
}
