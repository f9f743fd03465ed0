#include "core/log/directory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/log/checkpoint_writer.h"
#include "core/log/segment.h"
#include "shm/file.h"
#include "shm/inject.h"
#include "shm/lock_file.h"

struct contents {
    bool has_stranger;
    bool has_segment;
    bool has_anything;
    char stranger[NAME_MAX + 1];
};

static bool classify(void *context, const char *name)
{
    struct contents *contents = context;
    uint64_t start = 0;
    bool is_segment = segment_name_parse(name, &start);
    bool is_ours = is_segment || strcmp(name, LOCK_FILE_NAME) == 0 || strcmp(name, NEW_SEGMENT_NAME) == 0 ||
                   strcmp(name, FIRST_CHECKPOINT_NAME) == 0 ||
                   strncmp(name, NEW_CHECKPOINT_NAME, strlen(NEW_CHECKPOINT_NAME)) == 0;

    /* A database may have a file system to itself. */
    if (strcmp(name, "lost+found") == 0)
        return true;
    contents->has_anything = true;
    contents->has_segment |= is_segment;
    if (!is_ours && !contents->has_stranger) {
        contents->has_stranger = true;
        (void)snprintf(contents->stranger, sizeof contents->stranger, "%s", name);
    }
    return true;
}

bool directory_has_file(int directory_fd, const char *name)
{
    struct stat status;
    return file_is_held(directory_fd) && fstatat(directory_fd, name, &status, 0) == 0;
}

enum checkpoint_state {
    CHECKPOINT_OURS,
    CHECKPOINT_FOREIGN,
    CHECKPOINT_MISSING,
    CHECKPOINT_UNREADABLE
};

static enum checkpoint_state examine_checkpoint(int directory_fd)
{
    int fd = file_open(directory_fd, CHECKPOINT_NAME, O_RDONLY | O_NONBLOCK);
    if (fd < 0)
        return errno == ENOENT ? CHECKPOINT_MISSING : CHECKPOINT_UNREADABLE;
    char magic[sizeof CHECKPOINT_MAGIC] = "";
    (void)file_read_at(fd, magic, sizeof magic - 1, 0);
    file_close(&fd);
    return strcmp(magic, CHECKPOINT_MAGIC) == 0 ? CHECKPOINT_OURS : CHECKPOINT_FOREIGN;
}

static bool check_contents(struct error *error, int fd, const char *path, bool may_create)
{
    if (examine_checkpoint(fd) == CHECKPOINT_OURS)
        return true;
    struct contents contents = {0};
    if (!file_list_directory(fd, classify, &contents))
        return error_raise_errno(error, "cannot list %s", path);

    /* Again, since another process may be creating the database right now. Where there is a log,
     * recovery says what is wrong. */
    enum checkpoint_state checkpoint = examine_checkpoint(fd);
    if (checkpoint == CHECKPOINT_UNREADABLE)
        return error_raise_errno(error, "cannot read the database in %s", path);
    if (checkpoint == CHECKPOINT_OURS || contents.has_segment)
        return true;
    if (contents.has_stranger)
        return error_raise(
            error, "XJ040",
            "%s is not a Paddock database, and is not empty (it holds %s); name a new or empty "
            "directory",
            path, contents.stranger);
    return may_create || error_raise(error, "XJ004", "there is no database in %s", path);
}

bool directory_sync(int directory_fd)
{
    if (!file_sync(directory_fd))
        return false;

    /* A parent that may not be read cannot be synced; most file systems then do it by themselves. */
    int fd = file_open(directory_fd, "..", O_RDONLY | O_DIRECTORY);
    bool is_synced = fd < 0 ? errno == EACCES : file_sync(fd);
    file_close(&fd);
    return is_synced;
}

static int open_or_make(struct error *error, const char *path, bool may_create)
{
    int fd = file_open(AT_FDCWD, path, O_RDONLY | O_DIRECTORY);
    if (fd < 0 && may_create) {
        if (mkdir(path, 0700) != 0 && errno != EEXIST) {
            error_set_errno(error, "cannot create the directory %s", path);
            return -1;
        }
        fd = file_open(AT_FDCWD, path, O_RDONLY | O_DIRECTORY);
    }
    if (fd >= 0)
        return fd;
    if (errno == ENOTDIR)
        error_set(error, "XJ040", "%s is not a Paddock database: it is not a directory", path);
    else if (errno == ENOENT)
        error_set(error, "XJ004", "there is no database in %s", path);
    else
        error_set_errno(error, "cannot open the directory %s", path);
    return -1;
}

int directory_open(struct error *error, const char *path, bool may_create)
{
    int fd = open_or_make(error, path, may_create);
    if (fd >= 0 && !check_contents(error, fd, path, may_create))
        file_close(&fd);
    return fd;
}

int directory_open_empty(struct error *error, const char *path)
{
    int fd = open_or_make(error, path, true);
    if (fd < 0)
        return -1;
    struct contents contents = {0};
    if (!file_list_directory(fd, classify, &contents))
        error_set_errno(error, "cannot list %s", path);
    else if (contents.has_anything)
        error_set(error, "XJ040", "%s is not empty; name a new or empty directory", path);
    else
        return fd;
    file_close(&fd);
    return -1;
}

/* The checkpoint gets its name last, so a database that has one is complete. */
bool directory_create_database(struct session *session, int directory_fd, const struct view *view)
{
    struct error *error = session->error;
    uint64_t database_id = 0;
    if (getrandom(&database_id, sizeof database_id, 0) != sizeof database_id)
        return error_raise_errno(error, "cannot draw a random id for the database");

    struct file_header header =
        checkpoint_header_make(session->shared->log.dialect, database_id, FIRST_POSITION);
    if (!segment_remove_outside(error, directory_fd, UINT64_MAX, UINT64_MAX) ||
        !checkpoint_write_copy(session, directory_fd, FIRST_CHECKPOINT_NAME, &header, view))
        return false;
    if (!file_sync(directory_fd))
        return error_raise_errno(error, "cannot create the database");
    if (!segment_create(error, directory_fd, database_id, 0, 0))
        return false;
    CRASH_POINT(database_written_not_named);
    if (!file_rename(directory_fd, FIRST_CHECKPOINT_NAME, CHECKPOINT_NAME) || !directory_sync(directory_fd))
        return error_raise_errno(error, "cannot create the database");
    return true;
}
