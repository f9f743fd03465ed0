/* What randomised tests share. */
#ifndef TESTS_SUPPORT_SEEDED_H
#define TESTS_SUPPORT_SEEDED_H

#include <stdint.h>
#include <stdlib.h>

/* A small seeded generator, the same on every machine. */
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

/* `make test-full` runs the long form of a test, and `make test` the short one. */
static inline int64_t test_scale(int64_t short_form, int64_t long_form)
{
    return getenv("PADDOCK_FULL_TESTS") ? long_form : short_form;
}

#endif
