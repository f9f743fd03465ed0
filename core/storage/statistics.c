#include "core/storage/statistics.h"

#include <math.h>

#include "core/state/companion.h"
#include "core/storage/layout.h"
#include "core/storage/sample.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

/* One write in 2^this is counted for all, so that writers seldom meet on the counter. */
#define COUNTED_WRITE_BITS 5
/* A review comes when the writes number this share of the rows. */
#define REVIEW_SHARE 0.25
#define LEAST_WRITES_PER_REVIEW 256
/* For each column, whose sample costs about as much as a hundred writes. */
#define LEAST_WRITES_PER_SAMPLE 4096
#define NOTABLE_GROWTH 2
/* Plans that were made without statistics suit any table up to this size. */
#define UNSAMPLED_ROWS 1000

/* Replaced whole. */
struct distribution_list {
    uint64_t count;
    struct distribution items[];
};

/* Inside a read section. NULL if nothing has been sampled. */
static const struct distribution_list *list_of(const struct session *session, const struct store *store)
{
    shm_ref ref = atomic_load(&store->statistics.distributions);
    return ref ? shm_at(&session->peer, ref) : NULL;
}

static bool sizes_differ(double left, double right)
{
    return fmax(left, right) > NOTABLE_GROWTH * fmin(left, right);
}

static void schedule_review(struct store *store, double rows)
{
    uint64_t interval = (uint64_t)fmax(LEAST_WRITES_PER_REVIEW, rows * REVIEW_SHARE);
    store->statistics.review_at = store->statistics.writes + interval;
}

static void take_as_planned(struct store *store, double rows)
{
    store->statistics.planned_rows = (uint64_t)rows;
    store->statistics.sampled_at = store->statistics.writes;
    schedule_review(store, rows);
}

void statistics_rely_on(struct store *store, uint32_t table_id)
{
    if (store->statistics.table_id == table_id)
        return;
    take_as_planned(store, (double)store_estimate_rows(store));
    store->statistics.table_id = table_id;
}

/* ---- Readers ---- */

static bool find_distribution(struct session *session, const struct store *store,
                              const struct column_place *place, struct distribution *out)
{
    bool is_found = false;
    rcu_enter(&session->peer);
    const struct distribution_list *list = list_of(session, store);
    for (uint64_t i = 0; list && i < list->count && !is_found; i++) {
        is_found = list->items[i].column_id == place->id && type_equal(list->items[i].type, place->type);
        if (is_found)
            *out = list->items[i];
    }
    rcu_exit(&session->peer);
    return is_found;
}

/* Inside a read section. With no memory to be had at once, or in a race, the sample stays private. */
static void try_to_publish(struct session *session, struct store *store, const struct distribution *added)
{
    struct peer *peer = &session->peer;
    const struct distribution_list *old = list_of(session, store);
    uint64_t old_count = old ? old->count : 0;
    shm_ref ref = heap_allocate(peer, sizeof *old + (old_count + 1) * sizeof *added);
    if (!ref)
        return;
    struct distribution_list *list = shm_at(peer, ref);
    list->count = 0;
    for (uint64_t i = 0; i < old_count; i++) {
        if (old->items[i].column_id != added->column_id)
            list->items[list->count++] = old->items[i];
    }
    list->items[list->count++] = *added;
    CRASH_POINT(statistics_built_not_published);

    shm_ref old_ref = old ? shm_ref_of(peer, old) : 0;
    if (!atomic_compare_exchange_strong(&store->statistics.distributions, &old_ref, ref))
        heap_free(peer, ref);
    else if (old)
        rcu_retire(peer, old_ref);
}

static void share(struct session *session, struct store *store, const struct distribution *distribution)
{
    struct peer *peer = &session->peer;
    struct error ignored;
    struct error *error = peer->error;
    peer->error = &ignored;
    peer->is_impatient = true;
    rcu_enter(peer);
    try_to_publish(session, store, distribution);
    rcu_exit(peer);
    peer->is_impatient = false;
    peer->error = error;
}

