/* A small seeded generator, the same on every machine. */
#ifndef SQL_PROGRAMS_LOAD_RANDOM_H
#define SQL_PROGRAMS_LOAD_RANDOM_H

#include <stdint.h>

static inline uint64_t next_random(uint64_t *state)
{
    uint64_t mixed = *state += 0x9E3779B97F4A7C15ULL;
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL;
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL;
    return mixed ^ (mixed >> 31);
}

static inline int64_t random_below(uint64_t *state, uint64_t limit)
{
    return (int64_t)(next_random(state) % limit);
}

#endif
