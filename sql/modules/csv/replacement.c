#include "sql/modules/csv/replacement.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "shm/file.h"
#include "shm/wait.h"
#include "sql/modules/csv/source.h"

#define NEW_FILE_SUFFIX ".paddock-new"
#define MAX_LINKS 40

/* The directory that holds `path`; false if that is too long. */
static bool directory_of(const char *path, char directory[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    int length = slash ? snprintf(directory, PATH_MAX, "%.*s/", (int)(slash - path), path)
                       : snprintf(directory, PATH_MAX, ".");
    return length >= 0 && length < PATH_MAX;
}

static bool raise_too_long(struct error *error, const char *path)
{
    return error_raise(error, "54000", "the path %s is too long", path);
}

/* For a file that does not exist, in a directory that does. */
static bool resolve_directory(struct error *error, const char *path, char resolved[PATH_MAX])
{
    char directory[PATH_MAX];
    if (!directory_of(path, directory) || !realpath(directory, resolved))
        return error_raise_errno(error, "cannot reach %s", path);
    const char *slash = strrchr(path, '/');
    size_t used = strlen(resolved);
    int added =
        snprintf(resolved + used, PATH_MAX - used, "%s%s", used > 1 ? "/" : "", slash ? slash + 1 : path);
    if (added < 0 || (size_t)added >= PATH_MAX - used)
        return raise_too_long(error, path);
    return true;
}

bool csv_resolve_path(struct error *error, const char *path, char resolved[PATH_MAX])
{
    if (realpath(path, resolved))
        return true;
    if (errno != ENOENT)
        return error_raise_errno(error, "cannot reach %s", path);

    /* The name may be a link to the file that is missing, which is then the one to create. */
    char target[PATH_MAX];
    for (int links = 0; links < MAX_LINKS; links++) {
        if (!resolve_directory(error, path, resolved))
            return false;
        size_t directory_length = (size_t)(strrchr(resolved, '/') - resolved) + 1;
        memcpy(target, resolved, directory_length);
        char *content = target + directory_length;
        ssize_t length = readlink(resolved, content, PATH_MAX - directory_length);
        if (length < 0)
            return errno == ENOENT || errno == EINVAL ||
                   error_raise_errno(error, "cannot reach %s", resolved);
        if ((size_t)length == PATH_MAX - directory_length)
            return raise_too_long(error, resolved);
        content[length] = '\0';
        path = content[0] == '/' ? content : target;
    }
    return error_raise(error, "58030", "too many symbolic links lead to %s", resolved);
}

/* Whether the descriptor is still the file at `path`: the last holder renames or removes it. */
static bool is_at_path(int fd, const char *path)
{
    struct stat held;
    struct stat named;
    return fstat(fd, &held) == 0 && lstat(path, &named) == 0 && held.st_dev == named.st_dev &&
           held.st_ino == named.st_ino;
}

static bool try_to_lock(struct csv_replacement *file, struct error *error)
{
    int fd = file_open_with_mode(AT_FDCWD, file->new_path, O_RDWR | O_CREAT | O_NOFOLLOW, 0666);
    if (fd < 0)
        return error_raise_errno(error, "cannot create %s", file->new_path);
    bool is_locked = flock(fd, LOCK_EX | LOCK_NB) == 0;
    bool succeeded =
        is_locked || errno == EWOULDBLOCK || error_raise_errno(error, "cannot lock %s", file->new_path);
    if (is_locked && is_at_path(fd, file->new_path))
        file->new_fd = fd;
    else
        file_close(&fd);
    return succeeded;
}

static bool lock(struct csv_replacement *file, struct session *session)
{
    struct wait wait;
    wait_begin(&wait, &session->peer, WAIT_FILE_LOCK);
    while (try_to_lock(file, session->error) && file->new_fd < 0 && wait_may_go_on(&wait, UNKNOWN_BLOCKER))
        sleep_for(MILLISECOND);
    wait_end(&wait);
    if (file->new_fd < 0 && error_is(session->error, "40XL1"))
        error_set(session->error, "40XL1", "another transaction has been changing %s for too long",
                  file->path);
    return file->new_fd >= 0;
}

bool csv_replacement_begin(struct csv_replacement *file, struct session *session, const char *resolved_path)
{
    file->new_fd = -1;
    size_t length = strlen(resolved_path);
    if (length + sizeof NEW_FILE_SUFFIX > PATH_MAX)
        return raise_too_long(session->error, resolved_path);
    memcpy(file->path, resolved_path, length + 1);
    memcpy(file->new_path, resolved_path, length + 1);
    memcpy(file->new_path + length, NEW_FILE_SUFFIX, sizeof NEW_FILE_SUFFIX);

    /* Renaming would get around the file's own permissions. */
    if (faccessat(AT_FDCWD, file->path, W_OK, AT_EACCESS) != 0 && errno != ENOENT)
        return error_raise_errno(session->error, "cannot change %s", file->path);
    return lock(file, session);
}

/* Only root may give a file away, and others only to a group of theirs. */
static bool copy_owner(int fd, const struct stat *original)
{
    return fchown(fd, original->st_uid, original->st_gid) == 0 ||
           fchown(fd, (uid_t)-1, original->st_gid) == 0 || errno == EPERM || errno == EINVAL;
}

bool csv_replacement_prepare(struct csv_replacement *file, struct error *error, const struct stat *original)
{
    /* An editor takes no notice of the lock. */
    struct stat now = {0};
    if (stat(file->path, &now) != 0 && errno != ENOENT)
        return error_raise_errno(error, "cannot reach %s", file->path);
    if (!csv_is_same_version(original, &now))
        return error_raise(error, "40001", "another program has changed %s during the transaction",
                           file->path);

    int fd = file->new_fd;
    bool is_ready = file_truncate(fd, 0) && lseek(fd, 0, SEEK_SET) == 0;
    if (is_ready && now.st_mode != 0)
        is_ready = copy_owner(fd, &now) && fchmod(fd, now.st_mode & 0777) == 0;
    return is_ready || error_raise_errno(error, "cannot write %s", file->new_path);
}

/* The lock goes with a lost descriptor, and the new file may then be another writer's. */
static bool holds_lock(const struct csv_replacement *file)
{
    return file_is_held(file->new_fd);
}

/* Closing alone would not do while a child that has only just been forked still has the descriptor. */
static void unlock(struct csv_replacement *file)
{
    if (holds_lock(file))
        (void)flock(file->new_fd, LOCK_UN);
    file_close(&file->new_fd);
}

void csv_replacement_discard(struct csv_replacement *file)
{
    if (holds_lock(file))
        (void)unlink(file->new_path);
    unlock(file);
}

static bool sync_directory(struct error *error, const char *path)
{
    char directory[PATH_MAX];
    int fd = directory_of(path, directory) ? file_open(AT_FDCWD, directory, O_RDONLY | O_DIRECTORY) : -1;
    bool is_synced =
        (fd >= 0 && fsync(fd) == 0) || error_raise_errno(error, "cannot sync the folder of %s", path);
    file_close(&fd);
    return is_synced;
}

bool csv_replacement_publish(struct csv_replacement *file, struct error *error)
{
    bool is_renamed = (holds_lock(file) && rename(file->new_path, file->path) == 0) ||
                      error_raise_errno(error, "cannot rename %s to %s", file->new_path, file->path);
    unlock(file);
    return is_renamed && sync_directory(error, file->path);
}
