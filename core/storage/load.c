#include "core/storage/load.h"

#include <string.h>

#include "core/storage/dead.h"
#include "core/storage/directory.h"
#include "core/storage/heads.h"
#include "core/storage/index_build.h"
#include "core/storage/resource.h"
#include "core/storage/version.h"
#include "shm/heap.h"
#include "shm/rcu.h"

bool load_begin(struct session *session)
{
    return directory_add_store(session, RESOURCE_STORE_ID, 0) != NULL;
}

static bool raise_misfit(struct session *session, const struct store *store, row_id id)
{
    return error_raise(session->error, "XX001",
                       "a change to row %u of store %u does not fit what came before", id, store->id);
}

static bool open_resource(struct session *session, struct store *resources, struct row row)
{
    struct resource resource;
    if (!resource_read(row.record, &resource))
        return raise_misfit(session, resources, row.id);
    if (resource.kind != STORAGE_STORE)
        return true;
    if (store_find(session, resource.store_id))
        return raise_misfit(session, resources, row.id);
    return directory_add_store(session, resource.store_id, row.id) != NULL;
}

bool load_put_row(struct session *session, struct store *store, row_id id, struct bytes record)
{
    if (id >= MAX_ROWS || record.length > RECORD_MAX_LENGTH)
        return raise_misfit(session, store, id);
    _Atomic row_head *head = heads_provide(session, store, id);
    if (!head)
        return false;
    shm_ref old = head_ref(atomic_load_explicit(head, memory_order_relaxed));
    if (old && store->id == RESOURCE_STORE_ID)
        return raise_misfit(session, store, id);
    struct version *version =
        version_at(session, heap_allocate(&session->peer, sizeof *version + record.length));
    if (!version)
        return false;

    atomic_init(&version->stamp, STAMP_LOADED);
    atomic_init(&version->older, 0);
    atomic_init(&version->tag, version_tag(0, VERSION_DATA));
    version->record_length = (uint32_t)record.length;
    memcpy(version_record(version)->bytes, record.start, record.length);
    atomic_store_explicit(head, head_make(shm_ref_of(&session->peer, version), 0), memory_order_relaxed);
    if (old)
        heap_free(&session->peer, old);
    else
        store->tally++;
    if (id >= atomic_load_explicit(&store->row_count, memory_order_relaxed))
        atomic_store_explicit(&store->row_count, (uint64_t)id + 1, memory_order_relaxed);
    return store->id != RESOURCE_STORE_ID ||
           open_resource(session, store, (struct row){version_record(version), id});
}

bool load_patch_row(struct session *session, struct store *store, row_id id, uint64_t offset,
                    struct bytes patch)
{
    struct version *version = version_newest(session, heads_read(session, store, id));
    if (!version || store->id == RESOURCE_STORE_ID || offset > version->record_length ||
        patch.length > version->record_length - offset)
        return raise_misfit(session, store, id);
    memcpy(version_record(version)->bytes + offset, patch.start, patch.length);
    return true;
}

bool load_delete_row(struct session *session, struct store *store, row_id id)
{
    struct peer *peer = &session->peer;
    struct version *version = version_newest(session, heads_read(session, store, id));
    if (!version)
        return raise_misfit(session, store, id);
    if (store->id == RESOURCE_STORE_ID) {
        rcu_enter(peer);
        resource_release(session, version_record(version));
        rcu_exit(peer);
        (void)rcu_reclaim(peer);
    }
    atomic_store_explicit(heads_find(session, store, id), 0, memory_order_relaxed);
    heap_free(peer, shm_ref_of(peer, version));
    store->tally--;
    return true;
}

void load_counter(struct store *store, uint64_t draws)
{
    if (draws > store->draws)
        store->draws = draws;
}

/* A page without a row is left unmade, so memory follows the rows and not their ids. */
static void list_free_rows_of_page(struct session *session, struct store *store, uint32_t page)
{
    row_id first = page * ROWS_PER_PAGE;
    _Atomic row_head *heads = heads_find(session, store, first);
    if (!heads) {
        store->free_count += ROWS_PER_PAGE;
        if (store->gaps_end == 0)
            store->gaps_end = page + 1;
        dead_mark_committed(session, store, first);
        return;
    }
    uint64_t rest = store->row_count - first;
    for (uint32_t i = rest < ROWS_PER_PAGE ? (uint32_t)rest : ROWS_PER_PAGE; i > 0; i--) {
        if (atomic_load_explicit(&heads[i - 1], memory_order_relaxed) == 0)
            heads_give_back(store, &heads[i - 1], first + i - 1);
    }
}

/* From the top, so that the lowest ids are reused first. */
static bool list_free_rows(void *session, struct store *store)
{
    for (uint64_t page = (store->row_count + ROWS_PER_PAGE - 1) / ROWS_PER_PAGE; page > 0; page--)
        list_free_rows_of_page(session, store, (uint32_t)(page - 1));
    return true;
}

static bool build_indexes(struct session *session)
{
    struct view everything = {.stamp = STAMP_LOADED};
    struct row_scan scan = {.session = session, .view = &everything, .store = resource_store(session)};
    struct row row;
    while (row_scan_next(&scan, &row, 1) == 1) {
        struct resource resource;
        if (!resource_read(row.record, &resource) || resource.kind != STORAGE_INDEX)
            continue;
        struct store *store = store_find(session, resource.store_id);
        if (store && !index_load(session, store, row))
            return false;
    }
    return true;
}

bool load_finish(struct session *session)
{
    directory_for_each_store(session, list_free_rows, session);
    return build_indexes(session);
}
