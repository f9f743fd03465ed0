#include "core/storage/index_entry.h"

#include <endian.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/storage/lead.h"
#include "core/storage/resource.h"
#include "shm/inject.h"

static void read_key_column(const struct session *session, const struct key_column *column,
                            const struct record *record, struct value *value)
{
    if (!column->place.is_added) {
        record_read_base(record, &column->place, value);
        return;
    }
    struct record_column added = {column->place, column->missing};
    if (column->missing_bytes)
        added.missing.bytes = shm_at(&session->peer, column->missing_bytes);
    record_read(record, &added, value);
}

static __attribute__((noinline)) bool encode_any_column(const struct session *session,
                                                        const struct key_column *column,
                                                        const struct record *record, uint8_t *key,
                                                        struct row_key *out)
{
    struct value value;
    read_key_column(session, column, record, &value);
    out->has_null |= value.is_null;
    return key_append_any(key, &out->length, column->place.type, &value, column->descending);
}

static inline bool encode_columns(const struct session *session, const struct index *index,
                                  size_t column_count, const struct record *record, uint8_t *key,
                                  struct row_key *out)
{
    *out = (struct row_key){0};
    for (const struct key_column *column = index->columns; column < index->columns + column_count; column++) {
        if (key_column_is_plain(record, column)
                ? !key_append_plain(key, &out->length, key_column_plain_value(record, column),
                                    column->plain_width)
                : !encode_any_column(session, column, record, key, out))
            return false;
    }
    return true;
}

bool index_encode_key(const struct session *session, const struct index *index, const struct record *record,
                      uint8_t *key, struct row_key *out)
{
    return encode_columns(session, index, index->column_count, record, key, out);
}

bool index_leaves_out(const struct session *session, const struct index *index, const struct record *record)
{
    struct value filter = {.is_null = false};
    if (index->columns[0].is_filter)
        read_key_column(session, &index->columns[0], record, &filter);
    return filter.is_null;
}

bool index_record_has_key(const struct session *session, const struct index *index,
                          const struct record *record, struct bytes key)
{
    uint8_t *own = key_scratch(session, SCRATCH_COMPARED);
    struct row_key encoded;
    return encode_columns(session, index, index->column_count, record, own, &encoded) &&
           encoded.length == key.length && memcmp(own, key.start, key.length) == 0;
}

bool index_record_has_entry(const struct session *session, const struct index *index,
                            const struct record *record, const struct tree_entry *entry)
{
    uint8_t *own = key_scratch(session, SCRATCH_COMPARED);
    struct row_key encoded;
    return index_encode_key(session, index, record, own, &encoded) &&
           encoded.length + ROW_ID_BYTES == tree_entry_length(entry) &&
           tree_entry_compare(entry, (struct bytes){own, encoded.length}) == 0;
}

size_t index_key_prefix_length(const struct session *session, const struct index *index,
                               const struct record *record, size_t column_count)
{
    struct row_key encoded;
    (void)encode_columns(session, index, column_count, record, key_scratch(session, SCRATCH_COMPARED),
                         &encoded);
    return encoded.length;
}

static __attribute__((noinline)) bool any_column_is_identical(const struct key_column *column,
                                                              const struct record *left,
                                                              const struct record *right)
{
    const struct column_place *place = &column->place;
    if (place->is_added || record_is_null(left, place) != record_is_null(right, place))
        return false;
    if (column->width > 0)
        return memcmp(record_fixed(left, place), record_fixed(right, place), column->width) == 0;

    struct value left_value;
    struct value right_value;
    record_read_variable(left, place, &left_value);
    record_read_variable(right, place, &right_value);
    return left_value.length == right_value.length &&
           memcmp(left_value.bytes, right_value.bytes, left_value.length) == 0;
}

static inline bool column_is_identical(const struct key_column *column, const struct record *left,
                                       const struct record *right)
{
    if (key_column_is_plain(left, column) && key_column_is_plain(right, column))
        return key_column_plain_value(left, column) == key_column_plain_value(right, column);
    return any_column_is_identical(column, left, right);
}

/* A cheap test that spares most updates any encoding. False does not mean that the keys differ. */
static inline bool key_is_untouched(const struct index *index, const struct record *left,
                                    const struct record *right)
{
    for (uint32_t i = 0; i < index->column_count; i++) {
        if (!column_is_identical(&index->columns[i], left, right))
            return false;
    }
    return true;
}

row_id index_entry_row(const struct tree_entry *entry)
{
    row_id id = 0;
    if (entry->tail_length >= ROW_ID_BYTES) {
        memcpy(&id, entry->tail + entry->tail_length - ROW_ID_BYTES, ROW_ID_BYTES);
        return be32toh(id);
    }
    size_t from_head = ROW_ID_BYTES - entry->tail_length;
    for (size_t i = entry->head.length - from_head; i < entry->head.length; i++)
        id = id << 8 | entry->head.start[i];
    for (size_t i = 0; i < entry->tail_length; i++)
        id = id << 8 | entry->tail[i];
    return id;
}

