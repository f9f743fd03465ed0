/* Resources: each store and index has one row in the resource store, which describes it and never
 * changes. Creating inserts the row and dropping deletes it, so both are logged and undone like any
 * other write. The thing itself is released when that row's version is cut from its chain, which is
 * exactly when no snapshot can see it any more. */
#ifndef CORE_STORAGE_RESOURCE_H
#define CORE_STORAGE_RESOURCE_H

#include "core/storage/layout.h"

/* The start of a resource's record. An index goes on with its columns. */
struct __attribute__((packed)) resource {
    uint8_t kind; /* enum storage_kind */
    uint32_t store_id;
    uint32_t index_id;
    uint8_t uniqueness;
    uint8_t column_count;
};

/* False if the record is not a resource. */
bool resource_read(const struct record *record, struct resource *resource);

bool resource_insert(struct session *session, const struct resource *resource,
                     const struct index_column *columns, struct row *row);
bool resource_delete(struct session *session, const struct txn_statement *statement, row_id id);

/* An empty index as `row` describes it, not yet known to its store. */
struct index *resource_make_index(struct session *session, struct store *store, struct row row);

/* These need a read section. Dropped means by this transaction, or by one that has committed. */
bool resource_index_is_dropped(struct session *session, const struct index *index);
void resource_release(struct session *session, const struct record *record);

static inline struct store *resource_store(struct session *session)
{
    return store_find(session, RESOURCE_STORE_ID);
}

#endif
