/* Finds the positions, in some array of the caller's, of the items that have a given hash. */
#ifndef SQL_BIND_HASH_INDEX_H
#define SQL_BIND_HASH_INDEX_H

#include <stdint.h>

#include "core/base/arena.h"

/* A zeroed index is empty. */
struct hash_index {
    struct hash_slot *slots;
    size_t capacity;
    size_t count;
};

struct hash_search {
    uint64_t hash;
    size_t probe_count;
    size_t position; /* of the item just found */
};

uint64_t hash_of_name(const char *name, uint64_t seed);

bool hash_index_add(struct arena *arena, struct hash_index *index, uint64_t hash, size_t position);

/* Start with a search that has only its hash set. False when there are no more candidates. */
bool hash_index_next(const struct hash_index *index, struct hash_search *search);

#endif