/* Rollbacks and pruning change a store's size with no write that would bring a review. */
static bool is_outgrown(struct session *session, struct store *store, const struct distribution *distribution)
{
    return sizes_differ(distribution->rows, fmax(1, (double)store_estimate_rows(store))) &&
           sizes_differ(distribution->rows, sample_live_rows(session, store));
}

bool statistics_of_column(struct session *session, struct store *store, const struct record_column *column,
                          struct distribution *out)
{
    session = session_holding(session, store);
    if (find_distribution(session, store, &column->place, out) && !is_outgrown(session, store, out))
        return true;
    if (!sample_column(session, store, column, out))
        return false;
    share(session, store, out);
    return true;
}

/* ---- Writers ---- */

void statistics_count_write(struct session *session, struct store *store)
{
    /* By chance rather than by turns, which would miss short connections and every second table. */
    uint64_t dice = session->txn.write_dice ? session->txn.write_dice : txn_last_stamp(session);
    session->txn.write_dice = dice * 6364136223846793005U + 1442695040888963407U;
    if (session->txn.write_dice >> (64 - COUNTED_WRITE_BITS) != 0)
        return;

    struct store_statistics *statistics = &store->statistics;
    uint32_t table_id = atomic_load_explicit(&statistics->table_id, memory_order_relaxed);
    if (table_id == 0)
        return;
    atomic_fetch_add(&statistics->writes, 1U << COUNTED_WRITE_BITS);
    if (atomic_load(&statistics->writes) >= atomic_load(&statistics->review_at))
        session->txn.table_to_review = table_id;
}

static uint64_t count_sampled_columns(struct session *session, const struct store *store)
{
    rcu_enter(&session->peer);
    const struct distribution_list *list = list_of(session, store);
    uint64_t count = list ? list->count : 0;
    rcu_exit(&session->peer);
    return count;
}

static bool has_any_column_changed(struct session *session, struct store *store,
                                   const struct record_shape *shape)
{
    for (size_t i = 0; i < shape->column_count; i++) {
        struct distribution before;
        struct distribution after;
        if (find_distribution(session, store, &shape->columns[i].place, &before) &&
            sample_column(session, store, &shape->columns[i], &after) &&
            distributions_differ(&before, &after))
            return true;
    }
    return false;
}

bool statistics_review(struct session *session, struct store *store, const struct record_shape *shape)
{
    session = session_holding(session, store);
    struct store_statistics *statistics = &store->statistics;
    double rows = sample_live_rows(session, store);
    double planned_rows = (double)statistics->planned_rows;
    double least_notable = statistics->distributions ? STATISTICS_MIN_ROWS : UNSAMPLED_ROWS;
    if (statistics->is_outdated ||
        (sizes_differ(rows, planned_rows) && fmax(rows, planned_rows) >= least_notable))
        return true;

    uint64_t least_writes = LEAST_WRITES_PER_SAMPLE * count_sampled_columns(session, store);
    if (statistics->writes - statistics->sampled_at >= least_writes) {
        if (has_any_column_changed(session, store, shape))
            return true;
        statistics->sampled_at = statistics->writes;
    }
    schedule_review(store, rows);
    return false;
}

void statistics_forget(struct session *session, struct store *store)
{
    session = session_holding(session, store);
    store->statistics.is_outdated = true;
    shm_ref forgotten = atomic_exchange(&store->statistics.distributions, 0);
    if (forgotten)
        rcu_retire(&session->peer, forgotten);
    CRASH_POINT(statistics_forgotten_not_invalidated);
}

void statistics_end_review(struct session *session, struct store *store)
{
    session = session_holding(session, store);
    take_as_planned(store, sample_live_rows(session, store));
    store->statistics.is_outdated = false;
}
