#include "core/log/feed_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "core/isolation/statement.h"
#include "core/log/format.h"
#include "shm/file.h"
#include "shm/inject.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

struct feed_file_name {
    char text[sizeof NEW_FEED_PREFIX + FEED_NAME_SIZE];
};

static struct feed_file_name name_of(const char *prefix, const struct feed *feed)
{
    struct feed_file_name name;
    (void)snprintf(name.text, sizeof name.text, "%s%s", prefix, feed->name);
    return name;
}

bool feed_name_is_valid(const char *name)
{
    size_t length = strspn(name, NAME_CHARACTERS);
    return length > 0 && length < FEED_NAME_SIZE && name[length] == '\0';
}

/* Closes `fd`, which is -1 if the file could not be opened. */
static bool write_header(struct session *session, int fd, const struct feed *feed, uint64_t confirmed,
                         uint64_t oldest_needed)
{
    struct file_header header = file_header_make(FEED_MAGIC, session->shared->log.database_id, confirmed);
    header.oldest_needed = oldest_needed;
    header.feed_id = feed->id;
    header.backlog_limit = feed->backlog_limit;
    file_header_seal(&header);
    bool is_written = fd >= 0 && file_write_at(fd, &header, sizeof header, 0) && file_sync(fd);
    file_close(&fd);
    return is_written;
}

bool feed_file_create(struct session *session, const struct feed *feed)
{
    int directory_fd = session->peer.directory_fd;
    struct feed_file_name draft = name_of(NEW_FEED_PREFIX, feed);
    (void)file_remove(directory_fd, draft.text);
    bool is_written = write_header(session, file_create(directory_fd, directory_fd, draft.text), feed,
                                   feed->confirmed, feed->oldest_needed);
    CRASH_POINT(feed_written_not_named);
    return (is_written && file_rename(directory_fd, draft.text, name_of(FEED_PREFIX, feed).text) &&
            file_sync(directory_fd)) ||
           error_raise_errno(session->error, "cannot create the file of feed '%s'", feed->name);
}

bool feed_file_update(struct session *session, const struct feed *feed, uint64_t confirmed,
                      uint64_t oldest_needed)
{
    int fd = file_open(session->peer.directory_fd, name_of(FEED_PREFIX, feed).text, O_RDWR);
    return write_header(session, fd, feed, confirmed, oldest_needed) ||
           error_raise_errno(session->error, "cannot write the file of feed '%s'", feed->name);
}

bool feed_file_remove(struct session *session, const struct feed *feed)
{
    int directory_fd = session->peer.directory_fd;
    (void)file_remove(directory_fd, name_of(NEW_FEED_PREFIX, feed).text);
    bool is_gone = file_remove(directory_fd, name_of(FEED_PREFIX, feed).text) || errno == ENOENT;
    return (is_gone && file_sync(directory_fd)) ||
           error_raise_errno(session->error, "cannot remove the file of feed '%s'", feed->name);
}

struct loading {
    struct session *session;
    size_t count;
    bool has_failed;
};

static void take_header(struct loading *loading, const char *name, const struct file_header *header)
{
    struct session *session = loading->session;
    struct error unheard = {0};
    bool is_sound = file_header_check(&unheard, header, FEED_MAGIC, name);

    /* It was left behind when a backup was restored into this directory. */
    if (is_sound && header->database_id != session->shared->log.database_id)
        return;

    struct feed *feed = &session->shared->feeds.feeds[loading->count++];
    memcpy(feed->name, name, strlen(name) + 1);
    feed->state = FEED_READY;
    feed->is_overrun = !is_sound || header->position > txn_last_stamp(session);
    if (feed->is_overrun)
        return;
    feed->id = header->feed_id;
    feed->backlog_limit = header->backlog_limit;
    feed->backlog_start = header->position;
    feed->confirmed = header->position;
    feed->oldest_needed = header->oldest_needed;
}

static bool load_if_feed(void *context, const char *file_name)
{
    struct loading *loading = context;
    size_t prefix_length = strlen(FEED_PREFIX);
    if (strncmp(file_name, FEED_PREFIX, prefix_length) != 0 || !feed_name_is_valid(file_name + prefix_length))
        return true;

    struct file_header header = {0};
    int fd = file_open(loading->session->peer.directory_fd, file_name, O_RDONLY | O_NONBLOCK);
    bool is_read = fd >= 0 && file_read_at(fd, &header, sizeof header, 0) >= 0;
    file_close(&fd);
    if (is_read) {
        take_header(loading, file_name + prefix_length, &header);
    } else if (errno != ENOENT && errno != EISDIR) {
        error_set_errno(loading->session->error, "cannot read the database's file %s", file_name);
        loading->has_failed = true;
    }
    return !loading->has_failed && loading->count < MOST_FEEDS;
}

bool feed_files_load(struct session *session)
{
    struct loading loading = {.session = session};
    if (!file_list_directory(session->peer.directory_fd, load_if_feed, &loading))
        return error_raise_errno(session->error, "cannot list the database's files");
    return !loading.has_failed;
}
