#include "shm/region.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>

#include "shm/file.h"
#include "shm/inject.h"
#include "shm/lock_file.h"
#include "shm/mapping.h"
#include "shm/process.h"
#include "shm/runs.h"
#include "shm/wait.h"

#define REGION_MAGIC 0x314e4752444b4450ULL /* "PDKDRGN1" */

/* The kernel closes a dying process's descriptors one by one. */
#define LOST_LOCK_ATTEMPTS 200
#define LOST_LOCK_PAUSE (5 * MILLISECOND)

/* The lock file's content. It means something only while a connection is alive. */
struct lock_note {
    uint64_t magic;
    uint64_t layout_version;
    uint64_t inode; /* of the lock file, so that a copy of it is not taken for the original */
    struct region_address address;
};

static int open_lock_file(int database_fd)
{
    int fd = file_open(database_fd, LOCK_FILE_NAME, O_RDWR);
    if (fd < 0 && errno == ENOENT)
        fd = file_create(database_fd, database_fd, LOCK_FILE_NAME);
    if (fd < 0 && errno == EEXIST)
        fd = file_open(database_fd, LOCK_FILE_NAME, O_RDWR);
    return fd;
}

static bool open_descriptors(struct peer *peer, int database_fd)
{
    peer->directory_fd = file_open(database_fd, ".", O_RDONLY | O_DIRECTORY);
    if (peer->directory_fd >= 0)
        peer->lock_fd = open_lock_file(database_fd);
    return peer->lock_fd >= 0 || error_raise_errno(peer->error, "cannot open the database's lock file");
}

static bool read_note(struct peer *peer, struct lock_note *note, const struct stat *lock_file, bool *is_ours)
{
    memset(note, 0, sizeof *note);
    if (file_read_at(peer->lock_fd, note, sizeof *note, 0) < 0)
        return error_raise_errno(peer->error, "cannot read the database's lock file");
    note->address.directory[sizeof note->address.directory - 1] = '\0';
    *is_ours = note->magic == REGION_MAGIC && note->inode == lock_file->st_ino;
    return true;
}

/* Every connection also holds a shared flock on the directory. That shows the users of a lock file
 * that has been deleted or replaced, whose log a second region must never share. */
