#include "core/storage/directory.h"

#include <endian.h>
#include <string.h>

#include "core/state/companion.h"
#include "core/storage/heads.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

#define ID_BYTES sizeof(uint32_t)
#define REF_BYTES (REGION_OFFSET_BITS / 8)

struct directory_entry {
    uint8_t bytes[ID_BYTES + REF_BYTES];
};

static struct directory_entry make_entry(uint32_t id, shm_ref store)
{
    struct directory_entry entry;
    uint32_t big_endian_id = htobe32(id);
    uint64_t little_endian_ref = htole64(store);
    memcpy(entry.bytes, &big_endian_id, ID_BYTES);
    memcpy(entry.bytes + ID_BYTES, &little_endian_ref, REF_BYTES);
    return entry;
}

static shm_ref store_in_entry(const struct tree_entry *found)
{
    struct directory_entry entry;
    tree_entry_copy(found, entry.bytes);
    uint64_t little_endian_ref = 0;
    memcpy(&little_endian_ref, entry.bytes + ID_BYTES, REF_BYTES);
    return le64toh(little_endian_ref);
}

static bool take_store(void *context, const struct tree_entry *entry)
{
    *(shm_ref *)context = store_in_entry(entry);
    return false;
}

static struct store *look_up_store(struct session *session, uint32_t id)
{
    struct directory_entry entry = make_entry(id, 0);
    shm_ref store = 0;
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, &session->shared->stores, (struct horizon){0},
                     (struct bytes){entry.bytes, ID_BYTES}, take_store, &store);
    rcu_exit(&session->peer);
    return store ? shm_at(&session->peer, store) : NULL;
}

struct store *store_find(struct session *session, uint32_t id)
{
    session = session_of_id(session, id);
    if (id >= SYSTEM_STORE_IDS)
        return look_up_store(session, id);
    if (!session->system_stores[id])
        session->system_stores[id] = look_up_store(session, id);
    return session->system_stores[id];
}

struct store *directory_add_store(struct session *session, uint32_t id, row_id resource_row)
{
    struct peer *peer = &session->peer;
    shm_ref ref = heap_allocate_zeroed(peer, sizeof(struct store));
    if (!ref)
        return NULL;
    struct store *store = shm_at(peer, ref);
    store->id = id;
    store->resource_row = resource_row;
    CRASH_POINT(store_built_not_listed);

    struct directory_entry entry = make_entry(id, ref);
    rcu_enter(peer);
    bool is_listed =
        tree_insert(peer, &session->shared->stores, (struct bytes){entry.bytes, sizeof entry}, NULL);
    rcu_exit(peer);
    if (is_listed)
        return store;
    heap_free(peer, ref);
    return NULL;
}

void directory_remove_store(struct session *session, uint32_t id)
{
    struct peer *peer = &session->peer;
    const struct store *store = store_find(session, id);
    if (!store)
        return;

    /* Only a creation that failed, or a damaged log, does this. */
    if (id < SYSTEM_STORE_IDS)
        session->system_stores[id] = NULL;
    struct directory_entry entry = make_entry(id, shm_ref_of(peer, store));
    if (!tree_remove(peer, &session->shared->stores, (struct bytes){entry.bytes, sizeof entry}))
        return;
    CRASH_POINT(store_unlisted_not_retired);
    rcu_retire_object(peer, shm_ref_of(peer, store));
}

struct store_visit {
    struct session *session;
    bool (*visit)(void *context, struct store *store);
    void *context;
};

static bool visit_store(void *context, const struct tree_entry *entry)
{
    const struct store_visit *visit = context;
    return visit->visit(visit->context, shm_at(&visit->session->peer, store_in_entry(entry)));
}

void directory_for_each_store(struct session *session, bool (*visit)(void *context, struct store *store),
                              void *context)
{
    rcu_enter(&session->peer);
    tree_walk_prefix(&session->peer, &session->shared->stores, (struct horizon){0}, (struct bytes){0},
                     visit_store, &(struct store_visit){session, visit, context});
    rcu_exit(&session->peer);
}

