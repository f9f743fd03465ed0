/* The write set: what a transaction has written or locked, in order. It lies in the region, so that a
 * cleaner can finish or undo the transaction. An entry names a row and not a version, so acting on it
 * twice is harmless. The oldest chunk stays in the slot between transactions. */
#ifndef CORE_STORAGE_WRITE_SET_H
#define CORE_STORAGE_WRITE_SET_H

#include "core/storage/layout.h"

#define WRITES_PER_CHUNK 125

/* In place of a row: the store's gate. */
#define WRITE_OF_GATE UINT32_MAX
/* In place of a row, after the commit: there is nothing to prune, or an earlier write sees to it. */
#define WRITE_IS_SETTLED (UINT32_MAX - 1)

struct write {
    uint32_t store_id;
    row_id row;
};

static inline bool write_is_of_row(const struct write *write)
{
    return write->row < WRITE_IS_SETTLED;
}

struct write_chunk {
    shm_ref older;
    shm_ref newer;  /* true only below the newest chunk */
    uint32_t first; /* the number of writes[0] */
    _Atomic uint32_t count;
    struct write writes[WRITES_PER_CHUNK];
};

bool write_set_note(struct session *session, struct store *store, row_id row);

/* Forgets the newest write. */
void write_set_take_back(struct session *session);

/* Forgets the writes from number `count` on. */
void write_set_truncate(struct session *session, uint32_t count);

/* Makes the slot's writes the session's, for a cleaner. */
void write_set_adopt(struct session *session);
void write_set_destroy(struct session *session);

/* NULL if the slot has never written. */
static inline struct write_chunk *write_set_newest_chunk(const struct session *session)
{
    shm_ref ref = atomic_load_explicit(&session->slot->txn.writes, memory_order_relaxed);
    return ref ? shm_at(&session->peer, ref) : NULL;
}

/* Goes over the writes from number `first` on, oldest first. */
struct write_cursor {
    struct write_chunk *chunk;
    uint32_t next;
    uint32_t number; /* of the write last returned */
};

static inline struct write_cursor write_set_open(const struct session *session, uint32_t first)
{
    struct write_chunk *chunk = write_set_newest_chunk(session);
    while (chunk && chunk->first > first)
        chunk = shm_at(&session->peer, chunk->older);
    return (struct write_cursor){.chunk = chunk, .next = first};
}

static inline struct write *write_set_next(const struct session *session, struct write_cursor *cursor)
{
    if (cursor->next >= session->txn.write_count || !cursor->chunk)
        return NULL;
    if (cursor->next == cursor->chunk->first + WRITES_PER_CHUNK)
        cursor->chunk = shm_at(&session->peer, cursor->chunk->newer);
    cursor->number = cursor->next++;
    return &cursor->chunk->writes[cursor->number - cursor->chunk->first];
}

/* Inside a read section. NULL if the store is gone. */
static inline struct store *write_set_store(struct session *session, const struct write *write)
{
    return store_find_recent(session, session->txn.recent_stores, write->store_id);
}

/* To be called when a store that the transaction wrote may have gone, before the read section ends. */
void write_set_forget_stores(struct session *session);

#endif
