#include "bench/support.h"

#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#define OPEN_DIRECTORIES 16
#define STAT_BLOCK_SIZE 512

static bool is_child;

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);

    /* Cleaning up at exit is the parent's job. */
    if (is_child)
        _exit(EXIT_FAILURE);
    exit(EXIT_FAILURE);
}

void expect_equal(const char *what, int64_t found, int64_t expected)
{
    if (found != expected)
        fail("wrong answer: %s is %" PRId64 ", not %" PRId64, what, found, expected);
}

void *allocate(size_t size)
{
    void *block = calloc(1, size);
    if (!block)
        fail("out of memory");
    return block;
}

void *allocate_shared(size_t size)
{
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED)
        fail("cannot map shared memory: %s", strerror(errno));
    return block;
}

int64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * SECOND + time.tv_nsec;
}

void sleep_until(int64_t time)
{
    struct timespec until = {.tv_sec = time / SECOND, .tv_nsec = time % SECOND};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

pid_t fork_child(void)
{
    fflush(NULL);
    pid_t parent = getpid();
    pid_t child = fork();
    if (child < 0)
        fail("cannot fork: %s", strerror(errno));
    if (child > 0)
        return child;

    is_child = true;
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_FAILURE);
    return 0;
}

struct path path_in(const char *directory, const char *name)
{
    struct path path;
    if (snprintf(path.text, sizeof path.text, "%s/%s", directory, name) >= (int)sizeof path.text)
        fail("the path %s is too long", directory);
    return path;
}

const char *default_directory(void)
{
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : "/var/tmp";
}

struct path make_temporary_directory(const char *parent)
{
    struct path pattern = path_in(parent, "paddock-XXXXXX");
    struct path absolute;
    if (!mkdtemp(pattern.text) || !realpath(pattern.text, absolute.text))
        fail("cannot make a directory in %s: %s", parent, strerror(errno));
    return absolute;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    if (remove(path) != 0)
        fprintf(stderr, "cannot remove %s: %s\n", path, strerror(errno));
    return 0;
}

void remove_tree(const char *directory)
{
    nftw(directory, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
}

static int64_t bytes_counted; /* nftw() passes no context */

static int count_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)path, (void)place;
    if (kind == FTW_F)
        bytes_counted += status->st_blocks * STAT_BLOCK_SIZE;
    return 0;
}

int64_t bytes_in_tree(const char *directory)
{
    bytes_counted = 0;
    if (nftw(directory, count_entry, OPEN_DIRECTORIES, FTW_PHYS) != 0)
        fail("cannot measure %s: %s", directory, strerror(errno));
    return bytes_counted;
}
