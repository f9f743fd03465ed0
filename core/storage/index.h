/* Indexes over a store. An index has an entry for every version of every row, so it serves any
 * snapshot, also one that is older than the index. Keys are built with key_append(), in the types of
 * the index's columns; wherever a key is asked for, that of the leading columns will do. */
#ifndef CORE_STORAGE_INDEX_H
#define CORE_STORAGE_INDEX_H

#include "core/storage/row.h"
#include "core/tree/tree.h"
#include "core/value/key.h"

struct index;

#define INDEX_MAX_COLUMNS 32

/* The numbers are stored in database files. */
enum uniqueness {
    UNIQUE_NO = 0,
    UNIQUE_ALWAYS = 1,      /* a unique index: NULL equals NULL */
    UNIQUE_UNLESS_NULL = 2, /* a UNIQUE constraint: a key with a NULL in it never clashes */
};

struct index_column {
    struct record_column column;
    bool descending;
    bool is_filter; /* only the first: a row that has NULL here gets no entry */
};

/* Builds the index beside running writers. For a unique one, go on with index_find_duplicate(). */
struct index *index_create(struct session *session, struct store *store, uint32_t id,
                           const struct index_column *columns, size_t column_count,
                           enum uniqueness uniqueness);

/* Shuts out the store's writers until the transaction ends, then looks for two rows with one key.
 * duplicate->record is NULL if there are none. Calls txn_read_latest(). */
bool index_find_duplicate(struct session *session, struct txn_statement *statement, struct index *index,
                          struct row *duplicate);

/* The search alone, in any view. The first is quick if no two entries of the index have ever had one key. */
struct row index_duplicate_in_view(struct session *session, const struct view *view, struct index *index);
struct row index_first_duplicate(struct session *session, const struct view *view, struct index *index);

bool index_drop(struct session *session, struct txn_statement *statement, struct index *index);

/* NULL if the store has no such index. */
struct index *index_find(struct session *session, struct store *store, uint32_t id);

/* Finds up to `capacity` visible rows with this key, and allocates nothing. Above READ COMMITTED even
 * a unique index can show two, since a snapshot may be older than the index or than a deletion. */
bool index_lookup(struct session *session, const struct view *view, struct index *index, struct bytes key,
                  struct row *rows, size_t capacity, size_t *count);

/* Bounds are in the order of the keys' bytes. An empty inclusive bound is no bound. */
struct key_range {
    struct bytes low;
    struct bytes high;
    bool low_inclusive;
    bool high_inclusive;
};

/* Start from a zeroed scan. It can be opened again and again, and is destroyed once. */
struct index_scan {
    struct session *session;
    const struct view *view;
    struct index *index;
    const struct key_range *ranges; /* the caller keeps them */
    size_t range_count;
    size_t ranges_done;
    bool backward;
    struct buffer resume; /* it goes on after the entries that start with this */
};

/* The ranges do not overlap. A backward scan reads the last first. */
bool index_scan_open_all(struct index_scan *scan, struct session *session, const struct view *view,
                         struct index *index, const struct key_range *ranges, size_t range_count,
                         bool backward);

static inline bool index_scan_open(struct index_scan *scan, struct session *session, const struct view *view,
                                   struct index *index, const struct key_range *range, bool backward)
{
    return index_scan_open_all(scan, session, view, index, range, 1, backward);
}

/* Fills `rows` in key order; fewer than `capacity` only at the end. */
bool index_scan_next(struct index_scan *scan, struct row *rows, size_t capacity, size_t *count);
/* The same with only the first row for each value of the leading columns. */
bool index_scan_next_distinct(struct index_scan *scan, size_t column_count, struct row *rows, size_t capacity,
                              size_t *count);
void index_scan_destroy(struct index_scan *scan);

/* The calls below look past snapshots, at what is committed now and at all the transaction's own
 * writes. They ask for a restart when the answer hangs on a transaction that is still open.
 *
 * Write first and ask afterwards: then of two racing statements at least one sees the other, which is
 * how unique and foreign keys hold without locks on keys. */

bool index_has_key(struct session *session, struct index *index, struct bytes key, bool *found);

/* Call it when an error tells the program what was found for this key. SERIALIZABLE counts that as a read. A
 * probe that lets a write pass needs none, since the write keeps the answer true. */
bool index_note_answer(struct session *session, struct index *index, struct bytes key);

/* The rows with this key, ready for row_update() or row_delete(). If one of them has changed since
 * the statement's view was taken, this is a conflict as described there. */
bool index_current_rows(struct session *session, struct txn_statement *statement, struct index *index,
                        struct bytes key, struct arena *arena, struct row **rows, size_t *count);

/* Call after a statement's writes, for each unique index that it must respect. Costs next to nothing
 * unless a key met another. duplicate->record is NULL if all is well, else one of the rows written. */
bool index_check_unique(struct session *session, struct txn_statement *statement, struct index *index,
                        struct row *duplicate);

/* False if no key that the transaction wrote has another entry beside it, so that there is nothing to check.
 */
static inline bool index_has_contested(const struct session *session)
{
    return session->txn.contested_count > 0 ||
           (session->companion && session->companion->txn.contested_count > 0);
}

/* The halves of index_check_unique(), for a key that is checked later. The first gives the rows that the
 * statement has put beside another entry with their key; `*passed` starts as 0. The second sets `*duplicate`
 * only if it finds one. */
bool index_next_contested(const struct session *session, const struct txn_statement *statement,
                          const struct index *index, size_t *passed, row_id *id);
bool index_check_row(struct session *session, struct txn_statement *statement, struct index *index, row_id id,
                     struct row *duplicate);

/* After a probe has failed: takes back its request for a restart, for a caller that will ask again later.
 * False if it failed for another reason. */
bool index_forgo_wait(struct session *session);

#endif
