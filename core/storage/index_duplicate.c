/* Searching a whole index for two rows with one key. */
#include <string.h>

#include "core/state/companion.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/index_range.h"
#include "core/storage/read_set.h"
#include "shm/rcu.h"

struct duplicate_search {
    struct session *session;
    const struct view *view;
    struct index *index;
    struct row previous;
    struct row duplicate;
};

static bool compare_with_previous(void *context, struct bytes key, row_id id)
{
    struct duplicate_search *search = context;
    struct session *session = search->session;
    row_head head = heads_read(session, store_of_index(session, search->index), id);
    struct row row = {version_visible_record(session, search->view, head), id};

    uint8_t *own = key_scratch(session, SCRATCH_WRITTEN);
    struct row_key encoded;
    if (!row.record || !index_encode_key(session, search->index, row.record, own, &encoded) ||
        encoded.length != key.length || memcmp(own, key.start, key.length) != 0)
        return true;
    if (encoded.has_null && search->index->uniqueness == UNIQUE_UNLESS_NULL)
        return true;

    if (search->previous.record && index_record_has_key(session, search->index, search->previous.record, key))
        search->duplicate = row;
    search->previous = row;
    return !search->duplicate.record;
}

struct row index_first_duplicate(struct session *session, const struct view *view, struct index *index)
{
    view = view_holding(session, view, index);
    session = session_holding(session, index);
    struct duplicate_search search = {.session = session, .view = view, .index = index};
    struct key_range everything = {.low_inclusive = true, .high_inclusive = true};
    rcu_enter(&session->peer);
    index_walk_range(session, index, (struct horizon){0}, &everything, false, (struct bytes){0},
                     compare_with_previous, &search);
    rcu_exit(&session->peer);
    return search.duplicate;
}

struct row index_duplicate_in_view(struct session *session, const struct view *view, struct index *index)
{
    view = view_holding(session, view, index);
    session = session_holding(session, index);
    return index->was_contested ? index_first_duplicate(session, view, index) : (struct row){0};
}

bool index_find_duplicate(struct session *session, struct txn_statement *statement, struct index *index,
                          struct row *duplicate)
{
    if (!store_lock_exclusive(session, store_of_index(session_holding(session, index), index)))
        return false;
    txn_read_latest(session, statement);
    *duplicate = index_duplicate_in_view(session, &statement->view, index);
    return !duplicate->record || !session->txn.is_serializable ||
           read_set_note_store(session, store_of_index(session, index));
}
