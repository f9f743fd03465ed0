/* Random draws and hashes. A draw is an offset from 0 to `last`, so that it can span all of int64_t. */
#ifndef SQL_PROGRAMS_LOAD_DISTRIBUTION_H
#define SQL_PROGRAMS_LOAD_DISTRIBUTION_H

#include <stdint.h>

double draw_fraction(uint64_t *state); /* at least 0, and below 1 */
uint64_t draw_uniform(uint64_t *state, uint64_t last);

/* The density falls by a factor of exp(steepness) from the first offset to the last. */
uint64_t draw_exponential(uint64_t *state, uint64_t last, double steepness);
/* A bell that is cut off `deviations` to either side of the middle. */
uint64_t draw_gaussian(uint64_t *state, uint64_t last, double deviations);
/* Offset k - 1 is drawn in proportion to pow(k, -skew), for any skew above 0. */
uint64_t draw_zipfian(uint64_t *state, uint64_t last, double skew);

uint64_t hash_murmur2(uint64_t value, uint64_t seed);
uint64_t hash_fnv1a(uint64_t value, uint64_t seed);
/* Where a shuffle of 0 to size - 1 puts `value`, which is one of those. */
uint64_t permute(uint64_t value, uint64_t size, uint64_t seed);

#endif
