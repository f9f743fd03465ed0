#include "core/storage/garbage.h"

#include "core/isolation/wait.h"
#include "core/storage/chain.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/rcu.h"
#include "shm/wait.h"

#define NOTES_PER_CHUNK 126
#define PASS_INTERVAL (10 * MILLISECOND)
#define FEWEST_CHUNKS_FOR_FULL_PASS 256
#define CHUNKS_PER_STEP 16
#define SKIPS_PER_CHUNK 64 /* chunks passed over that cost as much as one worked off */
#define RECENT_LOG_BYTES ((uint64_t)64 << 10)
#define DROP_PATIENCE (50 * MICROSECOND)
#define GRACE_ATTEMPTS 20
#define GRACE_PAUSE (50 * MICROSECOND)

/* Pruning a row twice does no harm, so notes may be copied before their originals are dropped. */
struct garbage_note {
    uint32_t store_id;
    row_id row;
    uint64_t stamp;
};

struct garbage_chunk {
    _Atomic shm_ref next;
    uint64_t last_stamp; /* set when it is handed over */
    _Atomic uint64_t count;
    struct garbage_note notes[NOTES_PER_CHUNK];
};

static struct garbage_chunk *own_chunk(const struct session *session)
{
    shm_ref ref = atomic_load_explicit(&session->slot->txn.garbage, memory_order_relaxed);
    return ref ? shm_at(&session->peer, ref) : NULL;
}

/* Neighbours in one page that pruning has removed. */
struct gone_rows {
    struct store *store;
    row_id first;
    uint32_t count;
};

/* A mark spreads to the dead rows beside it, so one from within the run stands for all. */
static void mark_gone(struct session *session, const struct gone_rows *gone)
{
    if (gone->count == 2)
        dead_mark_if_gone(session, gone->store, gone->first);
    if (gone->count > 0)
        dead_mark_if_gone(session, gone->store, gone->first + gone->count / 2);
}

static void note_gone(struct session *session, struct gone_rows *gone, struct store *store, row_id row)
{
    if (store != gone->store || row != gone->first + gone->count || row % ROWS_PER_PAGE == 0) {
        mark_gone(session, gone);
        *gone = (struct gone_rows){store, row, 0};
    }
    gone->count++;
}

/* The rows that must wait are marked as dead, unless the aim is room and they are few. */
enum prune_aim {
    PRUNE_FOR_ROOM,
    PRUNE_FOR_READS, /* may come at every commit, so it passes over the marked notes that still wait */
    PRUNE_ALL,
};

/* Unless they come straight from small commits, the rows have left the cache. */
static void prefetch_rows(struct session *session, const struct garbage_chunk *chunk, struct store **stores)
{
    bool is_large = session->txn.write_count > NOTES_PER_CHUNK;
    if (!is_large && session->txn.last_stamp_seen < chunk->notes[0].stamp + RECENT_LOG_BYTES)
        return;
    for (uint64_t i = 0; i < chunk->count; i++)
        chain_prefetch(session, store_find_recent(session, stores, chunk->notes[i].store_id),
                       chunk->notes[i].row);
}

