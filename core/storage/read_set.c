#include "core/storage/read_set.h"
#include "core/state/companion.h"

#include <string.h>

/* Repeats among the latest reads, as in the inner loop of a join, are noted once. */
#define RECENT_READS 8

static bool bytes_equal(struct bytes left, struct bytes right)
{
    return left.length == right.length &&
           (left.length == 0 || memcmp(left.start, right.start, left.length) == 0);
}

static bool covers(const struct read_range *known, const struct read_range *read)
{
    if (known->store_id != read->store_id || known->index_id == 0)
        return known->store_id == read->store_id;
    return known->index_id == read->index_id && bytes_equal(known->range.low, read->range.low) &&
           bytes_equal(known->range.high, read->range.high) &&
           known->range.low_inclusive == read->range.low_inclusive &&
           known->range.high_inclusive == read->range.high_inclusive;
}

static bool note(struct session *session, struct read_range read)
{
    struct txn *txn = &session->txn;
    const struct read_range *known = txn->reads;
    for (int i = 0; known && i < RECENT_READS; i++, known = known->older) {
        if (covers(known, &read))
            return true;
    }

    read.older = txn->reads;
    read.range.low.start = arena_copy(&txn->read_arena, read.range.low.start, read.range.low.length);
    read.range.high.start = arena_copy(&txn->read_arena, read.range.high.start, read.range.high.length);
    struct read_range *copy = arena_copy(&txn->read_arena, &read, sizeof read);
    if (!read.range.low.start || !read.range.high.start || !copy)
        return false;
    txn->reads = copy;
    return true;
}

bool read_set_note_store(struct session *session, const struct store *store)
{
    session = session_holding(session, store);
    return store_is_system(store) || note(session, (struct read_range){.store_id = store->id});
}

bool read_set_note_range(struct session *session, const struct index *index, const struct key_range *range)
{
    return store_is_system(store_of_index(session, index)) || read_set_note_any_range(session, index, range);
}

bool read_set_note_any_range(struct session *session, const struct index *index,
                             const struct key_range *range)
{
    return note(session, (struct read_range){NULL, store_of_index(session, index)->id, index->id, *range});
}

void read_set_clear(struct session *session)
{
    struct txn *txn = &session->txn;
    txn->reads = NULL;
    txn->saw_past_snapshot = false;
    txn->forgotten_read_sets++;
    arena_reset(&txn->read_arena);
}
