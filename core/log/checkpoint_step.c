#include "core/log/checkpoint_step.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/isolation/snapshot.h"
#include "core/log/checkpoint_reader.h"
#include "core/log/checkpoint_writer.h"
#include "core/log/feeds.h"
#include "core/log/segment.h"
#include "core/log/sync.h"
#include "shm/file.h"
#include "shm/inject.h"

#define SLICES_PER_SYNC 4
#define SLICES_PER_REMOVAL 4

struct numbered_name {
    char text[40];
};

static struct numbered_name name_of(const char *prefix, const struct checkpoint_progress *progress)
{
    struct numbered_name name;
    (void)snprintf(name.text, sizeof name.text, "%s-%" PRIu64, prefix, progress->number);
    return name;
}

struct leftovers {
    int directory_fd;
    uint64_t below;
    int failure;
};

static bool is_numbered_below(const char *name, const char *prefix, uint64_t number)
{
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return false;
    const char *rest = name + strlen(prefix);
    char *end = NULL;
    return *rest == '\0' || (*rest == '-' && strtoull(rest + 1, &end, 10) < number && *end == '\0');
}

static bool remove_if_left_over(void *context, const char *name)
{
    struct leftovers *leftovers = context;
    bool is_left_over = is_numbered_below(name, NEW_CHECKPOINT_NAME, leftovers->below) ||
                        is_numbered_below(name, OLD_CHECKPOINT_NAME, leftovers->below);
    if (is_left_over && !file_remove(leftovers->directory_fd, name) && errno != ENOENT)
        leftovers->failure = errno;
    return leftovers->failure == 0;
}

bool checkpoint_remove_leftovers(struct session *session, uint64_t number)
{
    struct leftovers leftovers = {session->peer.directory_fd, number, 0};
    if (file_list_directory(leftovers.directory_fd, remove_if_left_over, &leftovers) && !leftovers.failure)
        return true;
    if (leftovers.failure)
        errno = leftovers.failure;
    return error_raise_errno(session->error, "cannot remove an unfinished checkpoint");
}

static bool write_slice_at(struct checkpoint_turn *turn, int fd, uint64_t stamp, uint64_t size)
{
    struct session *session = turn->session;
    struct checkpoint_progress *progress = &turn->progress;
    uint64_t first_stamp = progress->cursor.offset == 0 ? stamp : progress->cursor.first_stamp;
    const struct log_shared *log = &session->shared->log;
    struct file_header header = checkpoint_header_make(log->dialect, log->database_id, first_stamp);
    return checkpoint_write_slice(session, fd, &header, &(struct view){.stamp = stamp}, &progress->cursor,
                                  size);
}

/* Closes `fd`, which is -1 if the draft could not be opened. */
static bool write_slice(struct checkpoint_turn *turn, const struct checkpoint_pace *pace, int fd)
{
    struct session *session = turn->session;
    struct checkpoint_progress *progress = &turn->progress;
    if (fd < 0)
        return error_raise_errno(session->error, "cannot create a checkpoint");
    struct snapshot latest;
    snapshot_take(session, &latest, NULL);
    bool is_written =
        write_slice_at(turn, fd, (pace->snapshot ? pace->snapshot : &latest)->stamp, pace->slice);
    snapshot_release(session, &latest);
    if (!file_close_checked(&fd) && is_written)
        return error_raise_errno(session->error, "cannot write a checkpoint");

    bool needs_sync = progress->cursor.place == PLACE_AFTER_ALL ||
                      progress->cursor.offset - progress->synced_offset >= SLICES_PER_SYNC * pace->slice;
    progress->phase = needs_sync ? CHECKPOINT_SYNC_DRAFT : CHECKPOINT_WRITE;
    return is_written;
}

/* With the earlier drafts gone, a stalled worker cannot put one in the place of this. */
static bool begin(struct checkpoint_turn *turn, const struct checkpoint_pace *pace)
{
    struct session *session = turn->session;
    session->shared->log.is_oversized = false;
    turn->progress = (struct checkpoint_progress){.number = turn->ticket};
    turn->progress.oldest_needed = pace->snapshot ? pace->oldest_needed : log_oldest_needed(session);
    turn->progress.unsynced_segment = segment_start_of(turn->progress.oldest_needed);
    if (!checkpoint_remove_leftovers(session, turn->ticket))
        return false;
    int directory_fd = session->peer.directory_fd;
    struct numbered_name draft = name_of(NEW_CHECKPOINT_NAME, &turn->progress);
    return write_slice(turn, pace, file_create(directory_fd, directory_fd, draft.text));
}

static int open_own(const struct checkpoint_turn *turn, const char *prefix)
{
    return file_open(turn->session->peer.directory_fd, name_of(prefix, &turn->progress).text, O_RDWR);
}

/* Rows that were read at different stamps make a database only with the log in between. Feeds need the log
 * before the checkpoint too, which nobody syncs once that is in place. */
static void plan_sync_of_log(struct checkpoint_turn *turn)
{
    struct checkpoint_progress *progress = &turn->progress;
    bool has_feeds = feeds_oldest_needed(turn->session, progress->cursor.first_stamp) != UINT64_MAX;
    uint64_t unsynced = segment_start_of(log_first_unsynced(&turn->session->shared->log));
    if (has_feeds && unsynced < progress->unsynced_segment)
        progress->unsynced_segment = unsynced;
    bool has_marks = progress->cursor.last_stamp > progress->cursor.first_stamp;
    progress->phase = has_feeds || has_marks ? CHECKPOINT_SYNC_LOG : CHECKPOINT_INSTALL;
}

