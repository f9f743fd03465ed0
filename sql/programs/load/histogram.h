/* Latencies in buckets that are 3% wide. One process adds to a histogram, and others may read it meanwhile.
 */
#ifndef SQL_PROGRAMS_LOAD_HISTOGRAM_H
#define SQL_PROGRAMS_LOAD_HISTOGRAM_H

#include <stdatomic.h>
#include <stdint.h>

#define HISTOGRAM_PRECISION_BITS 5
#define HISTOGRAM_RANGE_BITS 48 /* three days of nanoseconds */
#define HISTOGRAM_BUCKETS ((HISTOGRAM_RANGE_BITS - HISTOGRAM_PRECISION_BITS + 1) << HISTOGRAM_PRECISION_BITS)

/* With one writer, adding needs no locked instruction. */
typedef _Atomic uint64_t counter;

static inline void counter_add(counter *total, uint64_t amount)
{
    uint64_t before = atomic_load_explicit(total, memory_order_relaxed);
    atomic_store_explicit(total, before + amount, memory_order_relaxed);
}

struct histogram {
    counter count;
    counter sum;
    counter max;
    counter buckets[HISTOGRAM_BUCKETS];
};

void histogram_add(struct histogram *histogram, uint64_t nanoseconds);
void histogram_merge(struct histogram *total, const struct histogram *part);
/* What was added since `earlier` was merged from the same sources. Its maximum is as rough as a percentile.
 */
void histogram_difference(struct histogram *added, const struct histogram *later,
                          const struct histogram *earlier);

/* Both are NAN for an empty histogram. A share of 1 gives the maximum. */
double histogram_mean(const struct histogram *histogram);
double histogram_percentile(const struct histogram *histogram, double share);

#endif
