/* Replacing a file in one step. The new one is written as FILE.paddock-new before the database commits,
 * and renamed over FILE afterwards. It is also the lock that admits one writing transaction at a time;
 * the kernel releases that if the process dies. */
#ifndef SQL_MODULES_CSV_REPLACEMENT_H
#define SQL_MODULES_CSV_REPLACEMENT_H

#include <limits.h>
#include <sys/stat.h>

#include "shm/descriptor.h"
#include "sql/connection/connection.h"

struct csv_replacement {
    char path[PATH_MAX]; /* with no symbolic link in it */
    char new_path[PATH_MAX];
    int new_fd; /* -1 unless the lock is held */
};

/* The name under which a replacement knows the file, which need not exist. */
bool csv_resolve_path(struct error *error, const char *path, char resolved[PATH_MAX]);

/* Waits for the lock. */
bool csv_replacement_begin(struct csv_replacement *file, struct session *session, const char *resolved_path);

/* Empties the new file, and gives it the owner and permissions of `original`, which is all zero if there
 * was no file. Raises 40001 if that has changed. */
bool csv_replacement_prepare(struct csv_replacement *file, struct error *error, const struct stat *original);

/* Both give up the lock. Discarding does nothing if that is not held. */
bool csv_replacement_publish(struct csv_replacement *file, struct error *error);
void csv_replacement_discard(struct csv_replacement *file);

#endif
