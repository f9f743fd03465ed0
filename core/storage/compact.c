#include "core/storage/compact.h"

#include "core/isolation/snapshot.h"
#include "core/storage/heads.h"
#include "core/storage/lender.h"
#include "core/storage/resource.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/rcu.h"
#include "shm/trim.h"

#define PARKED_PER_CHUNK 125
#define MOVED_BYTES_PER_EFFORT 16
#define EFFORT_PER_MOVE 16
#define LONG_READER_LAG ((uint64_t)64 << 20) /* in bytes of log */

/* A list, newest first, which only the holder of the compaction latch touches. */
struct parked_chunk {
    _Atomic shm_ref older;
    _Atomic uint64_t stamp; /* no later snapshot has seen these blocks */
    _Atomic uint64_t count;
    shm_ref blocks[PARKED_PER_CHUNK];
};

struct pass {
    struct session *session;
    struct peer *peer;
    struct compaction *shared;
    uint64_t effort;    /* left for this step */
    bool holds_no_rows; /* this connection's snapshots need no waiting for */
};

static void spend(struct pass *pass, uint64_t effort)
{
    pass->effort = pass->effort > effort ? pass->effort - effort : 0;
}

/* With room for a version and its lender. */
static struct parked_chunk *chunk_with_room(struct pass *pass)
{
    shm_ref newest = pass->shared->parked;
    struct parked_chunk *chunk = newest ? shm_at(pass->peer, newest) : NULL;
    if (chunk && chunk->count + 2 <= PARKED_PER_CHUNK)
        return chunk;
    shm_ref ref = heap_try_allocate_reserved(pass->peer, sizeof *chunk);
    if (!ref)
        return NULL;
    chunk = shm_at(pass->peer, ref);
    atomic_init(&chunk->older, newest);
    atomic_init(&chunk->stamp, 0);
    atomic_init(&chunk->count, 0);
    pass->shared->parked = ref;
    return chunk;
}

/* The stamp is read after the head was swung, so whoever read the old head has no later one. */
static void park(struct pass *pass, struct parked_chunk *chunk, const struct version *version)
{
    uint64_t count = atomic_load_explicit(&chunk->count, memory_order_relaxed);
    atomic_store_explicit(&chunk->stamp, atomic_load(&pass->session->shared->log.tail), memory_order_relaxed);
    chunk->blocks[count] = shm_ref_of(pass->peer, version);
    atomic_store_explicit(&chunk->count, count + 1, memory_order_release);
}

/* Unlike pruning, this must tell a snapshot of the newest commit from none at all. */
static uint64_t oldest_snapshot(const struct pass *pass)
{
    const struct session *session = pass->session;
    uint64_t oldest = UINT64_MAX;
    for (uint32_t slot = 0; slot < peer_slots_touched(&session->peer); slot++) {
        uint64_t stamp = snapshot_oldest_in_slot(session, slot);
        if (stamp != 0 && stamp < oldest && !(slot == session->peer.index && pass->holds_no_rows))
            oldest = stamp;
    }
    return oldest;
}

/* Each is forgotten before it is retired: a death leaks it, and never frees it twice. */
static void retire_first_chunk(struct pass *pass, _Atomic shm_ref *link)
{
    struct parked_chunk *chunk = shm_at(pass->peer, *link);
    for (uint64_t count = chunk->count; count > 0; count--) {
        atomic_store_explicit(&chunk->count, count - 1, memory_order_release);
        CRASH_POINT(parked_version_forgotten_not_retired);
        rcu_retire(pass->peer, chunk->blocks[count - 1]);
    }
    heap_free(pass->peer, atomic_exchange(link, chunk->older));
}

/* Only when the newest may go, so that a long reader does not have every step walk the list. */
static void release_parked(struct pass *pass)
{
    _Atomic shm_ref *newest = &pass->shared->parked;
    if (!*newest || ((struct parked_chunk *)shm_at(pass->peer, *newest))->stamp >= oldest_snapshot(pass))
        return;
    while (*newest)
        retire_first_chunk(pass, newest);
    rcu_reclaim_or_hand_over(pass->peer);
}

static struct version *copy_version(struct pass *pass, const struct version *version)
{
    const struct record *record = version_record(version);
    size_t size = (size_t)(record->bytes + record_size(record) - (const uint8_t *)version);
    shm_ref ref = heap_try_allocate_reserved(pass->peer, size);
    spend(pass, EFFORT_PER_MOVE + size / MOVED_BYTES_PER_EFFORT);
    return ref ? memcpy(shm_at(pass->peer, ref), version, size) : NULL;
}

static void discard(struct pass *pass, const struct version *copy)
{
    if (copy)
        heap_free(pass->peer, shm_ref_of(pass->peer, copy));
}

static bool is_draining(const struct pass *pass, const struct version *version)
{
    return version && block_is_draining(pass->peer, shm_ref_of(pass->peer, version));
}

