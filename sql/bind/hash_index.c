/* Open addressing with linear probing, never more than half full. */
#include "sql/bind/hash_index.h"

#include <string.h>
#include <xxhash.h>

#define FIRST_CAPACITY 16

struct hash_slot {
    uint32_t hash;
    uint32_t number; /* the position plus one; 0 in an empty slot */
};

uint64_t hash_of_name(const char *name, uint64_t seed)
{
    return XXH3_64bits_withSeed(name, strlen(name), seed);
}

static void place_slot(struct hash_slot *slots, size_t capacity, struct hash_slot slot)
{
    size_t at = slot.hash & (capacity - 1);
    while (slots[at].number != 0)
        at = (at + 1) & (capacity - 1);
    slots[at] = slot;
}

static bool grow(struct arena *arena, struct hash_index *index)
{
    size_t capacity = index->capacity > 0 ? index->capacity * 2 : FIRST_CAPACITY;
    struct hash_slot *slots = ARENA_ARRAY(arena, struct hash_slot, capacity);
    if (!slots)
        return false;

    for (size_t i = 0; i < index->capacity; i++) {
        if (index->slots[i].number != 0)
            place_slot(slots, capacity, index->slots[i]);
    }
    index->slots = slots;
    index->capacity = capacity;
    return true;
}

bool hash_index_add(struct arena *arena, struct hash_index *index, uint64_t hash, size_t position)
{
    if (index->count * 2 >= index->capacity && !grow(arena, index))
        return false;
    place_slot(index->slots, index->capacity, (struct hash_slot){(uint32_t)hash, (uint32_t)position + 1});
    index->count++;
    return true;
}

bool hash_index_next(const struct hash_index *index, struct hash_search *search)
{
    while (index->capacity > 0) {
        struct hash_slot slot = index->slots[(search->hash + search->probe_count) & (index->capacity - 1)];
        if (slot.number == 0)
            return false;
        search->probe_count++;
        if (slot.hash == (uint32_t)search->hash) {
            search->position = slot.number - 1;
            return true;
        }
    }
    return false;
}
