/* Injection points, compiled into test builds only (PADDOCK_TESTING).
 *
 * A crash point stands between two stores to shared state; a test can kill or stop the process
 * there. A fault point stands before an allocation or a system call; a test can make it fail. */
#ifndef SHM_INJECT_H
#define SHM_INJECT_H

#include <stdbool.h>
#include <stdint.h>

enum crash_point {
#define POINT(name) CRASH_##name,
#include "shm/crash_points.def"
#undef POINT
    CRASH_POINT_COUNT
};

enum fault {
    FAULT_PRIVATE_ALLOCATION,
    FAULT_ARENA_ALLOCATION, /* any of them may be the one that needs a new block */
    FAULT_SHARED_ALLOCATION,
    FAULT_WRITE,
    FAULT_SYNC,
    FAULT_FALLOCATE,
    FAULT_COUNT
};

#ifdef PADDOCK_TESTING

const char *crash_point_name(enum crash_point point);
/* The process sends itself `signal` (SIGKILL or SIGSTOP) on its `nth` arrival, counted from 1. */
void crash_point_arm(enum crash_point point, uint64_t nth, int signal);
void crash_point_reached(enum crash_point point);

/* Fails the `nth` operation of this kind from now, counted from 1; 0 disarms. */
void fault_arm(enum fault fault, uint64_t nth);
/* Whether the armed fault has not fired yet. */
bool fault_is_pending(enum fault fault);
/* Operations of this kind that the process has attempted. */
uint64_t fault_attempts(enum fault fault);
bool fault_fires(enum fault fault);

/* Called just before each file or directory is synced, so that a test can tell what a power loss
 * would keep. NULL removes it. */
void sync_point_observe(void (*observer)(int fd));
void sync_point_reached(int fd);

#define SYNC_POINT(fd) sync_point_reached(fd)
#define CRASH_POINT(name) crash_point_reached(CRASH_##name)
#define FAULT_FIRES(fault) fault_fires(fault)

#else

#define SYNC_POINT(fd) ((void)0)
#define CRASH_POINT(name) ((void)0)
#define FAULT_FIRES(fault) false

#endif

#endif
