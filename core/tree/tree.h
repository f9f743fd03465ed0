/* An ordered set of byte strings in the region: a radix tree that neither readers nor writers lock.
 *
 * No entry may be a prefix of another. An entry takes no memory of its own when it differs from its
 * neighbours only within its last six bytes. Every call must be made inside an RCU read section. */
#ifndef CORE_TREE_TREE_H
#define CORE_TREE_TREE_H

#include "core/base/buffer.h"
#include "core/tree/zone.h"

#define TREE_MAX_ENTRY_LENGTH 16400

/* A zeroed tree is empty. */
struct tree {
    _Atomic uint64_t root;
    _Atomic uint64_t zone_claims; /* raised by markers; see tree_revive_path() */
};

/* Adding an entry that is there already succeeds. Unless `shared_length` is NULL, it receives the
 * length of the longest prefix that the entry may have shared with another as it went in. */
bool tree_insert(struct peer *peer, struct tree *tree, struct bytes entry, size_t *shared_length);

/* True if this call removed it. Raises nothing. The entry can stay only if the heap's reserve is used
 * up just as another writer is copying its node. */
bool tree_remove(struct peer *peer, struct tree *tree, struct bytes entry);

/* An entry as a walk meets it, valid during the visit: `head`, then `tail`. */
struct tree_entry {
    struct bytes head;
    uint8_t tail[8];
    size_t tail_length;
};

static inline size_t tree_entry_length(const struct tree_entry *entry)
{
    return entry->head.length + entry->tail_length;
}

/* As memcmp() would, over the length of the shorter. Keys are mostly too short to be worth a call. */
static inline int tree_entry_compare(const struct tree_entry *entry, struct bytes other)
{
    size_t position = 0;
    for (; position < entry->head.length && position < other.length; position++) {
        if (entry->head.start[position] != other.start[position])
            return entry->head.start[position] - other.start[position];
    }
    for (size_t i = 0; i < entry->tail_length && position < other.length; i++, position++) {
        if (entry->tail[i] != other.start[position])
            return entry->tail[i] - other.start[position];
    }
    return 0;
}

void tree_entry_copy(const struct tree_entry *entry, uint8_t *out);

/* Returns false to stop the walk. May change the tree. */
typedef bool tree_visitor(void *context, const struct tree_entry *entry);

/* Visits in order, or in reverse order, from `from` on. Entries that start with `from` are visited
 * if `inclusive`, and skipped otherwise. A walk may leave out entries that are dead at its horizon. */
void tree_walk(struct peer *peer, struct tree *tree, struct horizon horizon, struct bytes from,
               bool inclusive, bool backward, tree_visitor *visit, void *context);

/* Visits the entries that start with `prefix`, in order. */
void tree_walk_prefix(struct peer *peer, struct tree *tree, struct horizon horizon, struct bytes prefix,
                      tree_visitor *visit, void *context);

/* The same in two steps, for many prefixes, whose cache misses then overlap. A place and the entries met
 * from it stay valid throughout the read section. */
struct tree_place {
    uint64_t parent;
    uint64_t word;
};

void tree_find_places(struct peer *peer, struct tree *tree, const struct bytes *prefixes, size_t count,
                      struct tree_place *places);
void tree_walk_place(struct peer *peer, struct tree_place place, struct horizon horizon, struct bytes prefix,
                     tree_visitor *visit, void *context);

/* Frees a tree that nobody else can reach. Can be run again after a death. */
void tree_destroy(struct peer *peer, struct tree *tree);

#endif
