#include "shm/runs.h"

#include <string.h>

#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/mapping.h"
#include "shm/pool.h"

#define MOST_TIMES_WANTED 4U

/* From this size on, it is no loss to start the runs at a huge page. */
#define SMALLEST_ALIGNED_REGION ((uint64_t)512 << 20)

static struct heap_shared *heap_of(const struct peer *peer)
{
    return &peer->header->heap;
}

static uint64_t round_up(uint64_t size, uint64_t unit)
{
    return (size + unit - 1) / unit * unit;
}

void runs_lay_out(struct region_header *header, uint64_t header_size)
{
    struct heap_shared *heap = &header->heap;
    uint64_t most_runs = header->max_size / RUN_SIZE;
    shm_ref next = round_up(header_size, CACHE_LINE);
    for (enum run_map map = 0; map < RUN_MAP_COUNT; map++) {
        heap->maps[map].bits = next;
        next += round_up(run_map_size(most_runs), CACHE_LINE);
    }
    heap->runs = next;
    uint64_t alignment = header->max_size >= SMALLEST_ALIGNED_REGION ? HUGE_PAGE_SIZE : RUN_SIZE;
    heap->first_run = round_up(heap->runs + most_runs * sizeof(struct run), alignment);
    heap->run_limit = (uint32_t)(most_runs - heap->first_run / RUN_SIZE);
}

static void add_gaps(struct peer *peer, uint32_t size_class, int64_t blocks)
{
    _Atomic uint64_t *gaps = &heap_of(peer)->gap_bytes;
    uint64_t change = (uint64_t)(blocks * size_of_class(size_class));
    atomic_store_explicit(gaps, atomic_load_explicit(gaps, memory_order_relaxed) + change,
                          memory_order_relaxed);
}

static void link_partial(struct peer *peer, uint32_t index, uint32_t size_class)
{
    uint32_t *first = &heap_of(peer)->partial[size_class];
    struct run *run = run_at(peer, index);
    run->previous = 0;
    run->next = *first;
    if (*first)
        run_at(peer, *first - 1)->previous = index + 1;
    *first = index + 1;
}

static void unlink_partial(struct peer *peer, uint32_t index, uint32_t size_class)
{
    const struct run *run = run_at(peer, index);
    if (run->previous)
        run_at(peer, run->previous - 1)->next = run->next;
    else
        heap_of(peer)->partial[size_class] = run->next;
    if (run->next)
        run_at(peer, run->next - 1)->previous = run->previous;
}

/* An extent's head is marked last and freed first, so tails with no head belong to nobody. */
static void rebuild_lists(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    memset(heap->partial, 0, sizeof heap->partial);
    pool_forget(peer);
    heap->gap_bytes = 0;
    CRASH_POINT(heap_lists_cleared_not_rebuilt);

    uint32_t used = 0;
    uint32_t extent_end = 0;
    for (uint32_t index = 0; index < heap->grown_runs; index++) {
        union run_state state = run_state(peer, index);
        if (state.kind == RUN_EXTENT_HEAD)
            extent_end = index + state.extent_runs;
        if (run_is_free(state) || (state.kind == RUN_EXTENT_TAIL && index >= extent_end)) {
            pool_list(peer, index);
            continue;
        }
        used++;
        if (run_has_blocks(state))
            add_gaps(peer, state.size_class, run_capacity(state.size_class) - state.used);
        if (state.kind == RUN_BLOCKS && state.used < run_capacity(state.size_class))
            link_partial(peer, index, state.size_class);
    }
    heap->used_runs = used;
}

static bool enter_latch(struct peer *peer, enum latch_outcome outcome)
{
    if (outcome == LATCH_TAKEN_FROM_DEAD)
        rebuild_lists(peer);
    return outcome != LATCH_BUSY;
}

bool runs_lock(struct peer *peer)
{
    return enter_latch(peer, latch_await(peer, &heap_of(peer)->latch, WAIT_HEAP));
}

bool runs_lock_within(struct peer *peer, uint64_t patience)
{
    return enter_latch(peer, latch_acquire_within(peer, &heap_of(peer)->latch, WAIT_HEAP, patience));
}

void runs_unlock(struct peer *peer)
{
    latch_release(&heap_of(peer)->latch);
}

void runs_drain(struct peer *peer, uint32_t index)
{
    union run_state state = run_state(peer, index);
    heap_of(peer)->may_be_draining = true;
    state.kind = RUN_DRAINING;
    run_set_state(peer, index, state);
    CRASH_POINT(run_draining_still_listed);
    unlink_partial(peer, index, state.size_class);
}

/* From the top, so that the lowest are filled first. */
void runs_stop_draining(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    for (uint32_t end = heap->grown_runs; heap->may_be_draining && end > 0; end--) {
        union run_state state = run_state(peer, end - 1);
        if (state.kind != RUN_DRAINING)
            continue;
        state.kind = RUN_BLOCKS;
        run_set_state(peer, end - 1, state);
        link_partial(peer, end - 1, state.size_class);
    }
    heap->may_be_draining = false;
}

