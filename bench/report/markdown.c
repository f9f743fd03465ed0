/* The report as the tables of docs/performance.md: one for throughput, and one for DDL beside the workers. */
#include <math.h>
#include <stdio.h>

#include "bench/report/report.h"

static const char *const headings[ENGINE_COUNT] = {
    [ENGINE_PADDOCK] = "Paddock",     [ENGINE_PADDOCK_POSTGRES] = "Paddock, `dialect=postgres`",
    [ENGINE_SQLITE] = "SQLite",       [ENGINE_SQLITE_MEMORY] = "SQLite `:memory:`",
    [ENGINE_POSTGRES] = "PostgreSQL", [ENGINE_LMDB] = "LMDB",
};

/* The engines that have a result in one of the two tables. */
static unsigned engines_in_table(const struct report *report, bool has_ddl)
{
    unsigned engines = 0;
    for (int i = 0; i < report->comparison_count; i++) {
        const struct comparison *comparison = &report->comparisons[i];
        for (int engine = 0; engine < ENGINE_COUNT; engine++) {
            if ((comparison->trial.ddl_rate != 0) == has_ddl &&
                comparison->results[engine].outcome != OUTCOME_NOT_RUN)
                engines |= ENGINE_BIT(engine);
        }
    }
    return engines;
}

static void end_headings(int column_count)
{
    fputs("\n|", stdout);
    for (int i = 0; i < column_count; i++)
        fputs(" --- |", stdout);
    putchar('\n');
}

/* Prints the cell of a result that has no figures. */
static bool print_if_unmeasured(const struct result *result)
{
    if (result->outcome != OUTCOME_MEASURED)
        fputs(result->outcome == OUTCOME_FAILED ? " FAILED |" : " |", stdout);
    return result->outcome != OUTCOME_MEASURED;
}

static void print_throughput_cell(const struct result results[ENGINE_COUNT], enum engine_id engine)
{
    if (print_if_unmeasured(&results[engine]))
        return;
    double throughput = results[engine].median.metrics[METRIC_THROUGHPUT];
    printf(" %s", format_count(throughput).text);
    if (engine != ENGINE_PADDOCK && results[ENGINE_PADDOCK].outcome == OUTCOME_MEASURED)
        printf(" (%s×)",
               format_count(results[ENGINE_PADDOCK].median.metrics[METRIC_THROUGHPUT] / throughput).text);
    fputs(" |", stdout);
}

static void print_throughput_table(const struct report *report, unsigned engines)
{
    fputs("| Workload | Processes |", stdout);
    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (engines & ENGINE_BIT(engine))
            printf(" %s |", headings[engine]);
    }
    end_headings(2 + __builtin_popcount(engines));

    for (int i = 0; i < report->comparison_count; i++) {
        const struct trial *trial = &report->comparisons[i].trial;
        if (trial->ddl_rate)
            continue;
        printf("| %s%s | %d |", trial->workload->title, trial->site.is_fully_durable ? ", `full`" : "",
               trial->processes);
        for (int engine = 0; engine < ENGINE_COUNT; engine++) {
            if (engines & ENGINE_BIT(engine))
                print_throughput_cell(report->comparisons[i].results, engine);
        }
        putchar('\n');
    }
    putchar('\n');
}

static void print_churn_cell(const struct result *result)
{
    if (print_if_unmeasured(result))
        return;
    const double *metrics = result->median.metrics;
    printf(" %.0f%% at %s/s", metrics[METRIC_KEPT] * 100, format_count(metrics[METRIC_DDL_RATE]).text);
    if (!isnan(metrics[METRIC_RECOMPILATIONS]))
        printf(" (%s)", format_count(metrics[METRIC_RECOMPILATIONS]).text);
    fputs(" |", stdout);
}

/* The comparison in the other mode of invalidation, if there is one, is the next. */
static void print_churn_row(const struct comparison *comparison, unsigned engines, bool has_both_modes)
{
    printf("| %s | %s |", comparison->trial.workload->title,
           format_ddl_rate(comparison->trial.ddl_rate).text);
    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (!(engines & ENGINE_BIT(engine)))
            continue;
        print_churn_cell(&comparison->results[engine]);
        if (engine == ENGINE_PADDOCK && has_both_modes)
            print_churn_cell(&comparison[1].results[engine]);
    }
    putchar('\n');
}

static void print_churn_table(const struct report *report, unsigned engines)
{
    bool has_both_modes = report->settings.compares_invalidation && (engines & ENGINE_BIT(ENGINE_PADDOCK));
    fputs("| DDL | Asked for |", stdout);
    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (engine == ENGINE_PADDOCK && has_both_modes)
            fputs(" Paddock, `ordered` | Paddock, `immediate` |", stdout);
        else if (engines & ENGINE_BIT(engine))
            printf(" %s |", headings[engine]);
    }
    end_headings(2 + __builtin_popcount(engines) + has_both_modes);

    for (int i = 0; i < report->comparison_count; i++) {
        const struct comparison *comparison = &report->comparisons[i];
        if (comparison->trial.ddl_rate && !comparison->trial.repeats_for_mode)
            print_churn_row(comparison, engines, has_both_modes);
    }
    putchar('\n');
}

void report_print_markdown(const struct report *report)
{
    unsigned engines = engines_in_table(report, false);
    if (engines)
        print_throughput_table(report, engines);
    engines = engines_in_table(report, true);
    if (engines)
        print_churn_table(report, engines);

    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (report->skipped[engine])
            printf("%s was skipped: %s.\n", headings[engine], report->skipped[engine]);
    }
}
