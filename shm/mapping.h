/* A region's file and this process's mapping of it, shared by the process's connections.
 *
 * Every process that maps a region holds a shared flock on its file. A region that nobody holds is
 * parked (shm/residence.h), or else abandoned, and then the next database to be loaded removes it. */
#ifndef SHM_MAPPING_H
#define SHM_MAPPING_H

#include <limits.h>

#include "shm/descriptor.h"
#include "shm/error.h"
#include "shm/layout.h"

struct mapping {
    struct file_map map;
    uint64_t size;
    uint64_t identity;
    int fd;
    uint32_t users;
    _Atomic bool cannot_release;
    struct mapping *next;
    char directory[PATH_MAX];
    char path[PATH_MAX];
};

/* What the lock file says of its region. */
struct region_address {
    uint64_t identity;
    uint64_t size;
    char directory[PATH_MAX - 64];
};

/* Creating leaves a zeroed region with nothing reserved. */
struct mapping *mapping_create(struct error *error, int database_fd, const struct region_address *address);
struct mapping *mapping_open(struct error *error, const struct region_address *address);
void mapping_close(struct mapping *mapping);

bool mapping_is_linked(const struct mapping *mapping);
void mapping_unlink(const struct mapping *mapping);

/* Removes the regions in `directory` that are abandoned, or parked for `database`. True if one that is held
 * serves `database`. */
bool mapping_survey(const char *directory, const struct file_id *database);

bool mapping_reserve(const struct mapping *mapping, uint64_t offset, uint64_t size);

/* Gives the memory back, after which it must be reserved before it is touched. After a failure some of it may
 * have gone, and this process does not try again. */
bool mapping_can_release(const struct mapping *mapping);
bool mapping_release(struct mapping *mapping, uint64_t offset, uint64_t size);

#define HUGE_PAGE_SIZE ((uint64_t)2 << 20)

/* Asks for a huge page at an aligned offset, where nothing is in use. It is touched in a third of the
 * time, and a cache miss in it is a fifth cheaper. */
bool mapping_make_huge_page(const struct mapping *mapping, uint64_t offset);

/* The same for a range that is in use. Its contents stay. */
bool mapping_collapse(const struct mapping *mapping, uint64_t offset);

/* Maps reserved pages in at once, which is cheaper than a fault for each. */
void mapping_populate(const struct mapping *mapping, uint64_t offset, uint64_t size);

uint64_t mapping_free_space(const struct mapping *mapping);
const char *mapping_directory(const struct mapping *mapping);

#endif
