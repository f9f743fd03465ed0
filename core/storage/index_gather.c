/* Each pass asks for the memory that the next will read: nodes, then heads, then versions. */
#include "core/storage/index_gather.h"

#include "core/state/companion.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/read_set.h"
#include "shm/rcu.h"

/* How many keys go down the tree side by side. */
#define DESCENT_GROUP 32

struct gatherer {
    struct session *session;
    struct store *store;
    struct horizon horizon;
    struct index_gather *gather;
    size_t count;
    size_t limit; /* of `count`, for the key in hand */
    bool has_more;
    struct tree_entry entries[GATHER_MAX_ROWS];
    const _Atomic row_head *heads[GATHER_MAX_ROWS];
};

static bool note_entry(void *context, const struct tree_entry *entry)
{
    struct gatherer *gatherer = context;
    struct index_gather *gather = gatherer->gather;
    gatherer->has_more = gatherer->count == gatherer->limit;
    if (gatherer->has_more)
        return false;
    size_t position = gatherer->count++;
    row_id id = index_entry_row(entry);
    gather->rows[position].id = id;
    gather->owners[position] = (uint16_t)gather->keys_done;
    gatherer->entries[position] = *entry;
    gatherer->heads[position] = heads_find(gatherer->session, gatherer->store, id);
    __builtin_prefetch((const void *)gatherer->heads[position]);
    return true;
}

/* False if there is no room for the next key's entries. */
static bool note_next_key(struct gatherer *gatherer, struct tree_place place)
{
    struct index_gather *gather = gatherer->gather;
    struct bytes key = gather->keys[gather->keys_done];
    size_t start = gatherer->count;
    gatherer->limit = gather->sample_size > 0 ? start + gather->sample_size : gather->capacity;
    gatherer->has_more = false;
    if (gatherer->limit > gather->capacity)
        return false;
    if (key.length > 0)
        tree_walk_place(&gatherer->session->peer, place, gatherer->horizon, key, note_entry, gatherer);
    if (gather->sample_size > 0) {
        gather->has_more[gather->keys_done] = gatherer->has_more;
    } else if (gatherer->has_more) {
        gatherer->count = start;
        return false;
    }
    gather->keys_done++;
    /* The next key probably has as many entries, and is not worth starting if those would not fit. */
    return gatherer->count - start <= gather->capacity - gatherer->count;
}

static void note_entries(struct gatherer *gatherer, struct index *index)
{
    const struct index_gather *gather = gatherer->gather;
    while (gather->keys_done < gather->key_count) {
        struct tree_place places[DESCENT_GROUP];
        size_t left = gather->key_count - gather->keys_done;
        size_t count = left < DESCENT_GROUP ? left : DESCENT_GROUP;
        tree_find_places(&gatherer->session->peer, &index->tree, gather->keys + gather->keys_done, count,
                         places);
        for (size_t i = 0; i < count; i++) {
            if (!note_next_key(gatherer, places[i]))
                return;
        }
    }
}

static row_head head_of(const struct gatherer *gatherer, size_t position)
{
    return gatherer->heads[position] ? atomic_load(gatherer->heads[position]) : 0;
}

static void prefetch_versions(const struct gatherer *gatherer)
{
    for (size_t i = 0; i < gatherer->count; i++) {
        const char *version = shm_at(&gatherer->session->peer, head_ref(head_of(gatherer, i)));
        __builtin_prefetch(version);
        __builtin_prefetch(version + CACHE_LINE);
    }
}

/* An entry counts only if the visible version of its row has its key. */
static void keep_visible_rows(const struct gatherer *gatherer, const struct view *view,
                              const struct index *index)
{
    const struct session *session = gatherer->session;
    struct index_gather *gather = gatherer->gather;
    for (size_t i = 0; i < gatherer->count; i++) {
        const struct record *record = version_visible_record(session, view, head_of(gatherer, i));
        struct bytes key = gather->keys[gather->owners[i]];
        if (tree_entry_length(&gatherer->entries[i]) != key.length + ROW_ID_BYTES)
            key = index_entry_key(session, &gatherer->entries[i]);
        if (!record || !index_record_has_key(session, index, record, key))
            continue;
        gather->rows[gather->row_count] = (struct row){record, gather->rows[i].id};
        gather->owners[gather->row_count++] = gather->owners[i];
    }
    gatherer->session->txn.dead_steps += gatherer->count - gather->row_count;
}

static bool note_reads(struct session *session, struct index *index, const struct index_gather *gather)
{
    for (size_t i = 0; i < gather->key_count; i++) {
        struct key_range range = {gather->keys[i], gather->keys[i], true, true};
        if (range.low.length > 0 && !read_set_note_range(session, index, &range))
            return false;
    }
    return true;
}

bool index_gather(struct session *session, const struct view *view, struct index *index,
                  struct index_gather *gather)
{
    view = view_holding(session, view, index);
    session = session_holding(session, index);
    if (session->txn.is_serializable && !note_reads(session, index, gather))
        return false;

    /* Field by field: the arrays need no clearing. */
    struct gatherer gatherer;
    gatherer.session = session;
    gatherer.store = store_of_index(session, index);
    gatherer.horizon = horizon_of(session, view);
    gatherer.gather = gather;
    gatherer.count = 0;
    gather->row_count = 0;
    gather->keys_done = 0;

    rcu_enter(&session->peer);
    note_entries(&gatherer, index);
    prefetch_versions(&gatherer);
    keep_visible_rows(&gatherer, view, index);
    rcu_exit(&session->peer);
    return true;
}
