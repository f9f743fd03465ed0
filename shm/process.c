#include "shm/process.h"

#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>

#include "shm/descriptor.h"

/* All zeros in a child, which is an unlocked mutex whoever held it in the parent. */
struct wiped_state {
    pthread_mutex_t mutex;
    _Atomic uint64_t generation; /* written under `mutex` */
    int holder_cancel_state;
};

static pthread_once_t start_tried = PTHREAD_ONCE_INIT;
static struct wiped_state *state;
static uint64_t last_generation; /* guarded by the lock; a child goes on from its parent's */

void process_lock(void)
{
    int number = errno;
    int cancel_state = 0;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    (void)pthread_mutex_lock(&state->mutex);
    state->holder_cancel_state = cancel_state;
    if (state->generation == 0) {
        descriptor_drop_inherited();
        state->generation = ++last_generation;
    }
    errno = number;
}

void process_unlock(void)
{
    int cancel_state = state->holder_cancel_state;
    (void)pthread_mutex_unlock(&state->mutex);
    (void)pthread_setcancelstate(cancel_state, NULL);
}

/* Kept apart because `state` is wiped. Written by the thread that forks, under the lock. */
static int forker_cancel_state;

static void before_fork(void)
{
    process_lock();
    forker_cancel_state = state->holder_cancel_state;
}

static void after_fork_in_child(void)
{
    /* Linux before 4.14, and some emulators, wipe nothing. */
    *state = (struct wiped_state){.mutex = PTHREAD_MUTEX_INITIALIZER};
    process_lock();
    state->holder_cancel_state = forker_cancel_state;
    process_unlock();
}

static void start(void)
{
    void *page = mmap(NULL, sizeof *state, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page == MAP_FAILED)
        return;
    (void)madvise(page, sizeof *state, MADV_WIPEONFORK);
    state = page;
    if (pthread_atfork(before_fork, process_unlock, after_fork_in_child) != 0) {
        state = NULL;
        (void)munmap(page, sizeof *state);
    }
}

bool process_start(void)
{
    if (pthread_once(&start_tried, start) == 0 && state)
        return true;
    errno = ENOMEM;
    return false;
}

struct process_mark process_mark(void)
{
    process_lock();
    struct process_mark mark = {&state->generation, state->generation};
    process_unlock();
    return mark;
}
