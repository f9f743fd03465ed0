/* Attaching to a database's region. One connection at a time attaches or detaches: it holds the door.
 * A connection that finds nobody alive builds a new region, and the last one to leave removes it,
 * unless the database is resident (shm/residence.h). */
#ifndef SHM_REGION_H
#define SHM_REGION_H

#include "shm/door.h"

#define DEFAULT_SHM_DIRECTORY "/dev/shm"

/* A parked region is rebuilt if it differs from what the first three ask for. */
struct region_options {
    const char *directory; /* "" for the default */
    uint64_t max_size;     /* 0 for what this process can afford */
    uint32_t slot_count;   /* 0 for the default */
    const char *database_path;
    uint64_t layout_version; /* of everything that is kept in the region */
    bool may_be_private;     /* if the lock file cannot be written, make a region for this peer alone */
    bool makes_resident;
};

/* Attaches `peer`, which is zeroed but for `error` and `destroy_object`, and gives it a slot. Returns
 * holding the door, so that the first connection can fill the region before others see it. Call
 * region_detach() whether it succeeds or not. */
bool region_attach(struct peer *peer, int database_fd, const struct region_options *options, bool *is_first);

/* In its place: a region for this peer alone, which belongs to no files. */
bool region_create_private(struct peer *peer, int database_fd, const struct region_options *options);

/* Lets others join. Until then they take the region for one whose builder has died. */
void region_mark_filled(struct peer *peer);

/* Whether anybody has the database open, as far as one who may only read its lock file can tell. */
bool region_is_in_use(int database_fd);

bool region_is_resident(const struct peer *peer);

/* In the place of region_attach(): ends the residence, and removes the region unless it is in use. */
bool region_unload(struct peer *peer, int database_fd, const struct region_options *options);

/* Removes the regions in the options' directory that no database will use again. */
void region_collect_abandoned(const struct region_options *options);

/* Releases the slot and the door. In a forked child it only frees what is private. */
void region_detach(struct peer *peer);

/* For tests and diagnostics. */
const char *region_path(const struct peer *peer);

#endif
