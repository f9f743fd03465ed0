/* Bells: named pipes in the database's directory, one for each slot that wants a descriptor to poll. Both
 * sides open them for reading and writing, so nobody blocks and nobody gets SIGPIPE. */
#ifndef SHM_BELL_H
#define SHM_BELL_H

#include "shm/peer.h"

/* The descriptor of the peer's own bell, or -1 with an error raised. */
int bell_create(struct peer *peer);
void bell_remove(const struct peer *peer);

/* Makes the bell of `slot` readable, if it can. */
void bell_ring(const struct peer *peer, uint32_t slot);
void bell_silence(int fd);

#endif
