/* What the connections of one process share, and what happens to them in a forked child.
 *
 * A child inherits its parent's lock descriptors, and would keep a dead parent looking alive. So the
 * child closes them at once, and its copies of the connections are good only for closing. */
#ifndef SHM_PROCESS_H
#define SHM_PROCESS_H

#include "shm/peer.h"

/* Hold it while opening or closing a descriptor that carries a lock: fork() waits for it. */
void process_lock(void);
void process_unlock(void);

bool process_add_peer(struct peer *peer);
void process_remove_peer(struct peer *peer); /* needs the lock */

#endif
