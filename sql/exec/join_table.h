/* The build side of a hash join. All its rows are added first, into one array, and then indexed at once, so
 * nothing is ever rehashed. A row of one table with an integer key takes about 40 bytes. */
#ifndef SQL_EXEC_JOIN_TABLE_H
#define SQL_EXEC_JOIN_TABLE_H

#include "sql/exec/key_shape.h"

/* Entries are numbered from 1, and 0 is none. */
typedef uint32_t entry_number;

struct join_entry {
    uint64_t code; /* the key if that is one integer, and else its hash */
    entry_number next_with_key;
    bool has_null_key;
    bool has_matched;
    struct row rows[]; /* one for each slot; then the key's values, unless it is one integer */
};

struct join_table {
    struct arena *arena; /* holds all of the table */
    struct key_shape shape;
    const struct slot_list *slots;
    bool keeps_null_keys; /* as entries that are never found */
    bool has_repeated_keys;

    char *entries;
    size_t entry_size;
    size_t count;
    size_t capacity;

    /* Each has the first entry of one key. Integer keys that lie close together are their own buckets'
     * positions. Otherwise the bits that the number does not need hold more of the key's hash. */
    uint32_t *buckets;
    size_t bucket_count;
    bool is_direct;
    int64_t least;
    int64_t greatest;
    unsigned bucket_bits;
    uint32_t number_mask;

    uint64_t *bitmap; /* a bit for each hash, which turns most absent keys away; or NULL */
    unsigned bitmap_shift;
};

bool join_table_create(struct join_table *table, struct arena *arena, const struct term_list *keys,
                       const struct slot_list *slots);
bool join_table_add(struct join_table *table, const struct vector *keys, const struct batch *batch);
/* After the last row has been added. */
bool join_table_index(struct join_table *table, struct program *program);

/* For each of `count` keys, the first of its entries, which follow in the order in which they were added. */
void join_table_find(const struct join_table *table, const struct vector *keys, size_t count,
                     entry_number *found);
/* The positions of the keys that may have entries, at less cost. Returns how many there are. */
size_t join_table_sift(const struct join_table *table, const struct vector *keys, size_t count,
                       uint16_t *positions);

static inline struct join_entry *join_table_entry(const struct join_table *table, entry_number number)
{
    return (struct join_entry *)(void *)(table->entries + (size_t)(number - 1) * table->entry_size);
}

#endif
