/* What the reports share, and the report as tables on standard output. */
#include "sql/programs/bench/report.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>

#include "sql/programs/shell/output.h"

#define STATEMENT_WIDTH 44

bool report_has_figure(const struct bench_report *report, enum run_figure figure)
{
    for (size_t i = 0; i < report->result_count; i++) {
        if (!isnan(report->results[i].figures[figure]))
            return true;
    }
    return false;
}

bool report_has_row(const struct bench_report *report, size_t row)
{
    for (size_t i = 0; i < report->result_count; i++) {
        const struct result_row *found = &report->results[i].rows[row];
        if (!found->step || found->step->kind == STEP_SQL || found->figures[ROW_ERRORS] > 0)
            return true;
    }
    return false;
}

void report_describe_settings(const struct bench_report *report, struct text *sentence)
{
    const struct workload *workload = report->workload;
    text_format(sentence, "%" PRIu64 " process%s", workload->processes, workload->processes == 1 ? "" : "es");
    if (report->rate > 0)
        text_format(sentence, " at %.10g transactions a second", report->rate);
    if (workload->ddl && workload->ddl_rate > 0)
        text_format(sentence, ", DDL at %.10g a second", workload->ddl_rate);
    else if (workload->ddl)
        text_append_string(sentence, ", DDL without pause");
    text_format(sentence, ", durability=%s, seed %" PRIu64, report->durability, workload->seed);
}

static bool print_figures(const struct bench_report *report)
{
    struct output_column columns[1 + MAX_RESULTS] = {{"Invalidation", PDK_TYPE_VARCHAR}};
    for (size_t i = 0; i < report->result_count; i++)
        columns[1 + i] = (struct output_column){report->results[i].mode, PDK_TYPE_DOUBLE};
    struct output *table =
        output_open((struct output_style){FORMAT_TABLE, 0}, columns, 1 + report->result_count);

    for (enum run_figure figure = 0; figure < RUN_FIGURES; figure++) {
        if (!report_has_figure(report, figure))
            continue;
        const struct figure_name *name = &run_figure_names[figure];
        struct number_text numbers[MAX_RESULTS];
        struct output_cell cells[1 + MAX_RESULTS] = {cell_of(name->label)};
        for (size_t i = 0; i < report->result_count; i++) {
            numbers[i] = format_figure(report->results[i].figures[figure], name->is_count);
            cells[1 + i] = cell_of(numbers[i].text);
        }
        output_row(table, cells);
    }
    return output_close(table);
}

static void describe_row(const struct result_row *row, struct text *description)
{
    if (!row->step) {
        text_append_string(description, row->script->path);
        return;
    }
    text_format(description, "%3zu ", row->step->line);
    for (const char *letter = row->step->source; *letter; letter++) {
        if (!isspace((unsigned char)*letter))
            text_append_character(description, *letter);
        else if (!isspace((unsigned char)letter[1]))
            text_append_character(description, ' ');
    }
}

/* A terminal has no room for them all. */
static const enum row_figure printed_figures[] = {
    ROW_COUNT, ROW_MEDIAN, ROW_P95, ROW_P99, ROW_MAX, ROW_RECOMPILATIONS,
};

static void print_row(struct output *table, const struct bench_report *report, size_t result,
                      size_t row_number)
{
    const struct result_row *row = &report->results[result].rows[row_number];
    struct text description = {0};
    if (result == 0)
        describe_row(row, &description);
    struct output_cell cells[2 + COUNT_OF(printed_figures)] = {cell_of(text_string(&description))};
    size_t count = 1;
    if (report->result_count > 1)
        cells[count++] = cell_of(report->results[result].mode);

    struct number_text numbers[COUNT_OF(printed_figures)];
    for (size_t i = 0; i < COUNT_OF(printed_figures); i++) {
        enum row_figure figure = printed_figures[i];
        numbers[i] = format_figure(row->figures[figure], row_figure_names[figure].is_count);
        cells[count++] = cell_of(numbers[i].text);
    }
    output_row(table, cells);
    text_destroy(&description);
}

static bool print_rows(const struct bench_report *report)
{
    struct output_column columns[2 + COUNT_OF(printed_figures)] = {{"Latency in µs", PDK_TYPE_VARCHAR}};
    size_t count = 1;
    if (report->result_count > 1)
        columns[count++] = (struct output_column){"Mode", PDK_TYPE_VARCHAR};
    for (size_t i = 0; i < COUNT_OF(printed_figures); i++)
        columns[count++] =
            (struct output_column){row_figure_names[printed_figures[i]].label, PDK_TYPE_DOUBLE};

    struct output *table = output_open((struct output_style){FORMAT_TABLE, STATEMENT_WIDTH}, columns, count);
    for (size_t row = 0; row < report->results[0].row_count; row++) {
        for (size_t result = 0; result < report->result_count && report_has_row(report, row); result++)
            print_row(table, report, result, row);
    }
    return output_close(table);
}

bool report_as_text(const struct bench_report *report)
{
    struct text settings = {0};
    report_describe_settings(report, &settings);
    puts(settings.bytes);
    text_destroy(&settings);
    return print_figures(report) && print_rows(report);
}
