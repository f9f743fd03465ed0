/* Snapshots, as their holder publishes them and as pruning reads them. */
#ifndef CORE_ISOLATION_SNAPSHOT_H
#define CORE_ISOLATION_SNAPSHOT_H

#include "core/isolation/statement.h"

void snapshot_take(struct session *session, struct snapshot *snapshot, struct view *view);
void snapshot_release(struct session *session, struct snapshot *snapshot);

/* Around a transaction's end: the views of statements that stay open go on seeing what they saw.
 * `commit_stamp` is 0 if nothing was committed. */
void snapshots_prepare_to_outlive(struct session *session);
void snapshots_outlive(struct session *session, uint64_t commit_stamp);

/* For display; 0 if the slot holds none. */
uint64_t snapshot_oldest_in_slot(const struct session *session, uint32_t index);

#define SNAPSHOT_SET_RANGES 64

/* Every stamp that somebody may read at, now or later. */
struct snapshot_set {
    uint64_t oldest;
    uint64_t future; /* this stamp and all later ones are in the set */
    size_t count;
    struct {
        uint64_t low;
        uint64_t high;
    } ranges[SNAPSHOT_SET_RANGES];
};

void snapshot_set_collect(const struct session *session, struct snapshot_set *set);

/* Whether anybody can see a version that was committed at `stamp` and replaced at `replaced_at`. */
static inline bool snapshot_set_sees(const struct snapshot_set *set, uint64_t stamp, uint64_t replaced_at)
{
    if (replaced_at <= set->oldest)
        return false;
    for (size_t i = 0; i < set->count; i++) {
        if (set->ranges[i].low < replaced_at && set->ranges[i].high >= stamp)
            return true;
    }
    return replaced_at > set->future;
}

#endif
