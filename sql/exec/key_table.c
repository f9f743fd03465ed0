/* Open addressing with linear probing. A table is at most half full, and small ones a quarter, which
 * costs little and spares most lookups a mispredicted second probe. */
#include "sql/exec/key_table.h"

#define FIRST_BUCKET_COUNT 32
#define SMALL_BUCKET_COUNT 16384 /* fit the cache */

static size_t most_entries(size_t bucket_count)
{
    return bucket_count / (bucket_count <= SMALL_BUCKET_COUNT ? 4 : 2);
}

static bool allocate_buckets(struct key_table *table, size_t bucket_count)
{
    size_t old_count = table->buckets ? table->mask + 1 : 0;
    struct value **entries =
        arena_resize(table->arena, table->entries, most_entries(old_count) * sizeof(struct value *),
                     most_entries(bucket_count) * sizeof(struct value *));
    if (!entries)
        return false;
    table->entries = entries;
    struct key_bucket *buckets = arena_resize(table->arena, NULL, 0, bucket_count * sizeof *buckets);
    if (!buckets)
        return false;
    memset(buckets, 0, bucket_count * sizeof *buckets);

    size_t mask = bucket_count - 1;
    unsigned shift = (unsigned)__builtin_clzll(mask);
    for (size_t old = 0; old < old_count; old++) {
        if (!table->buckets[old].entry)
            continue;
        size_t index = table->buckets[old].hash >> shift;
        while (buckets[index].entry)
            index = (index + 1) & mask;
        buckets[index] = table->buckets[old];
    }
    arena_release(table->arena, table->buckets, old_count * sizeof *buckets);
    table->buckets = buckets;
    table->mask = mask;
    table->shift = shift;
    return true;
}

bool key_table_create(struct key_table *table, struct arena *arena, const struct term_list *keys,
                      size_t payload_size)
{
    *table = (struct key_table){.arena = arena, .payload_size = payload_size};
    table->single_key = arena_allocate(arena, keys->count * sizeof *table->single_key);
    return table->single_key && key_shape_create(&table->shape, arena, keys) &&
           allocate_buckets(table, FIRST_BUCKET_COUNT);
}

/* The key's bucket, or the free one where it belongs. */
SPECIALISED struct key_bucket *find_bucket(const struct key_table *table, bool is_integer,
                                           const struct vector *keys, size_t row, uint64_t hash)
{
    for (size_t index = hash >> table->shift;; index = (index + 1) & table->mask) {
        struct key_bucket *bucket = &table->buckets[index];
        if ((bucket->hash == hash && is_integer) || !bucket->entry ||
            (bucket->hash == hash && key_equals_row(&table->shape, bucket->entry, keys, row)))
            return bucket;
    }
}

/* Returns whether all were found. */
SPECIALISED bool find_as(const struct key_table *table, bool is_integer, const struct vector *keys,
                         const uint64_t *hashes, size_t count, struct value **entries)
{
    const struct key_table fixed = *table; /* known not to change as `entries` is written */
    for (size_t i = 0; fixed.mask >= SMALL_BUCKET_COUNT && i < count; i++)
        __builtin_prefetch(&fixed.buckets[hashes[i] >> fixed.shift]);
    for (size_t i = 0; fixed.mask >= SMALL_BUCKET_COUNT && i < count; i++)
        __builtin_prefetch(fixed.buckets[hashes[i] >> fixed.shift].entry);

    bool has_all = true;
    for (size_t i = 0; i < count; i++) {
        bool has_no_bucket = is_integer && vector_at(keys[0], i)->is_null;
        entries[i] =
            has_no_bucket ? fixed.null_entry : find_bucket(&fixed, is_integer, keys, i, hashes[i])->entry;
        has_all &= entries[i] != NULL;
    }
    return has_all;
}

static bool find_entries(const struct key_table *table, const struct vector *keys, size_t count,
                         uint64_t *hashes, struct value **entries)
{
    keys_hash(&table->shape, keys, count, hashes);
    return table->shape.is_integer ? find_as(table, true, keys, hashes, count, entries)
                                   : find_as(table, false, keys, hashes, count, entries);
}

static struct value *create_entry(struct key_table *table, const struct vector *keys, size_t row)
{
    struct value *entry =
        arena_allocate(table->arena, table->shape.count * sizeof *entry + table->payload_size);
    if (!entry)
        return NULL;
    for (size_t i = 0; i < table->shape.count; i++) {
        entry[i] = *vector_at(keys[i], row);
        if (!keys[i].is_lasting && !value_keep(table->arena, table->shape.types[i], &entry[i]))
            return NULL;
    }
    if (table->first_payload)
        memcpy(key_table_payload(table, entry), table->first_payload, table->payload_size);
    else
        memset(key_table_payload(table, entry), 0, table->payload_size);
    table->entries[table->count++] = entry;
    return entry;
}

static struct value *add_entry(struct key_table *table, const struct vector *keys, size_t row, uint64_t hash)
{
    size_t bucket_count = table->mask + 1;
    if (table->count == most_entries(bucket_count) && !allocate_buckets(table, 2 * bucket_count))
        return NULL;
    if (table->shape.is_integer && vector_at(keys[0], row)->is_null) {
        if (!table->null_entry)
            table->null_entry = create_entry(table, keys, row);
        return table->null_entry;
    }
    struct key_bucket *bucket = find_bucket(table, table->shape.is_integer, keys, row, hash);
    if (!bucket->entry)
        *bucket = (struct key_bucket){hash, create_entry(table, keys, row)};
    return bucket->entry;
}

struct value **key_table_find_all(const struct key_table *table, const struct vector *keys, size_t count,
                                  struct arena *scratch)
{
    struct value **entries = arena_allocate(scratch, count * sizeof(struct value *));
    uint64_t *hashes = entries ? arena_allocate(scratch, count * sizeof *hashes) : NULL;
    if (!hashes)
        return NULL;
    find_entries(table, keys, count, hashes, entries);
    return entries;
}

struct value **key_table_add_all(struct key_table *table, const struct vector *keys, size_t count,
                                 struct arena *scratch)
{
    struct value **entries = arena_allocate(scratch, count * sizeof(struct value *));
    uint64_t *hashes = entries ? arena_allocate(scratch, count * sizeof *hashes) : NULL;
    if (!hashes)
        return NULL;
    if (find_entries(table, keys, count, hashes, entries))
        return entries;
    for (size_t i = 0; i < count; i++) {
        if (!entries[i])
            entries[i] = add_entry(table, keys, i, hashes[i]);
        if (!entries[i])
            return NULL;
    }
    return entries;
}

static const struct vector *as_vectors(const struct key_table *table, const struct value *key)
{
    for (size_t i = 0; i < table->shape.count; i++)
        table->single_key[i] = (struct vector){.values = &key[i]};
    return table->single_key;
}

struct value *key_table_find(const struct key_table *table, const struct value *key)
{
    uint64_t hash = 0;
    struct value *entry = NULL;
    find_entries(table, as_vectors(table, key), 1, &hash, &entry);
    return entry;
}

struct value *key_table_add(struct key_table *table, const struct value *key)
{
    uint64_t hash = 0;
    const struct vector *keys = as_vectors(table, key);
    keys_hash(&table->shape, keys, 1, &hash);
    return add_entry(table, keys, 0, hash);
}
