#include "sql/exec/join_table.h"

#define MAX_ENTRIES ((size_t)1 << 30)
/* Integer keys are positions if that takes no more buckets than this for each, or few in all. */
#define DIRECT_BUCKETS_PER_ENTRY 8
#define FEW_BUCKETS 1024
/* A bitmap has 16 bits for each entry or more, and is of use only while it fits the cache. */
#define BITMAP_EXTRA_BITS 3
#define BITMAP_MAX_ENTRIES ((size_t)1 << 19)
/* A table with fewer entries is in the cache without being asked for. */
#define PREFETCH_MIN_ENTRIES 4096
#define PREFETCH_DISTANCE 16

bool join_table_create(struct join_table *table, struct arena *arena, const struct term_list *keys,
                       const struct slot_list *slots)
{
    *table = (struct join_table){.arena = arena, .slots = slots, .least = INT64_MAX, .greatest = INT64_MIN};
    if (!key_shape_create(&table->shape, arena, keys))
        return false;
    table->entry_size = sizeof(struct join_entry) + slots->count * sizeof(struct row) +
                        (table->shape.is_integer ? 0 : keys->count * sizeof(struct value));
    return true;
}

static struct value *key_of(const struct join_table *table, struct join_entry *entry)
{
    return (struct value *)(void *)(entry->rows + table->slots->count);
}

/* ---- Adding ---- */

static bool reserve_entries(struct join_table *table, size_t needed)
{
    if (needed <= table->capacity)
        return true;
    if (needed > MAX_ENTRIES)
        return error_raise(table->arena->error, "54000", "one side of a join has more than %zu rows",
                           MAX_ENTRIES);
    size_t capacity = needed + needed / 2;
    char *entries = arena_resize(table->arena, table->entries, table->capacity * table->entry_size,
                                 capacity * table->entry_size);
    if (!entries)
        return false;
    table->entries = entries;
    table->capacity = capacity;
    return true;
}

static bool keep_key(struct join_table *table, struct join_entry *entry, const struct vector *keys,
                     size_t row)
{
    if (table->shape.is_integer) {
        int64_t integer = vector_at(keys[0], row)->integer;
        entry->code = (uint64_t)integer;
        table->least = integer < table->least ? integer : table->least;
        table->greatest = integer > table->greatest ? integer : table->greatest;
        return true;
    }
    struct value *key = key_of(table, entry);
    for (size_t i = 0; i < table->shape.count; i++) {
        key[i] = *vector_at(keys[i], row);
        if (!keys[i].is_lasting && !value_keep(table->arena, table->shape.types[i], &key[i]))
            return false;
    }
    return true;
}

/* Fills in one slot's row of the entries from `first` on, which are those of the batch's `positions`. */
static bool keep_rows(struct join_table *table, size_t index, entry_number first, const struct batch *batch,
                      const uint16_t *positions)
{
    struct slot *slot = table->slots->items[index];
    const struct row *rows = batch_rows_of(batch, slot);
    for (entry_number number = first; number <= table->count; number++) {
        struct row *kept = &join_table_entry(table, number)->rows[index];
        if (rows)
            /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): each entry has a position */
            slot->current = rows[positions[number - first]];
        if (slot->stored)
            *kept = slot->current;
        else if (!slot_keep_row(slot, table->arena, kept))
            return false;
    }
    return true;
}

bool join_table_add(struct join_table *table, const struct vector *keys, const struct batch *batch)
{
    uint64_t hashes[BATCH_MAX_ROWS];
    uint16_t positions[BATCH_MAX_ROWS];
    entry_number first = (entry_number)table->count + 1;
    if (!reserve_entries(table, table->count + batch->count))
        return false;
    keys_hash(&table->shape, keys, batch->count, hashes);
    for (size_t row = 0; row < batch->count; row++) {
        bool has_null = row_has_null_key(&table->shape, keys, row);
        if (has_null && !table->keeps_null_keys)
            continue;
        entry_number number = (entry_number)++table->count;
        struct join_entry *entry = join_table_entry(table, number);
        *entry = (struct join_entry){.code = hashes[row], .has_null_key = has_null};
        positions[number - first] = (uint16_t)row;
        if (!has_null && !keep_key(table, entry, keys, row))
            return false;
    }
    for (size_t i = 0; i < table->slots->count; i++) {
        if (!keep_rows(table, i, first, batch, positions))
            return false;
    }
    return true;
}

