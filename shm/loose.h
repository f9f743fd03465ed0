/* The loose run: memory for a reader that finds the heap's latch taken, since readers never wait.
 *
 * Blocks of any size are cut from it in order, each by one compare-and-swap on the run's state word, and
 * are only counted when they come back. Holders of the latch replace the run before it is used up, and
 * a replaced run is freed with its last block. */
#ifndef SHM_LOOSE_H
#define SHM_LOOSE_H

#include "shm/peer.h"

#define LOOSE_UNIT 16U /* what a loose run's `carved` counts */

/* Needs no latch. 0, raising nothing, if the run has no room. */
shm_ref loose_take_block(struct peer *peer, size_t size);

/* These need the latch. */
void loose_return_block(struct peer *peer, shm_ref block);
void loose_renew_if_low(struct peer *peer);

#endif