static void prune_chunk(struct session *session, struct garbage_chunk *chunk, enum prune_aim aim)
{
    struct txn *txn = &session->txn;
    struct snapshot_set snapshots;
    snapshot_set_collect(session, &snapshots);
    struct store *stores[RECENT_STORES] = {0};
    uint64_t count = chunk->count;
    uint64_t first =
        aim == PRUNE_FOR_READS && snapshots.oldest == txn->oldest_when_marked ? txn->marked_notes : 0;
    uint64_t kept = first;
    struct gone_rows gone = {0};
    struct freed_rows freed = {0};

    rcu_enter(&session->peer);
    if (aim == PRUNE_FOR_ROOM)
        prefetch_rows(session, chunk, stores);
    for (uint64_t i = first; i < count; i++) {
        struct garbage_note note = chunk->notes[i];
        struct store *store = store_find_recent(session, stores, note.store_id);
        if (!store)
            continue;
        if (store != freed.store)
            heads_list_freed(&freed);
        freed.store = store;
        enum pruned_row outcome = chain_prune(session, &freed, note.row, note.stamp, &snapshots);
        if (outcome == PRUNED_IN_PART)
            chunk->notes[kept++] = note;
        else if (outcome == PRUNED_AWAY)
            note_gone(session, &gone, store, note.row);
    }
    mark_gone(session, &gone);
    heads_list_freed(&freed);
    bool marks = aim != PRUNE_FOR_ROOM || kept > NOTES_PER_CHUNK / 2;
    for (uint64_t i = first; marks && i < kept; i++) {
        struct store *store = store_find_recent(session, stores, chunk->notes[i].store_id);
        if (store)
            dead_mark_committed(session, store, chunk->notes[i].row);
    }
    rcu_exit(&session->peer);
    txn->marked_notes = marks ? kept : 0;
    txn->oldest_when_marked = snapshots.oldest;
    CRASH_POINT(garbage_pruned_not_dropped);
    atomic_store_explicit(&chunk->count, kept, memory_order_release);
}

static void hand_over(struct session *session, struct garbage_chunk *chunk)
{
    struct txn_shared *shared = &session->shared->txn;
    session->txn.marked_notes = 0;
    chunk->last_stamp = 0;
    for (uint64_t i = 0; i < chunk->count; i++) {
        if (chunk->notes[i].stamp > chunk->last_stamp)
            chunk->last_stamp = chunk->notes[i].stamp;
    }

    shm_ref ref = atomic_exchange(&session->slot->txn.garbage, 0);
    CRASH_POINT(garbage_given_up_not_listed);
    shm_ref first = shared->deferred_garbage;
    do {
        chunk->next = first;
    } while (!atomic_compare_exchange_strong(&shared->deferred_garbage, &first, ref));
    shared->deferred_chunks++;
}

static __attribute__((noinline)) struct garbage_chunk *make_room(struct session *session,
                                                                 struct garbage_chunk *chunk)
{
    if (chunk) {
        prune_chunk(session, chunk, PRUNE_FOR_ROOM);
        if (chunk->count <= NOTES_PER_CHUNK / 2)
            return chunk;
        hand_over(session, chunk);
    }

    shm_ref ref = heap_try_allocate_reserved(&session->peer, sizeof *chunk);
    if (!ref)
        return NULL;
    chunk = shm_at(&session->peer, ref);
    atomic_init(&chunk->count, 0);
    session->slot->txn.garbage = ref;
    return chunk;
}

void garbage_note(struct session *session, uint32_t store_id, row_id row, uint64_t stamp)
{
    /* With no memory for the note, the old version stays until the row is next written. */
    struct garbage_chunk *chunk = own_chunk(session);
    if (!chunk || atomic_load_explicit(&chunk->count, memory_order_relaxed) == NOTES_PER_CHUNK)
        chunk = make_room(session, chunk);
    if (!chunk)
        return;
    uint64_t count = atomic_load_explicit(&chunk->count, memory_order_relaxed);
    chunk->notes[count] = (struct garbage_note){store_id, row, stamp};
    atomic_store_explicit(&chunk->count, count + 1, memory_order_release);
}

/* Others push at the front of the list meanwhile, and nobody else changes it further back. */
static bool unlink_deferred(struct session *session, _Atomic shm_ref *link, shm_ref ref)
{
    const struct garbage_chunk *chunk = shm_at(&session->peer, ref);
    shm_ref expected = ref;
    if (!atomic_compare_exchange_strong(link, &expected, chunk->next))
        return false;
    CRASH_POINT(garbage_unlisted_not_freed);
    heap_free(&session->peer, ref);
    session->shared->txn.deferred_chunks--;
    return true;
}

/* Takes the notes of deferred chunks as its own, which prunes them and packs what is left. Goes on from the
 * cursor for about `most_chunks`, and is true at the end of the list. */