/* ---- Buckets ---- */

static uint64_t hash_of_entry(const struct join_table *table, const struct join_entry *entry)
{
    return table->shape.is_integer ? hash_lone_integer((int64_t)entry->code) : entry->code;
}

static inline size_t home_of(const struct join_table *table, uint64_t hash)
{
    return hash >> (64 - table->bucket_bits);
}

static inline uint32_t tag_of(const struct join_table *table, uint64_t hash)
{
    return (uint32_t)(hash << table->bucket_bits >> 32) & ~table->number_mask;
}

/* The key's bucket, or the free one where it belongs. An integer key needs no `keys`. */
SPECIALISED uint32_t *find_bucket(const struct join_table *table, uint64_t hash, const struct vector *keys,
                                  size_t row)
{
    uint32_t tag = tag_of(table, hash);
    for (size_t index = home_of(table, hash);; index = (index + 1) & (table->bucket_count - 1)) {
        uint32_t *bucket = &table->buckets[index];
        if (*bucket == 0)
            return bucket;
        if ((*bucket & ~table->number_mask) != tag)
            continue;
        struct join_entry *entry = join_table_entry(table, *bucket & table->number_mask);
        if (hash_of_entry(table, entry) == hash &&
            (table->shape.is_integer || key_equals_row(&table->shape, key_of(table, entry), keys, row)))
            return bucket;
    }
}

static void *allocate_zeroed(struct join_table *table, size_t size)
{
    void *memory = arena_resize(table->arena, NULL, 0, size);
    return memory ? memset(memory, 0, size) : NULL;
}

static bool allocate_buckets(struct join_table *table)
{
    uint64_t span = (uint64_t)table->greatest - (uint64_t)table->least;
    table->is_direct =
        table->least <= table->greatest && span < FEW_BUCKETS + DIRECT_BUCKETS_PER_ENTRY * table->count;
    unsigned number_bits = 64 - (unsigned)__builtin_clzll(table->count | 7);
    table->number_mask = (uint32_t)(((uint64_t)1 << number_bits) - 1);
    table->bucket_bits = number_bits + 1;
    table->bucket_count = table->is_direct ? span + 1 : (size_t)1 << table->bucket_bits;
    table->buckets = allocate_zeroed(table, table->bucket_count * sizeof *table->buckets);
    if (!table->buckets || table->is_direct || table->count > BITMAP_MAX_ENTRIES)
        return table->buckets != NULL;

    unsigned bitmap_bits = table->bucket_bits + BITMAP_EXTRA_BITS;
    table->bitmap_shift = 64 - bitmap_bits;
    table->bitmap = allocate_zeroed(table, ((size_t)1 << bitmap_bits) / 8);
    return table->bitmap != NULL;
}

static uint32_t *direct_bucket(const struct join_table *table, const struct join_entry *entry)
{
    return &table->buckets[entry->code - (uint64_t)table->least];
}

static void prefetch_bucket_of(const struct join_table *table, const struct join_entry *entry)
{
    if (!entry->has_null_key)
        __builtin_prefetch(table->is_direct ? direct_bucket(table, entry)
                                            : &table->buckets[home_of(table, hash_of_entry(table, entry))]);
}

/* Puts the entry in front of the others with its key. `key` is room for that. */
static void link_entry(struct join_table *table, entry_number number, struct vector *key)
{
    struct join_entry *entry = join_table_entry(table, number);
    if (entry->has_null_key)
        return;
    uint64_t hash = hash_of_entry(table, entry);
    for (size_t i = 0; !table->shape.is_integer && i < table->shape.count; i++)
        key[i] = (struct vector){.values = &key_of(table, entry)[i]};
    uint32_t *bucket = table->is_direct ? direct_bucket(table, entry) : find_bucket(table, hash, key, 0);
    entry->next_with_key = *bucket & table->number_mask;
    table->has_repeated_keys |= *bucket != 0;
    *bucket = table->is_direct ? number : tag_of(table, hash) | number;
    if (table->bitmap) {
        uint64_t bit = hash >> table->bitmap_shift;
        table->bitmap[bit / 64] |= (uint64_t)1 << (bit % 64);
    }
}

