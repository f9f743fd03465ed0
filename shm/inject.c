#include "shm/inject.h"

#ifdef PADDOCK_TESTING

#include <signal.h>
#include <stdatomic.h>

static const char *const crash_point_names[] = {
#define POINT(name) #name,
#include "shm/crash_points.def"
#undef POINT
};

static _Atomic uint64_t arrivals_left[CRASH_POINT_COUNT];
static int signals[CRASH_POINT_COUNT];
static _Atomic uint64_t operations_left[FAULT_COUNT];
static _Atomic uint64_t attempts[FAULT_COUNT];
static void (*sync_observer)(int fd);

static bool count_down(_Atomic uint64_t *left)
{
    uint64_t seen = atomic_load_explicit(left, memory_order_relaxed);
    while (seen != 0) {
        if (atomic_compare_exchange_weak(left, &seen, seen - 1))
            return seen == 1;
    }
    return false;
}

const char *crash_point_name(enum crash_point point)
{
    return crash_point_names[point];
}

void crash_point_arm(enum crash_point point, uint64_t nth, int signal)
{
    signals[point] = signal;
    arrivals_left[point] = nth;
}

void crash_point_reached(enum crash_point point)
{
    if (count_down(&arrivals_left[point]))
        (void)raise(signals[point]);
}

void fault_arm(enum fault fault, uint64_t nth)
{
    operations_left[fault] = nth;
}

bool fault_is_pending(enum fault fault)
{
    return operations_left[fault] != 0;
}

uint64_t fault_attempts(enum fault fault)
{
    return attempts[fault];
}

bool fault_fires(enum fault fault)
{
    atomic_fetch_add_explicit(&attempts[fault], 1, memory_order_relaxed);
    return count_down(&operations_left[fault]);
}

void sync_point_observe(void (*observer)(int fd))
{
    sync_observer = observer;
}

void sync_point_reached(int fd)
{
    if (sync_observer)
        sync_observer(fd);
}

#endif
