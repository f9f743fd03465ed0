/* The lock file's content: which region serves the database. Written and trusted only under the door. */
#ifndef SHM_LOCK_NOTE_H
#define SHM_LOCK_NOTE_H

#include "shm/mapping.h"

#define REGION_MAGIC 0x314e4752444b4450ULL /* "PDKDRGN1" */

/* Later versions must keep these fields where they are. */
struct lock_note {
    uint64_t magic;
    uint64_t layout_version;
    uint64_t inode; /* of the lock file, so that a copy of it is not taken for the original */
    struct region_address address;
    uint64_t is_resident; /* the last to leave keeps the region; passed on to each new one */
};

/* Leaves zeros unless the note was written into this very file. Both fail with errno set. */
bool lock_note_read(int lock_fd, struct lock_note *note);
bool lock_note_write(int lock_fd, struct lock_note *note);

static inline bool lock_note_exists(const struct lock_note *note)
{
    return note->magic == REGION_MAGIC;
}

#endif
