/* The tree's nodes. A node is a small open-addressed table of words, one for each next byte (its
 * label), followed by its dead zones, its depth and the whole path that leads to it. A word holds its own
 * label, so one compare-and-swap adds a child. A word that has had a label keeps it, so probing needs no
 * lock.
 *
 *     63..56 label | 55..8 payload | 7..3 size | 2..1 kind | 0 frozen
 *
 * A node that must grow or shrink is frozen word by word, copied, and swapped into its parent. Any
 * writer that meets a frozen word finishes that job, so a dead or stopped writer holds up nobody. */
#ifndef CORE_TREE_NODE_H
#define CORE_TREE_NODE_H

#include <endian.h>
#include <string.h>

#include "core/tree/tree.h"

typedef uint64_t tree_word;

enum word_kind {
    WORD_EMPTY,  /* size: 1 once the word has had a label */
    WORD_NODE,   /* payload: the offset and, above it, the depth; size: log2 of the capacity */
    WORD_LEAF,   /* payload: the offset of a struct tree_leaf */
    WORD_INLINE, /* payload: the entry's bytes after the label, first one lowest; size: how many */
};

#define WORD_FROZEN ((tree_word)1)
#define WORD_VACATED ((tree_word)1 << 3)
#define INLINE_BYTES 6
#define LABEL_COUNT 256
#define DEPTH_TOO_LARGE_FOR_WORD 255

struct tree_leaf {
    uint16_t length;
    uint8_t bytes[];
};

/* A node as seen through the word that points to it. */
struct tree_node {
    _Atomic tree_word *words;
    const uint8_t *path; /* `depth` bytes, shared by every entry below */
    uint32_t capacity;
    uint32_t depth;
};

static inline enum word_kind word_kind(tree_word word)
{
    return (enum word_kind)(word >> 1 & 3);
}

static inline uint32_t word_size(tree_word word)
{
    return word >> 3 & 31;
}

static inline uint8_t word_label(tree_word word)
{
    return (uint8_t)(word >> 56);
}

static inline uint64_t word_payload(tree_word word)
{
    return word << 8 >> 16;
}

static inline shm_ref word_ref(tree_word word)
{
    return word_payload(word) & (((shm_ref)1 << REGION_OFFSET_BITS) - 1);
}

static inline bool word_is_unlabelled(tree_word word)
{
    return (word & ~WORD_FROZEN) == 0;
}

static inline tree_word word_make(enum word_kind kind, uint32_t size, uint64_t payload)
{
    return payload << 8 | (tree_word)size << 3 | (tree_word)kind << 1;
}

/* The same content under another label, and not frozen. */
static inline tree_word word_relabel(tree_word word, uint8_t label)
{
    return (word << 8 >> 8 & ~WORD_FROZEN) | (tree_word)label << 56;
}

/* A node with a word for every label has a second zone, for the other side of an entry that lives long. In a
 * queue that is every job in hand. */
static inline uint32_t zones_for_capacity(uint32_t capacity)
{
    return 1 + capacity / LABEL_COUNT;
}

static inline struct tree_node node_of(const struct peer *peer, tree_word word)
{
    struct tree_node node = {
        .words = shm_at(peer, word_ref(word)),
        .capacity = 1U << word_size(word),
        .depth = (uint32_t)(word_payload(word) >> REGION_OFFSET_BITS),
    };
    const struct tree_leaf *path =
        (const struct tree_leaf *)(node.words + node.capacity + zones_for_capacity(node.capacity));
    node.path = path->bytes;
    if (node.depth == DEPTH_TOO_LARGE_FOR_WORD)
        node.depth = path->length;
    return node;
}

static inline _Atomic dead_zone *node_zones(const struct tree_node *node)
{
    return &node->words[node->capacity];
}

/* The place of `label`, or the unlabelled place where it would go, or NULL if the node is full. */
static inline _Atomic tree_word *node_probe(const struct tree_node *node, uint8_t label, tree_word *word)
{
    for (uint32_t step = 0; step < node->capacity; step++) {
        _Atomic tree_word *place = &node->words[(label + step) & (node->capacity - 1)];
        *word = atomic_load(place);
        if (word_label(*word) == label || word_is_unlabelled(*word))
            return place;
    }
    *word = 0;
    return NULL;
}