struct bytes index_entry_key(const struct session *session, const struct tree_entry *entry)
{
    uint8_t *copy = key_scratch(session, SCRATCH_WALKED);
    tree_entry_copy(entry, copy);
    return (struct bytes){copy, tree_entry_length(entry) - ROW_ID_BYTES};
}

bool index_entry_add(struct session *session, struct index *index, struct row row, bool *is_contested)
{
    if (index_leaves_out(session, index, row.record))
        return true;
    uint8_t *key = key_scratch(session, SCRATCH_WRITTEN);
    struct row_key encoded;
    if (!index_encode_key(session, index, row.record, key, &encoded))
        return error_raise(session->error, "54008", "an index key is longer than the limit of %d bytes",
                           KEY_MAX_LENGTH);

    lead_note(index, row);
    size_t shared_length = 0;
    if (!tree_insert(&session->peer, &index->tree, index_entry_finish(key, encoded.length, row.id),
                     &shared_length))
        return false;
    *is_contested = index_demands_unique(index, &encoded) && shared_length >= encoded.length;
    if (*is_contested && !index->was_contested)
        index->was_contested = true;
    return true;
}

static bool note_contested(struct session *session, const struct index *index, row_id id)
{
    struct txn *txn = &session->txn;
    if (!memory_reserve(session->error, &txn->contested, &txn->contested_capacity, txn->contested_count + 1,
                        sizeof *txn->contested))
        return false;
    txn->contested[txn->contested_count++] = (struct contested_row){index->id, id, txn->write_count - 1};
    return true;
}

static bool key_stays(const struct session *session, const struct index *index, const struct record *record,
                      const struct record *replaced)
{
    uint8_t *key = key_scratch(session, SCRATCH_WRITTEN);
    struct row_key encoded;
    return index_encode_key(session, index, record, key, &encoded) &&
           index_record_has_key(session, index, replaced, (struct bytes){key, encoded.length});
}

static __attribute__((noinline)) bool add_unless_there(struct session *session, struct index *index,
                                                       struct row row, const struct record *replaced)
{
    if (replaced && key_stays(session, index, row.record, replaced))
        return true;

    /* A dropped index lingers for old snapshots, which will not see this version. */
    bool is_contested = false;
    if (!index_entry_add(session, index, row, &is_contested) && !resource_index_is_dropped(session, index))
        return false;
    CRASH_POINT(row_partly_indexed);
    return !is_contested || note_contested(session, index, row.id);
}

bool index_entries_add(struct session *session, struct store *store, struct row row,
                       const struct record *replaced)
{
    const struct index_list *list = store_indexes(session, store);
    for (uint64_t i = 0; list && i < list->count; i++) {
        struct index *index = shm_at(&session->peer, list->indexes[i]);
        bool is_untouched = replaced && key_is_untouched(index, row.record, replaced);
        if (!is_untouched && !add_unless_there(session, index, row, replaced))
            return false;
    }
    return true;
}

/* In SCRATCH_WRITTEN. No bytes if the row has none. */
static struct bytes entry_of_row(const struct session *session, const struct index *index, struct row row)
{
    uint8_t *key = key_scratch(session, SCRATCH_WRITTEN);
    struct row_key encoded;
    if (index_leaves_out(session, index, row.record) ||
        !index_encode_key(session, index, row.record, key, &encoded))
        return (struct bytes){0};
    return index_entry_finish(key, encoded.length, row.id);
}

struct bytes index_entry_if_replaced(const struct session *session, const struct index *index, struct row row,
                                     const struct version *newer)
{
    const struct record *record = version_record_if_data(newer);
    bool stays = record && key_is_untouched(index, row.record, record);
    return stays ? (struct bytes){0} : entry_of_row(session, index, row);
}

static __attribute__((noinline)) void remove_unless_needed(struct session *session, struct index *index,
                                                           struct row row, const struct version *remaining)
{
    struct bytes entry = entry_of_row(session, index, row);
    if (entry.length == 0)
        return;
    struct bytes key = {entry.start, entry.length - ROW_ID_BYTES};
    for (; remaining; remaining = version_older(session, remaining)) {
        if (version_kind(remaining) == VERSION_DATA &&
            index_record_has_key(session, index, version_record(remaining), key))
            return;
    }
    (void)tree_remove(&session->peer, &index->tree, entry);
}

void index_entry_remove(struct session *session, struct index *index, struct row row)
{
    remove_unless_needed(session, index, row, NULL);
}

void index_entries_remove(struct session *session, struct store *store, struct row row,
                          const struct version *remaining)
{
    const struct index_list *list = store_indexes(session, store);
    const struct record *newest = version_record_if_data(remaining);
    for (uint64_t i = 0; list && i < list->count; i++) {
        struct index *index = shm_at(&session->peer, list->indexes[i]);
        bool is_untouched = newest && key_is_untouched(index, row.record, newest);
        if (!is_untouched && index->tree.root != 0)
            remove_unless_needed(session, index, row, remaining);
    }
}
