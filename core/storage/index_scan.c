/* Scanning ranges of an index. A row costs a cache miss for its head and another for its version, so
 * entries are noted a batch at a time, and the misses of all its rows overlap. */
#include "core/state/companion.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/index_range.h"
#include "core/storage/read_set.h"
#include "shm/rcu.h"

#define BATCH_ENTRIES 64

/* One call's work, all within one read section. */
struct harvest {
    struct index_scan *scan;
    const struct store *store;
    struct row *rows;
    size_t capacity;
    size_t count;

    const struct key_range *range; /* the one being walked */
    uint32_t page_number;          /* of the last row noted; the next is often on the same page */
    const _Atomic row_head *page;

    size_t noted;
    struct tree_entry entries[BATCH_ENTRIES];
    const _Atomic row_head *heads[BATCH_ENTRIES];
    row_id ids[BATCH_ENTRIES];
    const struct tree_entry *last_checked;
};

bool index_scan_open_all(struct index_scan *scan, struct session *session, const struct view *view,
                         struct index *index, const struct key_range *ranges, size_t range_count,
                         bool backward)
{
    view = view_holding(session, view, index);
    session = session_holding(session, index);
    *scan = (struct index_scan){.session = session,
                                .view = view,
                                .index = index,
                                .ranges = ranges,
                                .range_count = range_count,
                                .backward = backward,
                                .resume = scan->resume};
    scan->resume.length = 0;
    for (size_t i = 0; session->txn.is_serializable && i < range_count; i++) {
        if (!read_set_note_range(session, index, &ranges[i]))
            return false;
    }
    return true;
}

void index_scan_destroy(struct index_scan *scan)
{
    buffer_destroy(&scan->resume);
}

/* An entry counts only if the visible version of its row has its key. */
static void check_noted_entries(struct harvest *harvest)
{
    const struct index_scan *scan = harvest->scan;
    struct session *session = scan->session;
    row_head heads[BATCH_ENTRIES];
    for (size_t i = 0; i < harvest->noted; i++) {
        heads[i] = harvest->heads[i] ? atomic_load(harvest->heads[i]) : 0;
        const char *version = shm_at(&session->peer, head_ref(heads[i]));
        __builtin_prefetch(version);
        __builtin_prefetch(version + CACHE_LINE);
    }
    for (size_t i = 0; i < harvest->noted; i++) {
        const struct record *record = version_visible_record(session, scan->view, heads[i]);
        harvest->last_checked = &harvest->entries[i];
        if (record && index_record_has_entry(session, scan->index, record, &harvest->entries[i]))
            harvest->rows[harvest->count++] = (struct row){record, harvest->ids[i]};
        else
            session->txn.dead_steps++;
    }
    harvest->noted = 0;
}

static const _Atomic row_head *find_head(struct harvest *harvest, row_id id)
{
    if (!harvest->page || harvest->page_number != id / ROWS_PER_PAGE) {
        harvest->page_number = id / ROWS_PER_PAGE;
        harvest->page = heads_find(harvest->scan->session, harvest->store, id - id % ROWS_PER_PAGE);
    }
    return harvest->page ? harvest->page + id % ROWS_PER_PAGE : NULL;
}

/* Never notes more entries than there is room for rows, so a walk stops on the last row that it gives. */
static bool note_entry(void *context, const struct tree_entry *entry)
{
    struct harvest *harvest = context;
    if (index_entry_is_past(entry, harvest->range, harvest->scan->backward))
        return false;

    size_t position = harvest->noted++;
    harvest->ids[position] = index_entry_row(entry);
    harvest->heads[position] = find_head(harvest, harvest->ids[position]);
    __builtin_prefetch((const void *)harvest->heads[position]);
    harvest->entries[position] = *entry;
    if (harvest->noted == BATCH_ENTRIES || harvest->count + harvest->noted == harvest->capacity)
        check_noted_entries(harvest);
    return harvest->count < harvest->capacity;
}

static bool resume_after(struct index_scan *scan, const struct tree_entry *entry)
{
    struct bytes key = index_entry_key(scan->session, entry);
    scan->resume.length = 0;
    return buffer_append(&scan->resume, scan->session->error, key.start, key.length + ROW_ID_BYTES);
}

static bool harvest_ranges(struct harvest *harvest)
{
    struct index_scan *scan = harvest->scan;
    struct horizon horizon = horizon_of(scan->session, scan->view);
    for (; scan->ranges_done < scan->range_count; scan->ranges_done++) {
        harvest->range = index_scan_range(scan);
        index_walk_from(scan->session, scan->index, horizon, harvest->range, scan->backward,
                        index_scan_resume_point(scan), note_entry, harvest);
        if (harvest->count == harvest->capacity)
            return resume_after(scan, harvest->last_checked);
        scan->resume.length = 0;
    }
    check_noted_entries(harvest);
    return true;
}

bool index_scan_next(struct index_scan *scan, struct row *rows, size_t capacity, size_t *count)
{
    *count = 0;
    if (capacity == 0 || scan->ranges_done == scan->range_count)
        return true;

    /* Field by field: the arrays need no clearing. */
    struct harvest harvest;
    harvest.scan = scan;
    harvest.store = store_of_index(scan->session, scan->index);
    harvest.rows = rows;
    harvest.capacity = capacity;
    harvest.count = 0;
    harvest.page = NULL;
    harvest.noted = 0;
    harvest.last_checked = NULL;

    rcu_enter(&scan->session->peer);
    bool succeeded = harvest_ranges(&harvest);
    rcu_exit(&scan->session->peer);
    *count = harvest.count;
    return succeeded;
}

bool index_scan_next_distinct(struct index_scan *scan, size_t column_count, struct row *rows, size_t capacity,
                              size_t *count)
{
    for (*count = 0; *count < capacity; ++*count) {
        size_t found = 0;
        if (!index_scan_next(scan, &rows[*count], 1, &found))
            return false;
        if (found == 0)
            break;
        /* A walk resumes after all the entries that start with its resume point. */
        scan->resume.length =
            index_key_prefix_length(scan->session, scan->index, rows[*count].record, column_count);
    }
    return true;
}
