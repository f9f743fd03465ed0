/* Open addressing with linear probing. A table is at most half full, and small ones a quarter, which
 * costs little and spares most lookups a mispredicted second probe. */
#include "sql/exec/key_table.h"

#include <string.h>

#define FIRST_BUCKET_COUNT 32
#define SMALL_BUCKET_COUNT 32768 /* fit the cache */

static size_t most_entries(size_t bucket_count)
{
    return bucket_count / (bucket_count <= SMALL_BUCKET_COUNT ? 4 : 2);
}

static bool allocate_buckets(struct key_table *table, size_t bucket_count)
{
    struct key_bucket *buckets = ARENA_ARRAY(table->arena, struct key_bucket, bucket_count);
    struct value **entries =
        arena_allocate(table->arena, most_entries(bucket_count) * sizeof(struct value *));
    if (!buckets || !entries)
        return false;
    size_t mask = bucket_count - 1;
    unsigned shift = (unsigned)__builtin_clzll(mask);
    for (size_t old = 0; table->count > 0 && old <= table->mask; old++) {
        if (!table->buckets[old].entry)
            continue;
        size_t index = table->buckets[old].hash >> shift;
        while (buckets[index].entry)
            index = (index + 1) & mask;
        buckets[index] = table->buckets[old];
    }
    if (table->count > 0)
        memcpy(entries, table->entries, table->count * sizeof(struct value *));
    table->buckets = buckets;
    table->entries = entries;
    table->mask = mask;
    table->shift = shift;
    return true;
}

bool key_table_create(struct key_table *table, struct arena *arena, const struct term_list *keys,
                      size_t payload_size)
{
    *table = (struct key_table){.arena = arena, .key_count = keys->count, .payload_size = payload_size};
    table->types = arena_allocate(arena, keys->count * sizeof *table->types);
    if (!table->types)
        return false;
    for (size_t i = 0; i < keys->count; i++)
        table->types[i] = keys->items[i]->type;
    table->is_integer = keys->count == 1 && type_form(table->types[0]) == FORM_INTEGER;
    return allocate_buckets(table, FIRST_BUCKET_COUNT);
}

/* One to one. The golden ratio spreads keys that are evenly spaced, as most are, without collisions. */
static inline uint64_t hash_lone_integer(int64_t integer)
{
    return (uint64_t)integer * 0x9e3779b97f4a7c15U;
}

static uint64_t hash_key(const struct key_table *table, const struct value *key)
{
    if (table->is_integer)
        return hash_lone_integer(key->integer);
    uint64_t hash = 0;
    for (size_t i = 0; i < table->key_count; i++) {
        if (type_form(table->types[i]) == FORM_INTEGER && !key[i].is_null)
            hash = hash_integer(key[i].integer, hash + i);
        else
            hash = value_hash(table->types[i], &key[i], hash + i);
    }
    return hash;
}

static bool keys_equal(const struct key_table *table, const struct value *left, const struct value *right)
{
    for (size_t i = 0; i < table->key_count; i++) {
        bool is_plain = type_form(table->types[i]) == FORM_INTEGER && !left[i].is_null && !right[i].is_null;
        if (is_plain ? left[i].integer != right[i].integer
                     : value_compare(table->types[i], &left[i], &right[i]) != 0)
            return false;
    }
    return true;
}

/* The key's bucket, or the free one where it belongs. */
static struct key_bucket *find_bucket(const struct key_table *table, const struct value *key, uint64_t hash)
{
    for (size_t index = hash >> table->shift;; index = (index + 1) & table->mask) {
        struct key_bucket *bucket = &table->buckets[index];
        if (!bucket->entry ||
            (bucket->hash == hash && (table->is_integer || keys_equal(table, bucket->entry, key))))
            return bucket;
    }
}

