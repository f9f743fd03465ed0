/* How stores, rows and indexes lie in the region. For core/ only. */
#ifndef CORE_STORAGE_LAYOUT_H
#define CORE_STORAGE_LAYOUT_H

#include "core/storage/index.h"

/* Its rows say which other stores and indexes exist; see resource.h. */
#define RESOURCE_STORE_ID 1

#define ROWS_PER_PAGE 512U
#define PAGE_LEVELS 24
#define MAX_ROWS ((uint64_t)UINT32_MAX - ROWS_PER_PAGE)

/* A row is one word, its head: the newest version's offset and, while the chain is being cut, the
 * token of the connection that cuts it. A free row's head links to the next free row instead. */
typedef uint64_t row_head;

#define HEAD_IS_FREE ((row_head)1 << 63)
#define HEAD_TOKEN_SHIFT (REGION_OFFSET_BITS - 3)

/* The first member of both, which tells them apart once retired. The numbers are stored in files. */
enum storage_kind {
    STORAGE_STORE = 0,
    STORAGE_INDEX = 1
};

/* See statistics.h. Any planner or writer sets these, with no guard. */
struct store_statistics {
    _Atomic shm_ref distributions; /* struct distribution_list */
    _Atomic uint32_t table_id;     /* 0 until a plan relies on the store's size */
    _Atomic bool is_outdated;      /* a review has yet to invalidate the plans */
    _Atomic uint64_t planned_rows; /* the size when that was last done */
    _Atomic uint64_t writes;       /* about how many there have been; the next two are values of it */
    _Atomic uint64_t review_at;
    _Atomic uint64_t sampled_at;
};

struct store {
    alignas(CACHE_LINE) enum storage_kind kind;
    uint32_t id;
    row_id resource_row;
    _Atomic uint32_t gate;              /* the slot, plus one, of the DDL that shuts out writers */
    _Atomic bool may_be_shared;         /* set behind the gate; cleared by a writer that finds no sharer */
    _Atomic bool has_loans;             /* some record has borrowed; only ever set */
    _Atomic bool has_row_shares;        /* likewise; see row_shares.h */
    _Atomic bool has_zones;             /* likewise; see heads_revive() */
    bool overlaps_log;                  /* in recovery: its rows are from the checkpoint's slices */
    _Atomic shm_ref indexes;            /* struct index_list, replaced whole */
    _Atomic shm_ref pages[PAGE_LEVELS]; /* level n holds the offsets of 2^n pages of heads */

    alignas(CACHE_LINE) _Atomic uint64_t row_count; /* ids handed out, free ones included */
    _Atomic uint64_t free_rows;                     /* a change count, and below it an id plus one */
    _Atomic int64_t free_count;                     /* a hint */
    _Atomic uint64_t draws;
    _Atomic uint64_t position; /* see store_move() */
    _Atomic uint32_t gaps_end; /* pages below it that loading left unmade are free; lowering it claims one */
    _Atomic int64_t tally;     /* see tally.h; committers write these two */
    _Atomic uint64_t tallied_at; /* the stamp of the latest that has */

    alignas(CACHE_LINE) struct store_statistics statistics;
};

enum version_kind {
    VERSION_DATA,
    VERSION_DELETED,
    VERSION_LOCK, /* holds the row and changes nothing; readers pass over it */
};

/* Until its commit a version's stamp is this bit and its writer's slot. */
#define STAMP_IS_PENDING ((uint64_t)1 << 63)
/* Below every snapshot. Like every commit's stamp, it is a multiple of 8. */
#define STAMP_LOADED ((uint64_t)8)

#define MAX_WRITES ((uint32_t)1 << 30)

/* The record follows the header directly, and nothing in it changes once the version is linked. A row's
 * first version needs no `older`, and a small one has a compact header: the low six bytes of `state` alone.
 * Use the functions of version.h. */
struct version {
    _Atomic uint64_t state;        /* its writer, or that writer's cleaner, changes it */
    _Atomic shm_ref older;         /* changed under the row's latch */
    _Atomic uint32_t write_number; /* in its transaction's write set */
};

struct index_list {
    uint64_t count;
    shm_ref indexes[];
};

struct key_column {
    struct column_place place;
    bool descending;
    bool is_filter;
    uint8_t width;         /* of a fixed-width base column; else 0 */
    uint8_t plain_width;   /* see key_plain_width(); 0 for an added column */
    struct value missing;  /* with no pointer: see `missing_bytes` */
    shm_ref missing_bytes; /* text or binary, within the index's own block */
};

struct index {
    enum storage_kind kind;
    struct tree tree; /* entries are a key and then the row's id, big-endian */
    shm_ref store;
    uint32_t id;
    row_id resource_row;
    enum uniqueness uniqueness;
    _Atomic bool was_contested; /* two entries have had one key at some time */
    _Atomic int64_t most_lead;  /* see lead.h; writers widen these two */
    _Atomic int64_t least_lead;
    uint32_t column_count;
    struct key_column columns[];
};

static inline bool key_column_is_plain(const struct record *record, const struct key_column *column)
{
    return column->plain_width > 0 && !record_is_sparse(record) && !record_is_null(record, &column->place);
}

static inline int64_t key_column_plain_value(const struct record *record, const struct key_column *column)
{
    const uint8_t *bytes = record->bytes + column->place.offset;
    return column->plain_width == sizeof(int64_t) ? load_int64(bytes) : load_int32(bytes);
}

static inline struct store *store_of_index(const struct session *session, const struct index *index)
{
    return shm_at(&session->peer, index->store);
}

/* store_find() with a cache of RECENT_STORES places, which holds for one read section. */
static inline struct store *store_find_recent(struct session *session, struct store **recent, uint32_t id)
{
    struct store **store = &recent[id % RECENT_STORES];
    if (!*store || (*store)->id != id)
        *store = store_find(session, id);
    return *store;
}

static inline bool store_is_system(const struct store *store)
{
    return store->id < FIRST_USER_ID;
}

/* Inside a read section. NULL if there are none. */
static inline const struct index_list *store_indexes(const struct session *session, const struct store *store)
{
    shm_ref ref = atomic_load(&store->indexes);
    return ref ? shm_at(&session->peer, ref) : NULL;
}

#endif
