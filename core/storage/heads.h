/* Row heads: where a store keeps them, and how their ids are handed out and reused. */
#ifndef CORE_STORAGE_HEADS_H
#define CORE_STORAGE_HEADS_H

#include "core/storage/layout.h"

static inline uint32_t level_of_page(uint32_t page)
{
    return 31U - (uint32_t)__builtin_clz(page + 1);
}

static inline uint32_t first_page_of_level(uint32_t level)
{
    return (1U << level) - 1;
}

/* NULL if the row's page has not been made. A page stays until its store goes. */
static inline _Atomic row_head *heads_find(const struct session *session, const struct store *store,
                                           row_id id)
{
    uint32_t page = id / ROWS_PER_PAGE;
    uint32_t level = level_of_page(page);
    shm_ref level_ref = atomic_load_explicit(&store->pages[level], memory_order_acquire);
    if (!level_ref)
        return NULL;
    const _Atomic shm_ref *pages = shm_at(&session->peer, level_ref);
    shm_ref page_ref = atomic_load_explicit(&pages[page - first_page_of_level(level)], memory_order_acquire);
    if (!page_ref)
        return NULL;
    return (_Atomic row_head *)shm_at(&session->peer, page_ref) + id % ROWS_PER_PAGE;
}

static inline row_head heads_read(const struct session *session, const struct store *store, row_id id)
{
    const _Atomic row_head *head = heads_find(session, store, id);
    return head ? atomic_load(head) : 0;
}

/* Makes the row's page if need be. */
_Atomic row_head *heads_provide(struct session *session, struct store *store, row_id id);

/* A row that is the caller's alone until it stores a version in the head. A death leaks the id. */
_Atomic row_head *heads_take(struct session *session, struct store *store, row_id *id);
void heads_give_back(struct store *store, _Atomic row_head *head, row_id id);

/* Frees the pages and versions of a store that nobody can reach. Can be run again after a death. */
void heads_destroy(struct peer *peer, struct store *store);

#endif
