/* Workloads. A trial runs one workload once, on one engine and a fresh database. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include <stdatomic.h>

#include "bench/engine.h"

#define FLAT_OUT INT64_MAX /* as a rate of DDL */

enum workload_id {
    WORKLOAD_READ,
    WORKLOAD_READ_ALONE,
    WORKLOAD_UPDATE,
    WORKLOAD_TRIGGER,
    WORKLOAD_UPDATE_CROWDED,
    WORKLOAD_UPDATE_DURABLE,
    WORKLOAD_TPCB,
    WORKLOAD_TPCC,
    WORKLOAD_AGGREGATE,
    WORKLOAD_GROUP,
    WORKLOAD_JOIN,
    WORKLOAD_INSERT,
    WORKLOAD_INSERT_LARGE,
    WORKLOAD_COLD_OPEN,
    WORKLOAD_VIEW_CHURN,
    WORKLOAD_INDEX_CHURN,
    WORKLOAD_TRIGGER_CHURN,
    WORKLOAD_COLUMN_CHURN,
    WORKLOAD_TABLE_CHURN,
    WORKLOAD_OPEN_10,
    WORKLOAD_OPEN_10000,
    WORKLOAD_DDL_10,
    WORKLOAD_DDL_10000,
    WORKLOAD_ORDERED_1,
    WORKLOAD_IMMEDIATE_1,
    WORKLOAD_ORDERED_100,
    WORKLOAD_IMMEDIATE_100,
    WORKLOAD_ORDERED_10000,
    WORKLOAD_IMMEDIATE_10000,
    WORKLOAD_COUNT
};

struct trial {
    const struct workload *workload;
    const struct engine *engine;
    struct site site;
    int processes;
    int64_t rows;
    int64_t duration;
    int64_t ddl_rate;      /* a second; 0 for a workload with no DDL beside it */
    bool repeats_for_mode; /* is the trial before with the other invalidation, which only Paddock has */
};

/* What the workers did, warm-up included, for checking the database against. */
struct tally {
    int64_t operations;
    int64_t added; /* to the column v */
    int64_t recompilations;
    int64_t surely_audited; /* updates that ran while a passing trigger was there, */
    int64_t maybe_audited;  /* and while it came or went */
    int64_t orders;         /* TPC-C's */
    int64_t deliveries;
    int64_t paid;
};

/* One process's part in a timed workload. */
struct worker {
    const struct trial *trial;
    int number;
    struct connection *connection; /* NULL if the workload opens its own */
    struct statement *statements[QUERY_COUNT];
    uint64_t random;
    struct tally tally;
    const _Atomic int64_t *ddl_steps; /* two for each DDL beside the workers: odd while one runs */
    void *state;                      /* the workload's; from allocate() */
};

/* Prepared on first use, which falls in the warm-up. */
static inline struct answer worker_run(struct worker *worker, enum query query,
                                       const struct arguments *arguments)
{
    if (!worker->statements[query])
        worker->statements[query] = prepare(worker->connection, query);
    return run(worker->statements[query], arguments);
}

/* What a workload does. Either `measure_once` or `operate` is set; the rest are optional. */
struct routine {
    /* Is given an empty database, may reconnect, and returns how long it took over the trial's rows. */
    int64_t (*measure_once)(const struct trial *trial, struct connection **connection);

    void (*set_up)(const struct trial *trial, struct connection *connection); /* after t is loaded */
    void (*begin)(struct worker *worker);
    void (*operate)(struct worker *worker);  /* timed; checks its own answer */
    void (*restore)(struct worker *worker);  /* after each operation, and not timed */
    void (*conclude)(struct worker *worker); /* after the last DDL, and not timed */
    void (*end)(struct worker *worker);
    void (*verify)(const struct trial *trial, struct connection *connection,
                   struct tally tally); /* t is verified anyway */
    /* Runs in another process, at the trial's rate during every other sixth of it. Rounds come in pairs. */
    void (*disturb)(struct connection *connection, int64_t round);
    bool opens_connections;
};

#define ENGINE_BIT(id) (1u << (id))

struct workload {
    const char *name;
    const char *title;
    const struct routine *routine;
    unsigned engines;
    int processes;
    int tables;     /* in the catalog, t included */
    int statements; /* that each DDL invalidates */
    int row_factor; /* multiplies the number of rows */
    int64_t max_rows;
    int64_t ddl_rate;
    bool is_fully_durable;
    bool invalidates_immediately;
};

extern const struct workload workloads[WORKLOAD_COUNT];

/* workloads/point.c */
extern const struct routine read_routine, update_routine, trigger_routine, tpcb_routine;
/* workloads/scan.c */
extern const struct routine aggregate_routine, group_routine, join_routine;
/* workloads/bulk.c */
extern const struct routine insert_routine, cold_open_routine;
/* workloads/schema.c */
extern const struct routine open_routine, ddl_routine, invalidation_routine;
/* workloads/churn.c */
extern const struct routine view_churn_routine, index_churn_routine, trigger_churn_routine,
    column_churn_routine, table_churn_routine;
/* workloads/tpcc/transactions.c */
extern const struct routine tpcc_routine;

void point_update(struct worker *worker);
void fill_catalog(const struct trial *trial, struct connection *connection);

#endif
