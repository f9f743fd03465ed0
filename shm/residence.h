/* Regions that outlive their last user. That user *parks* the region, with a record of how the files looked.
 * An opener that finds nobody alive uses it only if they still look so. Every commit changes them first, so
 * that holds after a death too if nothing was committed, and the dead are then cleaned up as usual.
 * All but residence_is_awaited() need the door. */
#ifndef SHM_RESIDENCE_H
#define SHM_RESIDENCE_H

#include "shm/peer.h"

/* Records where the database is, so that others can tell when it is gone. */
bool residence_note_path(struct peer *peer, const char *database_path);

/* Records the directory, and the files and places that `witnesses` name, as matching the region. `changes`
 * is a number that rises whenever the region's users change a file. Until it does the old record stands,
 * so that a file which is replaced under a reader is not vouched for. */
bool residence_note_files(struct peer *peer, const struct witness witnesses[WITNESS_COUNT], uint64_t changes);

void residence_park(struct peer *peer);

/* It stays so while it is in use, until the files are next noted. */
bool residence_is_parked(const struct region_header *header);
bool residence_matches_files(const struct peer *peer);

/* Whether the region in this file is parked, and its database's lock file still names it. */
bool residence_is_awaited(int region_fd);

#endif
