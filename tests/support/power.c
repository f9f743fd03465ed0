#include "tests/support/power.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shm/file.h"
#include "tests/support/child.h"
#include "tests/support/files.h"
#include "tests/support/scratch.h"
#include "tests/support/seeded.h"

#define SECTOR_SIZE 512
#define MOST_FILES 64

struct entry {
    char name[40];
    uint64_t inode;
};

struct listing {
    size_t count;
    struct entry entries[MOST_FILES];
};

static const char *database;
static const char *images; /* per inode, "synced-N" and a link "live-N" that keeps the number from reuse */

struct path {
    char text[PATH_MAX];
};

static struct path image_path(const char *kind, uint64_t number)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%s-%" PRIu64, images, kind, number);
    return path;
}

static struct path database_path(const char *name)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%s", database, name);
    return path;
}

/* Whole or not at all, since the process may be killed in here. */
static void keep_image(const char *kind, uint64_t number, const void *bytes, size_t size)
{
    struct path draft = image_path("draft", (uint64_t)getpid());
    files_write(draft.text, bytes, size);
    check(rename(draft.text, image_path(kind, number).text) == 0);
}

/* Reads until two readings agree, so that no sector is caught in the middle of a change. */
static void keep_file(const char *path, uint64_t inode)
{
    size_t size = 0;
    uint8_t *bytes = files_read(path, &size);
    for (bool is_stable = false; bytes && !is_stable;) {
        size_t size_again = 0;
        uint8_t *again = files_read(path, &size_again);
        is_stable = again && size_again == size && memcmp(again, bytes, size) == 0;
        free(bytes);
        bytes = again;
        size = size_again;
    }
    if (bytes)
        keep_image("synced", inode, bytes, size);
    free(bytes);
}

static bool add_entry(void *context, const char *name)
{
    struct listing *listing = context;
    struct path link_path = image_path("link", (uint64_t)getpid());
    struct stat status;
    unlink(link_path.text);
    if (link(database_path(name).text, link_path.text) != 0)
        return true;
    check(stat(link_path.text, &status) == 0 && listing->count < MOST_FILES);
    check(rename(link_path.text, image_path("live", status.st_ino).text) == 0);
    struct entry *entry = &listing->entries[listing->count++];
    snprintf(entry->name, sizeof entry->name, "%s", name);
    entry->inode = status.st_ino;
    return true;
}

static struct listing list_database(void)
{
    struct listing listing = {0};
    int fd = open(database, O_RDONLY | O_DIRECTORY);
    check(fd >= 0 && file_list_directory(fd, add_entry, &listing));
    close(fd);
    return listing;
}

/* One observer at a time, or an older image could replace a newer one. */
static void observe_sync(int fd)
{
    int lock = open(images, O_RDONLY | O_DIRECTORY);
    struct stat status;
    check(flock(lock, LOCK_EX) == 0 && fstat(fd, &status) == 0);
    struct listing listing = list_database();
    if (S_ISDIR(status.st_mode))
        keep_image("listing", 0, &listing, sizeof listing);
    else
        keep_file(image_path("live", status.st_ino).text, status.st_ino);
    close(lock);
}

void power_watch_syncs(void)
{
    sync_point_observe(observe_sync);
}

void power_switch_on(const char *directory)
{
    database = directory;
    images = scratch_path("images");
    files_remove_directory(images);
    check(mkdir(images, 0700) == 0);
    struct listing listing = list_database();
    keep_image("listing", 0, &listing, sizeof listing);
    for (size_t i = 0; i < listing.count; i++)
        keep_file(database_path(listing.entries[i].name).text, listing.entries[i].inode);
}

/* Of the sectors written since the last sync, none, all, or any share reach the disk. */
static void write_what_survives(const char *path, uint64_t inode, uint64_t *seed)
{
    static const int percentages[] = {0, 30, 90, 99, 100};
    int percent = percentages[random_below(seed, 5)];
    size_t live_size = 0;
    size_t synced_size = 0;
    uint8_t *live = files_read(image_path("live", inode).text, &live_size);
    uint8_t *synced = files_read(image_path("synced", inode).text, &synced_size);
    size_t size = random_below(seed, 100) < percent ? live_size : synced_size;
    uint8_t *bytes = calloc(size + 1, 1);
    check(live && bytes);

    for (size_t at = 0; at < size; at += SECTOR_SIZE) {
        bool is_live = at < live_size && random_below(seed, 100) < percent;
        size_t end = is_live ? live_size : synced_size;
        end = end < size ? end : size;
        if (at < end)
            memcpy(bytes + at, (is_live ? live : synced) + at,
                   end - at < SECTOR_SIZE ? end - at : SECTOR_SIZE);
    }
    files_write(path, bytes, size);
    free(bytes);
    free(live);
    free(synced);
}

void power_cut(uint64_t *seed)
{
    struct listing listing = list_database();
    if (random_below(seed, 2) == 0) {
        size_t size = 0;
        uint8_t *synced = files_read(image_path("listing", 0).text, &size);
        check(synced && size == sizeof listing);
        memcpy(&listing, synced, sizeof listing);
        free(synced);
    }
    files_remove_directory(database);
    check(mkdir(database, 0700) == 0);
    for (size_t i = 0; i < listing.count; i++)
        write_what_survives(database_path(listing.entries[i].name).text, listing.entries[i].inode, seed);
}
