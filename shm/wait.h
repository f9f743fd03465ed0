/* Sleeping on a word of the region, and the clock that time-outs use. */
#ifndef SHM_WAIT_H
#define SHM_WAIT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define MICROSECOND ((uint64_t)1000)
#define MILLISECOND (1000 * MICROSECOND)
#define SECOND (1000 * MILLISECOND)

/* How long a waiter sleeps before it checks that the peer it waits for is alive. */
#define LIVENESS_INTERVAL (4 * MILLISECOND)

/* Monotonic, in nanoseconds. */
uint64_t clock_now(void);

/* Sleeps while *word is `expected`. False on time-out; may return true for no reason. */
bool wait_on_word(_Atomic uint32_t *word, uint32_t expected, uint64_t nanoseconds);
void wake_word(_Atomic uint32_t *word, int sleepers);
void sleep_for(uint64_t nanoseconds);

#endif
