/* Reading through an index. An entry counts only if the visible version of its row has its key. */
#include <endian.h>
#include <string.h>

#include "core/state/companion.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/index_range.h"
#include "core/storage/read_set.h"
#include "shm/rcu.h"

struct range_walk {
    const struct session *session;
    const struct key_range *range;
    bool backward;
    range_visitor *visit;
    void *context;
};

void index_walk_from(struct session *session, struct index *index, struct horizon horizon,
                     const struct key_range *range, bool backward, struct bytes after, tree_visitor *visit,
                     void *context)
{
    struct bytes from = backward ? range->high : range->low;
    bool inclusive = backward ? range->high_inclusive : range->low_inclusive;
    if (after.length > 0) {
        from = after;
        inclusive = false;
    }
    tree_walk(&session->peer, &index->tree, horizon, from, inclusive, backward, visit, context);
}

static bool visit_in_range(void *context, const struct tree_entry *entry)
{
    const struct range_walk *walk = context;
    return !index_entry_is_past(entry, walk->range, walk->backward) &&
           walk->visit(walk->context, index_entry_key(walk->session, entry), index_entry_row(entry));
}

void index_walk_range(struct session *session, struct index *index, struct horizon horizon,
                      const struct key_range *range, bool backward, struct bytes after, range_visitor *visit,
                      void *context)
{
    struct range_walk walk = {session, range, backward, visit, context};
    index_walk_from(session, index, horizon, range, backward, after, visit_in_range, &walk);
}

struct collection {
    struct session *session;
    const struct view *view;
    struct index *index;
    struct bytes key;
    struct row *rows;
    size_t capacity;
    size_t count;
};

static bool collect(struct collection *collection, struct bytes key, row_id id)
{
    struct session *session = collection->session;
    row_head head = heads_read(session, store_of_index(session, collection->index), id);

    /* Most records reach into a second line; asking now overlaps the two misses. */
    __builtin_prefetch(shm_at(&session->peer, head_ref(head) + CACHE_LINE));
    const struct record *record = version_visible_record(session, collection->view, head);
    if (record && index_record_has_key(session, collection->index, record, key))
        collection->rows[collection->count++] = (struct row){record, id};
    else
        session->txn.dead_steps++;
    return collection->count < collection->capacity;
}

static bool collect_match(void *context, const struct tree_entry *entry)
{
    struct collection *collection = context;
    bool is_whole_key = tree_entry_length(entry) == collection->key.length + ROW_ID_BYTES;
    struct bytes key = is_whole_key ? collection->key : index_entry_key(collection->session, entry);
    return collect(collection, key, index_entry_row(entry));
}

/* Keys that count up as rows are inserted differ from their rows' ids by a constant. While that keeps
 * coming true, the row is fetched alongside the tree's node, which saves one cache miss in three. */
static uint32_t key_as_number(struct bytes key)
{
    uint32_t big_endian = 0;
    if (key.length >= sizeof big_endian)
        memcpy(&big_endian, key.start + key.length - sizeof big_endian, sizeof big_endian);
    return be32toh(big_endian);
}

static void prefetch_guessed_row(const struct session *session, const struct index *index, row_id id)
{
    const _Atomic row_head *head =
        id < MAX_ROWS ? heads_find(session, store_of_index(session, index), id) : NULL;
    if (!head)
        return;
    const char *version = shm_at(&session->peer, head_ref(atomic_load_explicit(head, memory_order_relaxed)));
    __builtin_prefetch(version);
    __builtin_prefetch(version + CACHE_LINE);
}

bool index_lookup(struct session *session, const struct view *view, struct index *index, struct bytes key,
                  struct row *rows, size_t capacity, size_t *count)
{
    view = view_holding(session, view, index);
    session = session_holding(session, index);
    struct collection collection = {session, view, index, key, rows, capacity, 0};
    struct row_guess *guess = &session->txn.row_guesses[index->id % ROW_GUESSES];
    uint32_t number = key_as_number(key);
    rcu_enter(&session->peer);
    if (guess->came_true)
        prefetch_guessed_row(session, index, number - guess->distance);
    if (capacity > 0)
        tree_walk_prefix(&session->peer, &index->tree, horizon_of(session, view), key, collect_match,
                         &collection);
    rcu_exit(&session->peer);

    if (collection.count > 0)
        *guess = (struct row_guess){number - rows[0].id, guess->distance == number - rows[0].id};
    *count = collection.count;
    return !session->txn.is_serializable ||
           read_set_note_range(session, index, &(struct key_range){key, key, true, true});
}
