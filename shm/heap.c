/* Each connection allocates from lists of free blocks in its own slot, and goes to the common pool
 * only for a batch at a time. A list changes by one store to its head. */
#include "shm/heap.h"

#include <inttypes.h>
#include <string.h>

#include "shm/inject.h"
#include "shm/loose.h"
#include "shm/mapping.h"
#include "shm/poison.h"
#include "shm/pool.h"

#define REFILL_BYTES 8192U
#define MOST_REFILL_BLOCKS 128U
/* A connection that only reads a little touches a page of a run, and should not pay for mapping all. */
#define REFILLS_BEFORE_POPULATING 16U
#define MOST_CACHED_BYTES 49152U

static bool lock_if_soon_free(struct peer *peer)
{
    return runs_lock_within(peer, peer->is_impatient ? 0 : CLEANUP_PATIENCE);
}

static void set_cached(struct peer *peer, uint32_t size_class, shm_ref block)
{
    atomic_store_explicit(&peer->slot->cached[size_class], block, memory_order_release);

    /* Keeps the compiler from moving a later write to the old head above this store. */
    atomic_signal_fence(memory_order_seq_cst);
}

static shm_ref first_cached(const struct peer *peer, uint32_t size_class)
{
    return atomic_load_explicit(&peer->slot->cached[size_class], memory_order_relaxed);
}

static uint32_t refill_count(uint32_t size)
{
    uint32_t count = REFILL_BYTES / size;
    if (count > MOST_REFILL_BLOCKS)
        return MOST_REFILL_BLOCKS;
    return count ? count : 1;
}

static void cache_batch(struct peer *peer, uint32_t size_class, struct block_batch batch)
{
    uint32_t size = size_of_class(size_class);
    if (peer->refills < REFILLS_BEFORE_POPULATING)
        peer->refills++;
    else if (batch.fresh_count > 0 && batch.fresh % RUN_SIZE == 0)
        mapping_populate(peer->mapping, batch.fresh, RUN_SIZE);

    /* Linked from the back, so that fresh blocks are handed out in address order. */
    shm_ref first = batch.list;
    for (uint32_t number = batch.fresh_count; number > 0; number--) {
        shm_ref block = batch.fresh + (uint64_t)(number - 1) * size;
        poison_fresh_block(shm_at(peer, block), size);
        *block_link(peer, block) = first;
        first = block;
    }
    set_cached(peer, size_class, first);
    peer->cached_count[size_class] = batch.listed + batch.fresh_count;
}

static inline shm_ref take_cached(struct peer *peer, uint32_t size_class)
{
    shm_ref block = first_cached(peer, size_class);
    shm_ref next = *block_link(peer, block);
    set_cached(peer, size_class, next);
    __builtin_prefetch(shm_at(peer, next), 1);
    if (peer->cached_count[size_class] > 0)
        peer->cached_count[size_class]--;
    poison_check_and_lift(shm_at(peer, block), size_of_class(size_class));
    return block;
}

/* Needs the latch, and releases it. */
static shm_ref take_from_pool(struct peer *peer, size_t size, bool may_use_reserve)
{
    loose_renew_if_low(peer);
    if (size > LARGEST_CLASS_SIZE) {
        shm_ref extent = runs_take_extent(peer, size, may_use_reserve);
        runs_unlock(peer);
        return extent;
    }

    uint32_t size_class = size_class_of(size);
    uint32_t wanted = refill_count(size_of_class(size_class));
    struct block_batch batch;
    bool is_taken = runs_take_blocks(peer, size_class, wanted, may_use_reserve, &batch);
    runs_unlock(peer);
    if (!is_taken)
        return 0;
    cache_batch(peer, size_class, batch);
    return take_cached(peer, size_class);
}

static shm_ref try_allocate_from_pool(struct peer *peer, size_t size, bool may_use_reserve)
{
    peer->found_heap_busy = !lock_if_soon_free(peer);
    return peer->found_heap_busy ? loose_take_block(peer, size) : take_from_pool(peer, size, may_use_reserve);
}

static inline bool is_cached(const struct peer *peer, size_t size)
{
    return size <= LARGEST_CLASS_SIZE && first_cached(peer, size_class_of(size));
}

static bool raise_full(struct peer *peer)
{
    const struct heap_shared *heap = &peer->header->heap;
    uint32_t backed_runs = heap->grown_runs - heap->returned_runs;
    uint64_t unbacked = (uint64_t)(heap->run_limit - backed_runs) * RUN_SIZE;
    uint64_t free_space = mapping_free_space(peer->mapping);
    if (free_space >= unbacked)
        return error_raise(peer->error, "53200",
                           "shared memory is full (max_size is %" PRIu64 " MB); delete data, or close "
                           "every connection and reopen with a larger max_size",
                           peer->header->max_size >> 20);
    return error_raise(peer->error, "53200",
                       "shared memory is full (%" PRIu64 " MB available in %s); enlarge it or set shm_dir",
                       (backed_runs * RUN_SIZE + free_space) >> 20, mapping_directory(peer->mapping));
}

static shm_ref allocate_from_pool(struct peer *peer, size_t size, bool may_use_reserve)
{
    if (!peer->is_impatient && !runs_lock(peer))
        return 0;
    shm_ref block = peer->is_impatient ? try_allocate_from_pool(peer, size, may_use_reserve)
                                       : take_from_pool(peer, size, may_use_reserve);
    if (!block)
        raise_full(peer);
    return block;
}

