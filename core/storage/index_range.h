/* Walking the entries of a key range, inside a read section. */
#ifndef CORE_STORAGE_INDEX_RANGE_H
#define CORE_STORAGE_INDEX_RANGE_H

#include "core/storage/layout.h"

/* `key` is valid during the call. Returns false to stop. */
typedef bool range_visitor(void *context, struct bytes key, row_id id);

/* Starts after the entry `after`, or at the range's near end if that is empty. */
void index_walk_range(struct session *session, struct index *index, struct horizon horizon,
                      const struct key_range *range, bool backward, struct bytes after, range_visitor *visit,
                      void *context);

/* The same in two parts, for a visitor that needs no copy of the key and tests for the far end itself. */
void index_walk_from(struct session *session, struct index *index, struct horizon horizon,
                     const struct key_range *range, bool backward, struct bytes after, tree_visitor *visit,
                     void *context);

static inline bool index_entry_is_past(const struct tree_entry *entry, const struct key_range *range,
                                       bool backward)
{
    int order = tree_entry_compare(entry, backward ? range->low : range->high);
    if (order == 0)
        return !(backward ? range->low_inclusive : range->high_inclusive);
    return backward ? order < 0 : order > 0;
}

/* Of a scan that has not ended. */
static inline const struct key_range *index_scan_range(const struct index_scan *scan)
{
    return &scan->ranges[scan->backward ? scan->range_count - 1 - scan->ranges_done : scan->ranges_done];
}

static inline struct bytes index_scan_resume_point(const struct index_scan *scan)
{
    return (struct bytes){(const uint8_t *)scan->resume.bytes, scan->resume.length};
}

#endif
