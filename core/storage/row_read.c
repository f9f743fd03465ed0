/* Reading rows. Nothing here waits, or writes outside the connection's own slot. */
#include "core/state/companion.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "core/storage/read_set.h"
#include "core/storage/version.h"
#include "shm/rcu.h"

/* How many rows ahead a scan asks for versions, which updates have scattered over the heap. */
#define SCATTERED_RATIO 4
#define PREFETCH_DISTANCE 96

uint64_t version_settled_stamp(const struct session *session, const struct version *version)
{
    uint64_t stamp = version_stamp(version);
    if (!(stamp & STAMP_IS_PENDING))
        return stamp;
    uint64_t commit = atomic_load(&session_slot_at(session, pending_slot(stamp))->txn.commit_stamp);

    /* The writer may have stamped it and moved on. If it undid the version instead, `commit` belongs
     * to a commit that came after the caller found the version, and so is too new to matter. */
    stamp = version_stamp(version);
    return (stamp & STAMP_IS_PENDING) && commit != 0 ? commit : stamp;
}

static bool is_visible(const struct session *session, const struct view *view, const struct version *version)
{
    uint64_t stamp = version_stamp(version);
    if (stamp == own_pending_stamp(session))
        return view->own_commit == 0 && version_write_number(version) < view->own_writes;
    if (stamp == view->own_commit)
        return version_write_number(version) < view->own_writes;
    return version_settled_stamp(session, version) <= view->stamp;
}

const struct record *version_search_visible(const struct session *session, const struct view *view,
                                            const struct version *newest)
{
    for (const struct version *version = newest; version; version = version_older(session, version)) {
        /* The kind is read last: until it commits, a version can still be turned into a lock. */
        if (is_visible(session, view, version) && version_kind(version) != VERSION_LOCK)
            return version_kind(version) == VERSION_DATA ? version_record(version) : NULL;
    }
    return NULL;
}

const struct record *row_read(struct session *session, const struct view *view, struct store *store,
                              row_id id)
{
    view = view_holding(session, view, store);
    session = session_holding(session, store);
    rcu_enter(&session->peer);
    const struct record *record = version_visible_record(session, view, heads_read(session, store, id));
    rcu_exit(&session->peer);
    return record;
}

bool row_records_are_one(const struct record *left, const struct record *right)
{
    if (left == right || !left || !right)
        return left == right;
    const struct version *left_version = version_of_record(left);
    const struct version *right_version = version_of_record(right);
    uint64_t stamp = version_stamp(left_version);
    return !(stamp & STAMP_IS_PENDING) && stamp == version_stamp(right_version) &&
           version_kind(left_version) == version_kind(right_version) &&
           version_write_number(left_version) == version_write_number(right_version);
}

bool row_scan_open(struct row_scan *scan, struct session *session, const struct view *view,
                   struct store *store)
{
    view = view_holding(session, view, store);
    session = session_holding(session, store);
    *scan = (struct row_scan){.session = session, .view = view, .store = store};
    return !session->txn.is_serializable || read_set_note_store(session, store);
}

/* The loop that every scan spends its time in. What it needs is in locals, since atomics make the
 * compiler read memory again. */
static size_t collect_visible(const struct row_scan *scan, const _Atomic row_head *page, row_id first,
                              row_id end, struct row *rows)
{
    const char *base = scan->session->peer.base;
    const uint64_t stamp = scan->view->stamp;
    const _Atomic row_head *following =
        heads_find(scan->session, scan->store, first - first % ROWS_PER_PAGE + ROWS_PER_PAGE);
    const _Atomic row_head *pages[] = {page, following ? following : page};
    struct row *next = rows;
    for (row_id id = first; id < end; id++) {
        uint32_t place = id % ROWS_PER_PAGE + PREFETCH_DISTANCE;
        row_head ahead =
            atomic_load_explicit(&pages[place / ROWS_PER_PAGE][place % ROWS_PER_PAGE], memory_order_relaxed);
        __builtin_prefetch(base + head_ref_unchecked(ahead));
        __builtin_prefetch(base + head_ref_unchecked(ahead) + CACHE_LINE - 16);

        row_head head = atomic_load_explicit(&page[id % ROWS_PER_PAGE], memory_order_acquire);
        if (!head_ref(head))
            continue;
        const struct version *newest = (const struct version *)(base + head_ref(head));
        uint64_t state = version_state(newest);
        const struct record *record = state_is_plainly_visible(state, stamp)
                                          ? state_record(newest, state)
                                          : version_search_visible(scan->session, scan->view, newest);
        if (record)
            *next++ = (struct row){record, id};
    }
    return (size_t)(next - rows);
}

