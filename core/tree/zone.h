/* Dead zones let readers step over entries and rows that are kept only for older snapshots, or whose deletion
 * is not committed yet. Anything with 256 labelled children can have one: a word that names a run of labels,
 * and says for whom all that lies under them is dead.
 *
 *     63..18 payload | 17..10 first label | 9..2 last label | 1..0 kind
 *
 * A zone is only a hint, and may be dropped at any time. It must never cover something alive. So a marker
 * claims the word before it looks at the children, and a writer adds its child before it looks at the word:
 * one of the two sees the other. */
#ifndef CORE_TREE_ZONE_H
#define CORE_TREE_ZONE_H

#include "shm/peer.h"

#define LAST_LABEL 255

typedef uint64_t dead_zone;

enum zone_kind {
    ZONE_NONE,
    ZONE_CLAIMED,   /* payload: the marker's slot. Readers ignore it */
    ZONE_COMMITTED, /* payload: the stamp from which on it holds, in units of ZONE_STAMP_UNIT */
    ZONE_PRIVATE,   /* payload: the tag of the transaction for which it holds */
};

#define ZONE_PAYLOAD_SHIFT 18
#define ZONE_STAMP_UNIT 8

/* Which zones a reader may step over. A zeroed one steps over none. */
struct horizon {
    uint64_t stamp;
    uint64_t private_tag; /* or 0 */
};

static inline enum zone_kind zone_kind(dead_zone zone)
{
    return (enum zone_kind)(zone & 3);
}

static inline int zone_first(dead_zone zone)
{
    return (uint8_t)(zone >> 10);
}

static inline int zone_last(dead_zone zone)
{
    return (uint8_t)(zone >> 2);
}

static inline bool zone_covers(dead_zone zone, int label)
{
    return zone != 0 && zone_first(zone) <= label && label <= zone_last(zone);
}

static inline bool zone_is_whole(dead_zone zone)
{
    return zone_first(zone) == 0 && zone_last(zone) == LAST_LABEL;
}

/* The zone if it holds at this horizon, else 0. */
static inline dead_zone zone_within(dead_zone zone, struct horizon horizon)
{
    uint64_t payload = zone >> ZONE_PAYLOAD_SHIFT;
    if (zone_kind(zone) == ZONE_COMMITTED)
        return payload * ZONE_STAMP_UNIT <= horizon.stamp ? zone : 0;
    return zone_kind(zone) == ZONE_PRIVATE && payload == horizon.private_tag ? zone : 0;
}

void zone_cut_out(_Atomic dead_zone *zone, int label);

/* After something has been added under `label`, and before it can be committed. */
static inline void zone_revive(_Atomic dead_zone *zone, int label)
{
    if (zone_covers(atomic_load(zone), label))
        zone_cut_out(zone, label);
}

/* ---- Marking ---- */

/* What is known of the children that were found dead. */
struct deaths {
    uint64_t stamp;  /* of the latest that is committed */
    bool is_private; /* some are the marker's own, and not committed */
    uint32_t count;
};

/* Counts a child as dead because `zone` covers all of it. */
void deaths_add_zone(struct deaths *deaths, dead_zone zone);

struct zone_site {
    _Atomic dead_zone *zone;
    _Atomic dead_zone *spare; /* for what the first cannot grow to, or NULL */
    struct horizon horizon;
    uint32_t marker;          /* its slot */
    uint32_t fewest_deaths;   /* that are worth a new zone, unless it covers everything */
    _Atomic uint64_t *claims; /* counts them, or is NULL */

    /* Goes from label `from` towards `end` by `step`, which is 1 or -1. Returns the first label that has
     * something alive under it, or `end`, which it does not look at. */
    int (*find_alive)(const struct zone_site *site, int from, int end, int step, struct deaths *deaths);
};

/* Tries to have `label` covered, together with its dead neighbours. True if it is. */
bool zone_cover(const struct zone_site *site, int label);

/* Tries to have everything covered, by growing the first zone. If so, adds it to `deaths`. */
bool zone_cover_all(const struct zone_site *site, struct deaths *deaths);

#endif
