#include "shm/wait.h"

#include <errno.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <urcu/futex.h>

static struct timespec duration(uint64_t nanoseconds)
{
    return (struct timespec){(time_t)(nanoseconds / SECOND), (long)(nanoseconds % SECOND)};
}

uint64_t clock_now(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

bool wait_on_word(_Atomic uint32_t *word, uint32_t expected, uint64_t nanoseconds)
{
    struct timespec timeout = duration(nanoseconds);
    /* Not futex_async(), whose fallback asserts that there is no time-out. */
    if (futex((int32_t *)word, FUTEX_WAIT, (int32_t)expected, &timeout, NULL, 0) == 0)
        return true;

    /* A signal counts as a time-out, so that a stream of them cannot put off a liveness check. */
    return errno == EAGAIN;
}

void wake_word(_Atomic uint32_t *word, int sleepers)
{
    /* Every sleeper has a time-out, so a failed wake-up only delays it. */
    (void)futex_async((int32_t *)word, FUTEX_WAKE, sleepers, NULL, NULL, 0);
}

void sleep_for(uint64_t nanoseconds)
{
    struct timespec time = duration(nanoseconds);

    /* Not nanosleep(), where a thread can be cancelled. */
    (void)syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, &time, NULL);
}
