#include "shm/residence.h"

#include <errno.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include "shm/inject.h"
#include "shm/lock_file.h"
#include "shm/lock_note.h"

#define PARKED_MAGIC 0x314b5241504b4450ULL /* "PDKPARK1" */
#define BOOT_ID_PATH "/proc/sys/kernel/random/boot_id"

bool residence_note_path(struct peer *peer, const char *database_path)
{
    char *path = realpath(database_path, NULL);
    if (!path)
        return error_raise_errno(peer->error, "cannot find the full path of %s", database_path);
    struct residence *residence = &peer->header->residence;
    (void)snprintf(residence->lock_path, sizeof residence->lock_path, "%s/" LOCK_FILE_NAME, path);
    free(path);
    return true;
}

/* No program can set a file's ctime back. */
static bool take_status(int fd, struct file_evidence *evidence)
{
    struct stat status;
    if (!file_is_held(fd) || fstat(fd, &status) != 0)
        return false;
    evidence->id = (struct file_id){status.st_dev, status.st_ino};
    evidence->size = (uint64_t)status.st_size;
    evidence->changed_at = (uint64_t)status.st_ctim.tv_sec * SECOND + (uint64_t)status.st_ctim.tv_nsec;
    return true;
}

/* The bytes show a change that came within one tick of the file system's clock. */
static bool examine(int directory_fd, const struct witness *witness, struct file_evidence *evidence)
{
    int fd = file_open(directory_fd, witness->name, O_RDONLY | O_NONBLOCK);
    bool is_examined = fd >= 0 && take_status(fd, evidence) &&
                       file_read_at(fd, evidence->bytes, sizeof evidence->bytes, witness->offset) >= 0;
    file_close(&fd);
    return is_examined;
}

/* A region on a disk outlasts a reboot, but not all of its pages may have got there. */
static bool identify_boot(const struct peer *peer, struct evidence *evidence)
{
    struct statfs status;
    if (fstatfs(peer->mapping->fd, &status) == 0 && status.f_type == TMPFS_MAGIC)
        return true;
    int fd = file_open(AT_FDCWD, BOOT_ID_PATH, O_RDONLY);
    bool is_read = fd >= 0 && file_read_at(fd, evidence->boot_id, sizeof evidence->boot_id, 0) > 0;
    file_close(&fd);
    return is_read;
}

static bool gather(const struct peer *peer, struct evidence *evidence)
{
    memset(evidence, 0, sizeof *evidence);
    for (int i = 0; i < WITNESS_COUNT; i++) {
        if (!examine(peer->directory_fd, &peer->header->residence.witnesses[i], &evidence->files[i]))
            return false;
    }
    return take_status(peer->directory_fd, &evidence->directory) && identify_boot(peer, evidence);
}

bool residence_note_files(struct peer *peer, const struct witness witnesses[WITNESS_COUNT], uint64_t changes)
{
    struct residence *residence = &peer->header->residence;
    if (residence->changes == changes)
        return true;
    residence->parked = 0;
    memcpy(residence->witnesses, witnesses, sizeof residence->witnesses);
    CRASH_POINT(region_unparked_files_not_noted);
    if (!gather(peer, &residence->evidence))
        return false;
    residence->changes = changes;
    return true;
}

void residence_park(struct peer *peer)
{
    CRASH_POINT(region_vouched_for_not_parked);
    peer->header->residence.parked = PARKED_MAGIC;
}

bool residence_is_parked(const struct region_header *header)
{
    return header->residence.parked == PARKED_MAGIC;
}

bool residence_matches_files(const struct peer *peer)
{
    struct evidence evidence;
    return gather(peer, &evidence) &&
           memcmp(&evidence, &peer->header->residence.evidence, sizeof evidence) == 0;
}

bool residence_is_awaited(int region_fd)
{
    struct region_header header;
    if (file_read_at(region_fd, &header, sizeof header, 0) != sizeof header || !residence_is_parked(&header))
        return false;
    header.residence.lock_path[sizeof header.residence.lock_path - 1] = '\0';
    int fd = file_open(AT_FDCWD, header.residence.lock_path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
    if (fd < 0)
        return errno != ENOENT && errno != ENOTDIR;
    struct lock_note note;
    bool is_named = lock_note_read(fd, &note) && note.is_resident && note.address.identity == header.identity;
    file_close(&fd);
    return is_named;
}
