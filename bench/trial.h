/* Running one trial and summing it up. */
#ifndef BENCH_TRIAL_H
#define BENCH_TRIAL_H

#include <signal.h>

#include "bench/workload.h"

#define MAX_PROCESSES 256
#define SLICE_COUNT 60 /* of a trial's duration */

enum metric {
    METRIC_THROUGHPUT, /* a second; while DDL runs, if the workload has any beside it */
    METRIC_P50,        /* nanoseconds */
    METRIC_P99,
    METRIC_P999,
    METRIC_PEAK_MEMORY, /* resident bytes of the largest process, shared pages included */
    METRIC_STORED,      /* bytes of the region, file or table */
    METRIC_KEPT,        /* throughput during DDL, over throughput without */
    METRIC_DDL_RATE,    /* a second */
    METRIC_DDL_COUNT,
    METRIC_RECOMPILATIONS, /* of the workers' statements, if the engine tells */
    METRIC_COUNT
};

struct measurement {
    double metrics[METRIC_COUNT]; /* NaN where one does not apply */
    double slice_throughput[SLICE_COUNT];
    bool slice_has_ddl[SLICE_COUNT];
};

/* Set by a signal handler to abandon the trial. */
extern volatile sig_atomic_t trial_is_interrupted;

/* False if a process failed, which has then said why. */
bool trial_run(const struct trial *trial, struct measurement *measurement);

#endif