static bool sync_draft(struct checkpoint_turn *turn)
{
    struct checkpoint_progress *progress = &turn->progress;
    int fd = open_own(turn, NEW_CHECKPOINT_NAME);

    /* A worker that died may have written further. */
    bool is_synced = fd >= 0 && file_truncate(fd, progress->cursor.offset) && file_sync(fd);
    file_close(&fd);
    progress->synced_offset = progress->cursor.offset;
    if (progress->cursor.place != PLACE_AFTER_ALL)
        progress->phase = CHECKPOINT_WRITE;
    else
        plan_sync_of_log(turn);
    return is_synced || error_raise_errno(turn->session->error, "cannot sync a checkpoint");
}

static bool sync_log(struct checkpoint_turn *turn)
{
    struct checkpoint_progress *progress = &turn->progress;
    if (!log_sync_segment(turn->session, progress->unsynced_segment))
        return false;
    CRASH_POINT(log_synced_not_announced);
    progress->unsynced_segment += SEGMENT_SIZE;
    if (progress->unsynced_segment >= progress->cursor.last_stamp)
        progress->phase = CHECKPOINT_INSTALL;
    return true;
}

/* Another worker may have done it. */
static bool rename_draft(const struct checkpoint_turn *turn)
{
    struct numbered_name draft = name_of(NEW_CHECKPOINT_NAME, &turn->progress);
    return file_rename(turn->session->peer.directory_fd, draft.text, CHECKPOINT_NAME) ||
           (errno == ENOENT && checkpoint_stamp_on_disk(turn->session) == turn->progress.cursor.first_stamp);
}

static bool install(struct checkpoint_turn *turn)
{
    struct session *session = turn->session;
    int directory_fd = session->peer.directory_fd;

    /* Without a second name, the rename frees all of the old checkpoint at once. */
    (void)file_link(directory_fd, CHECKPOINT_NAME, name_of(OLD_CHECKPOINT_NAME, &turn->progress).text);
    CRASH_POINT(checkpoint_written_not_renamed);
    if (!rename_draft(turn) || !file_sync(directory_fd))
        return error_raise_errno(session->error, "cannot put a new checkpoint in place");
    CRASH_POINT(checkpoint_renamed_log_not_removed);
    raise_position(&session->shared->log.checkpoint_stamp, turn->progress.cursor.first_stamp);
    turn->progress.phase = CHECKPOINT_REMOVE_LOG;
    return true;
}

static bool remove_log(struct checkpoint_turn *turn, const struct checkpoint_pace *pace)
{
    uint64_t own = turn->progress.oldest_needed;
    uint64_t for_feeds = feeds_oldest_needed(turn->session, turn->progress.cursor.first_stamp);
    struct segment_removal removal = {
        .low = segment_start_of(own < for_feeds ? own : for_feeds),
        .high = UINT64_MAX,
        .most = 1 + SLICES_PER_REMOVAL * pace->slice / SEGMENT_SIZE,
    };
    if (!segment_remove_some(turn->session->error, turn->session->peer.directory_fd, &removal))
        return false;
    if (removal.most > 0)
        turn->progress.phase = CHECKPOINT_REMOVE_OLD;
    return true;
}

/* A file that has another name, in somebody's backup, must stay whole. */
static bool shorten(int fd, uint64_t bytes)
{
    struct stat status;
    return fd >= 0 && fstat(fd, &status) == 0 && status.st_nlink == 1 && (uint64_t)status.st_size > bytes &&
           file_truncate(fd, (uint64_t)status.st_size - bytes);
}

static bool remove_old(struct checkpoint_turn *turn, const struct checkpoint_pace *pace)
{
    int fd = open_own(turn, OLD_CHECKPOINT_NAME);
    bool has_rest = shorten(fd, SLICES_PER_REMOVAL * pace->slice);
    file_close(&fd);
    CRASH_POINT(old_checkpoint_partly_removed);
    if (has_rest)
        return true;
    turn->progress.phase = CHECKPOINT_BEGIN;
    turn->session->shared->log.checkpoint.takeovers = 0;
    return checkpoint_remove_leftovers(turn->session, turn->progress.number + 1);
}

static bool take_step(struct checkpoint_turn *turn, const struct checkpoint_pace *pace)
{
    switch (turn->progress.phase) {
    case CHECKPOINT_BEGIN:
        return begin(turn, pace);
    case CHECKPOINT_WRITE:
        return write_slice(turn, pace, open_own(turn, NEW_CHECKPOINT_NAME));
    case CHECKPOINT_SYNC_DRAFT:
        return sync_draft(turn);
    case CHECKPOINT_SYNC_LOG:
        return sync_log(turn);
    case CHECKPOINT_INSTALL:
        return install(turn);
    case CHECKPOINT_REMOVE_LOG:
        return remove_log(turn, pace);
    default:
        return remove_old(turn, pace);
    }
}

bool checkpoint_step(struct checkpoint_turn *turn, const struct checkpoint_pace *pace)
{
    if (take_step(turn, pace))
        return true;
    struct error failure = *turn->session->error;
    (void)checkpoint_remove_leftovers(turn->session, turn->progress.number + 1);
    *turn->session->error = failure;
    turn->progress.phase = CHECKPOINT_BEGIN;
    return false;
}
