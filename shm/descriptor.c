#include "shm/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define STANDARD_STREAMS 3

/* Our open descriptions are told from the program's by their F_SETSIG signal, which is never sent
 * without O_ASYNC. The C library keeps this one to itself, so no program asks for it. An inode number
 * would not do: the program may open the same file, or a new one that gets a deleted one's number. */
#define OWNER_TAG 32

/* For each number, whether some holder has it, lost or not. Guarded by process_lock(). */
static bool *is_taken;
static size_t number_count;

static bool is_listed(int fd)
{
    return fd >= 0 && (size_t)fd < number_count && is_taken[fd];
}

static bool has_tag(int fd)
{
    return fcntl(fd, F_GETSIG) == OWNER_TAG;
}

static bool list(int fd)
{
    if ((size_t)fd >= number_count) {
        size_t count = (size_t)fd * 2 + 64;
        bool *larger = realloc(is_taken, count * sizeof *larger);
        if (!larger)
            return false;
        memset(larger + number_count, 0, (count - number_count) * sizeof *larger);
        is_taken = larger;
        number_count = count;
    }
    is_taken[fd] = true;
    return true;
}

static void close_keeping_errno(int fd)
{
    int number = errno;
    (void)close(fd);
    errno = number;
}

static int next_unlisted(int fd)
{
    int number = fd < STANDARD_STREAMS ? STANDARD_STREAMS : fd;
    while (is_listed(number))
        number++;
    return number;
}

/* Takes a descriptor that was just opened, moving it off a low or lost number. Needs the lock. */
static int adopt(int fd)
{
    while (fd >= 0 && (fd < STANDARD_STREAMS || is_listed(fd))) {
        int moved = fcntl(fd, F_DUPFD_CLOEXEC, next_unlisted(fd));
        if (moved < 0)
            errno = EMFILE;
        close_keeping_errno(fd);
        fd = moved;
    }
    if (fd < 0 || (fcntl(fd, F_SETSIG, OWNER_TAG) == 0 && list(fd)))
        return fd;
    close_keeping_errno(fd);
    return -1;
}

/* All of them, if it cannot be told. */
static int count_closed_streams(void)
{
    struct pollfd streams[STANDARD_STREAMS] = {
        {.fd = STDIN_FILENO}, {.fd = STDOUT_FILENO}, {.fd = STDERR_FILENO}};
    if (poll(streams, STANDARD_STREAMS, 0) < 0)
        return STANDARD_STREAMS;
    int count = 0;
    for (int low = 0; low < STANDARD_STREAMS; low++)
        count += (streams[low].revents & POLLNVAL) != 0;
    return count;
}

/* Moving a file off a low number comes too late for what another thread prints meanwhile. So while it
 * is opened, the free low numbers hold plugs, which fail reads and writes just as closed numbers do. */
static int open_above_standard_streams(int at_fd, const char *name, int flags, mode_t mode)
{
    int plugs[STANDARD_STREAMS];
    int plug_count = 0;
    bool is_writable = (flags & O_ACCMODE) != O_RDONLY;
    for (int left = is_writable ? count_closed_streams() : 0; left > 0; left--) {
        int plug = open("/", O_PATH | O_CLOEXEC);
        if (plug >= 0)
            plugs[plug_count++] = plug;
    }
    int fd = openat(at_fd, name, flags | O_CLOEXEC | O_NOCTTY, mode);
    while (plug_count > 0)
        close_keeping_errno(plugs[--plug_count]);
    return fd;
}

int file_open_with_mode(int at_fd, const char *name, int flags, mode_t mode)
{
    if (!process_start() || (at_fd != AT_FDCWD && !file_is_held(at_fd)))
        return -1;
    process_lock();
    int fd = adopt(open_above_standard_streams(at_fd, name, flags, mode));
    process_unlock();
    return fd;
}

int file_open(int at_fd, const char *name, int flags)
{
    return file_open_with_mode(at_fd, name, flags, 0);
}

bool file_is_held(int fd)
{
    if (has_tag(fd))
        return true;
    if (!process_start())
        return false;
    process_lock();
    bool is_lost = fd < 0 || is_listed(fd);
    process_unlock();
    if (is_lost)
        errno = EBADFD;
    return !is_lost;
}

bool file_close_checked(int *fd)
{
    if (*fd < 0)
        return true;
    process_lock();
    bool was_listed = is_listed(*fd);
    bool is_lost = was_listed && !has_tag(*fd);
    bool is_closed = !is_lost && close(*fd) == 0;
    if (was_listed)
        is_taken[*fd] = false;
    process_unlock();
    if (is_lost)
        errno = EBADFD;
    *fd = -1;
    return is_closed;
}

void file_close(int *fd)
{
    int number = errno;
    (void)file_close_checked(fd);
    errno = number;
}

/* The numbers stay listed, as lost, for the inherited handles that name them. */
void descriptor_drop_inherited(void)
{
    for (int fd = 0; (size_t)fd < number_count; fd++) {
        if (is_taken[fd] && has_tag(fd))
            (void)close(fd);
    }
}

static char *map_aligned(int fd, size_t size, int protection, size_t alignment)
{
    int flags = MAP_SHARED | MAP_NORESERVE;
    if (alignment == 0)
        return mmap(NULL, size, protection, flags, fd, 0);

    char *room = mmap(NULL, size + alignment, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (room == MAP_FAILED)
        return MAP_FAILED;
    size_t before = -(uintptr_t)room % alignment;
    char *base = mmap(room + before, size, protection, flags | MAP_FIXED, fd, 0);
    if (base == MAP_FAILED) {
        (void)munmap(room, size + alignment);
        return MAP_FAILED;
    }
    if (before > 0)
        (void)munmap(room, before);
    (void)munmap(base + size, alignment - before);
    return base;
}

bool file_map(struct file_map *map, int fd, size_t size, int protection, size_t alignment)
{
    if (!file_is_held(fd))
        return false;
    process_lock();
    char *base = map_aligned(fd, size, protection, alignment);
    if (base != MAP_FAILED && madvise(base, size, MADV_DONTFORK) != 0) {
        (void)munmap(base, size);
        base = MAP_FAILED;
    }
    process_unlock();
    if (base == MAP_FAILED)
        return false;

    /* A core dump would otherwise hold users' data, and max_size of it. */
    if (protection != PROT_NONE)
        (void)madvise(base, size, MADV_DONTDUMP);
    *map = (struct file_map){base, size, process_mark()};
    return true;
}

void file_unmap(struct file_map *map)
{
    if (map->base && !process_mark_is_inherited(map->mark))
        (void)munmap(map->base, map->size);
    map->base = NULL;
}
