#include "core/log/segment.h"

#include <errno.h>
#include <fcntl.h>

#include "core/isolation/statement.h"
#include "core/log/feeds.h"
#include "core/log/sync.h"
#include "shm/file.h"
#include "shm/inject.h"
#include "shm/latch.h"

#define MOST_CACHED_LOG (16 * SEGMENT_SIZE)

/* A commit that has withdrawn its parts by now is below the tail. */
uint64_t log_oldest_needed(const struct session *session)
{
    uint64_t oldest = txn_last_stamp(session);
    for (uint32_t index = 0; index < peer_slots_touched(&session->peer); index++) {
        uint64_t first_part = session_slot_at(session, index)->log.first_part;
        if (first_part != 0 && first_part < oldest)
            oldest = first_part;
    }
    return oldest;
}

bool segment_create(struct error *error, int directory_fd, uint64_t database_id, uint64_t start,
                    uint64_t oldest_needed)
{
    struct file_header header = file_header_make(SEGMENT_MAGIC, database_id, start);
    header.oldest_needed = oldest_needed;
    file_header_seal(&header);
    struct segment_name name = segment_name_of(start);
    (void)file_remove(directory_fd, NEW_SEGMENT_NAME);
    int fd = file_create(directory_fd, directory_fd, NEW_SEGMENT_NAME);
    bool is_written = fd >= 0 && file_reserve(fd, 0, SEGMENT_SIZE) &&
                      file_write_at(fd, &header, sizeof header, 0) && file_sync(fd);
    file_close(&fd);
    CRASH_POINT(segment_written_not_named);
    if (is_written && file_rename(directory_fd, NEW_SEGMENT_NAME, name.text) && file_sync(directory_fd))
        return true;

    error_set_errno(error, "cannot create the database's log file %s", name.text);
    (void)file_remove(directory_fd, NEW_SEGMENT_NAME);
    return false;
}

bool segment_upgrade(struct error *error, int directory_fd, uint64_t start)
{
    struct file_header found;
    struct segment_name name = segment_name_of(start);
    int fd = file_open(directory_fd, name.text, O_RDWR);
    bool is_current = fd >= 0 && file_read_at(fd, &found, sizeof found, 0) == sizeof found;

    /* The header lies within one sector, so a power loss leaves the old one or the new. */
    if (is_current && found.format_version < FORMAT_VERSION) {
        struct file_header header = file_header_make(SEGMENT_MAGIC, found.database_id, start);
        is_current = file_write_at(fd, &header, sizeof header, 0) && file_sync(fd);
    }
    file_close(&fd);
    return is_current || error_raise_errno(error, "cannot upgrade the database's log file %s", name.text);
}

static int open_for_advice(const struct session *session, uint64_t start)
{
    return file_open(session->peer.directory_fd, segment_name_of(start).text, O_RDONLY);
}

/* Little but a feed reads the log of an open database. Left in the system's cache, a long one would push out
 * what is of use, and take ever new memory, which is several times slower to write than memory just given
 * back. */
static void write_behind(struct session *session, uint64_t newest)
{
    if (newest < session->shared->log.checkpoint_stamp + MOST_CACHED_LOG || feeds_are_followed(session))
        return;

    /* The sync finds little left to wait for. If it fails, the cache has the only copy, and the next commit
     * reports that. */
    uint64_t written = newest - 4 * SEGMENT_SIZE;
    struct error outcome = *session->error;
    int fd = log_sync_segment(session, written) ? open_for_advice(session, written) : -1;
    *session->error = outcome;
    if (fd >= 0)
        file_drop_cache(fd);
    file_close(&fd);

    fd = open_for_advice(session, newest - 2 * SEGMENT_SIZE);
    if (fd >= 0)
        file_start_writeback(fd, 0, SEGMENT_SIZE);
    file_close(&fd);
}

/* Under the segment latch, which it releases. Nothing is written beyond `ready_until`, so a dead owner's
 * segment is simply made again. */
static bool create_up_to(struct session *session, uint64_t position)
{
    struct log_shared *log = &session->shared->log;
    bool is_new = position >= log->ready_until;
    bool is_ready = true;
    while (is_ready && position >= log->ready_until) {
        is_ready = segment_create(session->error, session->peer.directory_fd, log->database_id,
                                  log->ready_until, log_oldest_needed(session));
        CRASH_POINT(segment_named_not_announced);
        if (is_ready)
            log->ready_until += SEGMENT_SIZE;
    }
    latch_release(&log->segment_latch);
    if (is_new && is_ready)
        write_behind(session, segment_start_of(position));
    return is_ready;
}

bool segment_provide(struct session *session, uint64_t position)
{
    struct log_shared *log = &session->shared->log;
    if (position < log->ready_until)
        return true;
    return latch_await(&session->peer, &log->segment_latch, WAIT_LOG_ROOM) != LATCH_BUSY &&
           create_up_to(session, position);
}

void segment_provide_early(struct session *session, uint64_t position)
{
    struct log_shared *log = &session->shared->log;
    if (position >= log->ready_until && latch_try_acquire(&session->peer, &log->segment_latch) != LATCH_BUSY)
        (void)create_up_to(session, position);
}

struct removal {
    int directory_fd;
    struct segment_removal *wanted;
    int failure;
};

static bool remove_if_outside(void *context, const char *name)
{
    struct removal *removal = context;
    struct segment_removal *wanted = removal->wanted;
    uint64_t start = 0;
    if (!segment_name_parse(name, &start) || (start >= wanted->low && start <= wanted->high))
        return true;
    if (!file_remove(removal->directory_fd, name) && errno != ENOENT)
        removal->failure = errno;
    CRASH_POINT(segments_partly_removed);
    return --wanted->most > 0 && removal->failure == 0;
}

bool segment_remove_some(struct error *error, int directory_fd, struct segment_removal *wanted)
{
    struct removal removal = {directory_fd, wanted, 0};
    if (file_list_directory(directory_fd, remove_if_outside, &removal) && removal.failure == 0)
        return true;
    if (removal.failure)
        errno = removal.failure;
    return error_raise_errno(error, "cannot remove the database's unneeded log files");
}

bool segment_remove_outside(struct error *error, int directory_fd, uint64_t low, uint64_t high)
{
    return segment_remove_some(error, directory_fd, &(struct segment_removal){low, high, UINT64_MAX});
}
