#include "shm/runs.h"

#include <string.h>

#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/mapping.h"
#include "shm/size_class.h"

#define NO_RUN UINT32_MAX
#define SMALLEST_GROWTH_RUNS 4U
#define HUGE_PAGE_RUNS ((uint32_t)(HUGE_PAGE_SIZE / RUN_SIZE))
#define FIRST_HUGE_PAGE (4 * HUGE_PAGE_SIZE)
#define RUNS_AFTER_NO_HUGE_PAGE (32 * HUGE_PAGE_RUNS)

/* Enough for the bookkeeping of a DROP, beside what callers add with heap_adjust_reserve(). */
#define BASE_RESERVE_RUNS 16U

static struct heap_shared *heap_of(const struct peer *peer)
{
    return &peer->header->heap;
}

static uint64_t round_up(uint64_t size, uint64_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static uint64_t free_map_size(uint64_t runs)
{
    return round_up(runs, 64) / 8;
}

void runs_lay_out(struct region_header *header, uint64_t header_size)
{
    struct heap_shared *heap = &header->heap;
    uint64_t most_runs = header->max_size / RUN_SIZE;
    heap->free_map = round_up(header_size, CACHE_LINE);
    heap->runs = heap->free_map + round_up(free_map_size(most_runs), CACHE_LINE);
    heap->first_run = round_up(heap->runs + most_runs * sizeof(struct run), RUN_SIZE);
    heap->run_limit = (uint32_t)(most_runs - heap->first_run / RUN_SIZE);
}

static void set_state(struct peer *peer, uint32_t index, union run_state state)
{
    atomic_store_explicit(&run_at(peer, index)->state, state.word, memory_order_release);
}

static uint64_t *free_map(const struct peer *peer)
{
    return shm_at(peer, heap_of(peer)->free_map);
}

bool runs_is_marked_free(const struct peer *peer, uint32_t index)
{
    return (free_map(peer)[index / 64] >> (index % 64)) & 1;
}

static void mark_free(struct peer *peer, uint32_t index)
{
    free_map(peer)[index / 64] |= (uint64_t)1 << (index % 64);
    if (index < heap_of(peer)->lowest_free_run)
        heap_of(peer)->lowest_free_run = index;
}

static void mark_used(struct peer *peer, uint32_t index)
{
    free_map(peer)[index / 64] &= ~((uint64_t)1 << (index % 64));
    heap_of(peer)->used_runs++;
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

static uint32_t blocks_per_run(uint32_t size_class)
{
    return (uint32_t)RUN_SIZE / size_of_class(size_class);
}

/* An extent's head is marked last and freed first, so tails with no head belong to nobody. */
static void rebuild_lists(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    memset(heap->partial, 0, sizeof heap->partial);
    memset(free_map(peer), 0, free_map_size(heap->backed_runs));
    heap->lowest_free_run = 0;
    CRASH_POINT(heap_lists_cleared_not_rebuilt);

    uint32_t used = 0;
    uint32_t extent_end = 0;
    for (uint32_t index = 0; index < heap->backed_runs; index++) {
        union run_state state = run_state(peer, index);
        if (state.kind == RUN_EXTENT_HEAD)
            extent_end = index + state.extent_runs;
        if (state.kind == RUN_FREE || (state.kind == RUN_EXTENT_TAIL && index >= extent_end)) {
            set_state(peer, index, (union run_state){0});
            mark_free(peer, index);
            continue;
        }
        used++;
        if (state.kind == RUN_BLOCKS && state.used < blocks_per_run(state.size_class))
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

static void measure_room(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    uint64_t room = heap->backed_runs + mapping_free_space(peer->mapping) / RUN_SIZE;
    heap->room_runs = room < heap->run_limit ? (uint32_t)room : heap->run_limit;
}

bool runs_leave_the_reserve(struct peer *peer, uint64_t count)
{
    struct heap_shared *heap = heap_of(peer);
    int64_t reserve = heap->reserve;
    uint64_t reserve_runs = BASE_RESERVE_RUNS + (reserve > 0 ? (uint64_t)reserve / RUN_SIZE : 0);
    uint64_t needed = heap->used_runs + count + reserve_runs;
    if (needed > heap->room_runs || heap->used_runs + count > heap->backed_runs)
        measure_room(peer);
    return needed <= heap->room_runs;
}

/* Memory is reserved before it is touched, so that a full file system is an error and not SIGBUS. */
static bool back_runs(struct peer *peer, uint32_t count)
{
    struct heap_shared *heap = heap_of(peer);
    uint32_t first = heap->backed_runs;
    if (count > heap->run_limit - first)
        return false;
    if (!mapping_reserve(peer->mapping, heap->runs + first * sizeof(struct run),
                         count * sizeof(struct run)) ||
        !mapping_reserve(peer->mapping, run_start(peer, first), count * RUN_SIZE))
        return false;

    heap->backed_runs = first + count;
    CRASH_POINT(heap_grown_not_listed);
    for (uint32_t index = first; index < first + count; index++)
        mark_free(peer, index);
    return true;
}

/* A refusal may have come after a search for memory, so the next try is a while later. */
static void try_huge_page(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    uint32_t first = heap->backed_runs;
    if (first >= heap->next_huge_page_try && HUGE_PAGE_RUNS <= heap->run_limit - first &&
        !mapping_make_huge_page(peer->mapping, run_start(peer, first)))
        heap->next_huge_page_try = first + RUNS_AFTER_NO_HUGE_PAGE;
}

/* A small database grows in small steps, and a larger one to the end of a huge page. */
static bool grow(struct peer *peer, uint32_t needed)
{
    uint32_t backed = heap_of(peer)->backed_runs;
    uint64_t end = run_start(peer, backed);
    uint32_t step = SMALLEST_GROWTH_RUNS;
    if (backed * RUN_SIZE >= FIRST_HUGE_PAGE)
        step = (uint32_t)((round_up(end + 1, HUGE_PAGE_SIZE) - end) / RUN_SIZE);
    if (step == HUGE_PAGE_RUNS)
        try_huge_page(peer);
    return (step > needed && back_runs(peer, step)) || back_runs(peer, needed);
}

/* The lowest stretch of `count` free runs, growing the region if there is none. */
static uint32_t find_free_runs(struct peer *peer, uint32_t count)
{
    struct heap_shared *heap = heap_of(peer);
    uint32_t backed = heap->backed_runs;
    uint32_t lowest_free = backed;
    uint32_t stretch = 0;
    uint32_t index = heap->lowest_free_run;
    while (index < backed && stretch < count) {
        uint64_t rest_of_word = free_map(peer)[index / 64] >> (index % 64);
        if (rest_of_word & 1) {
            if (index < lowest_free)
                lowest_free = index;
            stretch++;
            index++;
        } else {
            stretch = 0;
            index += rest_of_word ? (uint32_t)__builtin_ctzll(rest_of_word) : 64 - index % 64;
        }
    }
    heap->lowest_free_run = lowest_free;
    if (stretch == count)
        return index - count;
    return grow(peer, count - stretch) ? backed - stretch : NO_RUN;
}

static uint32_t take_runs(struct peer *peer, uint64_t count, bool may_use_reserve)
{
    if (count > heap_of(peer)->run_limit || (!may_use_reserve && !runs_leave_the_reserve(peer, count)))
        return NO_RUN;
    uint32_t first = find_free_runs(peer, (uint32_t)count);
    if (first == NO_RUN)
        return NO_RUN;
    for (uint32_t index = first; index < first + count; index++)
        mark_used(peer, index);
    return first;
}

void runs_release(struct peer *peer, uint32_t index)
{
    set_state(peer, index, (union run_state){0});
    mark_free(peer, index);
    heap_of(peer)->used_runs--;
}

static uint32_t partial_run(struct peer *peer, uint32_t size_class, bool may_use_reserve)
{
    if (heap_of(peer)->partial[size_class])
        return heap_of(peer)->partial[size_class] - 1;
    uint32_t index = take_runs(peer, 1, may_use_reserve);
    if (index == NO_RUN)
        return NO_RUN;
    set_state(peer, index, (union run_state){.kind = RUN_BLOCKS, .size_class = (uint8_t)size_class});
    CRASH_POINT(run_taken_not_listed);
    link_partial(peer, index, size_class);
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
    uint32_t capacity = blocks_per_run(size_class);

    *batch = (struct block_batch){.list = first_free_block(peer, index, state)};
    shm_ref last = 0;
    shm_ref rest = batch->list;
    for (; rest && batch->listed < wanted; batch->listed++) {
        last = rest;
        rest = *block_link(peer, rest);
    }
    batch->fresh = run_start(peer, index) + (uint64_t)state.carved * size;
    batch->fresh_count = wanted - batch->listed;
    if (batch->fresh_count > capacity - state.carved)
        batch->fresh_count = capacity - state.carved;

    state.first_free = block_number_plus_one(peer, index, rest, size);
    state.carved += batch->fresh_count;
    state.used += batch->listed + batch->fresh_count;
    set_state(peer, index, state);
    CRASH_POINT(blocks_taken_not_cached);

    /* The list may be cut only once the run has let go of it. */
    atomic_signal_fence(memory_order_seq_cst);
    if (last)
        *block_link(peer, last) = 0;
    if (state.used == capacity)
        unlink_partial(peer, index, size_class);
    return true;
}

void runs_return_block(struct peer *peer, shm_ref block)
{
    uint32_t index = run_of_block(peer, block);
    union run_state state = run_state(peer, index);
    bool was_full = state.used == blocks_per_run(state.size_class);
    if (state.used == 1) {
        if (!was_full)
            unlink_partial(peer, index, state.size_class);
        runs_release(peer, index);
        return;
    }

    *block_link(peer, block) = first_free_block(peer, index, state);
    state.first_free = block_number_plus_one(peer, index, block, size_of_class(state.size_class));
    state.used--;
    set_state(peer, index, state);
    CRASH_POINT(block_returned_run_not_listed);
    if (was_full)
        link_partial(peer, index, state.size_class);
}

shm_ref runs_take_extent(struct peer *peer, size_t size, bool may_use_reserve)
{
    uint64_t count = size / RUN_SIZE + (size % RUN_SIZE != 0);
    uint32_t first = take_runs(peer, count, may_use_reserve);
    if (first == NO_RUN)
        return 0;
    for (uint32_t index = first + 1; index < first + count; index++)
        set_state(peer, index, (union run_state){.kind = RUN_EXTENT_TAIL});
    CRASH_POINT(extent_tail_marked_not_head);

    union run_state head = {.kind = RUN_EXTENT_HEAD};
    head.extent_runs = (uint32_t)count;
    set_state(peer, first, head);
    return run_start(peer, first);
}

shm_ref runs_take_loose(struct peer *peer)
{
    uint32_t index = take_runs(peer, 1, false);
    if (index == NO_RUN)
        return 0;
    set_state(peer, index, (union run_state){.kind = RUN_LOOSE});
    return run_start(peer, index);
}

void runs_return_extent(struct peer *peer, shm_ref extent)
{
    uint32_t first = run_of_block(peer, extent);
    uint32_t count = run_state(peer, first).extent_runs;
    for (uint32_t index = first; index < first + count; index++) {
        runs_release(peer, index);
        CRASH_POINT(extent_partly_returned);
    }
}
