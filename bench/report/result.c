/* Medians of runs, and figures as text. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench/report/report.h"

static int compare_figures(const void *left, const void *right)
{
    double first = *(const double *)left;
    double second = *(const double *)right;
    return (first > second) - (first < second);
}

static void sort_metric(const struct measurement *runs, int count, enum metric metric,
                        double sorted[MAX_RUNS])
{
    for (int i = 0; i < count; i++)
        sorted[i] = runs[i].metrics[metric];
    qsort(sorted, (size_t)count, sizeof *sorted, compare_figures);
}

struct result result_of_runs(const struct measurement *runs, int count)
{
    double sorted[MAX_RUNS] = {0};
    sort_metric(runs, count, METRIC_THROUGHPUT, sorted);
    struct result result = {.outcome = OUTCOME_MEASURED, .slowest = sorted[0], .fastest = sorted[count - 1]};
    for (int i = 0; i < count; i++) {
        if (runs[i].metrics[METRIC_THROUGHPUT] == sorted[count / 2])
            result.median = runs[i];
    }

    for (int metric = 0; metric < METRIC_COUNT; metric++) {
        sort_metric(runs, count, metric, sorted);
        result.median.metrics[metric] = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
    }
    return result;
}

#define UNIT_STEPS 4

static struct figure_text format_scaled(double value, const char *const units[UNIT_STEPS])
{
    struct figure_text figure = {"-"};
    if (isnan(value))
        return figure;

    int step = 0;
    for (; value >= 999.5 && step < UNIT_STEPS - 1; step++)
        value /= 1000;
    snprintf(figure.text, sizeof figure.text, "%.3g%s", value, units[step]);
    return figure;
}

struct figure_text format_count(double count)
{
    return format_scaled(count, (const char *[]){"", "k", "M", "G"});
}

struct figure_text format_time(double nanoseconds)
{
    return format_scaled(nanoseconds, (const char *[]){" ns", " us", " ms", " s"});
}

struct figure_text format_ddl_rate(int64_t rate)
{
    struct figure_text figure = {"flat out"};
    if (rate != FLAT_OUT)
        figure = format_scaled((double)rate, (const char *[]){"/s", "k/s", "M/s", "G/s"});
    return figure;
}

struct figure_text format_bytes(double bytes)
{
    return format_scaled(bytes, (const char *[]){" B", " kB", " MB", " GB"});
}
