/* Locks on bytes of the lock file. Byte 0 is the door, held while attaching and detaching; the bytes
 * after it are the slots. */
#ifndef SHM_LOCK_FILE_H
#define SHM_LOCK_FILE_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>

#include "shm/error.h"
#include "shm/file.h"
#include "shm/wait.h"

#define LOCK_FILE_NAME "lock"
#define DOOR_BYTE 0
#define FIRST_SLOT_BYTE 1

/* The kernel drops a dying process's locks one by one, and a child shares them until it gets to run. So
 * a lock that makes no sense is given a second to go. */
#define LINGERING_LOCK_ATTEMPTS 200
#define LINGERING_LOCK_PAUSE (5 * MILLISECOND)

static inline bool lock_file_raise_replaced(struct error *error)
{
    return error_raise(error, "08004",
                       "the database is in use, but its lock file has been deleted or replaced; wait until "
                       "the other processes have all closed");
}

static inline struct flock byte_range(short type, uint32_t first, uint32_t count)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = first, .l_len = count};
}

static inline bool byte_try_lock(int fd, uint32_t byte)
{
    struct flock range = byte_range(F_WRLCK, byte, 1);
    return file_is_held(fd) && fcntl(fd, F_OFD_SETLK, &range) == 0;
}

static inline void byte_unlock(int fd, uint32_t byte)
{
    /* Should it fail, the lock goes with the descriptor. */
    struct flock range = byte_range(F_UNLCK, byte, 1);
    if (file_is_held(fd))
        (void)fcntl(fd, F_OFD_SETLK, &range);
}

/* Whether another descriptor holds any of these bytes; a count of 0 means all from `first` on. */
static inline bool bytes_are_locked(int fd, uint32_t first, uint32_t count)
{
    struct flock range = byte_range(F_WRLCK, first, count);
    return !file_is_held(fd) || fcntl(fd, F_OFD_GETLK, &range) != 0 || range.l_type != F_UNLCK;
}

#endif
