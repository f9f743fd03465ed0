#include "shm/memory_limit.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "shm/file.h"
#include "shm/layout.h"

#define NO_LIMIT UINT64_MAX
#define SMALLEST_STATEMENT_MEMORY ((uint64_t)64 << 20)
#define CGROUP_ROOT "/sys/fs/cgroup"

static uint64_t least(uint64_t first, uint64_t second)
{
    return first < second ? first : second;
}

/* Leaves the text empty if the file cannot be read. */
static void read_text(const char *path, char *text, size_t size)
{
    int fd = file_open(AT_FDCWD, path, O_RDONLY);
    int64_t length = fd >= 0 ? file_read_at(fd, text, size - 1, 0) : 0;
    file_close(&fd);
    text[length > 0 ? length : 0] = '\0';
}

static uint64_t read_number(const char *path, uint64_t otherwise)
{
    char text[32];
    read_text(path, text, sizeof text);
    char *end = NULL;
    uint64_t number = strtoull(text, &end, 10);
    return end == text ? otherwise : number;
}

/* Every ancestor's limit binds too. A container that is told its group's path on the host sees that
 * group as the root, where the walk ends. */
static uint64_t limit_along_path(const char *mount, char *group, const char *file)
{
    uint64_t limit = NO_LIMIT;
    for (;;) {
        char path[PATH_MAX];
        if (snprintf(path, sizeof path, "%s%s/%s", mount, group, file) < (int)sizeof path)
            limit = least(limit, read_number(path, NO_LIMIT));
        char *slash = strrchr(group, '/');
        if (!slash)
            return limit;
        *slash = '\0';
    }
}

/* A line is "id:controllers:group". Version 2 names no controller. */
static uint64_t limit_of_membership(char *line)
{
    (void)strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (!line)
        return NO_LIMIT;
    if (*controllers == '\0')
        return limit_along_path(CGROUP_ROOT, line, "memory.max");
    if (strstr(controllers, "memory"))
        return limit_along_path(CGROUP_ROOT "/memory", line, "memory.limit_in_bytes");
    return NO_LIMIT;
}

static uint64_t cgroup_limit(void)
{
    char memberships[2 * PATH_MAX];
    read_text("/proc/self/cgroup", memberships, sizeof memberships);
    uint64_t limit = NO_LIMIT;
    for (char *rest = memberships; rest;)
        limit = least(limit, limit_of_membership(strsep(&rest, "\n")));
    return limit;
}

static uint64_t free_address_space(uint64_t page_size)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return NO_LIMIT;
    uint64_t used = read_number("/proc/self/statm", 0) * page_size;
    return limit.rlim_cur > used ? limit.rlim_cur - used : 0;
}

uint64_t memory_limit_for_region(void)
{
    uint64_t page_size = (uint64_t)getpagesize();
    long pages = sysconf(_SC_PHYS_PAGES);
    uint64_t size = least(pages > 0 ? (uint64_t)pages * page_size : NO_LIMIT, LARGEST_REGION);
    size = least(size, cgroup_limit() / 4 * 3);
    size = least(size, free_address_space(page_size) / 2);
    return size < SMALLEST_REGION ? SMALLEST_REGION : size;
}

uint64_t memory_limit_for_statement(void)
{
    static _Atomic uint64_t known; /* racing threads only repeat the work */
    uint64_t size = known;
    if (size == 0) {
        size = memory_limit_for_region() / 4;
        size = size < SMALLEST_STATEMENT_MEMORY ? SMALLEST_STATEMENT_MEMORY : size;
        known = size;
    }
    return size;
}
