#include "bench/histogram.h"

#include <math.h>

#define STEPS (1 << HISTOGRAM_STEP_BITS)

static int bucket_of(uint64_t value)
{
    if (value < STEPS)
        return (int)value;
    int shift = 63 - __builtin_clzll(value) - HISTOGRAM_STEP_BITS;
    return shift * STEPS + (int)(value >> shift);
}

static double middle_of(int bucket)
{
    int shift = bucket / STEPS - 1;
    if (shift <= 0)
        return bucket;
    return ldexp(STEPS + bucket % STEPS + 0.5, shift);
}

void histogram_add(struct histogram *histogram, int64_t nanoseconds)
{
    histogram->counts[bucket_of((uint64_t)nanoseconds)]++;
    histogram->total++;
}

void histogram_merge(struct histogram *into, const struct histogram *from)
{
    into->total += from->total;
    for (int i = 0; i < HISTOGRAM_BUCKETS; i++)
        into->counts[i] += from->counts[i];
}

double histogram_quantile(const struct histogram *histogram, double fraction)
{
    int64_t seen = 0;
    for (int i = 0; i < HISTOGRAM_BUCKETS; i++) {
        seen += histogram->counts[i];
        if (seen > 0 && (double)seen >= fraction * (double)histogram->total)
            return middle_of(i);
    }
    return NAN;
}