static inline shm_ref allocate(struct peer *peer, size_t size, bool may_use_reserve)
{
    if (FAULT_FIRES(FAULT_SHARED_ALLOCATION)) {
        raise_full(peer);
        return 0;
    }
    return is_cached(peer, size) ? take_cached(peer, size_class_of(size))
                                 : allocate_from_pool(peer, size, may_use_reserve);
}

shm_ref heap_allocate(struct peer *peer, size_t size)
{
    return allocate(peer, size, peer->uses_reserve);
}

shm_ref heap_allocate_zeroed(struct peer *peer, size_t size)
{
    shm_ref block = heap_allocate(peer, size);
    if (block)
        memset(shm_at(peer, block), 0, size);
    return block;
}

shm_ref heap_allocate_reserved(struct peer *peer, size_t size)
{
    return allocate(peer, size, true);
}

shm_ref heap_try_allocate_reserved(struct peer *peer, size_t size)
{
    if (FAULT_FIRES(FAULT_SHARED_ALLOCATION)) {
        peer->found_heap_busy = false;
        return 0;
    }
    return is_cached(peer, size) ? take_cached(peer, size_class_of(size))
                                 : try_allocate_from_pool(peer, size, true);
}

bool heap_await_retry(struct peer *peer)
{
    if (!peer->found_heap_busy || peer->is_impatient)
        return raise_full(peer);
    if (!runs_lock(peer))
        return false;
    runs_unlock(peer);
    return true;
}

bool heap_check_reserve(struct peer *peer)
{
    if (!runs_lock(peer))
        return false;
    bool is_whole = peer->uses_reserve || pool_leaves_the_reserve(peer, 0);
    runs_unlock(peer);
    return is_whole || raise_full(peer);
}

void heap_adjust_reserve(struct peer *peer, int64_t bytes)
{
    atomic_fetch_add(&peer->header->heap.reserve, bytes);
}

/* Needs the latch. */
static void return_cached(struct peer *peer, uint32_t size_class, uint32_t count)
{
    for (shm_ref first; count > 0 && (first = first_cached(peer, size_class));) {
        /* Rows that came together mostly go together, so neighbours in the list share a run. */
        shm_ref last = first;
        shm_ref rest = *block_link(peer, last);
        uint32_t together = 1;
        for (; together < count && rest / RUN_SIZE == first / RUN_SIZE; together++) {
            last = rest;
            rest = *block_link(peer, last);
        }
        set_cached(peer, size_class, rest);
        CRASH_POINT(block_uncached_not_returned);
        runs_return_blocks(peer, first, last, together);
        count -= together;
    }
}

/* Needs the latch. */
static void return_unreturned(struct peer *peer)
{
    for (shm_ref block; (block = peer->slot->unreturned);) {
        peer->slot->unreturned = *block_link(peer, block);
        union run_state state = run_state(peer, run_of_block(peer, block));
        if (state.kind == RUN_LOOSE)
            loose_return_block(peer, block);
        else if (run_has_blocks(state))
            runs_return_blocks(peer, block, block, 1);
        else
            runs_return_extent(peer, block);
    }
}

static __attribute__((noinline)) void free_past_the_cache(struct peer *peer, shm_ref block,
                                                          union run_state state)
{
    if (state.kind == RUN_EXTENT_HEAD)
        poison_fresh_block(shm_at(peer, block), state.extent_runs * RUN_SIZE);
    if (state.kind == RUN_DRAINING)
        poison_freed_block(shm_at(peer, block), size_of_class(state.size_class));
    *block_link(peer, block) = peer->slot->unreturned;
    peer->slot->unreturned = block;

    /* Only an extent is worth a wait. */
    if (state.kind == RUN_EXTENT_HEAD ? lock_if_soon_free(peer) : runs_lock_within(peer, 0)) {
        return_unreturned(peer);
        runs_unlock(peer);
    }
}

static __attribute__((noinline)) void shrink_cache(struct peer *peer, uint32_t size_class)
{
    if (!lock_if_soon_free(peer))
        return;
    uint32_t count = refill_count(size_of_class(size_class));
    return_cached(peer, size_class, count);
    return_unreturned(peer);
    runs_unlock(peer);
    peer->cached_count[size_class] -= count;
}

void heap_free(struct peer *peer, shm_ref block)
{
    union run_state state = run_state(peer, run_of_block(peer, block));
    if (state.kind != RUN_BLOCKS) {
        free_past_the_cache(peer, block, state);
        return;
    }

    uint32_t size = size_of_class(state.size_class);
    poison_freed_block(shm_at(peer, block), size);
    *block_link(peer, block) = first_cached(peer, state.size_class);
    set_cached(peer, state.size_class, block);

    peer->cached_count[state.size_class]++;
    if ((uint64_t)peer->cached_count[state.size_class] * size > MOST_CACHED_BYTES)
        shrink_cache(peer, state.size_class);
}

void heap_flush_cache(struct peer *peer, uint64_t patience)
{
    if (!runs_lock_within(peer, patience))
        return;
    for (uint32_t size_class = 0; size_class < HEAP_CLASS_COUNT; size_class++) {
        return_cached(peer, size_class, UINT32_MAX);
        peer->cached_count[size_class] = 0;
    }
    return_unreturned(peer);
    runs_unlock(peer);
}
