#include "core/storage/distribution.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "core/storage/index_entry.h"

/* Fewer sightings in a partial sample may be chance. */
#define LEAST_COMMON_SIGHTINGS 4
/* What makes two distributions differ. All lie well beyond the noise of a sample. */
#define NOTABLE_FACTOR 4.0
#define NOTABLE_SHARE 0.02
#define NOTABLE_SHIFT 0.2

struct value_mark value_mark_of(const struct session *session, struct type type, const struct value *value)
{
    struct value_mark mark = {0};
    uint8_t *key = key_scratch(session, SCRATCH_COMPARED);
    size_t length = 0;
    if (key_append(key, &length, type, value, false)) {
        memcpy(mark.start, key, length < MARK_BYTES ? length : MARK_BYTES);
        mark.hash = (uint32_t)XXH3_64bits(key, length);
    }
    return mark;
}

/* ---- Summarizing a sample ---- */

static int compare_marks(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(struct value_mark));
}

static void note_common_value(struct distribution *distribution, struct common_value value)
{
    if (distribution->common_count < DISTRIBUTION_COMMON_VALUES) {
        distribution->common[distribution->common_count++] = value;
        return;
    }
    struct common_value *rarest = distribution->common;
    for (size_t i = 1; i < DISTRIBUTION_COMMON_VALUES; i++) {
        if (distribution->common[i].share < rarest->share)
            rarest = &distribution->common[i];
    }
    if (value.share > rarest->share)
        *rarest = value;
}

void distribution_set_distinct(struct distribution *distribution, double distinct)
{
    double rest = 1 - distribution->null_share;
    for (size_t i = 0; i < distribution->common_count; i++)
        rest -= distribution->common[i].share;
    distribution->distinct = fmax(1, distinct);
    distribution->rare_share = fmax(0, rest) / fmax(1, distinct - distribution->common_count);
}

static void count_values(struct distribution *distribution, const struct value_mark *marks, size_t count,
                         double sample_size)
{
    double sampled_share = fmin(1, sample_size / distribution->rows);
    size_t least_sightings = sampled_share < 1 ? LEAST_COMMON_SIGHTINGS : 2;
    double seen = 0;
    double seen_once = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_marks(&marks[first], &marks[end]) == 0)
            end++;
        seen++;
        seen_once += end - first == 1;
        struct common_value value = {marks[first].hash, (float)((double)(end - first) / sample_size)};
        if (end - first >= least_sightings)
            note_common_value(distribution, value);
    }

    /* Haas and Stokes: the more values were seen just once, the more were not seen at all. */
    distribution_set_distinct(distribution, seen / (1 - (1 - sampled_share) * seen_once / (double)count));
}

void distribution_summarize(struct distribution *distribution, struct value_mark *marks, size_t mark_count,
                            size_t null_count)
{
    double sample_size = fmax(1, (double)(mark_count + null_count));
    distribution->null_share = (double)null_count / sample_size;
    distribution->distinct = 1;
    if (mark_count == 0)
        return;

    qsort(marks, mark_count, sizeof *marks, compare_marks);
    count_values(distribution, marks, mark_count, sample_size);
    for (size_t i = 0; i <= DISTRIBUTION_BUCKETS; i++)
        memcpy(distribution->bounds[i], marks[i * (mark_count - 1) / DISTRIBUTION_BUCKETS].start, MARK_BYTES);
}

/* ---- Shares ---- */

static double share_of_hash(const struct distribution *distribution, uint32_t hash)
{
    for (size_t i = 0; i < distribution->common_count; i++) {
        if (distribution->common[i].hash == hash)
            return distribution->common[i].share;
    }
    return distribution->rare_share;
}

double distribution_share_equal(const struct distribution *distribution, const struct value_mark *mark)
{
    return share_of_hash(distribution, mark->hash);
}

/* How far `key` lies on the way from `low` to `high`, which differ, with all three read as numbers. */
static double interpolate(const uint8_t *low, const uint8_t *key, const uint8_t *high)
{
    size_t first = 0;
    while (low[first] == high[first])
        first++;
    double distance = 0;
    double span = 0;
    for (size_t i = first; i < MARK_BYTES && i < first + sizeof(uint64_t); i++) {
        distance = distance * 256 + (key[i] - low[i]);
        span = span * 256 + (high[i] - low[i]);
    }
    return distance / span;
}

/* Of the values that are not NULL. */
static double fraction_below(const struct distribution *distribution, const uint8_t *key, bool is_inclusive)
{
    size_t passed = 0;
    for (size_t end = DISTRIBUTION_BUCKETS + 1; passed < end;) {
        size_t middle = (passed + end) / 2;
        int order = memcmp(distribution->bounds[middle], key, MARK_BYTES);
        if (order < 0 || (order == 0 && is_inclusive))
            passed = middle + 1;
        else
            end = middle;
    }
    if (passed == 0 || passed > DISTRIBUTION_BUCKETS)
        return passed == 0 ? 0 : 1;
    double within = interpolate(distribution->bounds[passed - 1], key, distribution->bounds[passed]);
    return ((double)passed - 1 + within) / DISTRIBUTION_BUCKETS;
}

double distribution_share_below(const struct distribution *distribution, const struct value_mark *mark,
                                bool is_inclusive)
{
    return (1 - distribution->null_share) * fraction_below(distribution, mark->start, is_inclusive);
}

/* ---- Change ---- */

static bool shares_differ(double left, double right)
{
    return fmax(left, right) > NOTABLE_SHARE && fmax(left, right) > NOTABLE_FACTOR * fmin(left, right);
}

static bool strays_from(const struct distribution *one, const struct distribution *other)
{
    for (size_t i = 0; i < one->common_count; i++) {
        if (shares_differ(one->common[i].share, share_of_hash(other, one->common[i].hash)))
            return true;
    }
    const uint8_t *median = one->bounds[DISTRIBUTION_BUCKETS / 2];
    bool has_values = one->null_share < 1 - NOTABLE_SHARE && other->null_share < 1 - NOTABLE_SHARE;
    if (has_values && (fraction_below(other, median, false) > 0.5 + NOTABLE_SHIFT ||
                       fraction_below(other, median, true) < 0.5 - NOTABLE_SHIFT))
        return true;
    return one->distinct > NOTABLE_FACTOR * other->distinct;
}

bool distributions_differ(const struct distribution *before, const struct distribution *after)
{
    return shares_differ(before->null_share, after->null_share) ||
           shares_differ(1 - before->null_share, 1 - after->null_share) || strays_from(before, after) ||
           strays_from(after, before);
}
