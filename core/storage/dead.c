#include "core/storage/dead.h"

#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/storage/write_set.h"
#include "core/tree/mark.h"
#include "shm/rcu.h"

/* A shorter run of rows is stepped over faster than its zone is made and cut again. */
#define FEWEST_DEAD_ROWS 32

struct marker {
    struct session *session;
    struct store *store;
    struct horizon horizon;
    uint32_t own_writes; /* that count as deaths */
    struct index *index; /* whose entries are being judged */
};

/* Whether all who share the horizon see this version or a newer one. */
static bool is_settled(const struct marker *marker, const struct version *version, struct deaths *deaths)
{
    uint64_t stamp = version_stamp(version);
    if (version_kind(version) == VERSION_LOCK)
        return false;
    if (stamp == own_pending_stamp(marker->session) && version_write_number(version) < marker->own_writes) {
        deaths->is_private = true;
        return true;
    }
    if (stamp > marker->horizon.stamp)
        return false;
    deaths->stamp = stamp > deaths->stamp ? stamp : deaths->stamp;
    return true;
}

/* With a key, judges the row's entry in the marker's index instead of the row. */
static bool is_dead(const struct marker *marker, row_head head, const struct bytes *key,
                    struct deaths *deaths)
{
    const struct session *session = marker->session;
    const struct version *version = version_newest(session, head);
    for (; version; version = version_older(session, version)) {
        if (version_kind(version) == VERSION_DATA &&
            (!key || index_record_has_key(session, marker->index, version_record(version), *key)))
            return false;
        if (is_settled(marker, version, deaths))
            break;
    }
    deaths->count++;
    return true;
}

/* ---- Index entries ---- */

static bool entry_is_dead(void *context, const struct tree_entry *entry, struct deaths *deaths)
{
    const struct marker *marker = context;
    struct bytes key = index_entry_key(marker->session, entry);
    return is_dead(marker, heads_read(marker->session, marker->store, index_entry_row(entry)), &key, deaths);
}

static void mark_entries(struct marker *marker, struct row replaced, const struct version *newest)
{
    struct session *session = marker->session;
    const struct index_list *list = store_indexes(session, marker->store);
    struct tree_judge judge = {marker->horizon, entry_is_dead, marker};
    for (uint64_t i = 0; list && i < list->count; i++) {
        marker->index = shm_at(&session->peer, list->indexes[i]);
        struct bytes entry = index_entry_if_replaced(session, marker->index, replaced, newest);
        if (entry.length > 0)
            tree_mark_dead(&session->peer, &marker->index->tree, entry, &judge);
    }
}

/* ---- Rows ---- */

/* A page, or a group of pages. */
struct rows_site {
    struct zone_site site;
    const struct marker *marker;
    uint32_t first_page;
    uint32_t page_count;
};

static int find_alive_rows(const struct zone_site *site, int from, int end, int step, struct deaths *deaths)
{
    const struct rows_site *page = (const struct rows_site *)site;
    const struct marker *marker = page->marker;
    const _Atomic row_head *heads =
        heads_find(marker->session, marker->store, page->first_page * ROWS_PER_PAGE);
    for (int label = from; heads && label != end; label += step) {
        for (uint32_t i = 0; i < ROWS_PER_LABEL; i++) {
            row_head head = atomic_load(&heads[label * ROWS_PER_LABEL + i]);
            if (!head_ref(head))
                deaths->count++;
            else if (!is_dead(marker, head, NULL, deaths))
                return label;
        }
    }
    return end;
}

static struct rows_site page_site(const struct marker *marker, uint32_t page)
{
    struct zone_site site = {
        .zone = heads_zones(marker->session, marker->store, page).page,
        .horizon = marker->horizon,
        .marker = marker->session->peer.index,
        .fewest_deaths = FEWEST_DEAD_ROWS,
        .find_alive = find_alive_rows,
    };
    return (struct rows_site){site, marker, page, 1};
}

