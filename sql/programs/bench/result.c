#include "sql/programs/bench/result.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/load/clock.h"

const struct figure_name run_figure_names[RUN_FIGURES] = {
    [RUN_SECONDS] = {"seconds", "Seconds", false},
    [RUN_TRANSACTIONS] = {"transactions", "Transactions", true},
    [RUN_THROUGHPUT] = {"transactions_per_second", "Transactions a second", false},
    [RUN_MEDIAN] = {"p50_us", "Latency p50, µs", false},
    [RUN_P99] = {"p99_us", "Latency p99, µs", false},
    [RUN_MAX] = {"max_us", "Latency max, µs", false},
    [RUN_LAG_MEDIAN] = {"lag_p50_us", "Started late by p50, µs", false},
    [RUN_LAG_P99] = {"lag_p99_us", "Started late by p99, µs", false},
    [RUN_MISSED] = {"missed", "Due but not started", true},
    [RUN_RETRIES] = {"retries", "Retries", true},
    [RUN_ERRORS] = {"errors", "Errors", true},
    [RUN_ALLOWED_ERRORS] = {"allowed_errors", "Allowed errors", true},
    [RUN_DDL_RUNS] = {"ddl_runs", "DDL script runs", true},
    [RUN_DDL_MEDIAN] = {"ddl_p50_us", "DDL latency p50, µs", false},
    [RUN_DDL_P99] = {"ddl_p99_us", "DDL latency p99, µs", false},
    [RUN_DDL_MAX] = {"ddl_max_us", "DDL latency max, µs", false},
    [RUN_INVALIDATIONS] = {"invalidations", "Invalidations", true},
    [RUN_RECOMPILATIONS] = {"recompilations", "Recompilations", true},
    [RUN_RECOMPILATION_EACH] = {"recompilation_us", "Cost of each, µs", false},
    [RUN_RECOMPILATION_SHARE] = {"recompilation_percent", "Cost of all, % of workers' time", false},
};

const struct figure_name row_figure_names[ROW_FIGURES] = {
    [ROW_COUNT] = {"count", "Count", true},
    [ROW_MEAN] = {"mean_us", "Mean", false},
    [ROW_MEDIAN] = {"p50_us", "p50", false},
    [ROW_P95] = {"p95_us", "p95", false},
    [ROW_P99] = {"p99_us", "p99", false},
    [ROW_P999] = {"p999_us", "p99.9", false},
    [ROW_MAX] = {"max_us", "Max", false},
    [ROW_RECOMPILATIONS] = {"recompilations", "Recompiled", true},
    [ROW_RETRIES] = {"retries", "Retries", true},
    [ROW_ERRORS] = {"errors", "Errors", true},
};

struct number_text format_figure(double value, bool is_count)
{
    struct number_text number = {0};
    if (isnan(value))
        return number;
    int decimals = is_count || value >= 100 || value == 0 ? 0 : value >= 10 ? 1 : 2;
    char plain[32];
    snprintf(plain, sizeof plain, "%.*f", decimals, value);

    size_t whole_digits = strcspn(plain, ".");
    char *out = number.text;
    for (size_t i = 0; plain[i]; i++) {
        if (i > 0 && i < whole_digits && (whole_digits - i) % 3 == 0)
            *out++ = ',';
        *out++ = plain[i];
    }
    return number;
}

static double percentile(const struct histogram *histogram, double share)
{
    return histogram_percentile(histogram, share) / (double)MICROSECOND;
}

static void add_tally(struct tally *total, const struct tally *part)
{
    total->recompilations += part->recompilations;
    total->retries += part->retries;
    total->errors += part->errors;
    total->allowed_errors += part->allowed_errors;
}

static void fill_row(struct result_row *row, const struct histogram *latency, const struct tally *tally)
{
    double *figures = row->figures;
    figures[ROW_COUNT] = (double)latency->count;
    figures[ROW_MEAN] = histogram_mean(latency) / (double)MICROSECOND;
    figures[ROW_MEDIAN] = percentile(latency, 0.5);
    figures[ROW_P95] = percentile(latency, 0.95);
    figures[ROW_P99] = percentile(latency, 0.99);
    figures[ROW_P999] = percentile(latency, 0.999);
    figures[ROW_MAX] = percentile(latency, 1);
    figures[ROW_RECOMPILATIONS] = (double)tally->recompilations;
    figures[ROW_RETRIES] = (double)tally->retries;
    figures[ROW_ERRORS] = (double)tally->errors;
}

static void merge_step(struct step_record *total, const struct bench_run *run, const struct step *step)
{
    for (size_t worker = 0; worker < run->worker_count; worker++) {
        const struct step_record *part = step_record(run, worker, step);
        if (total->tally.errors == 0)
            total->first_error = part->first_error;
        add_tally(&total->tally, &part->tally);
        histogram_merge(&total->latency, &part->latency);
        histogram_merge(&total->recompiled, &part->recompiled);
        histogram_merge(&total->undisturbed, &part->undisturbed);
    }
}

