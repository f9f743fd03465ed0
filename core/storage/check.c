#include "core/storage/check.h"

#include <inttypes.h>
#include <string.h>

#include "core/state/companion.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/index_range.h"
#include "core/storage/resource.h"
#include "core/storage/tally.h"
#include "shm/rcu.h"

static bool chain_is_in_order(const struct session *session, row_head head)
{
    uint64_t newer_stamp = UINT64_MAX;
    const struct version *version = version_newest(session, head);
    for (; version; version = version_older(session, version)) {
        uint64_t stamp = version_stamp(version);
        if (stamp == 0 || version_kind(version) > VERSION_LOCK)
            return false;
        if (stamp & STAMP_IS_PENDING)
            continue;
        if (stamp > newer_stamp || stamp > txn_last_stamp(session))
            return false;
        newer_stamp = stamp;
    }
    return true;
}

static bool loans_of_chain_are_sound(const struct session *session, row_head head)
{
    const struct version *version = version_newest(session, head);
    for (; version; version = version_older(session, version)) {
        struct loans loans;
        loans_read(version_record(version), &loans);
        if (loans.lender &&
            (record_borrows(loans.lender) || !loans_are_sound(&loans, record_size(loans.lender)) ||
             loans_record_size(&loans) != record_size(version_record(version))))
            return false;
    }
    return true;
}

bool check_store(struct session *session, const struct view *view, struct store *store, uint64_t *rows)
{
    view = view_holding(session, view, store);
    session = session_holding(session, store);
    uint64_t end = store->row_count;
    *rows = 0;
    for (uint64_t id = 0; id < end; id++) {
        if (!heads_find(session, store, (row_id)id)) {
            id += ROWS_PER_PAGE - 1;
            continue;
        }
        rcu_enter(&session->peer);
        row_head head = heads_read(session, store, (row_id)id);
        bool is_in_order = chain_is_in_order(session, head);
        bool has_its_bytes = is_in_order && loans_of_chain_are_sound(session, head);
        *rows += is_in_order && version_visible_record(session, view, head);
        rcu_exit(&session->peer);
        if (!is_in_order)
            return error_raise(session->error, "XX001", "the versions of row %" PRIu64 " are out of order",
                               id);
        if (!has_its_bytes)
            return error_raise(session->error, "XX001",
                               "row %" PRIu64 " has lost bytes that its versions share", id);
    }
    uint64_t tally = 0;
    if (tally_read(session, view, store, &tally) && tally != *rows)
        return error_raise(session->error, "XX001", "it has %" PRIu64 " rows, but its tally says %" PRIu64,
                           *rows, tally);
    return true;
}

struct entry_count {
    struct session *session;
    const struct view *view;
    struct index *index;
    struct bytes previous; /* the last entry, in SCRATCH_WRITTEN */
    uint64_t matching;
    bool is_out_of_order;
};

static bool count_entry(void *context, struct bytes key, row_id id)
{
    struct entry_count *count = context;
    struct session *session = count->session;
    size_t length = key.length + ROW_ID_BYTES;
    size_t shared = length < count->previous.length ? length : count->previous.length;
    count->is_out_of_order = shared > 0 && memcmp(count->previous.start, key.start, shared) >= 0;
    count->previous =
        (struct bytes){memcpy(key_scratch(session, SCRATCH_WRITTEN), key.start, length), length};

    row_head head = heads_read(session, store_of_index(session, count->index), id);
    const struct record *record = version_visible_record(session, count->view, head);
    count->matching += record && index_record_has_key(session, count->index, record, key);
    return !count->is_out_of_order;
}

static uint64_t count_left_out(struct session *session, const struct view *view, const struct index *index)
{
    struct row_scan scan = {.session = session, .view = view, .store = store_of_index(session, index)};
    struct row row;
    uint64_t count = 0;
    while (index->columns[0].is_filter && row_scan_next(&scan, &row, 1) == 1)
        count += index_leaves_out(session, index, row.record);
    return count;
}

/* The transaction's own rows may break a key that is deferred. */
static bool has_committed_duplicate(struct session *session, const struct view *view, struct index *index)
{
    struct view committed = {.stamp = view->stamp};
    return index_first_duplicate(session, view, index).record &&
           index_first_duplicate(session, &committed, index).record;
}

/* Entries are distinct, and a row has one key, so equal counts mean that no row is missing. */
bool check_index(struct session *session, const struct view *view, struct index *index, uint64_t rows)
{
    view = view_holding(session, view, index);
    session = session_holding(session, index);
    rows -= count_left_out(session, view, index);
    struct entry_count count = {.session = session, .view = view, .index = index};
    struct key_range everything = {.low_inclusive = true, .high_inclusive = true};
    rcu_enter(&session->peer);
    index_walk_range(session, index, (struct horizon){0}, &everything, false, (struct bytes){0}, count_entry,
                     &count);
    rcu_exit(&session->peer);

    if (count.is_out_of_order)
        return error_raise(session->error, "XX001", "its entries are out of order");
    if (count.matching != rows)
        return error_raise(session->error, "XX001", "it finds %" PRIu64 " of its table's %" PRIu64 " rows",
                           count.matching, rows);
    if (index->uniqueness != UNIQUE_NO && has_committed_duplicate(session, view, index))
        return error_raise(session->error, "XX001", "it is unique, but two rows have one key");
    return true;
}

void count_resources(struct session *session, const struct view *view, uint64_t *stores, uint64_t *indexes)
{
    struct row_scan scan = {.session = session, .view = view, .store = resource_store(session)};
    struct row row;
    *stores = 0;
    *indexes = 0;
    while (row_scan_next(&scan, &row, 1) == 1) {
        struct resource resource;
        if (resource_read(row.record, &resource) && resource.store_id >= FIRST_USER_ID)
            ++*(resource.kind == STORAGE_STORE ? stores : indexes);
    }
}
