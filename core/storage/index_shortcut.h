/* Shortcuts for a scan of one range whose reader wants only certain rows, and has found them elsewhere, in
 * the same store and view. Both drop the rows that the scan has passed or would never give. */
#ifndef CORE_STORAGE_INDEX_SHORTCUT_H
#define CORE_STORAGE_INDEX_SHORTCUT_H

#include "core/storage/index.h"

struct found_rows {
    struct row *rows;
    size_t count;
    size_t ready; /* the answer: so many, from the first, are what the scan would give next, in its order */
};

/* With all the wanted rows. */
bool index_scan_arrange(const struct index_scan *scan, struct arena *arena, struct found_rows *found);

/* With those whose ids are up to `last_id`, or down to it for a backward scan. If that tells of a stretch of
 * the index with no other wanted row, the scan leaps over it, and the rows that are in it are ready. */
bool index_scan_leap(struct index_scan *scan, struct arena *arena, row_id last_id, struct found_rows *found,
                     bool *has_leapt);

/* For planning: the length of the stretch, in keys, about which an id leaves doubt. UINT64_MAX if any. */
uint64_t index_leap_doubt(const struct index *index);

#endif
