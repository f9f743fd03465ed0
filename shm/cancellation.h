/* pthread_cancel() must not end a thread inside the library, where it may hold a latch, a read section or
 * half a commit: its process lives on, so nobody would clean up after it. Cancellation is therefore disabled
 * around every system call that is a cancellation point, and around the program's callbacks. The fast paths
 * have neither. tests/stress/test_cancelled_threads.c cancels a thread at every crash point. */
#ifndef SHM_CANCELLATION_H
#define SHM_CANCELLATION_H

#include <pthread.h>

/* Gives the state for cancellation_restore(). Neither changes errno. */
static inline int cancellation_disable(void)
{
    int state = PTHREAD_CANCEL_ENABLE;
    (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
    return state;
}

static inline void cancellation_restore(int state)
{
    (void)pthread_setcancelstate(state, NULL);
}

#endif
