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

/* One trial on each engine. */
struct comparison {
    struct trial trial;
    struct result results[ENGINE_COUNT];
};

struct report {
    struct settings settings;
    const char *skipped[ENGINE_COUNT]; /* why, for a chosen engine that cannot be used */
    struct comparison comparisons[WORKLOAD_COUNT * MAX_VARIANTS]; /* in the order run */
    int comparison_count;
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
struct figure_text format_ddl_rate(int64_t rate); /* "100/s" or "flat out" */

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
    double reach; /* NaN for a figure that is only shown */
    double aim;   /* NaN if there is none */
    bool is_ceiling;
    bool is_met;
};

/* Steps through the targets whose workloads were measured. Start with *position at 0. */
bool target_next(const struct report *report, size_t *position, struct target_result *result);
struct figure_text format_in_unit(double value, enum unit unit);

/* table.c, json.c, markdown.c and chart.c */
void report_print_comparison(const struct report *report, const struct comparison *comparison);
void report_print_targets(const struct report *report);
void report_print_json(const struct report *report);
void report_print_markdown(const struct report *report);
void report_draw_charts(const struct report *report);

#endif
