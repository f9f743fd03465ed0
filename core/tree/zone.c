#include "core/tree/zone.h"

#include "shm/inject.h"

#define LARGEST_PAYLOAD (UINT64_MAX >> ZONE_PAYLOAD_SHIFT)

static dead_zone zone_make(enum zone_kind kind, uint64_t payload, int first, int last)
{
    if (first > last || payload > LARGEST_PAYLOAD)
        return 0;
    return payload << ZONE_PAYLOAD_SHIFT | (uint64_t)first << 10 | (uint64_t)last << 2 | kind;
}

/* The lower part is kept, since keys and rows mostly come in at the top and die at the bottom. */
static dead_zone without_label(dead_zone zone, int label)
{
    uint64_t payload = zone >> ZONE_PAYLOAD_SHIFT;
    if (zone_kind(zone) == ZONE_CLAIMED)
        return 0;
    if (label > zone_first(zone))
        return zone_make(zone_kind(zone), payload, zone_first(zone), label - 1);
    return zone_make(zone_kind(zone), payload, label + 1, zone_last(zone));
}

void zone_cut_out(_Atomic dead_zone *zone, int label)
{
    dead_zone seen = atomic_load(zone);
    while (zone_covers(seen, label) && !atomic_compare_exchange_weak(zone, &seen, without_label(seen, label)))
        continue;
}

void deaths_add_zone(struct deaths *deaths, dead_zone zone)
{
    uint64_t stamp = (zone >> ZONE_PAYLOAD_SHIFT) * ZONE_STAMP_UNIT;
    if (zone_kind(zone) == ZONE_PRIVATE)
        deaths->is_private = true;
    else if (stamp > deaths->stamp)
        deaths->stamp = stamp;
    deaths->count++;
}

/* A zone that is about to be published. */
struct growth {
    _Atomic dead_zone *word;
    dead_zone seen;   /* what the word holds now */
    dead_zone joined; /* that zone, if it becomes part of the new one; else 0 */
    int first;        /* the labels that it adds */
    int last;
};

static bool survey(const struct zone_site *site, int label, struct growth *growth)
{
    dead_zone old = zone_within(growth->seen, site->horizon);
    int below = old && zone_last(old) < label ? zone_last(old) : -1;
    int above = old && zone_first(old) > label ? zone_first(old) : LAST_LABEL + 1;

    struct deaths deaths = {0};
    growth->last = site->find_alive(site, label, above, 1, &deaths) - 1;
    if (growth->last < label)
        return false;
    growth->first = site->find_alive(site, label - 1, below, -1, &deaths) + 1;

    bool touches_old = old && (growth->first == zone_last(old) + 1 || growth->last == zone_first(old) - 1);
    growth->joined = touches_old ? old : 0;
    return touches_old || deaths.count >= site->fewest_deaths || growth->last - growth->first == LAST_LABEL;
}

static dead_zone confirmed_zone(const struct zone_site *site, const struct deaths *deaths, dead_zone claim)
{
    if (deaths->is_private)
        return zone_make(ZONE_PRIVATE, site->horizon.private_tag, zone_first(claim), zone_last(claim));
    uint64_t units = deaths->stamp == 0 ? 1 : (deaths->stamp + ZONE_STAMP_UNIT - 1) / ZONE_STAMP_UNIT;
    return zone_make(ZONE_COMMITTED, units, zone_first(claim), zone_last(claim));
}

static bool publish(const struct zone_site *site, struct growth growth)
{
    struct deaths deaths = {0};
    int first = growth.first;
    int last = growth.last;
    if (growth.joined) {
        deaths_add_zone(&deaths, growth.joined);
        first = zone_first(growth.joined) < first ? zone_first(growth.joined) : first;
        last = zone_last(growth.joined) > last ? zone_last(growth.joined) : last;
    }
    dead_zone claim = zone_make(ZONE_CLAIMED, site->marker, first, last);
    if (!atomic_compare_exchange_strong(growth.word, &growth.seen, claim))
        return false;
    if (site->claims)
        atomic_fetch_add(site->claims, 1);
    CRASH_POINT(dead_zone_claimed_not_confirmed);

    bool is_dead = site->find_alive(site, growth.first, growth.last + 1, 1, &deaths) > growth.last;
    dead_zone outcome = is_dead ? confirmed_zone(site, &deaths, claim) : growth.joined;
    return atomic_compare_exchange_strong(growth.word, &claim, outcome) && is_dead &&
           zone_within(outcome, site->horizon);
}

/* The label next to the zone, on the side where `label` lies. */
static int label_beside(dead_zone zone, int label)
{
    return label > zone_last(zone) ? zone_last(zone) + 1 : zone_first(zone) - 1;
}

/* Whether the zone is larger than any that could replace it, and cannot grow to `label`. So it is in a queue,
 * where a job that takes long stands between two runs of finished ones. */
static bool is_worth_keeping(const struct zone_site *site, dead_zone zone, int label)
{
    int step = label > zone_last(zone) ? 1 : -1;
    int beside = label_beside(zone, label);
    struct deaths deaths = {0};
    return zone_last(zone) - zone_first(zone) > LAST_LABEL / 2 && beside != label &&
           site->find_alive(site, beside, beside + step, step, &deaths) == beside;
}

static bool cover_in(const struct zone_site *site, _Atomic dead_zone *word, int label)
{
    struct growth growth = {.word = word, .seen = atomic_load(word)};
    dead_zone old = zone_within(growth.seen, site->horizon);
    if (zone_covers(old, label))
        return true;
    return !is_worth_keeping(site, old, label) && survey(site, label, &growth) && publish(site, growth);
}

static bool is_covered(const _Atomic dead_zone *zone, struct horizon horizon, int label)
{
    return zone_covers(zone_within(atomic_load(zone), horizon), label);
}

bool zone_cover(const struct zone_site *site, int label)
{
    dead_zone first = site->spare ? zone_within(atomic_load(site->zone), site->horizon) : 0;
    if (!first)
        return cover_in(site, site->zone, label);
    if (zone_covers(first, label))
        return true;
    if (cover_in(site, site->zone, label_beside(first, label)) &&
        is_covered(site->zone, site->horizon, label))
        return true;

    return cover_in(site, site->spare, label);
}

bool zone_cover_all(const struct zone_site *site, struct deaths *deaths)
{
    /* One step to either side of the zone that there is, and then a last look. */
    for (int look = 0; look < 3; look++) {
        dead_zone zone = zone_within(atomic_load(site->zone), site->horizon);
        if (zone_is_whole(zone)) {
            deaths_add_zone(deaths, zone);
            return true;
        }
        int label = 0;
        if (zone)
            label = zone_last(zone) < LAST_LABEL ? zone_last(zone) + 1 : zone_first(zone) - 1;
        if (!cover_in(site, site->zone, label))
            return false;
    }
    return false;
}
