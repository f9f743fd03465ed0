#include "core/storage/load.h"

#include <string.h>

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
    return true;
}

void load_counter(struct store *store, uint64_t draws)
{
    if (draws > store->draws)
        store->draws = draws;
}

struct finishing {
    struct session *session;
    bool has_failed;
};

/* From the top, so that the lowest ids are reused first. */
static bool list_free_rows(void *context, struct store *store)
{
    struct finishing *finishing = context;
    for (uint64_t id = store->row_count; id > 0 && !finishing->has_failed; id--) {
        _Atomic row_head *head = heads_provide(finishing->session, store, (row_id)(id - 1));
        if (head && atomic_load_explicit(head, memory_order_relaxed) == 0)
            heads_give_back(store, head, (row_id)(id - 1));
        finishing->has_failed = !head;
    }
    return !finishing->has_failed;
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
        if (store && !index_build(session, store, row))
            return false;
    }
    return true;
}

bool load_finish(struct session *session)
{
    struct finishing finishing = {.session = session};
    directory_for_each_store(session, list_free_rows, &finishing);
    return !finishing.has_failed && build_indexes(session);
}
