/* Searching an array of structures that is sorted by an unsigned member of 32 or 64 bits. */
#ifndef CORE_BASE_SORTED_H
#define CORE_BASE_SORTED_H

#include <stddef.h>
#include <stdint.h>

/* The position of the first item whose `member` is not below `wanted`: where it is, or would go. */
#define SORTED_POSITION(items, count, member, wanted)                                                        \
    sorted_position((struct sorted_keys){(const char *)(items), (count), sizeof *(items),                    \
                                         offsetof(__typeof__(*(items)), member), sizeof(items)->member},     \
                    (wanted))

struct sorted_keys {
    const char *items;
    size_t count;
    size_t item_size;
    size_t key_offset;
    size_t key_size;
};

static inline uint64_t sorted_key_at(struct sorted_keys keys, size_t position)
{
    const void *key = keys.items + position * keys.item_size + keys.key_offset;
    return keys.key_size == sizeof(uint32_t) ? *(const uint32_t *)key : *(const uint64_t *)key;
}

static inline size_t sorted_position(struct sorted_keys keys, uint64_t wanted)
{
    size_t low = 0;
    size_t high = keys.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (sorted_key_at(keys, middle) < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#endif
