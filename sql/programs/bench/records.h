/* What the workers of a benchmark measure, in memory that they share with their supervisor. A record is
 * written by its worker alone. */
#ifndef SQL_PROGRAMS_BENCH_RECORDS_H
#define SQL_PROGRAMS_BENCH_RECORDS_H

#include <stdalign.h>

#include "sql/programs/load/histogram.h"
#include "sql/programs/load/workload.h"
#include "sql/programs/load/workspace.h"

struct tally {
    counter recompilations;
    counter retries;
    counter errors;
    counter allowed_errors;
};

struct step_record {
    alignas(64) struct tally tally;
    struct histogram latency; /* with the time that its transaction was late */
    /* Without that time: the executions that recompiled, and the others. */
    struct histogram recompiled;
    struct histogram undisturbed;
    struct fault first_error;
};

struct worker_record {
    alignas(64) struct tally tally;
    struct histogram latency; /* of whole scripts */
    struct histogram lag;
    atomic_bool is_ready;
    atomic_bool is_busy; /* the DDL worker is inside its script */
    counter finished_at;
    counter missed; /* transactions that were due, and had not started when the time was up */
};

struct bench_run {
    const struct workload *workload;
    const struct workspace *workspace;
    const char *mode;
    double rate; /* of all workers together; 0 for no limit */
    pdk_conn *supervisor_conn;

    size_t worker_count; /* the one for DDL comes last */
    counter *start;      /* 0 until all are ready; the supervisor writes it */
    struct worker_record *workers;
    struct histogram *scripts; /* for each worker, one for each script */
    struct step_record *steps; /* likewise */
};

static inline struct histogram *script_record(const struct bench_run *run, size_t worker,
                                              const struct load_script *script)
{
    return &run->scripts[worker * run->workload->script_count + (size_t)(script - run->workload->scripts)];
}

static inline struct step_record *step_record(const struct bench_run *run, size_t worker,
                                              const struct step *step)
{
    return &run->steps[worker * run->workload->step_count + step->number];
}

static inline uint64_t end_of_run(const struct bench_run *run)
{
    return *run->start + (uint64_t)(run->workload->seconds * 1e9);
}

/* The life of a worker process; `run` is a struct bench_run. */
bool bench_work(size_t worker, void *run);

#endif
