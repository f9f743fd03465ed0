/* The results of a whole session of trials, and the ways to present them. */
#ifndef BENCH_REPORT_REPORT_H
#define BENCH_REPORT_REPORT_H

#include "bench/settings.h"
#include "bench/trial.h"

enum outcome {
    OUTCOME_NOT_RUN,
    OUTCOME_MEASURED,
    OUTCOME_FAILED
};

struct result {
    enum outcome outcome;
    struct measurement
        median;     /* of each metric; the slices are those of the run with the median throughput */
    double slowest; /* the throughput of the worst run */
    double fastest;
};

struct report {
    struct settings settings;
    const char *skipped[ENGINE_COUNT]; /* why, for a chosen engine that cannot be used */
    struct result results[WORKLOAD_COUNT][ENGINE_COUNT];
};

/* result.c */
struct result result_of_runs(const struct measurement *runs, int count);

struct figure_text {
    char text[24];
};

/* Three digits and a unit, or "-" for NaN. */
struct figure_text format_count(double count);
struct figure_text format_time(double nanoseconds);
struct figure_text format_bytes(double bytes);

/* target.c: what Paddock is held to. */
enum unit {
    UNIT_RATIO,
    UNIT_PERCENT,
    UNIT_PER_SECOND,
    UNIT_TIME
};

struct target_result {
    const char *title;
    enum unit unit;
    double value;
    double reach; /* NaN for a peer's figure that is only shown */
    double aim;   /* NaN if there is none */
    bool is_ceiling;
    bool is_met;
};

/* Steps through the targets whose workloads were measured. Start with *position at 0. */
bool target_next(const struct report *report, size_t *position, struct target_result *result);
struct figure_text format_in_unit(double value, enum unit unit);

/* table.c, json.c and chart.c */
void report_print_workload(const struct report *report, enum workload_id workload);
void report_print_targets(const struct report *report);
void report_print_json(const struct report *report);
void report_draw_charts(const struct report *report);

#endif