/* The entry in a leaf or inline word of `parent`, which has no words for the root. */
static inline void entry_of(const struct peer *peer, const struct tree_node *parent, tree_word word,
                            struct tree_entry *entry)
{
    if (word_kind(word) == WORD_LEAF) {
        const struct tree_leaf *leaf = shm_at(peer, word_ref(word));
        *entry = (struct tree_entry){.head = {leaf->bytes, leaf->length}};
        return;
    }
    uint64_t tail = word_payload(word);
    entry->head = (struct bytes){parent->path, parent->depth};
    entry->tail_length = word_size(word);
    if (parent->words) {
        tail = tail << 8 | word_label(word);
        entry->tail_length++;
    }
    tail = htole64(tail);
    memcpy(entry->tail, &tail, sizeof tail);
}

static inline uint8_t entry_byte(const struct tree_entry *entry, size_t position)
{
    return position < entry->head.length ? entry->head.start[position]
                                         : entry->tail[position - entry->head.length];
}

/* The first position from `start` on where they differ, or where the shorter one ends. */
static inline size_t entry_mismatch(const struct tree_entry *entry, struct bytes other, size_t start)
{
    size_t end = tree_entry_length(entry) < other.length ? tree_entry_length(entry) : other.length;
    while (start < end && entry_byte(entry, start) == other.start[start])
        start++;
    return start;
}

static inline size_t path_mismatch(const struct tree_node *node, struct bytes other, size_t start)
{
    size_t end = node->depth < other.length ? node->depth : other.length;
    while (start < end && node->path[start] == other.start[start])
        start++;
    return start;
}

/* How many leading bytes of an entry are settled by its word being in this node. */
static inline size_t node_settles(const struct tree_node *node)
{
    return node->words ? node->depth + 1 : 0;
}

#define NO_LABEL (-1)

struct label_set {
    uint64_t bits[LABEL_COUNT / 64];
};

/* The labels under which the node may have a child. */
static inline void label_set_fill(struct label_set *set, const struct tree_node *node)
{
    bool is_direct = node->capacity == LABEL_COUNT;
    memset(set->bits, is_direct ? 0xFF : 0, sizeof set->bits);
    for (uint32_t i = 0; !is_direct && i < node->capacity; i++) {
        tree_word word = atomic_load(&node->words[i]);
        if (word_kind(word) != WORD_EMPTY)
            set->bits[word_label(word) / 64] |= (uint64_t)1 << (word_label(word) % 64);
    }
}

static inline void label_set_remove(struct label_set *set, int first, int last)
{
    for (int word = first / 64; word <= last / 64; word++) {
        uint64_t from_first = word == first / 64 ? UINT64_MAX << first % 64 : UINT64_MAX;
        uint64_t to_last = word == last / 64 ? UINT64_MAX >> (63 - last % 64) : UINT64_MAX;
        set->bits[word] &= ~(from_first & to_last);
    }
}

/* The nearest member from `label` on, which may lie just outside 0..255; or NO_LABEL. */
static inline int label_set_find(const struct label_set *set, int label, bool backward)
{
    while (label >= 0 && label < LABEL_COUNT) {
        uint64_t bits = set->bits[label / 64];
        int bit = label % 64;
        uint64_t ahead = backward ? bits << (63 - bit) : bits >> bit;
        if (ahead)
            return label + (backward ? -__builtin_clzll(ahead) : __builtin_ctzll(ahead));
        label += backward ? -(bit + 1) : 64 - bit;
    }
    return NO_LABEL;
}

static inline void prefetch_word(const struct peer *peer, const _Atomic tree_word *place)
{
    tree_word word = atomic_load_explicit(place, memory_order_relaxed);
    if (word_kind(word) == WORD_NODE || word_kind(word) == WORD_LEAF)
        __builtin_prefetch(shm_at(peer, word_ref(word)));
}

static inline void prefetch_words(const struct peer *peer, const struct tree_node *node, uint32_t most)
{
    for (uint32_t i = 0; node->capacity <= most && i < node->capacity; i++)
        prefetch_word(peer, &node->words[i]);
}

#endif
