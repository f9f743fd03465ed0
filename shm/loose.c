#include "shm/loose.h"

#include "shm/inject.h"
#include "shm/pool.h"

#define UNITS_PER_RUN (RUN_SIZE / LOOSE_UNIT)

static _Atomic shm_ref *current_run(const struct peer *peer)
{
    return &peer->header->heap.loose_run;
}

static _Atomic uint64_t *state_word(const struct peer *peer, shm_ref address)
{
    return &run_at(peer, run_of_block(peer, address))->state;
}

shm_ref loose_take_block(struct peer *peer, size_t size)
{
    shm_ref start = atomic_load(current_run(peer));
    if (!start || size > RUN_SIZE)
        return 0;
    size_t units = size / LOOSE_UNIT + 1;

    /* The run may have been replaced by now. That does no harm while it is still a loose one. */
    union run_state seen = {atomic_load(state_word(peer, start))};
    while (seen.kind == RUN_LOOSE && seen.carved + units <= UNITS_PER_RUN) {
        union run_state next = seen;
        next.carved += (uint16_t)units;
        next.used++;
        if (atomic_compare_exchange_weak(state_word(peer, start), &seen.word, next.word))
            return start + (uint64_t)seen.carved * LOOSE_UNIT;
    }
    return 0;
}

/* If a late reader takes a block first, returning that block comes here again. */
static void free_if_finished(struct peer *peer, shm_ref start)
{
    union run_state seen = {atomic_load(state_word(peer, start))};
    if (seen.used == 0 && start != atomic_load(current_run(peer)) &&
        atomic_compare_exchange_strong(state_word(peer, start), &seen.word, 0))
        pool_put(peer, run_of_block(peer, start));
}

void loose_return_block(struct peer *peer, shm_ref block)
{
    union run_state one_block = {.used = 1};
    atomic_fetch_sub(state_word(peer, block), one_block.word);
    free_if_finished(peer, run_start(peer, run_of_block(peer, block)));
}

void loose_renew_if_low(struct peer *peer)
{
    shm_ref old = atomic_load_explicit(current_run(peer), memory_order_relaxed);
    if (old && run_state(peer, run_of_block(peer, old)).carved <= UNITS_PER_RUN / 2)
        return;
    shm_ref fresh = runs_take_loose(peer);
    if (!fresh)
        return;
    CRASH_POINT(loose_run_taken_not_named);
    atomic_store(current_run(peer), fresh);
    if (old)
        free_if_finished(peer, old);
}
