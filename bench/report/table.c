/* The report as tables of text. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "bench/report/report.h"

#define ROW_FORMAT "  %-16s %10s %7s %9s %9s %9s %9s %9s"

static void print_result(enum engine_id engine, const struct result *result)
{
    const double *metrics = result->median.metrics;
    double spread = (result->fastest - result->slowest) / metrics[METRIC_THROUGHPUT];
    printf(ROW_FORMAT, engine_name(engine), format_count(metrics[METRIC_THROUGHPUT]).text,
           format_in_unit(spread, UNIT_PERCENT).text, format_time(metrics[METRIC_P50]).text,
           format_time(metrics[METRIC_P99]).text, format_time(metrics[METRIC_P999]).text,
           format_bytes(metrics[METRIC_PEAK_MEMORY]).text, format_bytes(metrics[METRIC_STORED]).text);
    if (!isnan(metrics[METRIC_KEPT]))
        printf("  keeps %s at %.0f DDL/s", format_in_unit(metrics[METRIC_KEPT], UNIT_PERCENT).text,
               metrics[METRIC_DDL_RATE]);
    if (!isnan(metrics[METRIC_RECOMPILATIONS]))
        printf(", %.0f recompilations for %.0f DDL", metrics[METRIC_RECOMPILATIONS],
               metrics[METRIC_DDL_COUNT]);
    putchar('\n');
}

void report_print_comparison(const struct report *report, const struct comparison *comparison)
{
    const struct trial *trial = &comparison->trial;
    printf("%s: %s (processes=%d, rows=%" PRId64 ", durability=%s", trial->workload->name,
           trial->workload->title, trial->processes, trial->rows,
           trial->site.is_fully_durable ? "full" : "process");
    if (trial->ddl_rate)
        printf(", DDL %s, %s", format_ddl_rate(trial->ddl_rate).text,
               trial->site.invalidates_immediately ? "immediate" : "ordered");
    puts(")");
    printf(ROW_FORMAT "\n", "engine", "per second", "spread", "p50", "p99", "p99.9", "peak", "stored");

    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        const struct result *result = &comparison->results[engine];
        if (result->outcome == OUTCOME_MEASURED)
            print_result(engine, result);
        else if (result->outcome == OUTCOME_FAILED)
            printf("  %-16s FAILED\n", engine_name(engine));
        else if (report->skipped[engine] && (trial->workload->engines & ENGINE_BIT(engine)))
            printf("  %-16s skipped: %s\n", engine_name(engine), report->skipped[engine]);
    }
    putchar('\n');
    fflush(stdout);
}

void report_print_targets(const struct report *report)
{
    struct target_result target;
    size_t position = 0;
    for (int shown = 0; target_next(report, &position, &target); shown++) {
        if (shown == 0)
            printf("%-52s %9s %12s %7s\n", "Targets (stated for the default flags)", "measured", "reach",
                   "aim");
        printf("%-52s %9s", target.title, format_in_unit(target.value, target.unit).text);
        if (!isnan(target.reach))
            printf("   %s %6s %7s  %s", target.is_ceiling ? "max" : "min",
                   format_in_unit(target.reach, target.unit).text,
                   format_in_unit(target.aim, target.unit).text, target.is_met ? "met" : "MISSED");
        putchar('\n');
    }
}
