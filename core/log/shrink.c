#include "core/log/shrink.h"

#include <sys/stat.h>

#include "core/isolation/statement.h"
#include "core/log/checkpoint_turn.h"
#include "core/log/format.h"
#include "shm/heap.h"
#include "shm/trim.h"

/* A checkpoint leaves the segment that it was taken in, and the next. */
#define LASTING_BYTES (2 * SEGMENT_SIZE)

static uint64_t size_of_files(const struct session *session)
{
    struct stat checkpoint;
    int directory_fd = session->peer.directory_fd;
    if (!file_is_held(directory_fd) || fstatat(directory_fd, CHECKPOINT_NAME, &checkpoint, 0) != 0)
        return 0;
    uint64_t stamp = session->shared->log.checkpoint_stamp;
    return (uint64_t)checkpoint.st_size + (txn_last_stamp(session) - stamp);
}

bool log_consider_shrinking(struct session *session, uint64_t freed_bytes)
{
    struct peer *peer = &session->peer;
    struct log_shared *log = &session->shared->log;
    if (trim_has_halved(peer) && size_of_files(session) >= 2 * heap_bytes_in_use(peer) + LASTING_BYTES) {
        trim_forget_peak(peer);
        log->is_oversized = true;
        log->is_shrinking = true;
    }
    if (log->is_shrinking && !log->is_oversized && !checkpoint_is_under_way(session))
        log->is_shrinking = false;
    if (!log->is_shrinking)
        return false;
    session->log.last_commit_size += freed_bytes;
    log->checkpoint.next_step_at = txn_last_stamp(session);
    return true;
}
