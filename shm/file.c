#include "shm/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shm/cancellation.h"
#include "shm/inject.h"

static bool fail_with(int number)
{
    errno = number;
    return false;
}

static bool share_like_directory(int fd, const struct stat *directory)
{
    bool is_shared = (directory->st_mode & S_IWGRP) != 0;

    /* A file left by root must not lock the database's owner out. Anyone else may be refused the
     * group, and then keeps the file private. */
    uid_t owner = geteuid() == 0 ? directory->st_uid : (uid_t)-1;
    if ((is_shared || geteuid() == 0) && fchown(fd, owner, directory->st_gid) != 0)
        is_shared = false;
    return fchmod(fd, is_shared ? 0660 : 0600) == 0;
}

int file_create(int database_fd, int at_fd, const char *name)
{
    struct stat directory;
    if (!file_is_held(database_fd) || fstat(database_fd, &directory) != 0)
        return -1;
    int fd = file_open_with_mode(at_fd, name, O_RDWR | O_CREAT | O_EXCL, 0600);
    if (fd >= 0 && !share_like_directory(fd, &directory))
        file_close(&fd);
    return fd;
}

int file_create_pipe(int database_fd, const char *name)
{
    struct stat directory;
    if (!file_is_held(database_fd) || fstat(database_fd, &directory) != 0 ||
        mkfifoat(database_fd, name, 0600) != 0)
        return -1;
    int fd = file_open(database_fd, name, O_RDWR | O_NONBLOCK | O_NOFOLLOW);
    if (fd >= 0 && !share_like_directory(fd, &directory))
        file_close(&fd);
    return fd;
}

/* Past the limit the kernel would send SIGXFSZ. */
static bool is_within_size_limit(uint64_t size)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0)
        return false;
    return limit.rlim_cur == RLIM_INFINITY || size <= limit.rlim_cur || fail_with(EFBIG);
}

bool file_write_at(int fd, const void *bytes, size_t size, uint64_t offset)
{
    if (FAULT_FIRES(FAULT_WRITE))
        return fail_with(ENOSPC);
    if (!file_is_held(fd) || !is_within_size_limit(offset + size))
        return false;
    for (size_t done = 0; done < size;) {
        int cancellation = cancellation_disable();
        ssize_t written = pwrite(fd, (const char *)bytes + done, size - done, (off_t)(offset + done));
        cancellation_restore(cancellation);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0)
            done += (size_t)written;
    }
    return true;
}

int64_t file_read_at(int fd, void *bytes, size_t size, uint64_t offset)
{
    if (!file_is_held(fd))
        return -1;
    size_t done = 0;
    while (done < size) {
        int cancellation = cancellation_disable();
        ssize_t got = pread(fd, (char *)bytes + done, size - done, (off_t)(offset + done));
        cancellation_restore(cancellation);
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return -1;
        if (got > 0)
            done += (size_t)got;
    }
    return (int64_t)done;
}

bool file_reserve(int fd, uint64_t offset, uint64_t size)
{
    if (FAULT_FIRES(FAULT_FALLOCATE))
        return fail_with(ENOSPC);
    if (!file_is_held(fd) || !is_within_size_limit(offset + size))
        return false;
    int result = EINTR;
    int cancellation = cancellation_disable();
    while (result == EINTR)
        result = posix_fallocate(fd, (off_t)offset, (off_t)size);
    cancellation_restore(cancellation);
    return result == 0 || fail_with(result);
}

bool file_sync(int fd)
{
    if (FAULT_FIRES(FAULT_SYNC))
        return fail_with(EIO);
    if (!file_is_held(fd))
        return false;
    SYNC_POINT(fd);
    int cancellation = cancellation_disable();
    bool is_synced = fdatasync(fd) == 0;
    cancellation_restore(cancellation);
    return is_synced;
}

void file_start_writeback(int fd, uint64_t offset, uint64_t size)
{
    int cancellation = cancellation_disable();
    (void)sync_file_range(fd, (off_t)offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
    cancellation_restore(cancellation);
}

void file_drop_cache(int fd)
{
    (void)posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
}

bool file_truncate(int fd, uint64_t size)
{
    return file_is_held(fd) && ftruncate(fd, (off_t)size) == 0;
}

bool file_identify(int fd, const char *name, struct file_id *id)
{
    struct stat status;
    if (!file_is_held(fd) || fstatat(fd, name, &status, AT_EMPTY_PATH) != 0)
        return false;
    *id = (struct file_id){status.st_dev, status.st_ino};
    return true;
}

bool path_identify(const char *path, struct file_id *id)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    *id = (struct file_id){status.st_dev, status.st_ino};
    return true;
}

bool file_rename(int directory_fd, const char *from, const char *to)
{
    return file_is_held(directory_fd) && renameat(directory_fd, from, directory_fd, to) == 0;
}

bool file_link(int directory_fd, const char *from, const char *to)
{
    return file_is_held(directory_fd) && linkat(directory_fd, from, directory_fd, to, 0) == 0;
}

bool file_remove(int directory_fd, const char *name)
{
    return file_is_held(directory_fd) && unlinkat(directory_fd, name, 0) == 0;
}

/* Not readdir(), whose stream would own the descriptor. */
bool file_list_directory(int directory_fd, bool (*visit)(void *context, const char *name), void *context)
{
    int fd = file_open(directory_fd, ".", O_RDONLY | O_DIRECTORY);
    if (fd < 0)
        return false;
    alignas(struct dirent64) char entries[4096];
    ssize_t length = 0;
    bool wants_more = true;
    while (wants_more && (length = getdents64(fd, entries, sizeof entries)) > 0) {
        for (ssize_t at = 0; wants_more && at < length;) {
            const struct dirent64 *entry = (const struct dirent64 *)(entries + at);
            if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
                wants_more = visit(context, entry->d_name);
            at += entry->d_reclen;
        }
    }
    file_close(&fd);
    return length >= 0;
}
