#include "sql/programs/load/histogram.h"

#include <math.h>
#include <stddef.h>

#define BUCKETS_PER_DOUBLING ((uint64_t)1 << HISTOGRAM_PRECISION_BITS)

static size_t bucket_of(uint64_t value)
{
    if (value >> HISTOGRAM_RANGE_BITS)
        return HISTOGRAM_BUCKETS - 1;
    int dropped_bits = 63 - __builtin_clzll(value | BUCKETS_PER_DOUBLING) - HISTOGRAM_PRECISION_BITS;
    return dropped_bits * BUCKETS_PER_DOUBLING + (value >> dropped_bits);
}

static uint64_t middle_of(size_t bucket)
{
    if (bucket < 2 * BUCKETS_PER_DOUBLING)
        return bucket;
    size_t dropped_bits = bucket / BUCKETS_PER_DOUBLING - 1;
    uint64_t least = (bucket - dropped_bits * BUCKETS_PER_DOUBLING) << dropped_bits;
    return least + ((uint64_t)1 << (dropped_bits - 1));
}

void histogram_add(struct histogram *histogram, uint64_t nanoseconds)
{
    if (nanoseconds > histogram->max)
        histogram->max = nanoseconds;
    counter_add(&histogram->buckets[bucket_of(nanoseconds)], 1);
    counter_add(&histogram->sum, nanoseconds);
    counter_add(&histogram->count, 1);
}

/* The count is taken from the buckets, since the writer may be between the two. */
void histogram_merge(struct histogram *total, const struct histogram *part)
{
    if (part->count == 0)
        return;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        uint64_t count = part->buckets[bucket];
        counter_add(&total->buckets[bucket], count);
        counter_add(&total->count, count);
    }
    counter_add(&total->sum, part->sum);
    if (part->max > total->max)
        total->max = part->max;
}

void histogram_difference(struct histogram *added, const struct histogram *later,
                          const struct histogram *earlier)
{
    added->max = 0;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        added->buckets[bucket] = later->buckets[bucket] - earlier->buckets[bucket];
        if (added->buckets[bucket] > 0)
            added->max = middle_of(bucket);
    }
    added->count = later->count - earlier->count;
    added->sum = later->sum - earlier->sum;
}

double histogram_mean(const struct histogram *histogram)
{
    return histogram->count > 0 ? (double)histogram->sum / (double)histogram->count : NAN;
}

double histogram_percentile(const struct histogram *histogram, double share)
{
    if (histogram->count == 0)
        return NAN;
    double rank = share * (double)histogram->count;
    uint64_t seen = 0;
    for (size_t bucket = 0; share < 1 && bucket < HISTOGRAM_BUCKETS; bucket++) {
        seen += histogram->buckets[bucket];
        if ((double)seen >= rank)
            return fmin((double)middle_of(bucket), (double)histogram->max);
    }
    return (double)histogram->max;
}
