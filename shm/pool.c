#include "shm/pool.h"

#include <string.h>

#include "shm/inject.h"
#include "shm/mapping.h"

#define SMALLEST_GROWTH_RUNS 4U
#define HUGE_PAGE_RUNS ((uint32_t)(HUGE_PAGE_SIZE / RUN_SIZE))
#define FIRST_HUGE_PAGE (4 * HUGE_PAGE_SIZE)
#define HUGE_PAGES_OF_LARGE_HEAP 16U
#define SKIPS_AFTER_NO_HUGE_PAGE 31U

/* Enough for the bookkeeping of a DROP, beside what callers add with heap_adjust_reserve(). */
#define BASE_RESERVE_RUNS 16U

static struct heap_shared *heap_of(const struct peer *peer)
{
    return &peer->header->heap;
}

static uint64_t *map_word(const struct peer *peer, enum run_map map, uint32_t index)
{
    return (uint64_t *)shm_at(peer, heap_of(peer)->maps[map].bits) + index / 64;
}

static bool is_in(const struct peer *peer, enum run_map map, uint32_t index)
{
    return (*map_word(peer, map, index) >> (index % 64)) & 1;
}

static void add_to(struct peer *peer, enum run_map map, uint32_t index)
{
    *map_word(peer, map, index) |= (uint64_t)1 << (index % 64);
    if (index < heap_of(peer)->maps[map].lowest)
        heap_of(peer)->maps[map].lowest = index;
}

static void remove_from(struct peer *peer, enum run_map map, uint32_t index)
{
    *map_word(peer, map, index) &= ~((uint64_t)1 << (index % 64));
}

static void make_idle(struct peer *peer, uint32_t index)
{
    run_set_state(peer, index, (union run_state){.kind = RUN_IDLE});
    add_to(peer, MAP_OF_IDLE, index);
    add_to(peer, MAP_OF_FREE, index);
}

void pool_put(struct peer *peer, uint32_t index)
{
    make_idle(peer, index);
    heap_of(peer)->used_runs--;
}

void pool_forget(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    for (enum run_map map = 0; map < RUN_MAP_COUNT; map++) {
        memset(map_word(peer, map, 0), 0, run_map_size(heap->grown_runs));
        heap->maps[map].lowest = 0;
    }
    heap->returned_runs = 0;
}

void pool_list(struct peer *peer, uint32_t index)
{
    if (run_state(peer, index).kind != RUN_RETURNED) {
        make_idle(peer, index);
        return;
    }
    add_to(peer, MAP_OF_FREE, index);
    heap_of(peer)->returned_runs++;
}

bool pool_agrees(const struct peer *peer, uint32_t index)
{
    union run_state state = run_state(peer, index);
    return is_in(peer, MAP_OF_IDLE, index) == (state.kind == RUN_IDLE) &&
           is_in(peer, MAP_OF_FREE, index) == run_is_free(state);
}

static void measure_room(struct peer *peer)
{
    struct heap_shared *heap = heap_of(peer);
    uint64_t room = heap->grown_runs - heap->returned_runs + mapping_free_space(peer->mapping) / RUN_SIZE;
    heap->room_runs = room < heap->run_limit ? (uint32_t)room : heap->run_limit;
}

bool pool_leaves_the_reserve(struct peer *peer, uint64_t count)
{
    struct heap_shared *heap = heap_of(peer);
    int64_t reserve = heap->reserve;
    uint64_t reserve_runs = BASE_RESERVE_RUNS + (reserve > 0 ? (uint64_t)reserve / RUN_SIZE : 0);
    uint64_t needed = heap->used_runs + count + reserve_runs;
    if (needed > heap->room_runs || count > pool_idle_runs(heap))
        measure_room(peer);
    return needed <= heap->room_runs;
}

static bool lacks_memory(const struct peer *peer, uint32_t index)
{
    const struct heap_shared *heap = heap_of(peer);
    return index < heap->grown_runs ? run_state(peer, index).kind == RUN_RETURNED : index < heap->run_limit;
}

/* The runs all lack memory. */
static bool back_runs(struct peer *peer, uint32_t first, uint32_t count)
{
    struct heap_shared *heap = heap_of(peer);
    uint32_t grown = heap->grown_runs;
    uint32_t end = first + count;
    if (end > grown && !mapping_reserve(peer->mapping, heap->runs + grown * sizeof(struct run),
                                        (end - grown) * sizeof(struct run)))
        return false;
    if (!mapping_reserve(peer->mapping, run_start(peer, first), count * RUN_SIZE))
        return false;

    if (end > grown) {
        heap->grown_runs = end;
        CRASH_POINT(heap_grown_not_listed);
    }
    for (uint32_t index = first; index < end; index++) {
        make_idle(peer, index);
        if (index >= grown)
            continue;
        CRASH_POINT(returned_runs_partly_taken_back);
        heap->returned_runs--;
        heap->regretted_runs++;
    }
    return true;
}

/* The first runs hold what every connection touches, a page of each. In huge pages they cost a process that
 * attaches a few faults in place of twenty. The sparse tables before them are left as they are. */
static void collapse_start(struct peer *peer)
{
    for (uint32_t index = 0; index * RUN_SIZE < FIRST_HUGE_PAGE; index++) {
        if (run_start(peer, index) % HUGE_PAGE_SIZE == 0)
            (void)mapping_collapse(peer->mapping, run_start(peer, index));
    }
}

