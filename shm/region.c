#include "shm/region.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "shm/file.h"
#include "shm/inject.h"
#include "shm/lock_file.h"
#include "shm/lock_note.h"
#include "shm/mapping.h"
#include "shm/memory_limit.h"
#include "shm/residence.h"
#include "shm/runs.h"
#include "shm/sole_region.h"
#include "shm/waiting.h"

#define DEFAULT_SLOT_COUNT 256

static const char *directory_of(const struct region_options *options)
{
    return options->directory[0] ? options->directory : DEFAULT_SHM_DIRECTORY;
}

static int open_lock_file(int database_fd)
{
    int fd = file_open(database_fd, LOCK_FILE_NAME, O_RDWR);
    if (fd < 0 && errno == ENOENT)
        fd = file_create(database_fd, database_fd, LOCK_FILE_NAME);
    if (fd < 0 && errno == EEXIST)
        fd = file_open(database_fd, LOCK_FILE_NAME, O_RDWR);
    return fd;
}

static bool open_directory(struct peer *peer, int database_fd)
{
    peer->lock_fd = -1;
    peer->directory_fd = -1;
    if (!process_start())
        return error_out_of_memory(peer->error);
    peer->process = process_mark();
    peer->directory_fd = file_open(database_fd, ".", O_RDONLY | O_DIRECTORY);
    return peer->directory_fd >= 0 || error_raise_errno(peer->error, "cannot open the database's directory");
}

static bool open_descriptors(struct peer *peer, int database_fd, bool may_be_private)
{
    if (!open_directory(peer, database_fd))
        return false;
    peer->lock_fd = open_lock_file(database_fd);
    if (peer->lock_fd >= 0)
        return true;
    if (errno != EACCES && errno != EPERM && errno != EROFS)
        return error_raise_errno(peer->error, "cannot open the database's lock file");
    return may_be_private ||
           error_raise_errno(peer->error,
                             "cannot open the database for writing (read_only=true only reads it)");
}

static bool read_note(struct peer *peer, struct lock_note *note)
{
    return lock_note_read(peer->lock_fd, note) ||
           error_raise_errno(peer->error, "cannot read the database's lock file");
}

static bool write_note(struct peer *peer, struct lock_note *note)
{
    return lock_note_write(peer->lock_fd, note) ||
           error_raise_errno(peer->error, "cannot write the database's lock file");
}

static void drop_mapping(struct peer *peer)
{
    if (peer->mapping)
        mapping_close(peer->mapping);
    peer->mapping = NULL;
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
    char *directory = realpath(directory_of(options), NULL);
    if (!directory)
        return error_raise_errno(peer->error, "cannot use %s as shm_dir", directory_of(options));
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
        .slot_count = options->slot_count ? options->slot_count : DEFAULT_SLOT_COUNT,
        .epoch = 1,
    };
    if (!peer_has_private_copy(peer) && !file_identify(peer->directory_fd, "", &header.directory))
        return error_raise_errno(peer->error, "cannot examine the database's directory");
    runs_lay_out(&header, sizeof header + header.slot_count * sizeof(struct peer_slot));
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

/* Replaces `note`, which is what the lock file said before. */
static bool create_region(struct peer *peer, const struct region_options *options, struct lock_note *note)
{
    bool lock_file_is_new = !lock_note_exists(note);
    if (!lock_file_is_new && strcmp(note->address.directory, directory_of(options)) != 0 &&
        !sole_region_claim(peer, note->address.directory, false))
        return false;
    if (!sole_region_claim(peer, directory_of(options), lock_file_is_new) ||
        !create_mapping(peer, options, &note->address))
        return false;
    CRASH_POINT(region_created_not_loaded);
    note->layout_version = options->layout_version;
    return write_note(peer, note);
}

static bool is_named_by(const struct region_header *header, const struct lock_note *note)
{
    return header->magic == REGION_MAGIC && header->identity == note->address.identity && header->is_filled;
}

static bool join_region(struct peer *peer, const struct region_options *options, const struct lock_note *note)
{
    if (!lock_note_exists(note))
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
    if (!is_named_by(header, note)) {
        error_set(peer->error, "08004", "%s is not this database's shared memory", mapping->path);
        mapping_close(mapping);
        return false;
    }
    use_mapping(peer, mapping);
    sole_region_join(peer);
    return true;
}

