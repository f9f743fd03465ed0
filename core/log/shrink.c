#include "core/log/shrink.h"

#include <sys/stat.h>

#include "core/isolation/statement.h"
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

bool log_consider_shrinking(struct session *session)
{
    struct peer *peer = &session->peer;
    if (!trim_has_halved(peer) || size_of_files(session) < 2 * heap_bytes_in_use(peer) + LASTING_BYTES)
        return false;
    trim_forget_peak(peer);
    session->shared->log.is_oversized = true;
    return true;
}
