#include "shm/mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "shm/cancellation.h"
#include "shm/file.h"
#include "shm/inject.h"
#include "shm/residence.h"
#include "shm/waiting.h"

/* Linux 6.1 has it, and older kernels refuse it. */
#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

#define NAME_PREFIX "paddock-region-"
#define IDENTITY_DIGITS 16

static struct mapping *mappings; /* guarded by process_lock() */

static struct mapping *new_mapping(struct error *error, const struct region_address *address)
{
    struct mapping *mapping = FAULT_FIRES(FAULT_PRIVATE_ALLOCATION) ? NULL : malloc(sizeof *mapping);
    if (!mapping) {
        error_out_of_memory(error);
        return NULL;
    }
    *mapping = (struct mapping){.size = address->size, .identity = address->identity, .fd = -1, .users = 1};
    (void)snprintf(mapping->directory, sizeof mapping->directory, "%s", address->directory);
    (void)snprintf(mapping->path, sizeof mapping->path, "%s/" NAME_PREFIX "%016" PRIx64, address->directory,
                   address->identity);
    return mapping;
}

/* Only a process that is removing the file as abandoned can be in the way, and it may be stopped. */
static bool hold(int fd)
{
    uint64_t start = clock_now();
    while (flock(fd, LOCK_SH | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK || clock_now() - start > DOOR_PATIENCE)
            return false;
        sleep_for(MILLISECOND);
    }
    return true;
}

/* The flock is held by the mapping alone, which no child inherits and no close() ends. */
static bool hold_and_map(struct mapping *mapping)
{
    int fd = mapping->fd >= 0 ? file_open(AT_FDCWD, mapping->path, O_RDWR | O_NOFOLLOW) : -1;
    bool is_mapped = fd >= 0 && hold(fd) &&
                     file_map(&mapping->map, fd, mapping->size, PROT_READ | PROT_WRITE, HUGE_PAGE_SIZE);
    file_close(&fd);
    if (!is_mapped)
        return false;
    process_lock();
    mapping->next = mappings;
    mappings = mapping;
    process_unlock();
    return true;
}

static void discard(struct mapping *mapping)
{
    file_close(&mapping->fd);
    free(mapping);
}

struct mapping *mapping_create(struct error *error, int database_fd, const struct region_address *address)
{
    struct mapping *mapping = new_mapping(error, address);
    if (!mapping)
        return NULL;
    mapping->fd = file_create(database_fd, AT_FDCWD, mapping->path);
    if (hold_and_map(mapping))
        return mapping;

    error_set_errno(error, "cannot create %" PRIu64 " MB of shared memory in %s (see shm_dir and max_size)",
                    address->size >> 20, address->directory);
    if (mapping->fd >= 0)
        mapping_unlink(mapping);
    discard(mapping);
    return NULL;
}

static bool holds_a_header(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0)
        return false;
    errno = ENODATA;
    return (uint64_t)status.st_size >= sizeof(struct region_header);
}

/* One whose descriptor is lost could not grow, so it is left to the connections that have it. */
static struct mapping *share_known(uint64_t identity)
{
    process_lock();
    struct mapping *known = mappings;
    while (known && (known->identity != identity || process_mark_is_inherited(known->map.mark)))
        known = known->next;
    if (known)
        known->users++;
    process_unlock();
    if (!known || file_is_held(known->fd))
        return known;
    mapping_close(known);
    return NULL;
}

struct mapping *mapping_open(struct error *error, const struct region_address *address)
{
    struct mapping *mapping = share_known(address->identity);
    if (mapping)
        return mapping;
    mapping = new_mapping(error, address);
    if (!mapping)
        return NULL;
    mapping->fd = file_open(AT_FDCWD, mapping->path, O_RDWR | O_NOFOLLOW);
    if (mapping->fd >= 0 && holds_a_header(mapping->fd) && hold_and_map(mapping))
        return mapping;

    if (errno == ENOENT)
        error_set(error, "08004",
                  "the database is in use, but its shared memory %s is gone or is not visible from here; "
                  "share that directory with the other processes, or wait until they have all closed",
                  mapping->path);
    else if (errno == ENOMEM)
        error_set(error, "53200",
                  "the database is in use with max_size=%" PRIu64 "MB, which is more address space than this "
                  "process has left; raise its `ulimit -v`, or close all connections and reopen with a "
                  "smaller max_size",
                  address->size >> 20);
    else
        error_set_errno(error, "cannot map the database's shared memory %s", mapping->path);
    discard(mapping);
    return NULL;
}

