/* The report as one JSON object: the settings, totals over all runs, and then each run. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "sql/programs/bench/report.h"
#include "sql/programs/shell/output.h"

static void print_string(const char *key, const char *value)
{
    printf("\"%s\": ", key);
    print_json_string(value, strlen(value));
}

static void print_number(const char *separator, const char *key, double value, bool is_count)
{
    printf("%s\"%s\": ", separator, key);
    if (isfinite(value))
        printf("%.*f", is_count ? 0 : 3, value);
    else
        fputs("null", stdout);
}

static void print_row(const struct result_row *row)
{
    putchar('{');
    print_string("file", row->script->path);
    if (row->step) {
        printf(", \"line\": %zu, ", row->step->line);
        print_string("text", row->step->source);
    }
    for (size_t i = 0; i < ROW_FIGURES; i++)
        print_number(", ", row_figure_names[i].key, row->figures[i], row_figure_names[i].is_count);
    if (row->step && row->figures[ROW_ERRORS] > 0) {
        fputs(", ", stdout);
        print_string("sqlstate", row->first_error.sqlstate);
        fputs(", ", stdout);
        print_string("message", row->first_error.message);
    }
    putchar('}');
}

static void print_rows(const struct bench_report *report, const struct bench_result *result, bool of_steps)
{
    printf(",\n      \"%s\": [", of_steps ? "statements" : "scripts");
    const char *separator = "";
    for (size_t i = 0; i < result->row_count; i++) {
        if ((result->rows[i].step != NULL) != of_steps || !report_has_row(report, i))
            continue;
        printf("%s\n        ", separator);
        print_row(&result->rows[i]);
        separator = ",";
    }
    fputs("\n      ]", stdout);
}

static void print_timeline(const struct bench_result *result)
{
    fputs(",\n      \"timeline\": [", stdout);
    for (size_t i = 0; i < result->sample_count; i++) {
        const struct sample *sample = &result->samples[i];
        print_number(i > 0 ? ",\n        {" : "\n        {", "seconds", sample->end, false);
        print_number(", ", "transactions_per_second", sample->throughput, false);
        print_number(", ", "p50_us", sample->median, false);
        print_number(", ", "p99_us", sample->p99, false);
        print_number(", ", "max_us", sample->max, false);
        print_number(", ", "recompilations_per_second", sample->recompilations, false);
        printf(", \"ddl\": %s}", sample->has_ddl ? "true" : "false");
    }
    fputs("\n      ]", stdout);
}

static void print_result(const struct bench_report *report, const struct bench_result *result)
{
    fputs("\n    {\n      ", stdout);
    print_string("invalidation", result->mode);
    for (size_t i = 0; i < RUN_FIGURES; i++)
        print_number(",\n      ", run_figure_names[i].key, result->figures[i], run_figure_names[i].is_count);
    print_rows(report, result, false);
    print_rows(report, result, true);
    print_timeline(result);
    fputs("\n    }", stdout);
}

void report_as_json(const struct bench_report *report)
{
    static const enum run_figure summed[] = {
        RUN_SECONDS, RUN_TRANSACTIONS, RUN_RETRIES, RUN_ERRORS, RUN_INVALIDATIONS, RUN_RECOMPILATIONS,
    };
    const struct workload *workload = report->workload;
    printf("{\n  \"processes\": %" PRIu64 ",\n  \"seed\": %" PRIu64 ",\n  ", workload->processes,
           workload->seed);
    print_string("durability", report->durability);
    print_number(",\n  ", "rate", report->rate > 0 ? report->rate : NAN, false);
    print_number(",\n  ", "ddl_rate", workload->ddl ? workload->ddl_rate : NAN, false);

    for (size_t i = 0; i < COUNT_OF(summed); i++) {
        double sum = 0;
        for (size_t result = 0; result < report->result_count; result++)
            sum += report->results[result].figures[summed[i]];
        print_number(",\n  ", run_figure_names[summed[i]].key, sum, run_figure_names[summed[i]].is_count);
    }

    fputs(",\n  \"runs\": [", stdout);
    for (size_t result = 0; result < report->result_count; result++) {
        fputs(result > 0 ? "," : "", stdout);
        print_result(report, &report->results[result]);
    }
    puts("\n  ]\n}");
}
