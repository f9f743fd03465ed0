#include "tests/support/files.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shm/file.h"
#include "tests/support/child.h"

struct listing {
    int fd;
    const char *from;
    const char *to;
    int64_t bytes;
};

static void for_each_file(struct listing *listing, bool (*visit)(void *context, const char *name))
{
    listing->fd = open(listing->from, O_RDONLY | O_DIRECTORY);
    check(listing->fd >= 0 && file_list_directory(listing->fd, visit, listing));
    close(listing->fd);
}

static bool copy_file(void *context, const char *name)
{
    const struct listing *listing = context;
    char path[PATH_MAX];
    size_t size = 0;
    snprintf(path, sizeof path, "%s/%s", listing->from, name);
    uint8_t *bytes = files_read(path, &size);
    snprintf(path, sizeof path, "%s/%s", listing->to, name);
    if (bytes)
        files_write(path, bytes, size);
    free(bytes);
    return true;
}

void files_copy_directory(const char *from, const char *to)
{
    check(mkdir(to, 0700) == 0);
    for_each_file(&(struct listing){.from = from, .to = to}, copy_file);
}

static bool remove_file(void *context, const char *name)
{
    check(unlinkat(((const struct listing *)context)->fd, name, 0) == 0);
    return true;
}

void files_remove_directory(const char *path)
{
    if (access(path, F_OK) != 0)
        return;
    for_each_file(&(struct listing){.from = path}, remove_file);
    check(rmdir(path) == 0);
}

static bool add_size(void *context, const char *name)
{
    struct listing *listing = context;
    struct stat status;
    if (fstatat(listing->fd, name, &status, 0) == 0)
        listing->bytes += status.st_size;
    return true;
}

int64_t files_directory_bytes(const char *path)
{
    struct listing listing = {.from = path};
    for_each_file(&listing, add_size);
    return listing.bytes;
}

uint8_t *files_read(const char *path, size_t *size)
{
    int fd = open(path, O_RDONLY);
    if (fd < 0)
        return NULL;
    struct stat status;
    check(fstat(fd, &status) == 0);
    uint8_t *bytes = malloc((size_t)status.st_size + 1);
    int64_t got = bytes ? file_read_at(fd, bytes, (size_t)status.st_size, 0) : -1;
    check(got >= 0);
    close(fd);
    *size = (size_t)got;
    return bytes;
}

static void write_with(const char *path, int flags, int64_t offset, const void *bytes, size_t size)
{
    int fd = open(path, O_WRONLY | flags, 0600);
    check(fd >= 0 && pwrite(fd, bytes, size, offset) == (ssize_t)size);
    close(fd);
}

void files_write(const char *path, const void *bytes, size_t size)
{
    write_with(path, O_CREAT | O_TRUNC, 0, bytes, size);
}

void files_overwrite(const char *path, int64_t offset, const void *bytes, size_t size)
{
    write_with(path, 0, offset, bytes, size);
}

int64_t files_find(const char *path, const char *text)
{
    size_t size = 0;
    uint8_t *bytes = files_read(path, &size);
    const uint8_t *found = bytes ? memmem(bytes, size, text, strlen(text)) : NULL;
    check(found != NULL);
    int64_t offset = found - bytes;
    free(bytes);
    return offset;
}
