/* Workloads. A trial runs one workload once, on one engine and a fresh database. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include "bench/engine.h"

enum workload_id {
    WORKLOAD_READ,
    WORKLOAD_READ_ALONE,
    WORKLOAD_UPDATE,
    WORKLOAD_TRIGGER,
    WORKLOAD_UPDATE_CROWDED,
    WORKLOAD_UPDATE_DURABLE,
    WORKLOAD_TPCB,
    WORKLOAD_AGGREGATE,
    WORKLOAD_GROUP,
    WORKLOAD_JOIN,
    WORKLOAD_INSERT,
    WORKLOAD_INSERT_LARGE,
    WORKLOAD_COLD_OPEN,
    WORKLOAD_TABLE_CHURN,
    WORKLOAD_COLUMN_CHURN,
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
};

/* What the workers did, warm-up included, for checking the database against. */
struct tally {
    int64_t operations;
    int64_t added; /* to the column v */
};

/* One process's part in a timed workload. */
struct worker {
    const struct trial *trial;
    int number;
    struct connection *connection; /* NULL if the workload opens its own */
    struct statement *statements[QUERY_COUNT];
    uint64_t random;
    struct tally tally;
    void *state; /* the workload's; from allocate() */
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
    void (*operate)(struct worker *worker); /* timed; checks its own answer */
    void (*restore)(struct worker *worker); /* after each operation, and not timed */
    void (*end)(struct worker *worker);
    void (*verify)(struct connection *connection, struct tally tally); /* t is verified anyway */
    /* Runs in another process, 100 times a second during every other sixth of the trial. */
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
extern const struct routine table_churn_routine, column_churn_routine, open_routine, ddl_routine,
    invalidation_routine;

void point_update(struct worker *worker);

#endif
