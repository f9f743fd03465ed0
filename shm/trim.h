/* Making the heap smaller: when idle runs go back to the system, and which runs to empty after scattered
 * frees. Nothing here waits for long or raises an error; what is skipped is done another time. */
#ifndef SHM_TRIM_H
#define SHM_TRIM_H

#include "shm/runs.h"

/* Returns the idle runs that are beyond likely need. Touching memory anew is slow, so some are kept: more
 * where returned ones were soon wanted again, and fewer of those that nobody has needed for a while. */
void trim_idle_runs(struct peer *peer);
void trim_all_idle_runs(struct peer *peer);

/* Whether the heap in use has shrunk to less than half since trim_forget_peak(), and by much. */
bool trim_has_halved(const struct peer *peer);
void trim_forget_peak(struct peer *peer);

/* Whether a third of the heap has become gaps between blocks. */
bool trim_finds_many_gaps(struct peer *peer);

/* Chooses the emptiest runs, as many as the gaps in the others can take in, and hands out no more of their
 * blocks. False if there are none. Whoever owns their blocks should move them, and then end the draining. */
bool trim_begin_draining(struct peer *peer);
bool trim_end_draining(struct peer *peer);

/* Ends it so that the gaps still count towards the next. */
bool trim_abandon_draining(struct peer *peer);

static inline bool block_is_draining(const struct peer *peer, shm_ref block)
{
    return run_state(peer, run_of_block(peer, block)).kind == RUN_DRAINING;
}

#endif