/* A refusal may have come after a search for memory, so the next try is a while later. */
static void try_huge_page(struct peer *peer, uint32_t first)
{
    struct heap_shared *heap = heap_of(peer);
    if (heap->huge_pages_to_skip > 0)
        heap->huge_pages_to_skip--;
    else if (!mapping_make_huge_page(peer->mapping, run_start(peer, first)))
        heap->huge_pages_to_skip = SKIPS_AFTER_NO_HUGE_PAGE;
    else if (first == heap->grown_runs && first / HUGE_PAGE_RUNS == HUGE_PAGES_OF_LARGE_HEAP &&
             heap->returned_runs == 0)
        collapse_start(peer);
}

/* Gives memory to run `first` and some that follow. A small database gets it in small steps, and a larger one
 * up to the end of a huge page. */
static bool back_from(struct peer *peer, uint32_t first)
{
    uint32_t most = SMALLEST_GROWTH_RUNS;
    if (first * RUN_SIZE >= FIRST_HUGE_PAGE)
        most = HUGE_PAGE_RUNS - (uint32_t)(run_start(peer, first) % HUGE_PAGE_SIZE / RUN_SIZE);
    uint32_t count = 1;
    while (count < most && lacks_memory(peer, first + count))
        count++;
    if (count == HUGE_PAGE_RUNS)
        try_huge_page(peer, first);
    return back_runs(peer, first, count) || (count > 1 && back_runs(peer, first, 1));
}

/* The start of the map's lowest stretch of `count` runs. If there is none, the start of a shorter one, or an
 * empty one, at the region's end. */
static uint32_t find_stretch(struct peer *peer, enum run_map map, uint32_t count)
{
    struct heap_shared *heap = heap_of(peer);
    uint32_t grown = heap->grown_runs;
    uint32_t lowest = grown;
    uint32_t stretch = 0;
    uint32_t index = heap->maps[map].lowest;
    while (index < grown && stretch < count) {
        uint64_t rest_of_word = *map_word(peer, map, index) >> (index % 64);
        if (rest_of_word & 1) {
            if (index < lowest)
                lowest = index;
            stretch++;
            index++;
        } else {
            stretch = 0;
            index += rest_of_word ? (uint32_t)__builtin_ctzll(rest_of_word) : 64 - index % 64;
        }
    }
    heap->maps[map].lowest = lowest;
    return (stretch == count ? index : grown) - stretch;
}

static uint32_t provide_idle_stretch(struct peer *peer, uint32_t count)
{
    const struct heap_shared *heap = heap_of(peer);
    uint32_t first = find_stretch(peer, MAP_OF_IDLE, count);
    if (count <= heap->grown_runs - first)
        return first;
    if (heap->returned_runs > 0)
        first = find_stretch(peer, MAP_OF_FREE, count);
    if (count > heap->run_limit - first)
        return NO_RUN;
    for (uint32_t index = first; index < first + count; index++) {
        if (lacks_memory(peer, index) && !back_from(peer, index))
            return NO_RUN;
    }
    return first;
}

uint32_t pool_take(struct peer *peer, uint64_t count, bool may_use_reserve)
{
    struct heap_shared *heap = heap_of(peer);
    if (count > heap->run_limit || (!may_use_reserve && !pool_leaves_the_reserve(peer, count)))
        return NO_RUN;
    uint32_t first = provide_idle_stretch(peer, (uint32_t)count);
    if (first == NO_RUN)
        return NO_RUN;
    for (uint32_t index = first; index < first + count; index++) {
        remove_from(peer, MAP_OF_IDLE, index);
        remove_from(peer, MAP_OF_FREE, index);
    }
    heap->used_runs += (uint32_t)count;
    if (heap->used_runs > heap->most_used_runs)
        heap->most_used_runs = heap->used_runs;
    if (pool_idle_runs(heap) < heap->unneeded_runs)
        heap->unneeded_runs = pool_idle_runs(heap);
    return first;
}

static uint32_t end_of_highest_idle(const struct peer *peer, uint32_t end)
{
    while (end > 0 && !is_in(peer, MAP_OF_IDLE, end - 1))
        end -= *map_word(peer, MAP_OF_IDLE, end - 1) == 0 ? (end - 1) % 64 + 1 : 1;
    return end;
}

uint32_t pool_return_some(struct peer *peer, uint32_t *end, uint32_t most)
{
    struct heap_shared *heap = heap_of(peer);
    uint32_t top = end_of_highest_idle(peer, *end);
    if (top == 0 || most == 0 || !mapping_can_release(peer->mapping))
        return 0;
    uint32_t first = top - 1;
    while (first > 0 && top - first < most && run_start(peer, first) % HUGE_PAGE_SIZE != 0 &&
           is_in(peer, MAP_OF_IDLE, first - 1))
        first--;

    for (uint32_t index = first; index < top; index++) {
        run_set_state(peer, index, (union run_state){.kind = RUN_RETURNED});
        remove_from(peer, MAP_OF_IDLE, index);
    }
    CRASH_POINT(runs_marked_not_returned);
    heap->returned_runs += top - first;
    if (pool_idle_runs(heap) < heap->unneeded_runs)
        heap->unneeded_runs = pool_idle_runs(heap);
    *end = first;
    return mapping_release(peer->mapping, run_start(peer, first), (top - first) * RUN_SIZE) ? top - first : 0;
}
