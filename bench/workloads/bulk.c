/* Workloads that handle every row once. */
#include "bench/dataset.h"
#include "bench/workload.h"

static int64_t insert_all(const struct trial *trial, struct connection **connection)
{
    run_once(*connection, QUERY_CREATE_TABLE, NO_ARGUMENTS);
    int64_t start = now();
    dataset_insert(*connection, trial->rows);
    return now() - start;
}

/* Cold for the database, whose region is gone; the kernel still caches its files. */
static int64_t open_cold(const struct trial *trial, struct connection **connection)
{
    dataset_load(*connection, trial->rows);
    trial->engine->disconnect(*connection);

    int64_t start = now();
    *connection = trial->engine->connect(&trial->site);
    struct answer last_row = run_once(*connection, QUERY_READ, INTEGERS(trial->rows - 1));
    int64_t elapsed = now() - start;

    expect_equal("the value read", last_row.last, row_value(trial->rows - 1));
    return elapsed;
}

const struct routine insert_routine = {.measure_once = insert_all};
const struct routine cold_open_routine = {.measure_once = open_cold};
