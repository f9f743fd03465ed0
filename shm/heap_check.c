/* Measuring and verifying the heap. */
#include "shm/heap.h"
#include "shm/loose.h"
#include "shm/pool.h"

uint64_t heap_bytes_in_use(const struct peer *peer)
{
    return peer->header->heap.used_runs * RUN_SIZE;
}

void heap_measure(struct peer *peer, struct heap_usage *usage)
{
    const struct heap_shared *heap = &peer->header->heap;
    uint32_t grown = heap->grown_runs;
    *usage = (struct heap_usage){
        .max_bytes = peer->header->max_size,
        .backed_bytes = heap->runs + grown * sizeof(struct run),
    };
    for (uint32_t index = 0; index < grown; index++) {
        union run_state state = run_state(peer, index);
        if (state.kind != RUN_RETURNED)
            usage->backed_bytes += RUN_SIZE;
        if (run_is_free(state))
            continue;
        usage->run_bytes += RUN_SIZE;
        if (run_has_blocks(state))
            usage->block_bytes += (uint64_t)state.used * size_of_class(state.size_class);
        else if (state.kind == RUN_LOOSE)
            usage->block_bytes += state.used ? (uint64_t)state.carved * LOOSE_UNIT : 0;
        else
            usage->block_bytes += RUN_SIZE;
    }
}

static bool free_list_is_sound(const struct peer *peer, uint32_t index, union run_state state)
{
    uint64_t size = size_of_class(state.size_class);
    if (state.used > state.carved || state.carved * size > RUN_SIZE)
        return false;

    shm_ref start = run_start(peer, index);
    shm_ref block = state.first_free ? start + (state.first_free - 1) * size : 0;
    for (int left = state.carved - state.used; left > 0; left--) {
        if (block < start || block >= start + state.carved * size || (block - start) % size != 0)
            return false;
        block = *block_link(peer, block);
    }
    return block == 0;
}

static uint32_t count_listed_runs(const struct peer *peer)
{
    const struct heap_shared *heap = &peer->header->heap;
    uint32_t count = 0;
    for (uint32_t size_class = 0; size_class < HEAP_CLASS_COUNT; size_class++) {
        uint32_t entry = heap->partial[size_class];
        for (; entry && entry <= heap->grown_runs && count <= heap->grown_runs; count++)
            entry = run_at(peer, entry - 1)->next;
    }
    return count;
}

static bool check_runs(struct peer *peer)
{
    const struct heap_shared *heap = &peer->header->heap;
    uint32_t used = 0;
    uint32_t returned = 0;
    uint32_t partial = 0;
    uint64_t gap_bytes = 0;
    uint32_t extent_end = 0;
    for (uint32_t index = 0; index < heap->grown_runs; index++) {
        union run_state state = run_state(peer, index);
        bool is_sound = pool_agrees(peer, index) && (state.kind == RUN_EXTENT_TAIL) == (index < extent_end);
        if (is_sound && run_has_blocks(state))
            is_sound = state.size_class < HEAP_CLASS_COUNT && free_list_is_sound(peer, index, state);
        if (is_sound && run_has_blocks(state)) {
            uint32_t free_blocks = run_capacity(state.size_class) - state.used;
            partial += state.kind == RUN_BLOCKS && free_blocks > 0;
            gap_bytes += (uint64_t)free_blocks * size_of_class(state.size_class);
        }
        if (is_sound && state.kind == RUN_LOOSE)
            is_sound = state.used <= state.carved && state.carved <= RUN_SIZE / LOOSE_UNIT;
        if (!is_sound)
            return error_raise(peer->error, "XX001", "run %u of the shared heap is damaged", index);
        if (state.kind == RUN_EXTENT_HEAD)
            extent_end = index + state.extent_runs;
        used += !run_is_free(state);
        returned += state.kind == RUN_RETURNED;
    }
    if (used != heap->used_runs || returned != heap->returned_runs || gap_bytes != heap->gap_bytes ||
        partial != count_listed_runs(peer))
        return error_raise(peer->error, "XX001", "the shared heap's lists do not match its runs");
    return true;
}

bool heap_check(struct peer *peer)
{
    if (!runs_lock(peer))
        return false;
    bool is_sound = check_runs(peer);
    runs_unlock(peer);
    return is_sound;
}
