/* The steps of a checkpoint. Each is short, needs nothing but the progress so far, and can be repeated.
 * None leaves a snapshot behind, so a checkpoint under way holds back no memory. */
#ifndef CORE_LOG_CHECKPOINT_STEP_H
#define CORE_LOG_CHECKPOINT_STEP_H

#include "core/log/checkpoint_turn.h"

struct checkpoint_pace {
    uint64_t slice;                  /* bytes that a step writes; other steps cost about as much */
    const struct snapshot *snapshot; /* for all the rows; or NULL to read each slice as it is then */
    uint64_t oldest_needed;          /* goes with that snapshot */
};

/* The phase is CHECKPOINT_BEGIN again after the last step, and after one that fails. */
bool checkpoint_step(struct checkpoint_turn *turn, const struct checkpoint_pace *pace);

/* Removes what the checkpoints numbered below `number` have left lying. */
bool checkpoint_remove_leftovers(struct session *session, uint64_t number);

#endif
