/* The database that a run works on: a temporary one, or the user's own.
 *
 * A janitor process outlives the supervisor and its workers, and then removes the temporary files and
 * whatever shared memory they left. So nothing stays behind even after kill -9. */
#ifndef SQL_PROGRAMS_LOAD_WORKSPACE_H
#define SQL_PROGRAMS_LOAD_WORKSPACE_H

#include <sys/types.h>

#include "sql/programs/shell/command.h"

struct workspace {
    struct text path;
    struct text options;
    struct text directory; /* both are temporary, and empty for a run in place */
    struct text shm_directory;
    pid_t janitor;
    int lifeline; /* the janitor starts work when every copy of this socket is closed */
};

/* Both are false after reporting an error; close the workspace either way. */
bool workspace_open_empty(struct workspace *workspace, const char *options);
/* A copy of the command's database, or with --in-place that itself. */
bool workspace_open(struct workspace *workspace, const struct invocation *call, const char *options);

/* Close its connections and end its workers first. It `is_tidy` if the last to have it open was not killed.
 */
void workspace_close(struct workspace *workspace, bool is_tidy);

/* `more_options` may be "". NULL after reporting an error. */
pdk_conn *workspace_connect(const struct workspace *workspace, const char *more_options);

/* The value that pdk_open() would take for `key`, to be freed; or NULL. */
char *database_option(const char *options, const char *key);

#endif
