/* The folder that is served: a directory in it for each database, with the database's name. No name leads
 * out of the folder, not even through a symbolic link. */
#ifndef SQL_PROGRAMS_GATEWAY_FOLDER_H
#define SQL_PROGRAMS_GATEWAY_FOLDER_H

#include "sql/programs/shell/failure.h"
#include "sql/programs/shell/text.h"

struct folder {
    const char *path;
    const char *options; /* for pdk_open() */
};

/* Creates the folder and the database "postgres" if they are missing, and tries the options. */
bool folder_prepare(const struct folder *folder, struct failure *failure);

/* Raises 42602. */
bool folder_check_name(const char *name, struct failure *failure);
bool folder_has(const struct folder *folder, const char *name);
/* Appends the names, with a slash between them. */
void folder_list(const struct folder *folder, struct text *names);

/* A connection whose SQL cannot reach files, or NULL. */
pdk_conn *folder_open(const struct folder *folder, const char *name, pdk_interrupt_handler *handler,
                      void *context, struct failure *failure);

/* An empty database, or a copy of what is committed in `model`. It appears whole or not at all. */
bool folder_create(const struct folder *folder, const char *name, pdk_conn *model, struct failure *failure);

/* Raises 55006 while any process has the database open. */
bool folder_remove(const struct folder *folder, const char *name, struct failure *failure);

#endif