static inline struct value *find_integer(const struct key_table *table, const struct value *key)
{
    if (key->is_null)
        return table->null_entry;
    uint64_t hash = hash_lone_integer(key->integer);
    size_t index = hash >> table->shift;
    while (table->buckets[index].hash != hash && table->buckets[index].entry)
        index = (index + 1) & table->mask;
    return table->buckets[index].entry;
}

struct value *key_table_find(const struct key_table *table, const struct value *key)
{
    return table->is_integer ? find_integer(table, key)
                             : find_bucket(table, key, hash_key(table, key))->entry;
}

static struct value *create_entry(struct key_table *table, const struct value *key)
{
    struct value *entry =
        arena_allocate(table->arena, table->key_count * sizeof *entry + table->payload_size);
    if (!entry)
        return NULL;
    for (size_t i = 0; i < table->key_count; i++) {
        entry[i] = key[i];
        if (!value_keep(table->arena, table->types[i], &entry[i]))
            return NULL;
    }
    if (table->first_payload)
        memcpy(key_table_payload(table, entry), table->first_payload, table->payload_size);
    else
        memset(key_table_payload(table, entry), 0, table->payload_size);
    table->entries[table->count++] = entry;
    return entry;
}

struct value *key_table_add(struct key_table *table, const struct value *key)
{
    size_t bucket_count = table->mask + 1;
    if (table->count == most_entries(bucket_count) && !allocate_buckets(table, 2 * bucket_count))
        return NULL;
    if (table->is_integer && key->is_null) {
        if (!table->null_entry)
            table->null_entry = create_entry(table, key);
        return table->null_entry;
    }
    uint64_t hash = hash_key(table, key);
    struct key_bucket *bucket = find_bucket(table, key, hash);
    if (!bucket->entry)
        *bucket = (struct key_bucket){hash, create_entry(table, key)};
    return bucket->entry;
}

/* Returns whether all were found. */
static bool find_integers(const struct key_table *table, struct vector keys, size_t count,
                          struct value **entries)
{
    const struct key_table fixed = *table; /* known not to change as `entries` is written */
    for (size_t i = 0; fixed.mask >= SMALL_BUCKET_COUNT && i < count; i++)
        __builtin_prefetch(&fixed.buckets[hash_lone_integer(vector_at(keys, i)->integer) >> fixed.shift]);

    bool has_all = true;
    for (size_t i = 0; i < count; i++) {
        entries[i] = find_integer(&fixed, vector_at(keys, i));
        has_all &= entries[i] != NULL;
    }
    return has_all;
}

static void gather_key(const struct key_table *table, const struct vector *keys, size_t row,
                       struct value *key)
{
    for (size_t i = 0; i < table->key_count; i++)
        key[i] = *vector_at(keys[i], row);
}

struct value **key_table_find_all(const struct key_table *table, const struct vector *keys, size_t count,
                                  struct arena *scratch)
{
    struct value **entries = arena_allocate(scratch, count * sizeof(struct value *));
    struct value *key = arena_allocate(scratch, table->key_count * sizeof *key);
    if (!entries || !key)
        return NULL;
    if (table->is_integer) {
        find_integers(table, keys[0], count, entries);
        return entries;
    }
    for (size_t i = 0; i < count; i++) {
        gather_key(table, keys, i, key);
        entries[i] = key_table_find(table, key);
    }
    return entries;
}

struct value **key_table_add_all(struct key_table *table, const struct vector *keys, size_t count,
                                 struct arena *scratch)
{
    struct value **entries = arena_allocate(scratch, count * sizeof(struct value *));
    struct value *key = arena_allocate(scratch, table->key_count * sizeof *key);
    if (!entries || !key)
        return NULL;
    if (table->is_integer && find_integers(table, keys[0], count, entries))
        return entries;
    for (size_t i = 0; i < count; i++) {
        if (table->is_integer && entries[i])
            continue;
        gather_key(table, keys, i, key);
        entries[i] = key_table_add(table, key);
        if (!entries[i])
            return NULL;
    }
    return entries;
}