bool join_table_index(struct join_table *table, struct program *program)
{
    struct vector *key = arena_allocate(table->arena, table->shape.count * sizeof *key);
    if (!key || !allocate_buckets(table))
        return false;
    for (entry_number number = (entry_number)table->count; number > 0; number--) {
        if (number % BATCH_MAX_ROWS == 0 && !program_step(program))
            return false;
        if (number > PREFETCH_DISTANCE)
            prefetch_bucket_of(table, join_table_entry(table, number - PREFETCH_DISTANCE));
        link_entry(table, number, key);
    }
    return true;
}

/* ---- Finding ---- */

static void find_directly(const struct join_table *table, struct vector keys, size_t count,
                          entry_number *found)
{
    const uint32_t *buckets = table->buckets;
    const uint64_t least = (uint64_t)table->least;
    const uint64_t bucket_count = table->bucket_count;
    for (size_t i = 0; i < count; i++) {
        const struct value *key = vector_at(keys, i);
        uint64_t position = (uint64_t)key->integer - least;
        uint64_t is_within = -(uint64_t)((position < bucket_count) & !key->is_null);
        found[i] = buckets[position & is_within] & (uint32_t)is_within;
    }
}

static size_t sift_hashes(const struct join_table *table, const uint64_t *hashes, size_t count,
                          uint16_t *positions)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bit = hashes[i] >> table->bitmap_shift;
        positions[kept] = (uint16_t)i;
        kept += table->bitmap ? table->bitmap[bit / 64] >> (bit % 64) & 1 : 1;
    }
    return kept;
}

static void prefetch_entries(const struct join_table *table, const uint64_t *hashes,
                             const uint16_t *positions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&table->buckets[home_of(table, hashes[positions[i]])]);
    for (size_t i = 0; i < count; i++) {
        entry_number number = table->buckets[home_of(table, hashes[positions[i]])] & table->number_mask;
        if (number)
            __builtin_prefetch(join_table_entry(table, number));
    }
}

void join_table_find(const struct join_table *table, const struct vector *keys, size_t count,
                     entry_number *found)
{
    if (table->is_direct) {
        find_directly(table, keys[0], count, found);
        for (size_t i = 0; table->count >= PREFETCH_MIN_ENTRIES && i < count; i++)
            __builtin_prefetch(join_table_entry(table, found[i] ? found[i] : 1));
        return;
    }
    uint64_t hashes[BATCH_MAX_ROWS];
    uint16_t positions[BATCH_MAX_ROWS];
    keys_hash(&table->shape, keys, count, hashes);
    size_t candidate_count = sift_hashes(table, hashes, count, positions);
    if (table->count >= PREFETCH_MIN_ENTRIES)
        prefetch_entries(table, hashes, positions, candidate_count);

    memset(found, 0, count * sizeof *found);
    const struct join_table fixed = *table; /* known not to change as `found` is written */
    for (size_t i = 0; i < candidate_count; i++) {
        size_t row = positions[i];
        if (!fixed.shape.is_integer || !vector_at(keys[0], row)->is_null)
            found[row] = *find_bucket(&fixed, hashes[row], keys, row) & fixed.number_mask;
    }
}

size_t join_table_sift(const struct join_table *table, const struct vector *keys, size_t count,
                       uint16_t *positions)
{
    if (!table->is_direct) {
        uint64_t hashes[BATCH_MAX_ROWS];
        keys_hash(&table->shape, keys, count, hashes);
        return sift_hashes(table, hashes, count, positions);
    }
    entry_number found[BATCH_MAX_ROWS];
    find_directly(table, keys[0], count, found);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        positions[kept] = (uint16_t)i;
        kept += found[i] != 0;
    }
    return kept;
}
