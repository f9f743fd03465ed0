/* Reading and writing rows. Records are read in place and stay valid until the statement ends. */
#ifndef CORE_STORAGE_ROW_H
#define CORE_STORAGE_ROW_H

#include "core/storage/store.h"
#include "core/value/record.h"

/* Names a row through all its updates. It is reused only when no snapshot can see the row. */
typedef uint32_t row_id;

struct row {
    const struct record *record;
    row_id id;
};

/* NULL if the view sees no such row. */
const struct record *row_read(struct session *session, const struct view *view, struct store *store,
                              row_id id);

/* Whether two records that were read from one row are of the same version. Their addresses may differ all the
 * same, since compaction moves rows. Either may be NULL. */
bool row_records_are_one(const struct record *left, const struct record *right);

/* Holds nothing, so it needs no closing. */
struct row_scan {
    struct session *session;
    const struct view *view;
    struct store *store;
    uint64_t next;
};

bool row_scan_open(struct row_scan *scan, struct session *session, const struct view *view,
                   struct store *store);

/* Fills `rows` and returns how many; fewer than `capacity` only at the end. */
size_t row_scan_next(struct row_scan *scan, struct row *rows, size_t capacity);

/* Room in the region for a record, with its size set. Fill it and hand it to row_insert() or
 * row_update(), which own it from then on even if they fail, or give it back with row_discard(). */
struct record *row_allocate(struct session *session, uint32_t size);
struct record *row_allocate_new(struct session *session, uint32_t size); /* smaller; for row_insert() only */
void row_discard(struct session *session, struct record *record);

/* Before a commit. Raises 40001 if its stamp might not fit what row_allocate_new() gave. */
bool row_check_stamp_fits(struct session *session);

/* These keep the indexes in step, but leave uniqueness to index_check_unique(). `id` may be NULL. */
bool row_insert(struct session *session, struct store *store, struct record *record, row_id *id);

/* `seen` is the row as the statement read it. These wait for the row's writer, if it has one. If the
 * row has changed since it was seen, READ COMMITTED locks it and asks for a restart, and the other
 * levels raise 40001. Before restarting, a statement should row_lock() the rest of its rows, ignoring
 * further restarts, so that it is not overtaken again.
 *
 * The transaction's own later changes are no conflict; read them through txn_current_view(). A row
 * that it has deleted stays deleted. Deleting works when the region is full. */
bool row_update(struct session *session, struct store *store, struct row seen, struct record *record);
bool row_delete(struct session *session, struct store *store, struct row seen);
bool row_lock(struct session *session, struct store *store, struct row seen);

enum lock_outcome {
    LOCK_TAKEN,
    LOCK_BUSY,  /* an open transaction of a living process has the row */
    LOCK_STALE, /* it has changed since it was seen; above READ COMMITTED that raises 40001 instead */
};

/* Zero it before a statement's first attempt. */
struct lock_attempt {
    enum lock_outcome outcome;
    uint64_t known_alive;
};

/* row_lock() for those who wait only for a writer that has committed or died. */
bool row_try_lock(struct session *session, struct store *store, struct row seen,
                  struct lock_attempt *attempt);

/* row_lock(), or with an `attempt` row_try_lock(), but other transactions may share the row too. */
bool row_share(struct session *session, struct store *store, struct row seen, struct lock_attempt *attempt);

#endif
