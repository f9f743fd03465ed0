/* Time in nanoseconds, on a clock that all processes share and that never jumps. */
#ifndef SQL_PROGRAMS_LOAD_CLOCK_H
#define SQL_PROGRAMS_LOAD_CLOCK_H

#include <stdint.h>
#include <time.h>

#define MICROSECOND ((uint64_t)1000)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)
#define NEVER UINT64_MAX

static inline uint64_t time_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

/* NEVER for what is too far off to count. */
static inline uint64_t time_after(uint64_t start, double nanoseconds)
{
    return nanoseconds < 0x1p62 && start < NEVER / 2 ? start + (uint64_t)nanoseconds : NEVER;
}

static inline uint64_t earlier_of(uint64_t one, uint64_t other)
{
    return one < other ? one : other;
}

static inline double in_seconds(uint64_t nanoseconds)
{
    return (double)nanoseconds / (double)SECOND;
}

/* A signal that is caught ends the sleep early. */
static inline void sleep_until(uint64_t time)
{
    struct timespec until = {.tv_sec = (time_t)(time / SECOND), .tv_nsec = (long)(time % SECOND)};
    if (time > time_now())
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

#endif
