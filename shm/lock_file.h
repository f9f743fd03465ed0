/* Locks on bytes of the lock file. Byte 0 is the door, held while attaching and detaching; the bytes
 * after it are the slots. */
#ifndef SHM_LOCK_FILE_H
#define SHM_LOCK_FILE_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>

#define LOCK_FILE_NAME "lock"
#define DOOR_BYTE 0
#define FIRST_SLOT_BYTE 1

static inline struct flock byte_range(short type, uint32_t first, uint32_t count)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = first, .l_len = count};
}

static inline bool byte_try_lock(int fd, uint32_t byte)
{
    struct flock range = byte_range(F_WRLCK, byte, 1);
    return fcntl(fd, F_OFD_SETLK, &range) == 0;
}

static inline void byte_unlock(int fd, uint32_t byte)
{
    /* Should it fail, the lock goes with the descriptor. */
    struct flock range = byte_range(F_UNLCK, byte, 1);
    (void)fcntl(fd, F_OFD_SETLK, &range);
}

/* Whether another descriptor holds any of these bytes; a count of 0 means all from `first` on. */
static inline bool bytes_are_locked(int fd, uint32_t first, uint32_t count)
{
    struct flock range = byte_range(F_WRLCK, first, count);
    return fcntl(fd, F_OFD_GETLK, &range) != 0 || range.l_type != F_UNLCK;
}

#endif
