/* `paddock bench`: measures a user's scripts. */
#include "sql/programs/bench/bench_command.h"

#include <stdlib.h>
#include <string.h>

#include "sql/programs/bench/measure.h"
#include "sql/programs/bench/report.h"
#include "sql/programs/shell/destination.h"
#include "sql/programs/shell/interrupt.h"

static const struct command_option options[] = {
    WORKLOAD_OPTIONS,
    {"processes", 'c', "N", "how many workers to run (default 1)"},
    {"rate", 'R', "N", "start N transactions a second in all, and count latency from then"},
    {"invalidation", 0, "MODE", "ordered, immediate, or both in turn"},
    {"json", 0, NULL, "print the report as JSON"},
    {"html", 0, "FILE", "also write the report as a page with charts"},
    {0},
};

/* Its draft would stay behind if the program were killed, so the page is only tried before the run. */
static bool write_page(const char *path, const struct bench_report *report)
{
    struct destination page;
    if (!destination_open(&page, path))
        return false;
    if (report)
        report_as_html(report, page.file);
    return destination_close(&page, report != NULL) || !report;
}

static bool measure_each_mode(struct bench_report *report)
{
    enum invalidation_choice choice = report->workload->invalidation;
    enum invalidation_choice first = choice == CHOICE_IMMEDIATE ? CHOICE_IMMEDIATE : CHOICE_ORDERED;
    enum invalidation_choice last = choice == CHOICE_BOTH ? CHOICE_IMMEDIATE : first;
    for (enum invalidation_choice mode = first; mode <= last && !interrupt_is_pending(); mode++) {
        struct bench_result *result = &report->results[report->result_count];
        result->mode = invalidation_choices[mode];
        if (!bench_measure(report->workload, report->rate, result))
            return false;
        report->result_count++;
    }
    return true;
}

static bool report_script_errors(const struct bench_result *result)
{
    for (const struct result_row *row = result->rows; row < result->rows + result->row_count; row++) {
        double count = row->figures[ROW_ERRORS];
        if (row->step && count > 0)
            report_error(row->first_error.sqlstate, "%s, line %zu: %s (%s time%s)", row->script->path,
                         row->first_error.line, row->first_error.message, format_figure(count, true).text,
                         plural((unsigned long long)count));
    }
    return result->figures[RUN_ERRORS] == 0;
}

/* Says what would make the figures misleading. False if the run has failed. */
static bool judge(const struct bench_result *result)
{
    const double *figures = result->figures;
    fflush(stdout);
    if (!report_script_errors(result)) {
        fputs("NOTE: an error that the workload is meant to meet can be named with --allow\n", stderr);
        return false;
    }
    if (figures[RUN_TRANSACTIONS] == 0)
        return report_error("57014", "no transaction was completed in the time given");
    if (figures[RUN_DDL_RUNS] == 0)
        fputs("NOTE: the DDL script was not completed once; raise --ddl-rate or --duration\n", stderr);
    else if (figures[RUN_DDL_RUNS] > 0 && figures[RUN_RECOMPILATIONS] == 0)
        fputs("NOTE: no statement was recompiled: the DDL changes nothing that the scripts depend on\n",
              stderr);
    return true;
}

static bool publish(const struct bench_report *report)
{
    const struct invocation *call = report->workload->call;
    const char *page = option_value(call, "html");
    bool succeeded = true;
    if (option_value(call, "json"))
        report_as_json(report);
    else if (!page || strcmp(page, "-") != 0)
        succeeded = report_as_text(report);
    if (page)
        succeeded &= write_page(page, report);
    for (size_t i = 0; i < report->result_count; i++)
        succeeded &= judge(&report->results[i]);
    return succeeded;
}

static int benchmark(const struct workload *workload)
{
    const struct invocation *call = workload->call;
    struct bench_report report = {.workload = workload};
    const char *page = option_value(call, "html");
    if (workload->weighted_count == 0)
        return usage_error(call, "name a script with -f FILE");
    if (page && strcmp(page, "-") == 0 && option_value(call, "json"))
        return usage_error(call, "--json and --html cannot both go to standard output");
    if (!option_amount(call, "rate", false, &report.rate))
        return EXIT_USAGE;
    if (page && !write_page(page, NULL))
        return EXIT_FAILURE;

    report.durability = database_option(text_string(&call->database_options), "durability");
    if (!report.durability)
        report.durability = copy_string("full");
    interrupt_install(true);
    bool succeeded = measure_each_mode(&report);
    if (report.result_count > 0)
        succeeded &= publish(&report);

    for (size_t i = 0; i < MAX_RESULTS; i++)
        result_destroy(&report.results[i]);
    free(report.durability);
    return interrupt_exit_status(succeeded && !interrupt_is_pending());
}

static int run_bench(const struct invocation *call)
{
    struct workload workload;
    int status = workload_read(&workload, call, 1);
    if (status == EXIT_SUCCESS)
        status = benchmark(&workload);
    workload_destroy(&workload);
    return status;
}

const struct command bench_command = {
    .name = "bench",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .extra_operand_advice = "name each script with -f",
    .summary = "Measure your own scripts, alone or beside DDL",
    .options = options,
    .repeatable_options = (const char *const[]){REPEATABLE_WORKLOAD_OPTIONS, NULL},
    .run = run_bench,
};