/* For a store whose ids are mostly free. It finds the rows first, so that their cache misses overlap. */
static size_t collect_scattered(const struct row_scan *scan, const _Atomic row_head *page, row_id first,
                                row_id end, struct row *rows)
{
    size_t found = 0;
    for (row_id id = first; id < end; id++) {
        row_head head = atomic_load_explicit(&page[id % ROWS_PER_PAGE], memory_order_relaxed);
        if (head & HEAD_IS_FREE)
            continue;
        __builtin_prefetch(shm_at(&scan->session->peer, head_ref(head)));
        rows[found++].id = id;
    }

    size_t count = 0;
    for (size_t i = 0; i < found; i++) {
        row_id id = rows[i].id;
        const struct record *record =
            version_visible_record(scan->session, scan->view, atomic_load(&page[id % ROWS_PER_PAGE]));
        if (record)
            rows[count++] = (struct row){record, id};
    }
    return count;
}

/* Moves the scan past the dead zone that it stands in, if any. Else returns how far it can read. */
static uint64_t skip_dead_rows(struct row_scan *scan, uint32_t page)
{
    uint64_t page_start = (uint64_t)page * ROWS_PER_PAGE;
    struct heads_zones zones = heads_zones(scan->session, scan->store, page);
    if (!zones.page) {
        scan->next = (uint64_t)first_page_of_level(level_of_page(page) + 1) * ROWS_PER_PAGE;
        return scan->next;
    }

    struct horizon horizon = horizon_of(scan->session, scan->view);
    dead_zone pages = zone_within(atomic_load(zones.group), horizon);
    if (zone_covers(pages, zones.label)) {
        int end = zone_last(pages) < (int)zones.group_pages ? zone_last(pages) + 1 : (int)zones.group_pages;
        scan->next = page_start + (uint64_t)(end - zones.label) * ROWS_PER_PAGE;
        return scan->next;
    }

    dead_zone rows = zone_within(atomic_load(zones.page), horizon);
    int label = (int)((scan->next - page_start) / ROWS_PER_LABEL);
    if (zone_covers(rows, label))
        scan->next = page_start + (uint64_t)(zone_last(rows) + 1) * ROWS_PER_LABEL;
    else if (zone_first(rows) > label)
        return page_start + (uint64_t)zone_first(rows) * ROWS_PER_LABEL;
    return page_start + ROWS_PER_PAGE;
}

static size_t scan_page(struct row_scan *scan, uint64_t end, bool is_scattered, struct row *rows,
                        size_t capacity)
{
    uint32_t page_number = (uint32_t)(scan->next / ROWS_PER_PAGE);
    uint64_t readable_end = skip_dead_rows(scan, page_number);
    uint64_t first = scan->next;
    if (end > readable_end)
        end = readable_end;
    if (end > first + capacity)
        end = first + capacity;
    if (end <= first)
        return 0;

    scan->next = end;
    const _Atomic row_head *page = heads_find(scan->session, scan->store, page_number * ROWS_PER_PAGE);
    size_t count = 0;
    if (page && is_scattered)
        count = collect_scattered(scan, page, (row_id)first, (row_id)end, rows);
    else if (page)
        count = collect_visible(scan, page, (row_id)first, (row_id)end, rows);
    scan->session->txn.dead_steps += end - first - count;
    return count;
}

size_t row_scan_next(struct row_scan *scan, struct row *rows, size_t capacity)
{
    uint64_t end = atomic_load(&scan->store->row_count);
    bool is_scattered = store_estimate_rows(scan->store) < end / SCATTERED_RATIO;
    size_t count = 0;
    rcu_enter(&scan->session->peer);
    while (count < capacity && scan->next < end)
        count += scan_page(scan, end, is_scattered, rows + count, capacity - count);
    rcu_exit(&scan->session->peer);
    return count;
}
