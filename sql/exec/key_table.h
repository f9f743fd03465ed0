/* Hash tables keyed by rows of values, in which NULL equals NULL. They serve groups, DISTINCT,
 * the set operations and IN.
 *
 * An entry is an array of values: a copy of its key, and then a payload. Entries never move. */
#ifndef SQL_EXEC_KEY_TABLE_H
#define SQL_EXEC_KEY_TABLE_H

#include "sql/exec/key_shape.h"

struct key_bucket {
    uint64_t hash;
    struct value *entry; /* NULL if the bucket is free */
};

struct key_table {
    struct arena *arena; /* holds all of the table; resetting it is the way to destroy it */
    struct key_shape shape;
    struct vector *single_key; /* room to hand over one key as vectors */
    size_t payload_size;
    const void *first_payload; /* what a new entry starts with; NULL for zeros */

    struct value *null_entry; /* a lone integer key that is NULL has no bucket */

    struct key_bucket *buckets;
    size_t mask;
    unsigned shift;         /* the high bits of a hash choose its bucket */
    struct value **entries; /* in the order in which they were added */
    size_t count;
};

/* The keys have the types of `keys`. */
bool key_table_create(struct key_table *table, struct arena *arena, const struct term_list *keys,
                      size_t payload_size);

/* NULL if there is no such entry. */
struct value *key_table_find(const struct key_table *table, const struct value *key);
/* Finds or adds; a new entry shows in table->count. NULL on failure. */
struct value *key_table_add(struct key_table *table, const struct value *key);

/* The same for each of `count` rows, with a vector for each key. They use `scratch`. */
struct value **key_table_find_all(const struct key_table *table, const struct vector *keys, size_t count,
                                  struct arena *scratch);
struct value **key_table_add_all(struct key_table *table, const struct vector *keys, size_t count,
                                 struct arena *scratch);

static inline void *key_table_payload(const struct key_table *table, struct value *entry)
{
    return entry + table->shape.count;
}

#endif
