#include "shm/trim.h"

#include "shm/heap.h"
#include "shm/pool.h"

#define RUNS_PER_MEGABYTE 16U
#define IDLE_RUNS_KEPT (2 * RUNS_PER_MEGABYTE)
#define IDLE_RUNS_TOLERATED (16 * RUNS_PER_MEGABYTE)
#define TOLERATED_PART_OF_USED 4U
#define NEED_PERIOD (60 * SECOND)

#define LEAST_HALVING_RUNS (16 * RUNS_PER_MEGABYTE)
#define GAP_BYTES_TOLERATED ((uint64_t)8 << 20)

/* Runs are told apart by the sixteenths of their blocks that are in use. The fullest are not worth moving. */
#define FILL_LEVELS 16U
#define DRAINED_FILL_LEVELS 12U

/* The latch is released between steps, each of which takes well under a millisecond. */
static void return_runs(struct peer *peer, uint32_t count)
{
    uint32_t end = peer->header->heap.grown_runs;
    while (count > 0 && runs_lock_within(peer, CLEANUP_PATIENCE)) {
        uint32_t returned = pool_return_some(peer, &end, count);
        runs_unlock(peer);
        count = returned > 0 ? count - returned : 0;
    }
}

static uint32_t beyond(uint32_t runs, uint32_t kept)
{
    return runs > kept ? runs - kept : 0;
}

/* The runs that stayed idle throughout the period that has ended, if one has. */
static uint32_t end_period_if_due(struct peer *peer)
{
    struct heap_shared *heap = &peer->header->heap;

    /* A time far ahead was written by a process in another time namespace. */
    uint64_t now = clock_now();
    uint64_t due = heap->period_end;
    if ((now < due && due - now <= NEED_PERIOD) || !runs_lock_within(peer, 0))
        return 0;
    uint32_t unneeded = heap->unneeded_runs;
    heap->unneeded_runs = pool_idle_runs(heap);
    heap->regretted_runs = heap->regretted_runs / 2;
    heap->period_end = now + NEED_PERIOD;
    runs_unlock(peer);
    return unneeded;
}

void trim_idle_runs(struct peer *peer)
{
    const struct heap_shared *heap = &peer->header->heap;
    uint32_t idle = pool_idle_runs(heap);
    if (idle <= 2 * IDLE_RUNS_KEPT)
        return;
    uint32_t used = heap->used_runs;
    uint32_t regretted = heap->regretted_runs < used ? heap->regretted_runs : used;
    if (idle > IDLE_RUNS_TOLERATED + used / TOLERATED_PART_OF_USED + regretted)
        return_runs(peer, idle - IDLE_RUNS_KEPT - regretted);
    else
        return_runs(peer, beyond(end_period_if_due(peer), IDLE_RUNS_KEPT));
}

void trim_all_idle_runs(struct peer *peer)
{
    return_runs(peer, pool_idle_runs(&peer->header->heap));
}

bool trim_has_halved(const struct peer *peer)
{
    const struct heap_shared *heap = &peer->header->heap;
    uint32_t used = heap->used_runs;
    uint32_t freed = beyond(heap->most_used_runs, used);
    return freed > used && freed > LEAST_HALVING_RUNS;
}

void trim_forget_peak(struct peer *peer)
{
    struct heap_shared *heap = &peer->header->heap;
    heap->most_used_runs = heap->used_runs;
}

/* The gaps that the last draining left do not count, or blocks that cannot move would start one after
 * another.
 */
bool trim_finds_many_gaps(struct peer *peer)
{
    struct heap_shared *heap = &peer->header->heap;
    uint64_t gaps = heap->gap_bytes;
    uint64_t lasting = heap->lasting_gap_bytes;
    if (gaps < lasting) {
        heap->lasting_gap_bytes = gaps;
        return false;
    }
    return gaps - lasting > GAP_BYTES_TOLERATED && gaps - lasting > heap_bytes_in_use(peer) / 3;
}

static uint32_t fill_level(union run_state state)
{
    return state.used * FILL_LEVELS / run_capacity(state.size_class);
}

/* Needs the latch. Says how many runs it has begun to drain. */
static uint32_t drain_class(struct peer *peer, uint32_t size_class)
{
    const uint32_t *first = &peer->header->heap.partial[size_class];
    uint32_t runs_at[FILL_LEVELS] = {0};
    uint64_t gaps = 0;
    for (uint32_t entry = *first; entry; entry = run_at(peer, entry - 1)->next) {
        union run_state state = run_state(peer, entry - 1);
        runs_at[fill_level(state)]++;
        gaps += run_capacity(size_class) - state.used;
    }

    uint32_t quota[FILL_LEVELS] = {0};
    uint64_t spare_runs = gaps / run_capacity(size_class);
    for (uint32_t level = 0; level < DRAINED_FILL_LEVELS; level++) {
        quota[level] = runs_at[level] < spare_runs ? runs_at[level] : (uint32_t)spare_runs;
        spare_runs -= quota[level];
    }

    uint32_t drained = 0;
    for (uint32_t entry = *first; entry;) {
        uint32_t index = entry - 1;
        uint32_t *left = &quota[fill_level(run_state(peer, index))];
        entry = run_at(peer, index)->next;
        if (*left > 0) {
            --*left;
            runs_drain(peer, index);
            drained++;
        }
    }
    return drained;
}

bool trim_begin_draining(struct peer *peer)
{
    heap_flush_cache(peer, CLEANUP_PATIENCE);
    if (!runs_lock_within(peer, CLEANUP_PATIENCE))
        return false;
    struct heap_shared *heap = &peer->header->heap;
    runs_stop_draining(peer); /* what a death has left */
    uint32_t drained = 0;
    for (uint32_t size_class = 0; size_class < HEAP_CLASS_COUNT; size_class++)
        drained += drain_class(peer, size_class);
    heap->lasting_gap_bytes = heap->gap_bytes;
    runs_unlock(peer);
    return drained > 0;
}

bool trim_end_draining(struct peer *peer)
{
    if (!runs_lock_within(peer, CLEANUP_PATIENCE))
        return false;
    runs_stop_draining(peer);
    peer->header->heap.lasting_gap_bytes = peer->header->heap.gap_bytes;
    runs_unlock(peer);
    return true;
}

bool trim_abandon_draining(struct peer *peer)
{
    if (!trim_end_draining(peer))
        return false;
    peer->header->heap.lasting_gap_bytes = 0;
    return true;
}