/* Medians, since an execution that recompiles has often waited for the DDL as well. */
static double recompilation_cost(const struct step_record *step)
{
    if (step->recompiled.count == 0)
        return 0;
    double usual = step->undisturbed.count > 0 ? percentile(&step->undisturbed, 0.5) : 0;
    return (double)step->recompiled.count * fmax(0, percentile(&step->recompiled, 0.5) - usual);
}

/* Gives what recompiling cost the script. */
static double collect_script(struct bench_result *result, const struct bench_run *run,
                             const struct load_script *script)
{
    struct result_row *script_row = &result->rows[result->row_count++];
    struct tally tally = {0};
    double cost = 0;
    for (const struct step *step = script->steps; step < script->steps + script->step_count; step++) {
        struct step_record total = {0};
        merge_step(&total, run, step);
        add_tally(&tally, &total.tally);
        cost += recompilation_cost(&total);

        struct result_row *row = &result->rows[result->row_count++];
        *row = (struct result_row){.script = script, .step = step, .first_error = total.first_error};
        fill_row(row, &total.latency, &total.tally);
    }

    struct histogram latency = {0};
    for (size_t worker = 0; worker < run->worker_count; worker++)
        histogram_merge(&latency, script_record(run, worker, script));
    script_row->script = script;
    fill_row(script_row, &latency, &tally);
    return cost;
}

static void collect_transactions(double *figures, const struct bench_run *run)
{
    struct histogram latency = {0};
    struct histogram lag = {0};
    uint64_t missed = 0;
    uint64_t recompilations = 0;
    uint64_t end = *run->start;
    for (size_t worker = 0; worker < run->workload->processes; worker++) {
        const struct worker_record *record = &run->workers[worker];
        histogram_merge(&latency, &record->latency);
        histogram_merge(&lag, &record->lag);
        missed += record->missed;
        recompilations += record->tally.recompilations;
        end = record->finished_at > end ? record->finished_at : end;
    }
    figures[RUN_SECONDS] = in_seconds(end - *run->start);
    figures[RUN_TRANSACTIONS] = (double)latency.count;
    figures[RUN_THROUGHPUT] = latency.count > 0 ? (double)latency.count / figures[RUN_SECONDS] : 0;
    figures[RUN_MEDIAN] = percentile(&latency, 0.5);
    figures[RUN_P99] = percentile(&latency, 0.99);
    figures[RUN_MAX] = percentile(&latency, 1);
    figures[RUN_LAG_MEDIAN] = percentile(&lag, 0.5);
    figures[RUN_LAG_P99] = percentile(&lag, 0.99);
    figures[RUN_MISSED] = run->rate > 0 ? (double)missed : NAN;
    figures[RUN_RECOMPILATIONS] = (double)recompilations;
}

static void collect_failures(double *figures, const struct bench_run *run)
{
    struct tally tally = {0};
    for (size_t worker = 0; worker < run->worker_count; worker++)
        add_tally(&tally, &run->workers[worker].tally);
    figures[RUN_RETRIES] = (double)tally.retries;
    figures[RUN_ERRORS] = (double)tally.errors;
    figures[RUN_ALLOWED_ERRORS] =
        option_value(run->workload->call, "allow") ? (double)tally.allowed_errors : NAN;
}

static void collect_ddl(double *figures, const struct histogram *latency)
{
    figures[RUN_DDL_RUNS] = (double)latency->count;
    figures[RUN_DDL_MEDIAN] = percentile(latency, 0.5);
    figures[RUN_DDL_P99] = percentile(latency, 0.99);
    figures[RUN_DDL_MAX] = percentile(latency, 1);
}

void result_collect(struct bench_result *result, const struct bench_run *run, uint64_t invalidations)
{
    const struct workload *workload = run->workload;
    double *figures = result->figures;
    for (size_t i = 0; i < RUN_FIGURES; i++)
        figures[i] = NAN;
    collect_transactions(figures, run);
    collect_failures(figures, run);
    figures[RUN_INVALIDATIONS] = (double)invalidations;

    result->rows = allocate_zeroed(workload->script_count + workload->step_count, sizeof *result->rows);
    double cost = 0;
    for (size_t i = 0; i < workload->weighted_count; i++)
        cost += collect_script(result, run, &workload->scripts[i]);
    if (workload->ddl) {
        collect_script(result, run, workload->ddl);
        collect_ddl(figures, &run->workers[workload->processes].latency);
    }
    if (figures[RUN_RECOMPILATIONS] > 0) {
        double workers_microseconds = figures[RUN_SECONDS] * 1e6 * (double)workload->processes;
        figures[RUN_RECOMPILATION_EACH] = cost / figures[RUN_RECOMPILATIONS];
        figures[RUN_RECOMPILATION_SHARE] = 100 * cost / workers_microseconds;
    }
}

void result_destroy(struct bench_result *result)
{
    free(result->rows);
    free(result->samples);
}
