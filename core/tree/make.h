/* Making nodes and entries that nobody else can reach yet. Those that allocate give 0 without memory. */
#ifndef CORE_TREE_MAKE_H
#define CORE_TREE_MAKE_H

#include "core/tree/node.h"
#include "shm/heap.h"

#define LARGEST_PROBED_CAPACITY_BITS 6
#define DIRECT_CAPACITY_BITS 8

/* Of the smallest node with that many places. */
static inline uint32_t capacity_bits_for(uint32_t places)
{
    uint32_t bits = 1;
    while (1U << bits < places)
        bits++;
    return bits > LARGEST_PROBED_CAPACITY_BITS ? DIRECT_CAPACITY_BITS : bits;
}

static inline tree_word make_node(struct peer *peer, uint32_t capacity_bits, const uint8_t *path,
                                  size_t depth)
{
    /* From the reserve: removing an entry may have to finish another writer's copy. */
    size_t words_size =
        (sizeof(tree_word) << capacity_bits) + zones_for_capacity(1U << capacity_bits) * sizeof(dead_zone);
    shm_ref ref = heap_try_allocate_reserved(peer, words_size + sizeof(struct tree_leaf) + depth);
    if (!ref)
        return 0;
    memset(shm_at(peer, ref), 0, words_size);
    struct tree_leaf *stored_path = shm_at(peer, ref + words_size);
    stored_path->length = (uint16_t)depth;
    memcpy(stored_path->bytes, path, depth);

    uint64_t short_depth = depth < DEPTH_TOO_LARGE_FOR_WORD ? depth : DEPTH_TOO_LARGE_FOR_WORD;
    return word_make(WORD_NODE, capacity_bits, short_depth << REGION_OFFSET_BITS | ref);
}

static inline void add_to_unpublished(const struct tree_node *node, uint8_t label, tree_word word)
{
    tree_word unused = 0;
    _Atomic tree_word *place = node_probe(node, label, &unused);
    if (place)
        atomic_store_explicit(place, word_relabel(word, label), memory_order_relaxed);
}

/* A word for the entry at a place that settles its first `settled` bytes. */
static inline tree_word make_entry(struct peer *peer, const struct tree_entry *entry, size_t settled)
{
    size_t length = tree_entry_length(entry);
    if (length - settled <= INLINE_BYTES) {
        uint64_t rest = 0;
        for (size_t position = length; position > settled; position--)
            rest = rest << 8 | entry_byte(entry, position - 1);
        return word_make(WORD_INLINE, (uint32_t)(length - settled), rest);
    }
    shm_ref ref = heap_try_allocate_reserved(peer, sizeof(struct tree_leaf) + length);
    if (!ref)
        return 0;
    struct tree_leaf *leaf = shm_at(peer, ref);
    leaf->length = (uint16_t)length;
    tree_entry_copy(entry, leaf->bytes);
    return word_make(WORD_LEAF, 0, ref);
}

#endif