static bool is_as_asked(const struct peer *peer, const struct region_options *options)
{
    struct file_id asked;
    struct file_id own;
    if (options->directory[0] &&
        (!path_identify(options->directory, &asked) || !path_identify(peer->mapping->directory, &own) ||
         !file_id_equals(&asked, &own)))
        return false;
    return (options->max_size == 0 || options->max_size / RUN_SIZE == peer->header->max_size / RUN_SIZE) &&
           (options->slot_count == 0 || options->slot_count == peer->header->slot_count);
}

/* False, raising nothing, if there is no parked region that can be proved to match the files. */
static bool resume_region(struct peer *peer, const struct region_options *options,
                          const struct lock_note *note)
{
    if (!note->is_resident || note->layout_version != options->layout_version)
        return false;
    struct error unheard;
    struct mapping *mapping = mapping_open(&unheard, &note->address);
    if (!mapping)
        return false;
    use_mapping(peer, mapping);

    /* Another database's opener may have removed it just before we held it. */
    bool is_parked = is_named_by(peer->header, note) && residence_is_parked(peer->header);
    if (is_parked && mapping_is_linked(mapping) && is_as_asked(peer, options) &&
        residence_matches_files(peer) && sole_region_try_claim(peer))
        return true;
    if (is_parked)
        mapping_unlink(mapping);
    drop_mapping(peer);
    return false;
}

static bool find_region(struct peer *peer, const struct region_options *options, struct lock_note *note,
                        bool *is_first)
{
    /* Those who seem alive may just have died or closed, leaving their region unfilled or removed. */
    for (int attempt = 0; peer_others_are_alive(peer); attempt++) {
        if (join_region(peer, options, note))
            return true;

        /* During an upgrade, the old version's processes must not find the door held by the new. */
        bool is_other_version = lock_note_exists(note) && note->layout_version != options->layout_version;
        if (is_other_version || attempt == LINGERING_LOCK_ATTEMPTS || !error_is(peer->error, "08004") ||
            !wait_check_cancel(peer))
            return false;
        sleep_for(LINGERING_LOCK_PAUSE);
    }
    *is_first = !resume_region(peer, options, note);
    return !*is_first || create_region(peer, options, note);
}

static bool keep_resident(struct peer *peer, const struct region_options *options, struct lock_note *note)
{
    if (!note->is_resident && !options->makes_resident)
        return true;
    if (!residence_note_path(peer, options->database_path))
        return false;
    if (note->is_resident)
        return true;
    note->is_resident = true;
    return write_note(peer, note);
}

bool region_attach(struct peer *peer, int database_fd, const struct region_options *options, bool *is_first)
{
    *is_first = false;
    if (!open_descriptors(peer, database_fd, options->may_be_private))
        return false;
    if (peer_has_private_copy(peer)) {
        *is_first = true;
        return create_private_copy(peer, options);
    }
    struct lock_note note;
    return door_take_to_enter(peer) && read_note(peer, &note) &&
           find_region(peer, options, &note, is_first) && keep_resident(peer, options, &note) &&
           peer_claim_any_slot(peer);
}

bool region_create_private(struct peer *peer, int database_fd, const struct region_options *options)
{
    return open_directory(peer, database_fd) && create_private_copy(peer, options);
}

bool region_is_resident(const struct peer *peer)
{
    struct lock_note note;
    return !peer_has_private_copy(peer) && lock_note_read(peer->lock_fd, &note) && note.is_resident;
}

void region_collect_abandoned(const struct region_options *options)
{
    (void)mapping_survey(directory_of(options), &(struct file_id){0});
}

bool region_unload(struct peer *peer, int database_fd, const struct region_options *options)
{
    struct lock_note note;
    if (!open_descriptors(peer, database_fd, false) || !door_take_to_enter(peer) || !read_note(peer, &note))
        return false;
    if (lock_note_exists(&note)) {
        note.is_resident = false;
        if (!write_note(peer, &note))
            return false;
    }
    struct file_id directory;
    if (!file_identify(peer->directory_fd, "", &directory))
        return error_raise_errno(peer->error, "cannot examine the database's directory");
    (void)mapping_survey(note.address.directory, &directory);
    (void)mapping_survey(directory_of(options), &directory);
    return true;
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

static void leave(struct peer *peer)
{
    bool holds_door = peer->mapping && door_take_to_leave(peer);
    if (peer->slot)
        peer_release_slot(peer);

    /* Whoever comes through the door next must not find the region held by one who has no slot. */
    bool is_last = holds_door && !peer_others_are_alive(peer);
    if (is_last && peer->parks_region)
        residence_park(peer);
    if (is_last && !peer->parks_region)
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
