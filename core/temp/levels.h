/* The bookkeeping that decides what savepoints, commits and rollbacks do to a declared temp table.
 * A connection's level is the number of savepoints standing. This module knows nothing else. */
#ifndef CORE_TEMP_LEVELS_H
#define CORE_TEMP_LEVELS_H

#include <stdbool.h>

#define LEVEL_NONE (-1) /* not in this transaction */

struct temp_levels {
    int declared;
    int dropped;
    int modified;
};

/* What the caller must do to the table. */
enum temp_fate {
    TEMP_KEEP,
    TEMP_FORGET,
    TEMP_RESTORE, /* it is no longer dropped, and has no rows */
    TEMP_EMPTY,
};

static inline bool levels_is_dropped(const struct temp_levels *levels)
{
    return levels->dropped != LEVEL_NONE;
}

struct temp_levels levels_declare(int level);
void levels_modify(struct temp_levels *levels, int level);
enum temp_fate levels_drop(struct temp_levels *levels, int level);

/* `level` is the connection's level after the release or the rollback. */
void levels_release(struct temp_levels *levels, int level);
enum temp_fate levels_undo(struct temp_levels *levels, int level);

enum temp_fate levels_commit(struct temp_levels *levels, bool deletes_rows);

#endif
