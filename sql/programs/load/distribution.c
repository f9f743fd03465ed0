#include "sql/programs/load/distribution.h"

#include <math.h>

#include "sql/programs/load/random.h"

#define FEISTEL_ROUNDS 6

double draw_fraction(uint64_t *state)
{
    return (double)(next_random(state) >> 11) * 0x1p-53;
}

uint64_t draw_uniform(uint64_t *state, uint64_t last)
{
    uint64_t mask = UINT64_MAX >> __builtin_clzll(last | 1);
    for (;;) {
        uint64_t offset = next_random(state) & mask;
        if (offset <= last)
            return offset;
    }
}

/* Rounding can carry a position just outside the range. */
static uint64_t offset_at(double position, uint64_t last)
{
    if (position < 0)
        return 0;
    return position < (double)last ? (uint64_t)position : last;
}

uint64_t draw_exponential(uint64_t *state, uint64_t last, double steepness)
{
    double fraction = -log1p(draw_fraction(state) * expm1(-steepness)) / steepness;
    return offset_at(fraction * ((double)last + 1), last);
}

uint64_t draw_gaussian(uint64_t *state, uint64_t last, double deviations)
{
    for (;;) {
        double radius = sqrt(-2 * log1p(-draw_fraction(state)));
        double normal = radius * sin(2 * M_PI * draw_fraction(state));
        if (fabs(normal) < deviations)
            return offset_at((normal / deviations + 1) / 2 * ((double)last + 1), last);
    }
}

/* The area under pow(x, -skew) from 1 to `rank`, and its inverse. */
static double area_up_to(double rank, double skew)
{
    return skew == 1 ? log(rank) : expm1((1 - skew) * log(rank)) / (1 - skew);
}

static double rank_at_area(double area, double skew)
{
    return exp(skew == 1 ? area : log1p((1 - skew) * area) / (1 - skew));
}

/* Rejection-inversion: a point is drawn under the smooth curve, whose strip around each rank is a little
 * larger than that rank's weight, and is kept if it lies within the weight. No table is needed. */
uint64_t draw_zipfian(uint64_t *state, uint64_t last, double skew)
{
    double least = area_up_to(1.5, skew) - 1;
    double most = area_up_to((double)last + 1.5, skew);
    for (;;) {
        double area = least + draw_fraction(state) * (most - least);
        uint64_t offset = offset_at(rank_at_area(area, skew) - 0.5, last);
        double rank = (double)offset + 1;
        if (area >= area_up_to(rank + 0.5, skew) - pow(rank, -skew))
            return offset;
    }
}

uint64_t hash_murmur2(uint64_t value, uint64_t seed)
{
    const uint64_t multiplier = 0xC6A4A7935BD1E995ULL;
    const int shift = 47;
    value *= multiplier;
    value = (value ^ (value >> shift)) * multiplier;
    uint64_t hash = (seed ^ (sizeof value * multiplier) ^ value) * multiplier;
    hash = (hash ^ (hash >> shift)) * multiplier;
    return hash ^ (hash >> shift);
}

uint64_t hash_fnv1a(uint64_t value, uint64_t seed)
{
    uint64_t hash = 0xCBF29CE484222325ULL ^ seed;
    for (int shift = 0; shift < 64; shift += 8)
        hash = (hash ^ ((value >> shift) & 0xFF)) * 0x100000001B3ULL;
    return hash;
}

/* A Feistel network shuffles the next power of four; following it on from there leads back into range. */
uint64_t permute(uint64_t value, uint64_t size, uint64_t seed)
{
    int half_width = (64 - __builtin_clzll(size) + 1) / 2;
    uint64_t mask = ((uint64_t)1 << half_width) - 1;
    do {
        uint64_t keys = seed;
        for (int round = 0; round < FEISTEL_ROUNDS; round++) {
            uint64_t low = value & mask;
            uint64_t high = value >> half_width;
            value = (low << half_width) | ((high ^ hash_murmur2(low, next_random(&keys))) & mask);
        }
    } while (value >= size);
    return value;
}