static bool work_off_deferred(struct session *session, uint64_t until_stamp, uint64_t most_chunks)
{
    struct txn_shared *shared = &session->shared->txn;
    struct garbage_chunk *passed = shared->pass_cursor ? shm_at(&session->peer, shared->pass_cursor) : NULL;
    _Atomic shm_ref *link = passed ? &passed->next : &shared->deferred_garbage;
    shm_ref ref = *link;
    for (uint64_t cost = 0; ref && cost / SKIPS_PER_CHUNK < most_chunks; cost++) {
        struct garbage_chunk *chunk = shm_at(&session->peer, ref);
        shm_ref next = chunk->next;
        if (chunk->last_stamp <= until_stamp) {
            for (uint64_t i = 0; i < chunk->count; i++)
                garbage_note(session, chunk->notes[i].store_id, chunk->notes[i].row, chunk->notes[i].stamp);
            chunk->count = 0;
            cost += SKIPS_PER_CHUNK;
        }
        if (chunk->count > 0 || !unlink_deferred(session, link, ref)) {
            link = &chunk->next;
            shared->pass_cursor = ref;
        }
        ref = next;
    }
    return ref == 0;
}

static void prune_own_notes(struct session *session, enum prune_aim aim)
{
    struct garbage_chunk *chunk = own_chunk(session);
    if (chunk)
        prune_chunk(session, chunk, aim);
    session->txn.garbage_bytes = 0;
    session->txn.dead_steps = 0;
}

void garbage_flush(struct session *session)
{
    prune_own_notes(session, PRUNE_ALL);
    struct garbage_chunk *chunk = own_chunk(session);
    if (chunk && chunk->count > 0)
        hand_over(session, chunk);
    else if (chunk)
        heap_free(&session->peer, atomic_exchange(&session->slot->txn.garbage, 0));
}

/* A full pass also drops superseded notes behind an old snapshot, so it runs when the list has grown by half.
 */
static bool needs_full_pass(const struct txn_shared *shared)
{
    int32_t before = (int32_t)shared->deferred_after_last_pass;
    return (int32_t)shared->deferred_chunks >= before + before / 2 + FEWEST_CHUNKS_FOR_FULL_PASS;
}

/* The cursor is forgotten first, since its chunk may be freed from here on. */
static void begin_pass(struct txn_shared *shared, enum garbage_pass pass, uint64_t oldest)
{
    shared->pass_cursor = 0;
    shared->oldest_at_last_pass = oldest;
    CRASH_POINT(garbage_pass_reset_not_begun);
    shared->pass = pass;
}

/* Under the latch, which it releases. */
static void continue_pass(struct session *session, uint64_t oldest, uint64_t most_chunks)
{
    struct txn_shared *shared = &session->shared->txn;
    bool is_full = shared->pass == PASS_FULL;
    if (shared->pass == PASS_NONE || work_off_deferred(session, is_full ? UINT64_MAX : oldest, most_chunks)) {
        shared->pass = PASS_NONE;
        shared->next_pass_time = clock_now() + PASS_INTERVAL;
        if (is_full || shared->deferred_chunks < shared->deferred_after_last_pass)
            shared->deferred_after_last_pass = shared->deferred_chunks;
    }
    shared->deferred_after_last_step = shared->deferred_chunks;
    latch_release(&shared->garbage_latch);
    garbage_flush(session);
    rcu_reclaim_or_hand_over(&session->peer);
}

static bool lock_deferred(struct session *session, uint64_t *oldest)
{
    if (latch_try_acquire(&session->peer, &session->shared->txn.garbage_latch) == LATCH_BUSY)
        return false;
    struct snapshot_set snapshots;
    snapshot_set_collect(session, &snapshots);
    *oldest = snapshots.oldest;
    return true;
}

static void run_whole_pass(struct session *session, enum garbage_pass pass)
{
    uint64_t oldest = 0;
    if (!lock_deferred(session, &oldest))
        return;
    begin_pass(&session->shared->txn, pass, oldest);
    continue_pass(session, oldest, UINT64_MAX);
}

