/* Reading rows. Nothing here waits, or writes outside the connection's own slot. */
#include "core/storage/heads.h"
#include "core/storage/version.h"
#include "core/txn/serial.h"
#include "shm/rcu.h"

/* How many rows ahead a scan asks for versions, which updates have scattered over the heap. */
#define PREFETCH_DISTANCE 24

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
    rcu_enter(&session->peer);
    const struct record *record = version_visible_record(session, view, heads_read(session, store, id));
    rcu_exit(&session->peer);
    return record;
}

bool row_scan_open(struct row_scan *scan, struct session *session, const struct view *view,
                   struct store *store)
{
    *scan = (struct row_scan){.session = session, .view = view, .store = store};
    return !session->txn.is_serializable || serial_note_store(session, store);
}

static size_t scan_page(struct row_scan *scan, uint64_t end, struct row *rows, size_t capacity)
{
    const struct session *session = scan->session;
    const struct view view = *scan->view;
    row_id first = (row_id)scan->next;
    const _Atomic row_head *heads = heads_find(session, scan->store, first);
    size_t available = ROWS_PER_PAGE - first % ROWS_PER_PAGE;
    if (available > end - first)
        available = end - first;

    size_t count = 0;
    size_t i = heads ? 0 : available;
    for (; i < available && count < capacity; i++) {
        if (i + PREFETCH_DISTANCE < available) {
            row_head ahead = atomic_load_explicit(&heads[i + PREFETCH_DISTANCE], memory_order_relaxed);
            const char *address = shm_at(&session->peer, head_ref(ahead));
            __builtin_prefetch(address);
            __builtin_prefetch(address + CACHE_LINE - 16);
        }
        row_head head = atomic_load_explicit(&heads[i], memory_order_acquire);
        const struct record *record = version_visible_record(session, &view, head);
        if (record)
            rows[count++] = (struct row){record, first + (row_id)i};
    }
    scan->next += i;
    return count;
}

size_t row_scan_next(struct row_scan *scan, struct row *rows, size_t capacity)
{
    uint64_t end = atomic_load(&scan->store->row_count);
    size_t count = 0;
    rcu_enter(&scan->session->peer);
    while (count < capacity && scan->next < end)
        count += scan_page(scan, end, rows + count, capacity - count);
    rcu_exit(&scan->session->peer);
    return count;
}