static bool check_nobody_uses_another_lock_file(struct peer *peer)
{
    for (int attempt = 0; attempt < LOST_LOCK_ATTEMPTS; attempt++) {
        if (flock(peer->directory_fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return true;
        sleep_for(LOST_LOCK_PAUSE);
    }
    return error_raise(peer->error, "08004",
                       "the database is in use, but its lock file has been deleted or replaced; wait until "
                       "the other processes have all closed");
}

static void use_mapping(struct peer *peer, struct mapping *mapping)
{
    peer->mapping = mapping;
    peer->base = mapping->map.base;
    peer->header = (struct region_header *)mapping->map.base;
}

static bool choose_address(struct peer *peer, const struct region_options *options,
                           struct region_address *address)
{
    memset(address, 0, sizeof *address);
    address->size = options->max_size / RUN_SIZE * RUN_SIZE;
    if (getrandom(&address->identity, sizeof address->identity, 0) != sizeof address->identity)
        return error_raise_errno(peer->error, "cannot draw a random name for shared memory");

    /* Other processes have other working directories. */
    char *directory = realpath(options->directory, NULL);
    if (!directory)
        return error_raise_errno(peer->error, "cannot use %s as shm_dir", options->directory);
    int length = snprintf(address->directory, sizeof address->directory, "%s", directory);
    free(directory);
    if (length < 0 || (size_t)length >= sizeof address->directory)
        return error_raise(peer->error, "XJ028", "the path of shm_dir is too long");
    return true;
}

static bool write_header(struct peer *peer, const struct region_options *options)
{
    struct region_header header = {
        .magic = REGION_MAGIC,
        .layout_version = options->layout_version,
        .identity = peer->mapping->identity,
        .max_size = peer->mapping->size,
        .slot_count = options->slot_count,
        .epoch = 1,
    };
    runs_lay_out(&header, sizeof header + options->slot_count * sizeof(struct peer_slot));
    if (!mapping_reserve(peer->mapping, 0, header.heap.runs))
        return error_raise(peer->error, "53200",
                           "shared memory is full (no room in %s); enlarge it or set shm_dir",
                           peer->mapping->directory);
    memcpy(peer->header, &header, sizeof header);
    return true;
}

static bool create_region(struct peer *peer, const struct region_options *options, struct lock_note *note,
                          const struct stat *lock_file)
{
    *note = (struct lock_note){
        .magic = REGION_MAGIC,
        .layout_version = options->layout_version,
        .inode = lock_file->st_ino,
    };
    if (!choose_address(peer, options, &note->address))
        return false;
    mapping_remove_abandoned(note->address.directory);

    struct mapping *mapping = mapping_create(peer->error, peer->directory_fd, &note->address);
    if (!mapping)
        return false;
    use_mapping(peer, mapping);
    if (!write_header(peer, options))
        return false;
    CRASH_POINT(region_created_not_loaded);

    if (!file_write_at(peer->lock_fd, note, sizeof *note, 0))
        return error_raise_errno(peer->error, "cannot write the database's lock file");
    return true;
}

static bool join_region(struct peer *peer, const struct region_options *options, const struct lock_note *note,
                        bool note_is_ours)
{
    if (!note_is_ours)
        return error_raise(peer->error, "08004",
                           "the database is in use, but its lock file has been overwritten; wait until the "
                           "other processes have all closed");
    if (note->layout_version != options->layout_version)
        return error_raise(peer->error, "08004",
                           "the database is in use by another version of Paddock; wait until the other "
                           "processes have all closed");

    struct mapping *mapping = mapping_open(peer->error, &note->address);
    if (!mapping)
        return false;
    use_mapping(peer, mapping);
    if (peer->header->magic != REGION_MAGIC || peer->header->identity != note->address.identity)
        return error_raise(peer->error, "08004", "%s is not this database's shared memory", mapping->path);
    return true;
}

static bool find_region(struct peer *peer, const struct region_options *options, bool *is_first)
{
    struct stat lock_file;
    if (fstat(peer->lock_fd, &lock_file) != 0)
        return error_raise_errno(peer->error, "cannot examine the database's lock file");
    struct lock_note note;
    bool note_is_ours = false;
    if (!read_note(peer, &note, &lock_file, &note_is_ours))
        return false;

    if (peer_others_are_alive(peer)) {
        if (join_region(peer, options, &note, note_is_ours))
            return true;

        /* The last of them may just have died, and its region been tidied away. */
        if (peer->mapping || peer_others_are_alive(peer))
            return false;
    }

    *is_first = true;
    if (note_is_ours)
        mapping_remove_abandoned(note.address.directory);
    else if (!check_nobody_uses_another_lock_file(peer))
        return false;
    return create_region(peer, options, &note, &lock_file);
}

bool region_attach(struct peer *peer, int database_fd, const struct region_options *options, bool *is_first)
{
    peer->lock_fd = -1;
    peer->directory_fd = -1;
    *is_first = false;
    if (!process_start())
        return error_out_of_memory(peer->error);
    peer->process = process_mark();
    if (!open_descriptors(peer, database_fd) || !door_take_to_enter(peer))
        return false;
    if (!find_region(peer, options, is_first))
        return false;

    /* A second line of defence only, so a file system that refuses it is still served. */
    (void)flock(peer->directory_fd, LOCK_SH | LOCK_NB);
    return peer_claim_any_slot(peer);
}

static void leave(struct peer *peer)
{
    bool holds_door = peer->mapping && door_take_to_leave(peer);
    if (peer->slot)
        peer_release_slot(peer);
    if (holds_door && !peer_others_are_alive(peer))
        mapping_unlink(peer->mapping);

    /* Said outright, since a child between fork() and exec() may still share the descriptors. */
    (void)flock(peer->directory_fd, LOCK_UN);
    door_release(peer);
}

void region_detach(struct peer *peer)
{
    if (peer->lock_fd >= 0 && !process_mark_is_inherited(peer->process))
        leave(peer);

    file_close(&peer->lock_fd);
    file_close(&peer->directory_fd);
    if (peer->mapping)
        mapping_close(peer->mapping);
    peer->mapping = NULL;
}

const char *region_path(const struct peer *peer)
{
    return peer->mapping->path;
}