static struct index *find_in_list(const struct session *session, const struct index_list *list, uint32_t id)
{
    for (uint64_t i = 0; list && i < list->count; i++) {
        struct index *index = shm_at(&session->peer, list->indexes[i]);
        if (index->id == id)
            return index;
    }
    return NULL;
}

struct index *index_find(struct session *session, struct store *store, uint32_t id)
{
    session = session_holding(session, store);
    rcu_enter(&session->peer);
    struct index *index = find_in_list(session, store_indexes(session, store), id);
    rcu_exit(&session->peer);
    return index;
}

enum swap {
    SWAP_DONE,
    SWAP_LOST_RACE,
    SWAP_NO_MEMORY
};

/* Replaces `old` by a copy with `index` taken out if it is there, and put in if it is not. */
static enum swap toggle_in_list(struct peer *peer, struct store *store, const struct index_list *old,
                                shm_ref index)
{
    uint64_t old_count = old ? old->count : 0;
    shm_ref ref = heap_try_allocate_reserved(peer, sizeof *old + (old_count + 1) * sizeof(shm_ref));
    if (!ref)
        return SWAP_NO_MEMORY;
    struct index_list *list = shm_at(peer, ref);
    list->count = 0;
    for (uint64_t i = 0; i < old_count; i++) {
        if (old->indexes[i] != index)
            list->indexes[list->count++] = old->indexes[i];
    }
    if (list->count == old_count)
        list->indexes[list->count++] = index;

    shm_ref old_ref = old ? shm_ref_of(peer, old) : 0;
    if (!atomic_compare_exchange_strong(&store->indexes, &old_ref, ref)) {
        heap_free(peer, ref);
        return SWAP_LOST_RACE;
    }
    CRASH_POINT(index_list_swapped_not_retired);
    if (old)
        rcu_retire(peer, old_ref);
    return SWAP_DONE;
}

bool directory_add_index(struct session *session, struct store *store, struct index *index)
{
    struct peer *peer = &session->peer;
    enum swap swap = SWAP_LOST_RACE;
    rcu_enter(peer);
    while (swap == SWAP_LOST_RACE || (swap == SWAP_NO_MEMORY && heap_await_retry(peer)))
        swap = toggle_in_list(peer, store, store_indexes(session, store), shm_ref_of(peer, index));
    rcu_exit(peer);
    if (swap == SWAP_DONE)
        return true;
    heap_free(peer, shm_ref_of(peer, index));
    return false;
}

void directory_remove_index(struct session *session, uint32_t store_id, uint32_t index_id)
{
    struct peer *peer = &session->peer;
    struct store *store = store_find(session, store_id);
    enum swap swap = SWAP_LOST_RACE;
    while (store && swap == SWAP_LOST_RACE) {
        const struct index_list *list = store_indexes(session, store);
        const struct index *index = find_in_list(session, list, index_id);
        if (!index)
            return;

        /* Without memory it stays, unused but maintained, until its store goes. */
        swap = toggle_in_list(peer, store, list, shm_ref_of(peer, index));
        if (swap == SWAP_DONE)
            rcu_retire_object(peer, shm_ref_of(peer, index));
    }
}

static void destroy_indexes(struct peer *peer, struct store *store)
{
    if (!store->indexes)
        return;
    struct index_list *list = shm_at(peer, store->indexes);
    while (list->count > 0) {
        shm_ref index = list->indexes[list->count - 1];
        tree_destroy(peer, &((struct index *)shm_at(peer, index))->tree);
        list->count--;
        atomic_signal_fence(memory_order_seq_cst);
        heap_free(peer, index);
    }
    heap_free(peer, atomic_exchange(&store->indexes, 0));
}

void directory_destroy_object(struct peer *peer, shm_ref object)
{
    if (*(const enum storage_kind *)shm_at(peer, object) == STORAGE_INDEX) {
        tree_destroy(peer, &((struct index *)shm_at(peer, object))->tree);
        return;
    }
    struct store *store = shm_at(peer, object);
    destroy_indexes(peer, store);
    heads_destroy(peer, store);
    if (store->statistics.distributions)
        heap_free(peer, atomic_exchange(&store->statistics.distributions, 0));
}
