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

#define ROWS_PER_LABEL (ROWS_PER_PAGE / (LAST_LABEL + 1))
#define PAGES_PER_GROUP (LAST_LABEL + 1U)

/* A level's block holds the offsets of its pages, a dead zone for each, and one for each group of them. */
struct heads_zones {
    _Atomic dead_zone *page; /* both NULL if the level has not been made */
    _Atomic dead_zone *group;
    int label; /* of the page within its group */
    uint32_t group_pages;
};

static inline struct heads_zones heads_zones(const struct session *session, const struct store *store,
                                             uint32_t page)
{
    uint32_t level = level_of_page(page);
    uint32_t pages = 1U << level;
    uint32_t position = page - first_page_of_level(level);
    struct heads_zones zones = {
        .label = (int)(position % PAGES_PER_GROUP),
        .group_pages = pages < PAGES_PER_GROUP ? pages : PAGES_PER_GROUP,
    };
    shm_ref level_ref = atomic_load_explicit(&store->pages[level], memory_order_acquire);
    if (level_ref) {
        _Atomic dead_zone *first = (_Atomic dead_zone *)shm_at(&session->peer, level_ref) + pages;
        zones.page = first + position;
        zones.group = first + pages + position / PAGES_PER_GROUP;
    }
    return zones;
}

/* After a new row has been linked. The page comes first, since the group's zone is made from the pages'. A
 * marker sets `has_zones` before it looks at any row, so one of the two sees the other. */
static inline void heads_revive(const struct session *session, const struct store *store, row_id id)
{
    if (!atomic_load(&store->has_zones))
        return;
    struct heads_zones zones = heads_zones(session, store, id / ROWS_PER_PAGE);
    zone_revive(zones.page, (int)(id % ROWS_PER_PAGE / ROWS_PER_LABEL));
    zone_revive(zones.group, zones.label);
}

/* Makes the row's page if need be. */
_Atomic row_head *heads_provide(struct session *session, struct store *store, row_id id);

/* A row that is the caller's alone until it stores a version in the head. A death leaks the id. */
_Atomic row_head *heads_take(struct session *session, struct store *store, row_id *id);
void heads_give_back(struct store *store, _Atomic row_head *head, row_id id);

/* Rows that are linked to each other, and join their store's free list at one stroke. A death leaks the ids.
 */
struct freed_rows {
    struct store *store;
    _Atomic row_head *last;
    row_id first;
    uint32_t count;
};

static inline void heads_free(struct freed_rows *freed, _Atomic row_head *head, row_id id)
{
    atomic_store_explicit(head, HEAD_IS_FREE | (freed->count > 0 ? freed->first + 1 : 0),
                          memory_order_release);
    if (freed->count++ == 0)
        freed->last = head;
    freed->first = id;
}

/* Leaves `freed` empty. */
void heads_list_freed(struct freed_rows *freed);

/* Frees the pages and versions of a store that nobody can reach. Can be run again after a death. */
void heads_destroy(struct peer *peer, struct store *store);

#endif
