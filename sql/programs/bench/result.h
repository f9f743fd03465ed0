/* The outcome of one run, in the terms that every report shares. Latencies are in microseconds, and NAN
 * stands for a figure that does not apply. */
#ifndef SQL_PROGRAMS_BENCH_RESULT_H
#define SQL_PROGRAMS_BENCH_RESULT_H

#include "sql/programs/bench/records.h"

struct figure_name {
    const char *key; /* in JSON */
    const char *label;
    bool is_count;
};

enum run_figure {
    RUN_SECONDS,
    RUN_TRANSACTIONS,
    RUN_THROUGHPUT,
    RUN_MEDIAN,
    RUN_P99,
    RUN_MAX,
    RUN_LAG_MEDIAN,
    RUN_LAG_P99,
    RUN_MISSED,
    RUN_RETRIES,
    RUN_ERRORS,
    RUN_ALLOWED_ERRORS,
    RUN_DDL_RUNS,
    RUN_DDL_MEDIAN,
    RUN_DDL_P99,
    RUN_DDL_MAX,
    RUN_INVALIDATIONS,
    RUN_RECOMPILATIONS,
    RUN_RECOMPILATION_EACH,
    RUN_RECOMPILATION_SHARE,
    RUN_FIGURES
};

enum row_figure {
    ROW_COUNT,
    ROW_MEAN,
    ROW_MEDIAN,
    ROW_P95,
    ROW_P99,
    ROW_P999,
    ROW_MAX,
    ROW_RECOMPILATIONS,
    ROW_RETRIES,
    ROW_ERRORS,
    ROW_FIGURES
};

extern const struct figure_name run_figure_names[RUN_FIGURES];
extern const struct figure_name row_figure_names[ROW_FIGURES];

/* A script, which is followed by its steps. */
struct result_row {
    const struct load_script *script;
    const struct step *step; /* NULL for the whole script */
    double figures[ROW_FIGURES];
    struct fault first_error; /* of a step that has errors */
};

/* One interval of the run. */
struct sample {
    double end; /* in seconds from the start */
    double throughput;
    double median;
    double p99;
    double max;
    double recompilations; /* a second */
    bool has_ddl;
};

struct bench_result {
    const char *mode;
    double figures[RUN_FIGURES];
    struct result_row *rows; /* every result of a workload has the same ones */
    size_t row_count;
    struct sample *samples;
    size_t sample_count;
};

/* Fills in the figures and the rows, once the workers have ended. */
void result_collect(struct bench_result *result, const struct bench_run *run, uint64_t invalidations);
void result_destroy(struct bench_result *result);

/* With thousands apart, and as many decimals as matter. */
struct number_text {
    char text[48];
};
struct number_text format_figure(double value, bool is_count);

#endif
