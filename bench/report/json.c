/* The report as JSON. Every string in it is one of the program's own, and needs no escaping. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include <paddock.h>

#include "bench/report/report.h"

static const char *const metric_names[METRIC_COUNT] = {
    [METRIC_THROUGHPUT] = "per_second",
    [METRIC_P50] = "p50_ns",
    [METRIC_P99] = "p99_ns",
    [METRIC_P999] = "p999_ns",
    [METRIC_PEAK_MEMORY] = "peak_memory_bytes",
    [METRIC_STORED] = "stored_bytes",
    [METRIC_KEPT] = "kept",
    [METRIC_DDL_RATE] = "ddl_per_second",
    [METRIC_DDL_COUNT] = "ddl_count",
    [METRIC_RECOMPILATIONS] = "recompilations",
};

static const char *const unit_names[] = {
    [UNIT_RATIO] = "ratio",
    [UNIT_PERCENT] = "fraction",
    [UNIT_PER_SECOND] = "per_second",
    [UNIT_TIME] = "ns",
};

static void begin_item(int *count)
{
    printf("%s\n    ", (*count)++ ? "," : "");
}

static void print_member(const char *name, double value)
{
    if (isfinite(value))
        printf(", \"%s\": %.10g", name, value);
}

static void print_timeline(const struct measurement *measurement)
{
    printf(", \"timeline\": [");
    for (int slice = 0; slice < SLICE_COUNT; slice++)
        printf("%s{\"per_second\": %.0f, \"ddl\": %s}", slice ? ", " : "",
               measurement->slice_throughput[slice], measurement->slice_has_ddl[slice] ? "true" : "false");
    putchar(']');
}

static void print_result(const struct trial *trial, enum engine_id engine, const struct result *result)
{
    printf("{\"workload\": \"%s\", \"engine\": \"%s\", \"processes\": %d, \"rows\": %" PRId64,
           trial->workload->name, engine_name(engine), trial->processes, trial->rows);
    printf(", \"durability\": \"%s\", \"invalidation\": \"%s\", \"failed\": %s",
           trial->site.is_fully_durable ? "full" : "process",
           trial->site.invalidates_immediately ? "immediate" : "ordered",
           result->outcome == OUTCOME_FAILED ? "true" : "false");
    if (trial->ddl_rate == FLAT_OUT)
        printf(", \"ddl_rate\": \"max\"");
    else if (trial->ddl_rate)
        print_member("ddl_rate", (double)trial->ddl_rate);

    if (result->outcome == OUTCOME_MEASURED) {
        for (int metric = 0; metric < METRIC_COUNT; metric++)
            print_member(metric_names[metric], result->median.metrics[metric]);
        print_member("slowest_per_second", result->slowest);
        print_member("fastest_per_second", result->fastest);
        if (trial->workload->routine->disturb)
            print_timeline(&result->median);
    }
    putchar('}');
}

static void print_results(const struct report *report)
{
    int count = 0;
    for (int i = 0; i < report->comparison_count; i++) {
        const struct comparison *comparison = &report->comparisons[i];
        for (int engine = 0; engine < ENGINE_COUNT; engine++) {
            if (comparison->results[engine].outcome == OUTCOME_NOT_RUN)
                continue;
            begin_item(&count);
            print_result(&comparison->trial, engine, &comparison->results[engine]);
        }
    }
}

static void print_targets(const struct report *report)
{
    int count = 0;
    struct target_result target;
    for (size_t position = 0; target_next(report, &position, &target);) {
        if (isnan(target.reach))
            continue;
        begin_item(&count);
        printf("{\"title\": \"%s\", \"unit\": \"%s\"", target.title, unit_names[target.unit]);
        print_member("measured", target.value);
        print_member(target.is_ceiling ? "at_most" : "at_least", target.reach);
        print_member("aim", target.aim);
        printf(", \"met\": %s}", target.is_met ? "true" : "false");
    }
}

static void print_skipped(const struct report *report)
{
    int count = 0;
    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (!report->skipped[engine])
            continue;
        begin_item(&count);
        printf("\"%s\": \"%s\"", engine_name(engine), report->skipped[engine]);
    }
}

void report_print_json(const struct report *report)
{
    printf("{\n  \"version\": \"%s\", \"runs\": %d", pdk_version(), report->settings.runs);
    print_member("seconds", (double)report->settings.duration / SECOND);
    printf(",\n  \"results\": [");
    print_results(report);
    printf("\n  ],\n  \"targets\": [");
    print_targets(report);
    printf("\n  ],\n  \"skipped\": {");
    print_skipped(report);
    printf("\n  }\n}\n");
}
