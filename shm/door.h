/* The door: the byte of the lock file that a connection holds while it attaches or detaches. The kernel
 * can wait for such a lock only without a time limit, so it is polled. */
#ifndef SHM_DOOR_H
#define SHM_DOOR_H

#include "shm/peer.h"

/* Fails with 40XL1 or XCL52 if the connection's limits end the wait. */
bool door_take_to_enter(struct peer *peer);

/* Closing cannot fail, so this gives up after DOOR_PATIENCE, and at once if it has given up before. Leaving
 * without the door is as safe as dying: whoever opens next removes a region that nobody uses. */
bool door_take_to_leave(struct peer *peer);

void door_release(struct peer *peer);

#endif
