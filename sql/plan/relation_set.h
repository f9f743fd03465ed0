/* Sets of the relations of one join group. */
#ifndef SQL_PLAN_RELATION_SET_H
#define SQL_PLAN_RELATION_SET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define JOIN_MAX_RELATIONS 256
#define RELATION_SET_WORDS (JOIN_MAX_RELATIONS / 64)

struct relation_set {
    uint64_t words[RELATION_SET_WORDS];
};

static inline void relation_set_add(struct relation_set *set, size_t index)
{
    set->words[index / 64] |= (uint64_t)1 << (index % 64);
}

static inline void relation_set_remove(struct relation_set *set, size_t index)
{
    set->words[index / 64] &= ~((uint64_t)1 << (index % 64));
}

static inline bool relation_set_has(const struct relation_set *set, size_t index)
{
    return (set->words[index / 64] >> (index % 64)) & 1;
}

static inline bool relation_set_is_within(const struct relation_set *set, const struct relation_set *other)
{
    uint64_t outside = 0;
    for (size_t i = 0; i < RELATION_SET_WORDS; i++)
        outside |= set->words[i] & ~other->words[i];
    return outside == 0;
}

static inline bool relation_set_is_empty(const struct relation_set *set)
{
    return relation_set_is_within(set, &(struct relation_set){0});
}

#endif
