#include "core/temp/levels.h"

struct temp_levels levels_declare(int level)
{
    return (struct temp_levels){.declared = level, .dropped = LEVEL_NONE, .modified = LEVEL_NONE};
}

void levels_modify(struct temp_levels *levels, int level)
{
    levels->modified = level;
}

enum temp_fate levels_drop(struct temp_levels *levels, int level)
{
    if (levels->declared == level)
        return TEMP_FORGET;
    levels->dropped = level;
    return TEMP_KEEP;
}

static void lower_to(int *value, int level)
{
    if (*value > level)
        *value = level;
}

void levels_release(struct temp_levels *levels, int level)
{
    lower_to(&levels->declared, level);
    lower_to(&levels->dropped, level);
    lower_to(&levels->modified, level);
}

enum temp_fate levels_undo(struct temp_levels *levels, int level)
{
    if (levels->declared >= level)
        return TEMP_FORGET;
    if (levels->dropped >= level) {
        levels->dropped = LEVEL_NONE;
        levels->modified = LEVEL_NONE;
        return TEMP_RESTORE;
    }
    if (levels->modified >= level) {
        levels->modified = LEVEL_NONE;
        return TEMP_EMPTY;
    }
    return TEMP_KEEP;
}

enum temp_fate levels_commit(struct temp_levels *levels, bool deletes_rows)
{
    if (levels_is_dropped(levels))
        return TEMP_FORGET;
    *levels = levels_declare(LEVEL_NONE);
    return deletes_rows ? TEMP_EMPTY : TEMP_KEEP;
}