static uint32_t partial_run(struct peer *peer, uint32_t size_class, bool may_use_reserve)
{
    const uint32_t *first = &heap_of(peer)->partial[size_class];
    if (*first)
        return *first - 1;
    uint32_t index = pool_take(peer, 1, may_use_reserve);
    if (index == NO_RUN) {
        runs_stop_draining(peer);
        return *first ? *first - 1 : NO_RUN;
    }
    run_set_state(peer, index, (union run_state){.kind = RUN_BLOCKS, .size_class = (uint8_t)size_class});
    CRASH_POINT(run_taken_not_listed);
    link_partial(peer, index, size_class);
    add_gaps(peer, size_class, run_capacity(size_class));
    return index;
}

static shm_ref first_free_block(const struct peer *peer, uint32_t index, union run_state state)
{
    if (!state.first_free)
        return 0;
    return run_start(peer, index) + (uint64_t)(state.first_free - 1) * size_of_class(state.size_class);
}

static uint16_t block_number_plus_one(const struct peer *peer, uint32_t index, shm_ref block, uint32_t size)
{
    return block ? (uint16_t)((uint32_t)(block - run_start(peer, index)) / size + 1) : 0;
}

bool runs_take_blocks(struct peer *peer, uint32_t size_class, uint32_t wanted, bool may_use_reserve,
                      struct block_batch *batch)
{
    uint32_t index = partial_run(peer, size_class, may_use_reserve);
    if (index == NO_RUN)
        return false;
    union run_state state = run_state(peer, index);
    uint32_t size = size_of_class(size_class);
    uint32_t capacity = run_capacity(size_class);

    *batch = (struct block_batch){.list = first_free_block(peer, index, state)};
    shm_ref last = 0;
    shm_ref rest = batch->list;

    /* To walk the list is to miss the cache at every block, so one that is not far too long goes whole. */
    uint32_t free_count = (uint32_t)state.carved - state.used;
    if (free_count <= MOST_TIMES_WANTED * wanted) {
        batch->listed = free_count;
        rest = 0;
    }
    for (; rest && batch->listed < wanted; batch->listed++) {
        last = rest;
        rest = *block_link(peer, rest);
    }
    batch->fresh = run_start(peer, index) + (uint64_t)state.carved * size;
    batch->fresh_count = wanted > batch->listed ? wanted - batch->listed : 0;
    if (batch->fresh_count > capacity - state.carved)
        batch->fresh_count = capacity - state.carved;

    state.first_free = block_number_plus_one(peer, index, rest, size);
    state.carved += batch->fresh_count;
    state.used += batch->listed + batch->fresh_count;
    run_set_state(peer, index, state);
    CRASH_POINT(blocks_taken_not_cached);
    add_gaps(peer, size_class, -(int64_t)(batch->listed + batch->fresh_count));

    /* The list may be cut only once the run has let go of it. */
    atomic_signal_fence(memory_order_seq_cst);
    if (last)
        *block_link(peer, last) = 0;
    if (state.used == capacity)
        unlink_partial(peer, index, size_class);
    return true;
}

void runs_return_blocks(struct peer *peer, shm_ref first, shm_ref last, uint32_t count)
{
    uint32_t index = run_of_block(peer, first);
    union run_state state = run_state(peer, index);
    uint32_t size = size_of_class(state.size_class);
    uint32_t capacity = run_capacity(state.size_class);
    bool was_full = state.used == capacity;
    peer->freed_bytes += (uint64_t)count * size;
    if (state.used == count) {
        if (!was_full && state.kind != RUN_DRAINING)
            unlink_partial(peer, index, state.size_class);
        add_gaps(peer, state.size_class, (int64_t)count - capacity);
        pool_put(peer, index);
        return;
    }

    *block_link(peer, last) = first_free_block(peer, index, state);
    state.first_free = block_number_plus_one(peer, index, first, size);
    state.used -= count;
    run_set_state(peer, index, state);
    CRASH_POINT(block_returned_run_not_listed);
    add_gaps(peer, state.size_class, count);
    if (was_full)
        link_partial(peer, index, state.size_class);
}

shm_ref runs_take_extent(struct peer *peer, size_t size, bool may_use_reserve)
{
    uint64_t count = size / RUN_SIZE + (size % RUN_SIZE != 0);
    uint32_t first = pool_take(peer, count, may_use_reserve);
    if (first == NO_RUN)
        return 0;
    for (uint32_t index = first + 1; index < first + count; index++)
        run_set_state(peer, index, (union run_state){.kind = RUN_EXTENT_TAIL});
    CRASH_POINT(extent_tail_marked_not_head);

    union run_state head = {.kind = RUN_EXTENT_HEAD};
    head.extent_runs = (uint32_t)count;
    run_set_state(peer, first, head);
    return run_start(peer, first);
}

shm_ref runs_take_loose(struct peer *peer)
{
    uint32_t index = pool_take(peer, 1, false);
    if (index == NO_RUN)
        return 0;
    run_set_state(peer, index, (union run_state){.kind = RUN_LOOSE});
    return run_start(peer, index);
}

void runs_return_extent(struct peer *peer, shm_ref extent)
{
    uint32_t first = run_of_block(peer, extent);
    uint32_t count = run_state(peer, first).extent_runs;
    peer->freed_bytes += count * RUN_SIZE;
    for (uint32_t index = first; index < first + count; index++) {
        pool_put(peer, index);
        CRASH_POINT(extent_partly_returned);
    }
}
