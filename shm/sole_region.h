/* Two regions must never write one log. The lock file sees to that, unless it is deleted or replaced
 * under its users. They then still show in two ways, each of which covers what the other misses:
 *
 * - Every connection holds a shared flock on the database's directory. It is seen from any container, but
 *   is lost when the program closes its descriptors. The gateway's DROP DATABASE goes by it too.
 * - Every mapping holds its region's file, whose header names the directory. That cannot be lost, but is
 *   seen only by those who share the shm_dir. */
#ifndef SHM_SOLE_REGION_H
#define SHM_SOLE_REGION_H

#include "shm/peer.h"

/* For a connection that holds the door and has found nobody alive in the lock file. Raises 08004 if the
 * database has users all the same. Removes the abandoned regions in `shm_dir` on the way. */
bool sole_region_claim(struct peer *peer, const char *shm_dir, bool lock_file_is_new);

/* The same for one that means to use a parked region. It raises nothing, and does not wait. */
bool sole_region_try_claim(const struct peer *peer);

/* For a connection that joins a region, and for any that leaves. */
void sole_region_join(const struct peer *peer);
void sole_region_leave(const struct peer *peer);

#endif