void mapping_close(struct mapping *mapping)
{
    process_lock();
    bool is_last = --mapping->users == 0;
    for (struct mapping **link = &mappings; is_last && *link; link = &(*link)->next) {
        if (*link == mapping) {
            *link = mapping->next;
            break;
        }
    }
    process_unlock();
    if (!is_last)
        return;
    file_unmap(&mapping->map);
    discard(mapping);
}

bool mapping_is_linked(const struct mapping *mapping)
{
    struct stat status;
    return fstat(mapping->fd, &status) == 0 && status.st_nlink > 0;
}

void mapping_unlink(const struct mapping *mapping)
{
    /* It may be another user's in a sticky directory; that user's next open removes it. */
    (void)unlink(mapping->path);
}

struct survey {
    int directory_fd;
    const struct file_id *database;
    bool is_served;
};

static bool serves(int fd, const struct file_id *database)
{
    struct file_id served;
    return file_read_at(fd, &served, sizeof served, offsetof(struct region_header, directory)) ==
               sizeof served &&
           file_id_equals(&served, database);
}

static bool survey_file(void *context, const char *name)
{
    struct survey *survey = context;
    size_t prefix_length = strlen(NAME_PREFIX);
    if (strncmp(name, NAME_PREFIX, prefix_length) != 0 || strlen(name) != prefix_length + IDENTITY_DIGITS)
        return true;

    /* An empty file is one whose creator has not taken its flock yet. One that everybody may write was
     * not made by us, and must not keep a database from opening. */
    int fd = file_open(survey->directory_fd, name, O_RDWR | O_NOFOLLOW | O_NONBLOCK);
    struct stat status;
    if (fd >= 0 && fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
        if (flock(fd, LOCK_EX | LOCK_NB) == 0) {
            if (serves(fd, survey->database) || !residence_is_awaited(fd))
                (void)file_remove(survey->directory_fd, name);
            (void)flock(fd, LOCK_UN);
        } else if (errno == EWOULDBLOCK && !(status.st_mode & S_IWOTH)) {
            survey->is_served |= serves(fd, survey->database);
        }
    }
    file_close(&fd);
    return true;
}

bool mapping_survey(const char *directory, const struct file_id *database)
{
    /* Whatever is wrong with the directory is reported when the region is created. */
    struct survey survey = {file_open(AT_FDCWD, directory, O_RDONLY | O_DIRECTORY), database, false};
    if (survey.directory_fd >= 0)
        (void)file_list_directory(survey.directory_fd, survey_file, &survey);
    file_close(&survey.directory_fd);
    return survey.is_served;
}

bool mapping_reserve(const struct mapping *mapping, uint64_t offset, uint64_t size)
{
    return file_reserve(mapping->fd, offset, size);
}

bool mapping_can_release(const struct mapping *mapping)
{
    return !mapping->cannot_release && file_is_held(mapping->fd);
}

bool mapping_release(struct mapping *mapping, uint64_t offset, uint64_t size)
{
    int cancellation = cancellation_disable();
    int result =
        fallocate(mapping->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size);
    if (result != 0 && errno != EINTR)
        mapping->cannot_release = true;
    cancellation_restore(cancellation);
    return result == 0;
}

bool mapping_collapse(const struct mapping *mapping, uint64_t offset)
{
    return madvise(mapping->map.base + offset, HUGE_PAGE_SIZE, MADV_COLLAPSE) == 0;
}

bool mapping_make_huge_page(const struct mapping *mapping, uint64_t offset)
{
    /* The kernel wants one page to start from, and the file to reach the end of the range. */
    uint64_t last_byte = offset + HUGE_PAGE_SIZE - 1;
    if (!mapping_reserve(mapping, last_byte, 1))
        return false;
    mapping->map.base[last_byte] = 0;
    return mapping_collapse(mapping, offset);
}

void mapping_populate(const struct mapping *mapping, uint64_t offset, uint64_t size)
{
    /* Kernels before 5.14 refuse, and fault the pages in one by one instead. */
    (void)madvise(mapping->map.base + offset, size, MADV_POPULATE_WRITE);
}

uint64_t mapping_free_space(const struct mapping *mapping)
{
    /* A tmpfs with no size limit reports no blocks. Reserving has the last word in any case. */
    struct statvfs status;
    if (!file_is_held(mapping->fd) || fstatvfs(mapping->fd, &status) != 0 || status.f_blocks == 0)
        return mapping->size;
    return (uint64_t)status.f_bavail * status.f_frsize;
}

const char *mapping_directory(const struct mapping *mapping)
{
    return mapping->directory;
}
