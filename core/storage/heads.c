#include "core/storage/heads.h"

#include "core/storage/lender.h"
#include "core/storage/version.h"
#include "shm/heap.h"
#include "shm/inject.h"

/* What deleting a row takes before it gives anything back: a version, a write and a pruning note.
 * So much is kept in the heap's reserve for every row, and DELETE works in a full region. */
#define DELETION_BYTES_PER_ROW 48
#define RESERVE_PER_PAGE ((int64_t)DELETION_BYTES_PER_ROW * ROWS_PER_PAGE)

/* A table's first page may hold only a row or two; the reserve's fixed part stands in for it. */
static int64_t reserve_for_page(uint32_t page)
{
    return page == 0 ? 0 : RESERVE_PER_PAGE;
}

static shm_ref provide_block(struct peer *peer, _Atomic shm_ref *place, size_t size, int64_t reserve)
{
    shm_ref existing = atomic_load(place);
    if (existing)
        return existing;
    shm_ref block = heap_allocate_zeroed(peer, size);
    if (!block)
        return 0;
    CRASH_POINT(row_page_built_not_linked);
    if (!atomic_compare_exchange_strong(place, &existing, block)) {
        heap_free(peer, block);
        return existing;
    }
    heap_adjust_reserve(peer, reserve);
    return block;
}

static size_t level_size(uint32_t level)
{
    size_t pages = (size_t)1 << level;
    size_t groups = (pages + PAGES_PER_GROUP - 1) / PAGES_PER_GROUP;
    return pages * sizeof(shm_ref) + (pages + groups) * sizeof(dead_zone);
}

static __attribute__((noinline)) _Atomic row_head *make_page(struct session *session, struct store *store,
                                                             row_id id)
{
    struct peer *peer = &session->peer;
    uint32_t page = id / ROWS_PER_PAGE;
    uint32_t level = level_of_page(page);
    shm_ref level_ref = provide_block(peer, &store->pages[level], level_size(level), 0);
    if (!level_ref)
        return NULL;
    _Atomic shm_ref *place = (_Atomic shm_ref *)shm_at(peer, level_ref) + (page - first_page_of_level(level));
    if (!provide_block(peer, place, ROWS_PER_PAGE * sizeof(row_head), reserve_for_page(page)))
        return NULL;
    return heads_find(session, store, id);
}

_Atomic row_head *heads_provide(struct session *session, struct store *store, row_id id)
{
    _Atomic row_head *head = heads_find(session, store, id);
    return head ? head : make_page(session, store, id);
}

static uint64_t next_free_list(uint64_t list, uint32_t first_plus_one)
{
    return ((list >> 32) + 1) << 32 | first_plus_one;
}

static _Atomic row_head *take_free_row(struct session *session, struct store *store, row_id *id)
{
    uint64_t list = atomic_load(&store->free_rows);
    while ((uint32_t)list != 0) {
        *id = (uint32_t)list - 1;
        _Atomic row_head *head = heads_find(session, store, *id);
        uint64_t rest = next_free_list(list, (uint32_t)atomic_load(head));
        if (atomic_compare_exchange_strong(&store->free_rows, &list, rest)) {
            atomic_fetch_sub_explicit(&store->free_count, 1, memory_order_relaxed);
            return head;
        }
    }
    return NULL;
}

/* The number of an unmade page that is now the caller's alone. */
static bool claim_gap(struct session *session, struct store *store, uint32_t *page)
{
    uint32_t end = atomic_load(&store->gaps_end);
    while (end > 0) {
        if (!atomic_compare_exchange_weak(&store->gaps_end, &end, end - 1))
            continue;
        *page = --end;
        if (!heads_find(session, store, *page * ROWS_PER_PAGE))
            return true;
    }
    return false;
}

/* Takes the page's first row and lists the others. In a full region its ids are lost until the next load. */
static __attribute__((noinline)) _Atomic row_head *fill_gap(struct session *session, struct store *store,
                                                            uint32_t page, row_id *id)
{
    *id = page * ROWS_PER_PAGE;
    _Atomic row_head *heads = heads_provide(session, store, *id);
    if (!heads)
        return NULL;
    atomic_fetch_sub_explicit(&store->free_count, ROWS_PER_PAGE, memory_order_relaxed);
    struct freed_rows others = {.store = store};
    for (uint32_t i = ROWS_PER_PAGE - 1; i > 0; i--)
        heads_free(&others, &heads[i], *id + i);
    heads_list_freed(&others);
    return heads;
}

_Atomic row_head *heads_take(struct session *session, struct store *store, row_id *id)
{
    _Atomic row_head *head = take_free_row(session, store, id);
    if (head)
        return head;
    uint32_t gap = 0;
    if (claim_gap(session, store, &gap))
        return fill_gap(session, store, gap, id);

    /* The page comes first, so that a full region wastes no id. */
    uint64_t count = atomic_load(&store->row_count);
    do {
        if (count >= MAX_ROWS) {
            error_set(session->error, "54000", "a table cannot hold more than %llu rows",
                      (unsigned long long)MAX_ROWS);
            return NULL;
        }
        *id = (row_id)count;
        head = heads_provide(session, store, *id);
    } while (head && !atomic_compare_exchange_strong(&store->row_count, &count, count + 1));
    return head;
}

void heads_list_freed(struct freed_rows *freed)
{
    if (freed->count == 0)
        return;
    struct store *store = freed->store;
    uint64_t list = atomic_load(&store->free_rows);
    do {
        atomic_store_explicit(freed->last, HEAD_IS_FREE | (uint32_t)list, memory_order_release);
        CRASH_POINT(row_freed_not_listed);
    } while (
        !atomic_compare_exchange_strong(&store->free_rows, &list, next_free_list(list, freed->first + 1)));
    atomic_fetch_add_explicit(&store->free_count, freed->count, memory_order_relaxed);
    freed->count = 0;
}

void heads_give_back(struct store *store, _Atomic row_head *head, row_id id)
{
    heads_list_freed(&(struct freed_rows){.store = store, .last = head, .first = id, .count = 1});
}

static void free_versions(struct peer *peer, _Atomic row_head *heads)
{
    for (uint32_t i = 0; i < ROWS_PER_PAGE; i++) {
        shm_ref ref = head_ref(atomic_load_explicit(&heads[i], memory_order_relaxed));
        while (ref) {
            const struct version *version = shm_at(peer, ref);
            shm_ref older = version_older_ref(version);
            const struct version *lender = lender_left_by(peer, version, NULL, NULL);
            atomic_store_explicit(&heads[i], head_make(older, 0), memory_order_relaxed);
            atomic_signal_fence(memory_order_seq_cst);
            if (lender)
                heap_free(peer, shm_ref_of(peer, lender));
            heap_free(peer, ref);
            ref = older;
        }
    }
}

static void free_level(struct peer *peer, uint32_t level, _Atomic shm_ref *pages)
{
    for (uint32_t i = 0; i < 1U << level; i++) {
        if (!pages[i])
            continue;
        free_versions(peer, shm_at(peer, pages[i]));
        heap_free(peer, atomic_exchange(&pages[i], 0));
        heap_adjust_reserve(peer, -reserve_for_page(first_page_of_level(level) + i));
        CRASH_POINT(store_partly_destroyed);
    }
}

void heads_destroy(struct peer *peer, struct store *store)
{
    for (uint32_t level = 0; level < PAGE_LEVELS; level++) {
        if (!store->pages[level])
            continue;
        free_level(peer, level, shm_at(peer, store->pages[level]));
        heap_free(peer, atomic_exchange(&store->pages[level], 0));
    }
}
