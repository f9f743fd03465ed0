/* Creating and dropping stores, and their counters. */
#include "core/storage/store.h"

#include "core/base/memory.h"
#include "core/state/companion.h"
#include "core/storage/directory.h"
#include "core/storage/heads.h"
#include "core/storage/resource.h"
#include "core/storage/version.h"
#include "shm/rcu.h"

bool store_next_id(struct session *session, uint32_t *id)
{
    uint64_t number = 0;
    if (!store_draw(session, resource_store(session), &number))
        return false;
    uint32_t first = session->is_companion ? PRIVATE_SCHEMA_ID + 1 : FIRST_USER_ID;
    uint32_t end = session->is_companion ? UINT32_MAX : PRIVATE_SCHEMA_ID;
    if (number >= end - first)
        return error_raise(session->error, "54000",
                           "the database has used up its object ids; dump it and restore the dump");
    *id = first + (uint32_t)number;
    return true;
}

struct store *store_create(struct session *session, uint32_t id)
{
    session = session_of_id(session, id);
    struct row row;
    if (!resource_insert(session, &(struct resource){.kind = STORAGE_STORE, .store_id = id}, NULL, &row))
        return NULL;
    return directory_add_store(session, id, row.id);
}

/* An index that was dropped earlier is still listed, but its row may be another resource's by now. */
static bool has_resource(struct session *session, const struct view *view, const struct index *index)
{
    const struct record *record = row_read(session, view, resource_store(session), index->resource_row);
    struct resource resource;
    return record && resource_read(record, &resource) && resource.kind == STORAGE_INDEX &&
           resource.index_id == index->id;
}

static bool find_undropped_index(struct session *session, const struct txn_statement *statement,
                                 const struct store *store, row_id *resource_row)
{
    struct view view = txn_catalog_view(statement);
    bool found = false;
    rcu_enter(&session->peer);
    const struct index_list *list = store_indexes(session, store);
    for (uint64_t i = 0; list && i < list->count && !found; i++) {
        const struct index *index = shm_at(&session->peer, list->indexes[i]);
        found = has_resource(session, &view, index);
        *resource_row = index->resource_row;
    }
    rcu_exit(&session->peer);
    return found;
}

bool store_drop(struct session *session, struct txn_statement *statement, struct store *store)
{
    struct txn_statement room;
    statement = statement_holding(session, statement, store, &room);
    session = session_holding(session, store);
    if (!store_lock_exclusive(session, store))
        return false;
    row_id index_row = 0;
    while (find_undropped_index(session, statement, store, &index_row)) {
        if (!resource_delete(session, statement, index_row))
            return false;
    }
    return resource_delete(session, statement, store->resource_row);
}

bool store_any_exists(struct session *session)
{
    return store_estimate_rows(resource_store(session)) > 0;
}

uint32_t store_id(const struct store *store)
{
    return store->id;
}

uint64_t store_estimate_rows(const struct store *store)
{
    int64_t rows = (int64_t)store->row_count - store->free_count;
    return rows > 0 ? (uint64_t)rows : 0;
}

static bool row_has_changed_since(struct session *session, const struct store *store, row_id id,
                                  uint64_t stamp)
{
    const struct version *version = version_newest(session, heads_read(session, store, id));
    while (version && (version_kind(version) == VERSION_LOCK || version_is_own(session, version)))
        version = version_older(session, version);
    return version && version_stamp(version) > stamp;
}

bool store_has_changed_since(struct session *session, const struct store *store, uint64_t stamp)
{
    session = session_holding(session, store);
    uint64_t end = txn_last_stamp(session) > stamp ? store->row_count : 0;
    bool has_changed = false;
    rcu_enter(&session->peer);
    for (uint64_t id = 0; id < end && !has_changed; id++)
        has_changed = row_has_changed_since(session, store, (row_id)id, stamp);
    rcu_exit(&session->peer);
    return has_changed;
}

/* The commit logs how far each counter had got. */
static struct counter_draw *note_draw(struct session *session, const struct store *store)
{
    struct txn *txn = &session->txn;
    for (size_t i = txn->draw_count; i > 0; i--) {
        if (txn->draws[i - 1].store_id == store->id)
            return &txn->draws[i - 1];
    }
    if (!memory_reserve(session->error, &txn->draws, &txn->draw_capacity, txn->draw_count + 1,
                        sizeof *txn->draws))
        return NULL;
    txn->has_work = true;
    txn->draws[txn->draw_count] = (struct counter_draw){.store_id = store->id};
    return &txn->draws[txn->draw_count++];
}

bool store_draw(struct session *session, struct store *store, uint64_t *number)
{
    session = session_holding(session, store);
    struct counter_draw *draw = session_check_writable(session) ? note_draw(session, store) : NULL;
    if (!draw)
        return false;
    *number = atomic_fetch_add(&store->draws, 1);
    draw->draws = *number + 1;
    return true;
}

uint64_t store_draw_count(const struct store *store)
{
    return store->draws;
}

/* The position is read again after the count, so that the record with the highest count has a position that
 * is as new as every move which it counts. A death between the two stores loses only an uncommitted move. */
bool store_move(struct session *session, struct store *store, uint64_t from, uint64_t to, bool *has_moved)
{
    session = session_holding(session, store);
    struct counter_draw *draw = session_check_writable(session) ? note_draw(session, store) : NULL;
    if (!draw)
        return false;
    *has_moved = atomic_compare_exchange_strong(&store->position, &from, to);
    if (*has_moved) {
        draw->draws = atomic_fetch_add(&store->draws, 1) + 1;
        draw->position = atomic_load(&store->position);
    }
    return true;
}

uint64_t store_position(const struct store *store)
{
    return store->position;
}
