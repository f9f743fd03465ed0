#include "core/storage/sample.h"

#include <math.h>

#include "core/base/memory.h"
#include "core/storage/dead.h"
#include "core/storage/heads.h"
#include "core/storage/index_entry.h"
#include "core/value/compare.h"
#include "shm/rcu.h"

#define COLUMN_SAMPLE_ROWS 1024
#define SIZE_SAMPLE_ROWS 64
/* How many free ids are stepped over in search of a row. */
#define LONGEST_GAP 256
/* A sample that holds hardly any value twice says little about their number, so an index is asked. */
#define INDEX_PROBES 128
#define PROBE_MAX_ENTRIES 256

struct column_sample {
    const struct record *records[COLUMN_SAMPLE_ROWS];
    struct value_mark marks[COLUMN_SAMPLE_ROWS];
};

/* Some row with an id from `first` up to `end`; always the same one, so that plans can be reproduced. */
static struct version *pick_version(const struct session *session, const struct store *store, uint64_t first,
                                    uint64_t end)
{
    uint64_t span = end - first;
    uint64_t start = hash_integer((int64_t)first, 0) >> 32;
    for (uint64_t step = 0; step < span && step < LONGEST_GAP; step++) {
        row_id id = (row_id)(first + (start + step) % span);
        struct version *newest = version_newest(session, heads_read(session, store, id));
        if (newest)
            return newest;
    }
    return NULL;
}

/* Takes one row from each of `capacity` stretches of the store, and returns how many are not deleted. */
static size_t pick_records(const struct session *session, const struct store *store,
                           const struct record **records, size_t capacity, double *live_rows)
{
    uint64_t ids = atomic_load(&store->row_count);
    size_t picked = 0;
    for (size_t i = 0; i < capacity; i++) {
        const struct version *version =
            pick_version(session, store, i * ids / capacity, (i + 1) * ids / capacity);
        __builtin_prefetch(version);
        if (version)
            records[picked++] = (const struct record *)version; /* not read until all are asked for */
    }
    size_t live = 0;
    for (size_t i = 0; i < picked; i++) {
        const struct version *version = version_skip_locks(session, (struct version *)records[i]);
        if (version && version_kind(version) == VERSION_DATA)
            records[live++] = version_record(version);
    }
    double rows = (double)store_estimate_rows(store);
    *live_rows = fmax(1, picked > 0 ? rows * (double)live / (double)picked : rows);
    return live;
}

double sample_live_rows(struct session *session, struct store *store)
{
    const struct record *records[SIZE_SAMPLE_ROWS];
    double rows = 0;
    rcu_enter(&session->peer);
    pick_records(session, store, records, SIZE_SAMPLE_ROWS, &rows);
    rcu_exit(&session->peer);
    return rows;
}

static struct index *index_starting_with(const struct session *session, const struct store *store,
                                         const struct column_place *place)
{
    const struct index_list *list = store_indexes(session, store);
    for (uint64_t i = 0; list && i < list->count; i++) {
        struct index *index = shm_at(&session->peer, list->indexes[i]);
        if (index->columns[0].place.id == place->id)
            return index;
    }
    return NULL;
}

static bool count_entry(void *context, const struct tree_entry *entry)
{
    (void)entry;
    size_t *count = context;
    return ++*count < PROBE_MAX_ENTRIES;
}

/* A row whose value n rows have stands for 1/n of a distinct value. */
static void count_distinct_in_index(struct session *session, struct index *index,
                                    const struct record_column *column, const struct record *const *records,
                                    size_t count, struct distribution *distribution)
{
    uint8_t *key = key_scratch(session, SCRATCH_COMPARED);
    double values = 0;
    double probes = 0;
    for (size_t i = 0; i < count; i += 1 + count / INDEX_PROBES) {
        struct value value;
        size_t length = 0;
        size_t entries = 0;
        record_read(records[i], column, &value);
        if (!value.is_null &&
            key_append(key, &length, column->place.type, &value, index->columns[0].descending))
            tree_walk_prefix(&session->peer, &index->tree, horizon_of_probe(session, txn_last_stamp(session)),
                             (struct bytes){key, length}, count_entry, &entries);
        probes += entries > 0;
        values += entries > 0 ? 1 / (double)entries : 0;
    }
    if (probes > 0)
        distribution_set_distinct(distribution,
                                  distribution->rows * (1 - distribution->null_share) * values / probes);
}

bool sample_column(struct session *session, struct store *store, const struct record_column *column,
                   struct distribution *out)
{
    struct column_sample *sample = memory_allocate(session->error, sizeof *sample);
    if (!sample)
        return false;
    *out = (struct distribution){.column_id = column->place.id, .type = column->place.type};

    rcu_enter(&session->peer);
    size_t count = pick_records(session, store, sample->records, COLUMN_SAMPLE_ROWS, &out->rows);
    size_t mark_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct value value;
        record_read(sample->records[i], column, &value);
        if (!value.is_null)
            sample->marks[mark_count++] = value_mark_of(session, out->type, &value);
    }
    distribution_summarize(out, sample->marks, mark_count, count - mark_count);

    struct index *index = index_starting_with(session, store, &column->place);
    if (index && out->distinct > out->rows / PROBE_MAX_ENTRIES && out->rows > COLUMN_SAMPLE_ROWS)
        count_distinct_in_index(session, index, column, sample->records, count, out);
    rcu_exit(&session->peer);
    memory_free(sample);
    return true;
}