/* A row that is being written, or has old versions, stays where it is. */
static void move_row(struct pass *pass, _Atomic row_head *head, row_head seen)
{
    const struct version *version = version_newest(pass->session, seen);
    if (head_token(seen) || !state_is_plainly_visible(version_state(version), UINT64_MAX) ||
        version_older_ref(version))
        return;
    const struct version *lender = version_lender(version);
    bool moves_lender = is_draining(pass, lender);
    struct parked_chunk *chunk = moves_lender || is_draining(pass, version) ? chunk_with_room(pass) : NULL;
    if (!chunk)
        return;

    struct version *new_lender = moves_lender ? copy_version(pass, lender) : NULL;
    struct version *copy = new_lender || !moves_lender ? copy_version(pass, version) : NULL;
    if (copy && lender)
        record_change_lender(version_record(copy), version_record(new_lender ? new_lender : lender));
    CRASH_POINT(row_copied_not_moved);
    if (!copy || !atomic_compare_exchange_strong(head, &seen, head_make(shm_ref_of(pass->peer, copy), 0))) {
        discard(pass, copy);
        discard(pass, new_lender);
        return;
    }
    CRASH_POINT(row_moved_not_parked);
    park(pass, chunk, version);
    if (new_lender)
        park(pass, chunk, lender);
}

/* Most rows are passed by their heads alone. */
static void move_rows_of_page(struct pass *pass, const struct store *store, row_id first)
{
    _Atomic row_head *heads = heads_find(pass->session, store, first);
    bool has_loans = atomic_load_explicit(&store->has_loans, memory_order_relaxed);
    for (uint32_t i = 0; heads && i < ROWS_PER_PAGE; i++) {
        row_head seen = atomic_load_explicit(&heads[i], memory_order_acquire);
        if (head_ref(seen) && (has_loans || block_is_draining(pass->peer, head_ref(seen))))
            move_row(pass, &heads[i], seen);
    }
}

/* NULL if that row describes no table's store. The catalog compares records by their addresses. */
static struct store *store_described_by(struct session *session, row_id id)
{
    const struct version *version = version_newest(session, heads_read(session, resource_store(session), id));
    struct resource resource;
    if (!version || !resource_read(version_record(version), &resource) || resource.kind != STORAGE_STORE)
        return NULL;
    struct store *store = store_find(session, resource.store_id);
    return store && !store_is_system(store) ? store : NULL;
}

/* True once every store has been gone over. */
static bool move_rows(struct pass *pass)
{
    struct compaction *shared = pass->shared;
    while (shared->next_resource < resource_store(pass->session)->row_count) {
        if (pass->effort == 0)
            return false;
        rcu_enter(pass->peer);
        const struct store *store = store_described_by(pass->session, shared->next_resource);
        if (store && (uint64_t)shared->next_page * ROWS_PER_PAGE < store->row_count) {
            move_rows_of_page(pass, store, shared->next_page++ * ROWS_PER_PAGE);
            spend(pass, ROWS_PER_PAGE);
        } else {
            shared->next_resource++;
            shared->next_page = 0;
            spend(pass, EFFORT_PER_MOVE);
        }
        rcu_exit(pass->peer);
    }
    return true;
}

static void begin(struct pass *pass)
{
    pass->shared->next_resource = 0;
    pass->shared->next_page = 0;

    /* Set first, so that after a death somebody ends the draining. */
    pass->shared->is_under_way = true;
    if (!trim_begin_draining(pass->peer))
        pass->shared->next_resource = UINT32_MAX;
}

static struct pass pass_of(struct session *session, uint64_t effort, uint32_t idle_statements)
{
    return (struct pass){session, &session->peer, &session->shared->txn.compaction, effort,
                         session->txn.open_statements <= idle_statements};
}

static void advance(struct pass *pass)
{
    bool has_moved_all = move_rows(pass);
    release_parked(pass);
    if (has_moved_all && !pass->shared->parked && trim_end_draining(pass->peer))
        pass->shared->is_under_way = false;
}

/* Such a reader keeps the original of every row that moves, and with it the run that was to be emptied. */
static bool meets_long_reader(const struct pass *pass)
{
    uint64_t oldest = oldest_snapshot(pass);
    return oldest != UINT64_MAX && atomic_load(&pass->session->shared->log.tail) - oldest > LONG_READER_LAG;
}

static void abandon(struct pass *pass)
{
    if (pass->shared->is_under_way && trim_abandon_draining(pass->peer))
        pass->shared->is_under_way = false;
}

static void begin_or_advance(struct pass *pass)
{
    if (!pass->shared->is_under_way && trim_finds_many_gaps(pass->peer))
        begin(pass);
    if (pass->shared->is_under_way)
        advance(pass);
}

void compact_step(struct session *session, uint64_t effort)
{
    struct pass pass = pass_of(session, effort, 0);
    bool is_due = pass.shared->is_under_way || pass.shared->parked || trim_finds_many_gaps(pass.peer);
    if (!is_due || latch_try_acquire(pass.peer, &pass.shared->latch) == LATCH_BUSY)
        return;
    release_parked(&pass);
    if (meets_long_reader(&pass))
        abandon(&pass);
    else
        begin_or_advance(&pass);
    latch_release(&pass.shared->latch);
}

void compact_now(struct session *session, uint32_t idle_statements)
{
    struct pass pass = pass_of(session, UINT64_MAX, idle_statements);
    if (latch_try_acquire(pass.peer, &pass.shared->latch) == LATCH_BUSY)
        return;
    release_parked(&pass);
    begin(&pass);
    advance(&pass);
    latch_release(&pass.shared->latch);
}
