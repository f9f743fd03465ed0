/* Building an index beside running writers. The index is published first and filled afterwards, while
 * a writer links its version first and reads the list of indexes afterwards, so every version is
 * entered by at least one of the two. */
#include "core/state/companion.h"
#include "core/storage/chain.h"
#include "core/storage/directory.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/resource.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

#define PREFETCH_DISTANCE 8 /* rows; updates scatter a table's versions over the region */

/* Latched, so that no version is cut out just before its entry goes in. */
static bool enter_latched_row(struct session *session, struct store *store, struct index *index, row_id id)
{
    struct chain chain;
    enum chain_outcome outcome = chain_latch(&chain, session, store, id, CHAIN_WAIT_OR_FAIL);
    if (outcome != CHAIN_LATCHED)
        return outcome == CHAIN_NO_SUCH_ROW;
    bool is_entered = true;
    const struct version *version = chain_newest(&chain);
    for (; version && is_entered; version = version_older(session, version)) {
        bool is_contested = false;
        if (version_kind(version) == VERSION_DATA)
            is_entered =
                index_entry_add(session, index, (struct row){version_record(version), id}, &is_contested);
    }
    CRASH_POINT(index_partly_built);
    chain_unlatch(&chain);
    return is_entered;
}

static bool is_at_rest(const struct session *session, row_head head)
{
    const struct version *version = version_newest(session, head);
    return version && !head_token(head) && !(version_stamp(version) & STAMP_IS_PENDING) &&
           version_kind(version) == VERSION_DATA && !version_older(session, version);
}

/* Most rows have one committed version, and latching them would take their heads out of every other
 * processor's cache. Such a version cannot be cut out while the head stays as it is. */
static bool enter_row(struct session *session, struct store *store, struct index *index, row_id id)
{
    row_head head = heads_read(session, store, id);
    if (!is_at_rest(session, head))
        return enter_latched_row(session, store, index, id);

    struct row row = {version_record(version_newest(session, head)), id};
    bool is_contested = false;
    CRASH_POINT(index_partly_built);
    if (!index_entry_add(session, index, row, &is_contested))
        return false;

    /* Pairs with the latch of whoever cuts the version out: they find our entry, or we see their head. */
    atomic_thread_fence(memory_order_seq_cst);
    if (heads_read(session, store, id) == head)
        return true;
    index_entry_remove(session, index, row);
    return enter_latched_row(session, store, index, id);
}

/* The key that is too long may be that of a row which has been deleted, and not pruned yet. */
static bool prune_and_enter_again(struct session *session, struct store *store, struct index *index,
                                  row_id id)
{
    if (!error_is(session->error, "54008"))
        return false;
    struct snapshot_set snapshots;
    snapshot_set_collect(session, &snapshots);
    struct freed_rows freed = {.store = store};
    (void)chain_prune(session, &freed, id, 0, &snapshots);
    heads_list_freed(&freed);
    return enter_row(session, store, index, id);
}

static bool enter_page(struct session *session, struct store *store, struct index *index, uint64_t first,
                       uint64_t end)
{
    bool is_entered = true;
    rcu_enter(&session->peer);
    for (uint64_t id = first; is_entered && id < end && id < first + ROWS_PER_PAGE; id++) {
        if (id + PREFETCH_DISTANCE < end)
            __builtin_prefetch(
                version_newest(session, heads_read(session, store, (row_id)(id + PREFETCH_DISTANCE))));
        is_entered = enter_row(session, store, index, (row_id)id) ||
                     prune_and_enter_again(session, store, index, (row_id)id);
    }
    rcu_exit(&session->peer);
    return is_entered;
}

static struct index *index_build(struct session *session, struct store *store, struct row resource_row)
{
    struct index *index = resource_make_index(session, store, resource_row);
    if (!index || !directory_add_index(session, store, index))
        return NULL;
    session->txn.held_back_pruning = true;
    uint64_t end = atomic_load(&store->row_count);
    for (uint64_t first = 0; first < end; first += ROWS_PER_PAGE) {
        if (!enter_page(session, store, index, first, end) || !heap_check_reserve(&session->peer) ||
            !session_check_interrupt(session))
            return NULL;
    }
    return index;
}

struct index *index_create(struct session *session, struct store *store, uint32_t id,
                           const struct index_column *columns, size_t column_count,
                           enum uniqueness uniqueness)
{
    session = session_holding(session, store);
    if (column_count > INDEX_MAX_COLUMNS) {
        error_set(session->error, "54008", "an index cannot have more than %d columns", INDEX_MAX_COLUMNS);
        return NULL;
    }
    struct resource resource = {STORAGE_INDEX, store->id, id, (uint8_t)uniqueness, (uint8_t)column_count};
    struct row row;
    return resource_insert(session, &resource, columns, &row) ? index_build(session, store, row) : NULL;
}

bool index_drop(struct session *session, struct txn_statement *statement, struct index *index)
{
    struct txn_statement room;
    statement = statement_holding(session, statement, index, &room);
    session = session_holding(session, index);
    return resource_delete(session, statement, index->resource_row);
}
