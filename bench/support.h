/* Small things that the benchmark and the demo share. */
#ifndef BENCH_SUPPORT_H
#define BENCH_SUPPORT_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)

/* Prints the message and ends this process with a failure. */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void expect_equal(const char *what, int64_t found, int64_t expected);

void *allocate(size_t size);        /* zeroed */
void *allocate_shared(size_t size); /* zeroed, and shared with the children forked later */

int64_t now(void); /* nanoseconds, the same in every process */
void sleep_until(int64_t time);

/* The child is killed when its parent dies. */
pid_t fork_child(void);

/* The finalizer of SplitMix64. */
static inline uint64_t scramble(uint64_t number)
{
    number = (number ^ (number >> 30)) * 0xbf58476d1ce4e5b9;
    number = (number ^ (number >> 27)) * 0x94d049bb133111eb;
    return number ^ (number >> 31);
}

static inline int64_t random_below(uint64_t *state, int64_t bound)
{
    *state += 0x9e3779b97f4a7c15;
    return (int64_t)(((unsigned __int128)scramble(*state) * (uint64_t)bound) >> 64);
}

struct path {
    char text[PATH_MAX];
};

struct path path_in(const char *directory, const char *name);
const char *default_directory(void); /* on a disk, which /tmp may not be */
struct path make_temporary_directory(const char *parent);
void remove_tree(const char *directory);
int64_t bytes_in_tree(const char *directory); /* allocated, not apparent */

#endif
