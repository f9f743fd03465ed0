#include "core/storage/write_set.h"

#include <string.h>

#include "shm/heap.h"
#include "shm/inject.h"

static __attribute__((noinline)) struct write_chunk *add_chunk(struct session *session,
                                                               struct write_chunk *newest)
{
    struct peer *peer = &session->peer;
    if (session->txn.write_count > MAX_WRITES - WRITES_PER_CHUNK) {
        error_set(session->error, "54000", "a transaction cannot make more than %u changes", MAX_WRITES);
        return NULL;
    }
    shm_ref ref = heap_allocate_reserved(peer, sizeof(struct write_chunk));
    if (!ref)
        return NULL;
    struct write_chunk *chunk = shm_at(peer, ref);
    chunk->older = newest ? shm_ref_of(peer, newest) : 0;
    chunk->first = session->txn.write_count;
    atomic_init(&chunk->count, 0);
    if (newest)
        newest->newer = ref;
    CRASH_POINT(write_chunk_built_not_linked);
    atomic_store_explicit(&session->slot->txn.writes, ref, memory_order_release);
    return chunk;
}

bool write_set_note(struct session *session, struct store *store, row_id row)
{
    if (!session_check_writable(session))
        return false;
    struct txn *txn = &session->txn;
    struct write_chunk *chunk = write_set_newest_chunk(session);
    if (!chunk || txn->write_count == chunk->first + WRITES_PER_CHUNK)
        chunk = add_chunk(session, chunk);
    if (!chunk)
        return false;

    uint32_t place = txn->write_count++ - chunk->first;
    chunk->writes[place] = (struct write){store->id, row};
    atomic_store_explicit(&chunk->count, place + 1, memory_order_release);
    txn->recent_stores[store->id % RECENT_STORES] = store;
    txn->has_work = true;
    return true;
}

void write_set_take_back(struct session *session)
{
    write_set_truncate(session, session->txn.write_count - 1);
}

static __attribute__((noinline)) struct write_chunk *drop_chunk(struct session *session,
                                                                struct write_chunk *newest)
{
    session->slot->txn.writes = newest->older;
    CRASH_POINT(write_chunk_unlinked_not_freed);
    heap_free(&session->peer, shm_ref_of(&session->peer, newest));
    return write_set_newest_chunk(session);
}

void write_set_truncate(struct session *session, uint32_t count)
{
    struct write_chunk *chunk = write_set_newest_chunk(session);
    while (chunk && chunk->older && chunk->first >= count)
        chunk = drop_chunk(session, chunk);
    if (chunk)
        atomic_store_explicit(&chunk->count, count - chunk->first, memory_order_release);
    session->txn.write_count = count;
}

void write_set_adopt(struct session *session)
{
    const struct write_chunk *chunk = write_set_newest_chunk(session);
    session->txn.write_count = chunk ? chunk->first + chunk->count : 0;
    session->txn.has_rewritten_rows = true;
}

void write_set_destroy(struct session *session)
{
    shm_ref chunk = atomic_exchange(&session->slot->txn.writes, 0);
    if (chunk)
        heap_free(&session->peer, chunk);
}

void write_set_forget_stores(struct session *session)
{
    memset(session->txn.recent_stores, 0, sizeof session->txn.recent_stores);
}
