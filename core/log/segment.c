#include "core/log/segment.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/txn/txn.h"
#include "shm/file.h"
#include "shm/inject.h"
#include "shm/latch.h"

#define TOUCH_STEP ((uint64_t)64 << 10)

bool segment_create(struct error *error, int directory_fd, uint64_t database_id, uint64_t start)
{
    struct file_header header = file_header_make(SEGMENT_MAGIC, database_id, start);
    struct segment_name name = segment_name_of(start);
    (void)unlinkat(directory_fd, NEW_SEGMENT_NAME, 0);
    int fd = file_create(directory_fd, directory_fd, NEW_SEGMENT_NAME);
    bool is_written = fd >= 0 && file_reserve(fd, 0, SEGMENT_SIZE) &&
                      file_write_at(fd, &header, sizeof header, 0) && file_sync(fd);
    file_close(&fd);
    CRASH_POINT(segment_written_not_named);
    if (is_written && renameat(directory_fd, NEW_SEGMENT_NAME, directory_fd, name.text) == 0 &&
        file_sync(directory_fd))
        return true;

    error_set_errno(error, "cannot create the database's log file %s", name.text);
    (void)unlinkat(directory_fd, NEW_SEGMENT_NAME, 0);
    return false;
}

bool segment_provide(struct session *session, uint64_t position)
{
    struct log_shared *log = &session->shared->log;
    if (position < log->ready_until)
        return true;

    /* Nothing is written beyond `ready_until`, so a dead owner's segment is simply made again. */
    (void)latch_acquire(&session->peer, &log->segment_latch);
    bool is_ready = true;
    while (is_ready && position >= log->ready_until) {
        is_ready =
            segment_create(session->error, session->peer.directory_fd, log->database_id, log->ready_until);
        CRASH_POINT(segment_named_not_announced);
        if (is_ready)
            log->ready_until += SEGMENT_SIZE;
    }
    latch_release(&log->segment_latch);
    return is_ready;
}

void segment_unmap(struct log_writer *writer)
{
    if (!writer->segment)
        return;
    (void)munmap(writer->segment, SEGMENT_SIZE);
    file_close(&writer->segment_fd);
    writer->segment = NULL;
}

static bool map(struct session *session, uint64_t start)
{
    struct log_writer *writer = &session->log;
    int fd = openat(session->peer.directory_fd, segment_name_of(start).text, O_RDWR | O_CLOEXEC);
    void *bytes = fd >= 0 ? mmap(NULL, SEGMENT_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
    if (bytes == MAP_FAILED) {
        file_close(&fd);
        return false;
    }

    /* Read-ahead would make large pages of the file, and each sync would then write one whole. */
    if (session->options.durability == DURABILITY_FULL)
        (void)madvise(bytes, SEGMENT_SIZE, MADV_RANDOM);
    writer->segment = bytes;
    writer->segment_fd = fd;
    writer->segment_start = start;
    writer->touched_until = start;
    return true;
}

bool segment_map_tail(struct session *session)
{
    for (;;) {
        uint64_t start = segment_start_of(txn_last_stamp(session));
        if (session->log.segment && session->log.segment_start == start)
            return true;
        segment_unmap(&session->log);
        if (map(session, start))
            return true;

        /* The log may have moved on and a checkpoint removed that segment. */
        if (errno != ENOENT || segment_start_of(txn_last_stamp(session)) == start)
            return error_raise_errno(session->error, "cannot map the database's log file %s",
                                     segment_name_of(start).text);
    }
}

void segment_touch_ahead(struct session *session, uint64_t position)
{
    struct log_writer *writer = &session->log;
    uint64_t end = writer->segment_start + SEGMENT_SIZE;
    if (position + LARGEST_SMALL_COMMIT < writer->touched_until || writer->touched_until == end)
        return;

    /* A connection that commits now and then would dirty far more than it writes. */
    bool is_busy = position < writer->touched_until + LARGEST_SMALL_COMMIT &&
                   writer->touched_until != writer->segment_start;
    uint64_t first = position / LARGEST_SMALL_COMMIT * LARGEST_SMALL_COMMIT;
    writer->touched_until = first + TOUCH_STEP < end ? first + TOUCH_STEP : end;
    if (is_busy && session->options.durability == DURABILITY_PROCESS)
        (void)madvise(writer->segment + (first - writer->segment_start), writer->touched_until - first,
                      MADV_POPULATE_WRITE);
}

struct removal {
    int directory_fd;
    uint64_t low;
    uint64_t high;
    int failure;
};

static bool remove_if_outside(void *context, const char *name)
{
    struct removal *removal = context;
    uint64_t start = 0;
    if (!segment_name_parse(name, &start) || (start >= removal->low && start <= removal->high))
        return true;
    if (unlinkat(removal->directory_fd, name, 0) != 0 && errno != ENOENT)
        removal->failure = errno;
    CRASH_POINT(segments_partly_removed);
    return removal->failure == 0;
}

bool segment_remove_outside(struct error *error, int directory_fd, uint64_t low, uint64_t high)
{
    struct removal removal = {directory_fd, low, high, 0};
    if (file_list_directory(directory_fd, remove_if_outside, &removal) && removal.failure == 0)
        return true;
    if (removal.failure)
        errno = removal.failure;
    return error_raise_errno(error, "cannot remove the database's unneeded log files");
}
