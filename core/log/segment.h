/* Segment files: making and removing them. */
#ifndef CORE_LOG_SEGMENT_H
#define CORE_LOG_SEGMENT_H

#include "core/log/format.h"
#include "core/state/session.h"

/* No commit that comes after this call has a part below the result. So call it before taking the snapshot
 * that a checkpoint begins with. */
uint64_t log_oldest_needed(const struct session *session);

/* A segment gets its name only once it has its header and all its space, and is durable before use. */
bool segment_create(struct error *error, int directory_fd, uint64_t database_id, uint64_t start,
                    uint64_t oldest_needed);

/* Gives a segment that an earlier release made the present format version, before anything is added to it.
 * That release would misread the new records, and now refuses the file instead. */
bool segment_upgrade(struct error *error, int directory_fd, uint64_t start);

/* Makes sure that the segment which holds `position` exists. Not under the log latch. */
bool segment_provide(struct session *session, uint64_t position);

/* The same, unless another connection is at it. A failure is left for whoever needs the segment. */
void segment_provide_early(struct session *session, uint64_t position);

/* Removes the segments that start below `low` or above `high`. */
bool segment_remove_outside(struct error *error, int directory_fd, uint64_t low, uint64_t high);

/* The same for a number of them, which it counts down. */
struct segment_removal {
    uint64_t low;
    uint64_t high;
    uint64_t most;
};

bool segment_remove_some(struct error *error, int directory_fd, struct segment_removal *wanted);

#endif
