#include "shm/region.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "shm/file.h"
#include "shm/inject.h"
#include "shm/lock_file.h"
#include "shm/mapping.h"
#include "shm/memory_limit.h"
#include "shm/runs.h"
#include "shm/sole_region.h"
#include "shm/waiting.h"

#define REGION_MAGIC 0x314e4752444b4450ULL /* "PDKDRGN1" */

/* The lock file's content. It means something only while a connection is alive. Later versions must
 * keep the first three fields where they are. */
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

static bool open_descriptors(struct peer *peer, int database_fd, bool may_be_private)
{
    peer->directory_fd = file_open(database_fd, ".", O_RDONLY | O_DIRECTORY);
    if (peer->directory_fd < 0)
        return error_raise_errno(peer->error, "cannot open the database's directory");
    peer->lock_fd = open_lock_file(database_fd);
    if (peer->lock_fd >= 0)
        return true;
    if (errno != EACCES && errno != EPERM && errno != EROFS)
        return error_raise_errno(peer->error, "cannot open the database's lock file");
    return may_be_private ||
           error_raise_errno(peer->error,
                             "cannot open the database for writing (read_only=true only reads it)");
}

static bool read_note(struct peer *peer, struct lock_note *note, bool *is_ours)
{
    struct file_id lock_file;
    memset(note, 0, sizeof *note);
    if (!file_identify(peer->lock_fd, "", &lock_file) ||
        file_read_at(peer->lock_fd, note, sizeof *note, 0) < 0)
        return error_raise_errno(peer->error, "cannot read the database's lock file");
    note->address.directory[sizeof note->address.directory - 1] = '\0';
    *is_ours = note->magic == REGION_MAGIC && note->inode == lock_file.inode;
    return true;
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
    address->size = (options->max_size ? options->max_size : memory_limit_for_region()) / RUN_SIZE * RUN_SIZE;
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
    if (!peer_has_private_copy(peer) && !file_identify(peer->directory_fd, "", &header.directory))
        return error_raise_errno(peer->error, "cannot examine the database's directory");
    runs_lay_out(&header, sizeof header + options->slot_count * sizeof(struct peer_slot));
    if (!mapping_reserve(peer->mapping, 0, header.heap.runs))
        return error_raise(peer->error, "53200",
                           "shared memory is full (no room in %s); enlarge it or set shm_dir",
                           peer->mapping->directory);
    memcpy(peer->header, &header, sizeof header);
    return true;
}

static bool create_mapping(struct peer *peer, const struct region_options *options,
                           struct region_address *address)
{
    if (!choose_address(peer, options, address))
        return false;
    struct mapping *mapping = mapping_create(peer->error, peer->directory_fd, address);
    if (!mapping)
        return false;
    use_mapping(peer, mapping);
    if (peer_has_private_copy(peer))
        mapping_unlink(mapping);
    return write_header(peer, options);
}

static bool create_private_copy(struct peer *peer, const struct region_options *options)
{
    struct region_options for_one = *options;
    for_one.slot_count = 1;
    struct region_address address;
    if (!create_mapping(peer, &for_one, &address))
        return false;
    peer_claim_only_slot(peer);
    return true;
}

/* `last` is what the lock file said before, or NULL if it is new. */
static bool create_region(struct peer *peer, const struct region_options *options,
                          const struct lock_note *last)
{
    if (last && strcmp(last->address.directory, options->directory) != 0 &&
        !sole_region_claim(peer, last->address.directory, false))
        return false;
    if (!sole_region_claim(peer, options->directory, !last))
        return false;

    struct lock_note note = {.magic = REGION_MAGIC, .layout_version = options->layout_version};
    if (!create_mapping(peer, options, &note.address))
        return false;
    CRASH_POINT(region_created_not_loaded);

    struct file_id lock_file = {0};
    bool is_identified = file_identify(peer->lock_fd, "", &lock_file);
    note.inode = lock_file.inode;
    return (is_identified && file_write_at(peer->lock_fd, &note, sizeof note, 0)) ||
           error_raise_errno(peer->error, "cannot write the database's lock file");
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
                           "the database is in use by another version of Paddock; all its processes "
                           "must close before this version can open it");

    struct mapping *mapping = mapping_open(peer->error, &note->address);
    if (!mapping)
        return false;
    const struct region_header *header = (const struct region_header *)mapping->map.base;
    if (header->magic != REGION_MAGIC || header->identity != note->address.identity || !header->is_filled) {
        error_set(peer->error, "08004", "%s is not this database's shared memory", mapping->path);
        mapping_close(mapping);
        return false;
    }
    use_mapping(peer, mapping);
    sole_region_join(peer);
    return true;
}

static bool find_region(struct peer *peer, const struct region_options *options, bool *is_first)
{
    struct lock_note note;
    bool note_is_ours = false;
    if (!read_note(peer, &note, &note_is_ours))
        return false;

    /* Those who seem alive may just have died or closed, leaving their region unfilled or removed. */
    for (int attempt = 0; peer_others_are_alive(peer); attempt++) {
        if (join_region(peer, options, &note, note_is_ours))
            return true;

        /* During an upgrade, the old version's processes must not find the door held by the new. */
        bool is_other_version = note_is_ours && note.layout_version != options->layout_version;
        if (is_other_version || attempt == LINGERING_LOCK_ATTEMPTS || !error_is(peer->error, "08004") ||
            !wait_check_cancel(peer))
            return false;
        sleep_for(LINGERING_LOCK_PAUSE);
    }
    *is_first = true;
    return create_region(peer, options, note_is_ours ? &note : NULL);
}

bool region_attach(struct peer *peer, int database_fd, const struct region_options *options, bool *is_first)
{
    peer->lock_fd = -1;
    peer->directory_fd = -1;
    *is_first = false;
    if (!process_start())
        return error_out_of_memory(peer->error);
    peer->process = process_mark();
    if (!open_descriptors(peer, database_fd, options->may_be_private))
        return false;
    if (peer_has_private_copy(peer)) {
        *is_first = true;
        return create_private_copy(peer, options);
    }
    return door_take_to_enter(peer) && find_region(peer, options, is_first) && peer_claim_any_slot(peer);
}

void region_mark_filled(struct peer *peer)
{
    peer->header->is_filled = true;
}

bool region_is_in_use(int database_fd)
{
    int fd = file_open(database_fd, LOCK_FILE_NAME, O_RDONLY);
    bool is_in_use = fd >= 0 ? bytes_are_locked(fd, DOOR_BYTE, 0) : errno != ENOENT;
    file_close(&fd);
    return is_in_use;
}

static void drop_mapping(struct peer *peer)
{
    if (peer->mapping)
        mapping_close(peer->mapping);
    peer->mapping = NULL;
}

static void leave(struct peer *peer)
{
    bool holds_door = peer->mapping && door_take_to_leave(peer);
    if (peer->slot)
        peer_release_slot(peer);

    /* Whoever comes through the door next must not find the region held by one who has no slot. */
    if (holds_door && !peer_others_are_alive(peer))
        mapping_unlink(peer->mapping);
    else
        drop_mapping(peer);
    sole_region_leave(peer);
    door_release(peer);
}

void region_detach(struct peer *peer)
{
    if (peer->lock_fd >= 0 && !process_mark_is_inherited(peer->process))
        leave(peer);
    file_close(&peer->lock_fd);
    file_close(&peer->directory_fd);
    drop_mapping(peer);
}

const char *region_path(const struct peer *peer)
{
    return peer_has_private_copy(peer) ? "(a private copy)" : peer->mapping->path;
}
