/* A database's directory. */
#ifndef CORE_LOG_DIRECTORY_H
#define CORE_LOG_DIRECTORY_H

#include "core/isolation/statement.h"

/* Opens a directory that holds a database or, if `may_create`, nothing yet. Any other directory is
 * refused and left as it was. -1 on failure. */
int directory_open(struct error *error, const char *path, bool may_create);

/* The same for a directory that is new or empty. */
int directory_open_empty(struct error *error, const char *path);

/* Writes a new database that holds what `view` sees, or nothing if it is NULL. */
bool directory_create_database(struct session *session, int directory_fd, const struct view *view);

/* Its entries, and its own entry in its parent. Fails with errno set. */
bool directory_sync(int directory_fd);

bool directory_has_file(int directory_fd, const char *name);

#endif
