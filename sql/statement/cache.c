/* The statement cache: a hash table and a list by last use, of idle statements only. A statement that is
 * in use is in neither, so it cannot be evicted or handed out twice.
 *
 * Triggers have a second cache, so that neither their number nor other statements make them recompile. */
#include <string.h>
#include <xxhash.h>

#include "sql/statement/statement.h"

#define FIRST_BUCKET_COUNT 64
#define SPARE_TRIGGER_PLANS 16

/* Longer texts carry their data with them, so they have large plans and do not come again. */
#define LONGEST_CACHED_TEXT ((size_t)64 << 10)
/* Shorter ones can too: an ORM writes an IN list of each length. */
#define MOST_CACHED_MEMORY ((size_t)32 << 20)

static bool keys_are_equal(const struct statement_key *left, const struct statement_key *right)
{
    return left->length == right->length && left->trigger_id == right->trigger_id &&
           left->is_nested == right->is_nested && memcmp(left->sql, right->sql, left->length) == 0 &&
           strcmp(left->schema, right->schema) == 0 && left->declared_count == right->declared_count &&
           (left->declared_count == 0 ||
            memcmp(left->declared, right->declared, left->declared_count * sizeof *left->declared) == 0);
}

static struct statement_cache *cache_for(pdk_conn *conn, const struct statement_key *key)
{
    return key->trigger_id ? &conn->state.trigger_cache : &conn->state.cache;
}

static pdk_stmt **bucket_of(const struct statement_cache *cache, uint64_t hash)
{
    return &cache->buckets[hash & (cache->bucket_count - 1)];
}

static void add_to_bucket(struct statement_cache *cache, pdk_stmt *stmt)
{
    pdk_stmt **bucket = bucket_of(cache, stmt->hash);
    stmt->next_in_bucket = *bucket;
    *bucket = stmt;
}

static void take_out(struct statement_cache *cache, pdk_stmt *stmt)
{
    pdk_stmt **link = bucket_of(cache, stmt->hash);
    while (*link != stmt)
        link = &(*link)->next_in_bucket;
    *link = stmt->next_in_bucket;
    *(stmt->more_recent ? &stmt->more_recent->less_recent : &cache->most_recent) = stmt->less_recent;
    *(stmt->less_recent ? &stmt->less_recent->more_recent : &cache->least_recent) = stmt->more_recent;
    cache->count--;
    cache->memory -= stmt->cached_memory;
}

pdk_stmt *cache_take(pdk_conn *conn, const struct statement_key *key)
{
    struct statement_cache *cache = cache_for(conn, key);
    uint64_t hash = XXH3_64bits(key->sql, key->length) + key->trigger_id;
    for (pdk_stmt *idle = cache->count ? *bucket_of(cache, hash) : NULL; idle; idle = idle->next_in_bucket) {
        if (idle->hash == hash && keys_are_equal(&idle->key, key)) {
            take_out(cache, idle);
            return idle;
        }
    }
    pdk_stmt *stmt = statement_create(conn, key);
    if (stmt) {
        stmt->hash = hash;
        stmt->is_from_cache = key->length <= LONGEST_CACHED_TEXT || key->trigger_id != 0;
    }
    return stmt;
}

/* Without memory the old table has to do. */
static void grow(struct statement_cache *cache)
{
    struct error ignored;
    size_t count = cache->bucket_count ? 2 * cache->bucket_count : FIRST_BUCKET_COUNT;
    pdk_stmt **buckets = memory_allocate_zeroed(&ignored, count * sizeof(pdk_stmt *));
    if (!buckets)
        return;
    memory_free(cache->buckets);
    cache->buckets = buckets;
    cache->bucket_count = count;
    for (pdk_stmt *stmt = cache->least_recent; stmt; stmt = stmt->more_recent)
        add_to_bucket(cache, stmt);
}

void cache_trim(struct statement_cache *cache, size_t count)
{
    while (cache->count > count || (cache->count > 1 && cache->memory > MOST_CACHED_MEMORY)) {
        pdk_stmt *stmt = cache->least_recent;
        take_out(cache, stmt);
        statement_destroy(stmt);
    }
}

/* This is how the plans of dropped triggers go. Doubling the limit spreads the cost of looking. */
static void drop_stale(struct statement_cache *cache)
{
    for (pdk_stmt *stmt = cache->least_recent, *next; stmt; stmt = next) {
        next = stmt->more_recent;
        if (statement_is_stale(stmt)) {
            take_out(cache, stmt);
            statement_destroy(stmt);
        }
    }
    cache->limit = 2 * cache->count + SPARE_TRIGGER_PLANS;
}

static void make_like_new(pdk_stmt *stmt)
{
    variant_use(stmt, stmt->base_plan);
    parameters_clear(stmt);
    if (stmt->cursor_name) {
        memory_free(stmt->cursor_name);
        stmt->cursor_name = NULL;
    }
    stmt->is_holdable = true;
    stmt->changes = 0;
    stmt->generated_key.is_set = false;
}

void cache_put(pdk_stmt *stmt)
{
    struct statement_cache *cache = cache_for(stmt->conn, &stmt->key);
    if (cache->count >= cache->bucket_count)
        grow(cache);
    if (!cache->buckets) {
        statement_destroy(stmt);
        return;
    }
    make_like_new(stmt);
    add_to_bucket(cache, stmt);
    stmt->more_recent = NULL;
    stmt->less_recent = cache->most_recent;
    *(cache->most_recent ? &cache->most_recent->more_recent : &cache->least_recent) = stmt;
    cache->most_recent = stmt;
    cache->count++;
    stmt->cached_memory = stmt->budget.used;
    cache->memory += stmt->cached_memory;
    if (!stmt->key.trigger_id)
        cache_trim(cache, cache->limit);
    else if (cache->count > cache->limit)
        drop_stale(cache);
}

pdk_status pdk_set_cache_size(pdk_conn *conn, size_t statements)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    conn->state.cache.limit = statements;
    cache_trim(&conn->state.cache, statements);
    return connection_leave(conn, true);
}
