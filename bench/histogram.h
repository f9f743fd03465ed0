/* Latencies in nanoseconds, kept to within about 2%. */
#ifndef BENCH_HISTOGRAM_H
#define BENCH_HISTOGRAM_H

#include <stdint.h>

#define HISTOGRAM_STEP_BITS 5 /* each power of two is cut into 32 steps */
#define HISTOGRAM_BUCKETS (64 << HISTOGRAM_STEP_BITS)

struct histogram {
    int64_t total;
    int64_t counts[HISTOGRAM_BUCKETS];
};

void histogram_add(struct histogram *histogram, int64_t nanoseconds);
void histogram_merge(struct histogram *into, const struct histogram *from);

/* The latency that `fraction` of the samples do not exceed. */
double histogram_quantile(const struct histogram *histogram, double fraction);

#endif