/* A step outdoes what has been deferred since the last, so every pass ends. */
static void take_step(struct session *session)
{
    struct txn_shared *shared = &session->shared->txn;
    uint64_t oldest = 0;
    if (!lock_deferred(session, &oldest))
        return;
    int32_t growth = (int32_t)(shared->deferred_chunks - shared->deferred_after_last_step);
    if (shared->pass == PASS_NONE && needs_full_pass(shared))
        begin_pass(shared, PASS_FULL, oldest);
    else if (shared->pass == PASS_NONE && oldest != shared->oldest_at_last_pass)
        begin_pass(shared, PASS_RELEASED, oldest);
    continue_pass(session, oldest, CHUNKS_PER_STEP + (growth > 0 ? 2 * (uint64_t)growth : 0));
}

static bool tend_deferred(struct session *session)
{
    struct txn_shared *shared = &session->shared->txn;
    uint64_t now = clock_now();

    /* A time far ahead was written by a process in another time namespace. */
    uint64_t due = atomic_load_explicit(&shared->next_pass_time, memory_order_relaxed);
    if (now >= due || due - now > PASS_INTERVAL)
        shared->next_pass_time = now + PASS_INTERVAL;
    else if (shared->pass == PASS_NONE || latch_owner(&shared->garbage_latch) != 0)
        return false;
    take_step(session);
    return shared->deferred_garbage != 0;
}

/* Freeing a large table or index takes milliseconds, which the next writer would pay if it were handed over.
 * Most statements that are in the way end in far less. */
static void try_to_free_dropped_storage(struct session *session)
{
    uint64_t deadline = clock_now() + DROP_PATIENCE;
    const struct garbage_chunk *chunk = own_chunk(session);
    do {
        prune_own_notes(session, PRUNE_ALL);
    } while (chunk && chunk->count > 0 && clock_now() < deadline);
    while (!rcu_reclaim(&session->peer) && clock_now() < deadline)
        caa_cpu_relax();
}

bool garbage_maintain(struct session *session)
{
    struct txn *txn = &session->txn;
    if (txn->dropped_storage)
        try_to_free_dropped_storage(session);

    /* A connection that goes idle now must not sit on a table's worth of memory. */
    if (txn->dropped_storage || txn->garbage_bytes > MOST_UNPRUNED_BYTES) {
        txn->dropped_storage = false;
        garbage_flush(session);
        rcu_reclaim_or_hand_over(&session->peer);
    } else if (session->txn.dead_steps > DEAD_STEPS_TOLERATED) {
        prune_own_notes(session, PRUNE_FOR_READS);
    }
    if (txn->held_back_pruning) {
        txn->held_back_pruning = false;
        if (session->shared->txn.deferred_garbage)
            run_whole_pass(session, PASS_RELEASED);
    }
    return atomic_load_explicit(&session->shared->txn.deferred_garbage, memory_order_relaxed) &&
           tend_deferred(session);
}

void garbage_collect_now(struct session *session)
{
    run_whole_pass(session, PASS_FULL);
    for (int attempt = 0; attempt < GRACE_ATTEMPTS && !rcu_reclaim(&session->peer); attempt++)
        sleep_for(GRACE_PAUSE);
    heap_flush_cache(&session->peer, CLEANUP_PATIENCE);
}

bool garbage_collect_everything(struct session *session)
{
    for (uint32_t slot = 0; slot < peer_slots_touched(&session->peer); slot++) {
        if (peer_slot_is_dead(&session->peer, slot))
            return wait_restart_for_dead_peer(session);
    }

    struct error failure = *session->error;
    struct heap_usage before;
    struct heap_usage after;
    heap_measure(&session->peer, &before);

    garbage_collect_now(session);

    heap_measure(&session->peer, &after);
    *session->error = failure;
    return after.block_bytes < before.block_bytes;
}
