/* Index entries: a row's key followed by its id. All of it runs in a read section. */
#ifndef CORE_STORAGE_INDEX_ENTRY_H
#define CORE_STORAGE_INDEX_ENTRY_H

#include <endian.h>
#include <string.h>

#include "core/storage/version.h"

#define ROW_ID_BYTES sizeof(row_id)
#define KEY_SCRATCH_SIZE ((size_t)3 * TREE_MAX_ENTRY_LENGTH)

/* The session's three buffers for entries. */
enum scratch {
    SCRATCH_WRITTEN,
    SCRATCH_COMPARED,
    SCRATCH_WALKED
};

static inline uint8_t *key_scratch(const struct session *session, enum scratch which)
{
    return session->txn.key_scratch + (size_t)which * TREE_MAX_ENTRY_LENGTH;
}

struct row_key {
    size_t length;
    bool has_null;
};

/* Whether it is a partial index, and has no entry for this record. */
bool index_leaves_out(const struct session *session, const struct index *index, const struct record *record);

/* False, raising nothing, if the key is too long. */
bool index_encode_key(const struct session *session, const struct index *index, const struct record *record,
                      uint8_t *key, struct row_key *out);

static inline struct bytes index_entry_finish(uint8_t *key, size_t key_length, row_id id)
{
    row_id big_endian = htobe32(id);
    memcpy(key + key_length, &big_endian, ROW_ID_BYTES);
    return (struct bytes){key, key_length + ROW_ID_BYTES};
}

static inline bool index_demands_unique(const struct index *index, const struct row_key *key)
{
    return index->uniqueness != UNIQUE_NO && (index->uniqueness != UNIQUE_UNLESS_NULL || !key->has_null);
}

/* These three use SCRATCH_COMPARED. */
bool index_record_has_key(const struct session *session, const struct index *index,
                          const struct record *record, struct bytes key);
bool index_record_has_entry(const struct session *session, const struct index *index,
                            const struct record *record, const struct tree_entry *entry);
/* The bytes that the leading columns take in the key of a record that has an entry. */
size_t index_key_prefix_length(const struct session *session, const struct index *index,
                               const struct record *record, size_t column_count);

row_id index_entry_row(const struct tree_entry *entry);

/* The entry's key, copied to SCRATCH_WALKED. */
struct bytes index_entry_key(const struct session *session, const struct tree_entry *entry);

/* `is_contested` tells whether a unique index may hold the key for another row too. */
bool index_entry_add(struct session *session, struct index *index, struct row row, bool *is_contested);

/* For the transaction's latest write; `replaced` is the record before it, or NULL. */
bool index_entries_add(struct session *session, struct store *store, struct row row,
                       const struct record *replaced);

void index_entry_remove(struct session *session, struct index *index, struct row row);

/* The entry of `row`, in SCRATCH_WRITTEN. No bytes if `newer`, which may be NULL, plainly has it too. */
struct bytes index_entry_if_replaced(const struct session *session, const struct index *index, struct row row,
                                     const struct version *newer);

/* Removes the entries of `row` that none of the versions from `remaining` on still needs. */
void index_entries_remove(struct session *session, struct store *store, struct row row,
                          const struct version *remaining);

#endif
