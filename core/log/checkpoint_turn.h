/* Taking turns at a checkpoint. One word says who is at work, and in which slot the latest progress lies.
 * A worker writes its progress aside, in its own slot, and publishes it by swapping that word.
 *
 * The turn is no lock: it is taken from a worker that is dead or stalled. A stalled one may wake up and
 * finish its step, so its draft is given up for a new one under another name. */
#ifndef CORE_LOG_CHECKPOINT_TURN_H
#define CORE_LOG_CHECKPOINT_TURN_H

#include "core/state/session.h"

struct checkpoint_turn {
    struct session *session;
    uint64_t word;
    uint64_t ticket; /* higher than that of any earlier turn */
    struct checkpoint_progress progress;
};

bool checkpoint_is_under_way(const struct session *session);

/* False if another connection is at work. */
bool checkpoint_turn_try_take(struct session *session, struct checkpoint_turn *turn);

/* Fails if the connection's limits end the wait. */
bool checkpoint_turn_await(struct session *session, struct checkpoint_turn *turn);

/* Both publish the progress, and are false if the turn has been taken away. */
bool checkpoint_turn_keep(struct checkpoint_turn *turn);
bool checkpoint_turn_end(struct checkpoint_turn *turn);

#endif
