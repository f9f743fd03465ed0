/* What the threads of one process share, and how a forked child tells that it is one.
 *
 * Each process has a generation, which differs from that of every ancestor. Whatever must not be used in
 * a child notes the generation that made it. The kernel zeroes the child's copy, so this also holds for
 * a fork that runs no handlers, such as _Fork() or clone(). */
#ifndef SHM_PROCESS_H
#define SHM_PROCESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct process_mark {
    const _Atomic uint64_t *current; /* 0 in a child until it first takes the lock */
    uint64_t generation;
};

/* Must have succeeded once before the next three are called. Fails with errno set. */
bool process_start(void);

/* fork() waits for the lock, and its holder cannot be cancelled. It does not nest. Both keep errno. */
void process_lock(void);
void process_unlock(void);

struct process_mark process_mark(void);

static inline bool process_mark_is_inherited(struct process_mark mark)
{
    return atomic_load_explicit(mark.current, memory_order_relaxed) != mark.generation;
}

#endif
