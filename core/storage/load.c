#include "core/storage/load.h"

#include <string.h>

#include "core/storage/dead.h"
#include "core/storage/directory.h"
#include "core/storage/heads.h"
#include "core/storage/index_load.h"
#include "core/storage/lender.h"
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

static inline struct record *allocate(struct session *session, uint32_t size)
{
    enum version_header header = header_for_new_row(size);
    shm_ref ref = heap_allocate(&session->peer, version_footprint(header, size));
    return ref ? version_create(shm_at(&session->peer, ref), header, size, STAMP_LOADED) : NULL;
}

static __attribute__((noinline)) void free_replaced(struct peer *peer, const struct version *old,
                                                    const struct version *version)
{
    const struct version *lender = lender_left_by(peer, old, version, NULL);
    if (lender)
        heap_free(peer, shm_ref_of(peer, lender));
    if (!versions_hold(peer, version, NULL, old))
        heap_free(peer, shm_ref_of(peer, old));
}

/* Frees what the row had, but for what `record` borrows. With NULL the row is left empty. */
static inline void replace(struct session *session, _Atomic row_head *head, const struct record *record)
{
    struct peer *peer = &session->peer;
    const struct version *old = version_newest(session, atomic_load_explicit(head, memory_order_relaxed));
    const struct version *version = record ? version_of_record(record) : NULL;
    atomic_store_explicit(head, version ? head_make(shm_ref_of(peer, version), 0) : 0, memory_order_relaxed);
    if (old)
        free_replaced(peer, old, version);
}

/* The loader is alone, and a locked instruction would wait for the stores of the row before. */
static void count_rows(struct store *store, int64_t added)
{
    int64_t tally = atomic_load_explicit(&store->tally, memory_order_relaxed);
    atomic_store_explicit(&store->tally, tally + added, memory_order_relaxed);
}

/* NULL if there is no such row. */
static struct record *loaded_record(struct session *session, const struct store *store, row_id id)
{
    const struct version *version = version_newest(session, heads_read(session, store, id));
    return version ? version_record(version) : NULL;
}

bool load_put_row(struct session *session, struct store *store, row_id id, struct bytes bytes)
{
    if (id >= MAX_ROWS || bytes.length > RECORD_MAX_LENGTH)
        return raise_misfit(session, store, id);
    _Atomic row_head *head = heads_provide(session, store, id);
    if (!head)
        return false;
    if (store->id == RESOURCE_STORE_ID && head_ref(atomic_load_explicit(head, memory_order_relaxed)))
        return raise_misfit(session, store, id);
    struct record *record = allocate(session, (uint32_t)bytes.length);
    if (!record)
        return false;

    memcpy(record->bytes, bytes.start, bytes.length);
    record_recognise(record);
    if (!head_ref(atomic_load_explicit(head, memory_order_relaxed)))
        count_rows(store, 1);
    replace(session, head, record);
    if (id >= atomic_load_explicit(&store->row_count, memory_order_relaxed))
        atomic_store_explicit(&store->row_count, (uint64_t)id + 1, memory_order_relaxed);
    return store->id != RESOURCE_STORE_ID || open_resource(session, store, (struct row){record, id});
}

/* Nobody else has the lender, so borrowed bytes are patched where they lie. */
bool load_patch_row(struct session *session, struct store *store, row_id id, uint64_t offset,
                    struct bytes patch)
{
    struct record *record = loaded_record(session, store, id);
    if (!record || store->id == RESOURCE_STORE_ID || offset > record_length(record) ||
        patch.length > record_length(record) - offset)
        return raise_misfit(session, store, id);
    for (size_t done = 0; done < patch.length;) {
        struct bytes stretch = record_stretch(record, (uint32_t)(offset + done));
        size_t step = stretch.length < patch.length - done ? stretch.length : patch.length - done;
        memcpy((uint8_t *)stretch.start, patch.start + done, step);
        done += step;
    }
    record_recognise(record);
    return true;
}

static struct record *end_loans(struct session *session, _Atomic row_head *head,
                                const struct record *borrower)
{
    struct record *record = allocate(session, record_length(borrower));
    if (!record)
        return NULL;
    record_copy_out(borrower, 0, record_length(borrower), record->bytes);
    record_recognise(record);
    replace(session, head, record);
    return record;
}

/* The row borrows as it did when it was written, or replaying would copy a large value for every update.
 * Later patches can move values across the edges of its loans, so load_finish() puts it in one piece. */
bool load_rebuild_row(struct session *session, struct store *store, row_id id, struct loans *loans,
                      struct bytes own)
{
    const struct record *old = loaded_record(session, store, id);
    if (!old || store->id == RESOURCE_STORE_ID || !loans_are_sound(loans, record_length(old)) ||
        own.length != loans->length - loans_total(loans))
        return raise_misfit(session, store, id);
    _Atomic row_head *head = heads_find(session, store, id);
    loans->lender = old;
    if (record_borrows(old) && !loans_move_to_lender(loans))
        loans->lender = end_loans(session, head, old);
    struct record *record = loans->lender ? allocate(session, loans_record_size(loans)) : NULL;
    if (!record)
        return false;

    memcpy(record->bytes, own.start, own.length);
    loans_attach(loans, record);
    replace(session, head, record);
    store->has_loans = true;
    return true;
}

bool load_delete_row(struct session *session, struct store *store, row_id id)
{
    struct peer *peer = &session->peer;
    const struct record *record = loaded_record(session, store, id);
    if (!record)
        return raise_misfit(session, store, id);
    if (store->id == RESOURCE_STORE_ID) {
        rcu_enter(peer);
        resource_release(session, record);
        rcu_exit(peer);
        (void)rcu_reclaim(peer);
    }
    replace(session, heads_find(session, store, id), NULL);
    count_rows(store, -1);
    return true;
}

void load_counter(struct store *store, uint64_t draws, uint64_t position)
{
    if (draws <= store->draws)
        return;
    store->draws = draws;
    store->position = position;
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

struct loan_ending {
    struct session *session;
    bool is_done;
};

static bool end_loans_of_store(void *context, struct store *store)
{
    struct loan_ending *ending = context;
    struct session *session = ending->session;
    for (uint64_t id = 0; store->has_loans && ending->is_done && id < store->row_count; id++) {
        _Atomic row_head *head = heads_find(session, store, (row_id)id);
        const struct record *record = loaded_record(session, store, (row_id)id);
        if (!head)
            id += ROWS_PER_PAGE - 1;
        else if (record && record_borrows(record))
            ending->is_done = end_loans(session, head, record) != NULL;
    }
    return ending->is_done;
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
    struct loan_ending ending = {session, true};
    directory_for_each_store(session, end_loans_of_store, &ending);
    if (!ending.is_done)
        return false;
    directory_for_each_store(session, list_free_rows, session);
    return build_indexes(session);
}