static int find_alive_page(const struct zone_site *site, int from, int end, int step, struct deaths *deaths)
{
    const struct rows_site *group = (const struct rows_site *)site;
    for (int label = from; label != end; label += step) {
        if ((uint32_t)label >= group->page_count)
            continue;
        struct rows_site page = page_site(group->marker, group->first_page + (uint32_t)label);
        if (!zone_cover_all(&page.site, deaths))
            return label;
    }
    return end;
}

static void mark_row(const struct marker *marker, row_id id)
{
    if (!atomic_load(&marker->store->has_zones))
        marker->store->has_zones = true;
    uint32_t page_number = id / ROWS_PER_PAGE;
    struct rows_site page = page_site(marker, page_number);
    if (!page.site.zone || !zone_cover(&page.site, (int)(id % ROWS_PER_PAGE / ROWS_PER_LABEL)))
        return;

    struct heads_zones zones = heads_zones(marker->session, marker->store, page_number);
    struct rows_site group = {page.site, marker, page_number - (uint32_t)zones.label, zones.group_pages};
    group.site.zone = zones.group;
    group.site.fewest_deaths = 1;
    group.site.find_alive = find_alive_page;
    (void)zone_cover(&group.site, zones.label);
}

/* ---- Whole chains ---- */

/* Goes no further than the version that own write number `first` replaced, if there is such a write. */
static void mark_chain(struct marker *marker, row_id id, uint32_t first)
{
    const struct session *session = marker->session;
    const struct version *newest = version_newest(session, heads_read(session, marker->store, id));
    newest = version_skip_locks(session, (struct version *)newest);
    if (!newest || version_kind(newest) != VERSION_DATA)
        mark_row(marker, id);

    const struct version *version = newest ? version_older(session, newest) : NULL;
    for (; version; version = version_older(session, version)) {
        if (version_kind(version) == VERSION_DATA)
            mark_entries(marker, (struct row){version_record(version), id}, newest);
        if (version_is_own(session, version) && version_write_number(version) < first &&
            version_kind(version) != VERSION_LOCK)
            break;
    }
}

void dead_mark_committed(struct session *session, struct store *store, row_id id)
{
    /* While the database loads, its log has no tail yet. */
    uint64_t stamp = txn_last_stamp(session);
    struct marker marker = {session, store, {.stamp = stamp ? stamp : ZONE_STAMP_UNIT}, 0, NULL};
    mark_chain(&marker, id, 0);
}

void dead_mark_if_gone(struct session *session, struct store *store, row_id id)
{
    if (!head_ref(heads_read(session, store, id)))
        dead_mark_committed(session, store, id);
}

static void mark_own_write(struct marker *marker, const struct write *write, uint32_t number, uint32_t first)
{
    struct session *session = marker->session;
    marker->store = write_is_of_row(write) ? write_set_store(session, write) : NULL;
    if (!marker->store)
        return;

    /* The row's last write sees to all of them. */
    const struct version *newest = version_newest(session, heads_read(session, marker->store, write->row));
    if (version_is_own(session, newest) && version_write_number(newest) == number &&
        version_older(session, newest))
        mark_chain(marker, write->row, first);
}

void dead_mark_own_writes(struct session *session)
{
    struct txn *txn = &session->txn;
    struct own_zones *own = &txn->own_zones;
    uint32_t first = own->writes;
    if (own->tag == 0)
        own->tag = atomic_fetch_add(&session->shared->txn.last_zone_tag, 1) + 1;
    own->writes = txn->write_count;
    own->stamp = txn->snapshot.is_held ? txn->snapshot.stamp : txn_last_stamp(session);
    txn->dead_steps = 0;

    struct marker marker = {session, NULL, {own->stamp, own->tag}, own->writes, NULL};
    struct write_cursor cursor = write_set_open(session, first);
    rcu_enter(&session->peer);
    for (const struct write *write; (write = write_set_next(session, &cursor));)
        mark_own_write(&marker, write, cursor.number, first);
    write_set_forget_stores(session);
    rcu_exit(&session->peer);
}
