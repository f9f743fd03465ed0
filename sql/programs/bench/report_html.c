/* The report as one page that loads nothing and runs nothing. Whatever the user wrote reaches it through
 * write_text() alone. */
#include <string.h>

#include "sql/programs/bench/chart.h"

static const char head[] =
    "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
    "<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
    "<style>\n"
    ":root { color-scheme: light dark; --ink: #1c2430; --faint: #5d6878; --rule: #dde2e9; --paper: #fff;\n"
    "  --band: #f3f5f8; --main: #1f66c1; --tail: #a23b9c; --ddl: #e08a00; --error: #c22; }\n"
    "@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --faint: #9aa5b4; --rule: #343c48;\n"
    "  --paper: #161a20; --band: #20262f; --main: #6fb0ff; --tail: #e58fe0; --error: #f88; } }\n"
    "body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);\n"
    "  max-width: 1120px; margin: 2em auto; padding: 0 1em; }\n"
    "h1 { font-size: 1.5em; margin: 0; overflow-wrap: anywhere; }\n"
    "h2 { font-size: 1.1em; margin: 1.8em 0 .4em; }\n"
    "p, figcaption, .key, .place { color: var(--faint); }\n"
    ".key { font-size: .85em; font-weight: normal; margin-left: 1em; white-space: nowrap; }\n"
    ".key::before { content: ''; display: inline-block; width: .8em; height: .8em; margin-right: .35em;\n"
    "  background: var(--colour); }\n"
    ".charts { display: flex; flex-wrap: wrap; }\n"
    "figure { flex: 1 1 380px; margin: 0; }\n"
    "figcaption { text-align: center; }\n"
    "svg { width: 100%; display: block; }\n"
    "svg text { font-size: 12px; fill: var(--faint); }\n"
    "svg path { fill: none; stroke-width: 1.6; stroke-linejoin: round; stroke-linecap: round; }\n"
    "svg .grid { stroke: var(--rule); stroke-width: 1; }\n"
    ".main { stroke: var(--main); }\n.tail { stroke: var(--tail); }\n.worst { stroke: var(--faint); }\n"
    ".ddl { fill: var(--ddl); }\n.during-ddl { fill: var(--ddl); opacity: .12; }\n"
    ".wide { overflow-x: auto; }\n.wide table { width: 100%; font-size: .9em; }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums; }\n"
    "th, td { padding: .25em .6em; text-align: right; vertical-align: top;\n"
    "  border-bottom: 1px solid var(--rule); }\n"
    "th.text, td.text { text-align: left; }\n"
    ".script { background: var(--band); font-weight: 600; }\n"
    "code { display: block; min-width: 16em; white-space: pre-wrap; overflow-wrap: anywhere; }\n"
    ".error { color: var(--error); overflow-wrap: anywhere; }\n"
    "</style>\n";

static void write_text(FILE *page, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            fprintf(page, "&#%d;", *text);
        else if ((unsigned char)*text < ' ' && *text != '\n' && *text != '\t')
            fprintf(page, "\\x%02x", *text);
        else
            fputc(*text, page);
    }
}

static void write_heading(const struct bench_report *report, FILE *page)
{
    const char *database = report->workload->call->operands[0];
    fputs(head, page);
    fputs("<title>Benchmark of ", page);
    write_text(page, database);
    fputs("</title>\n</head>\n<body>\n<h1>Benchmark of ", page);
    write_text(page, database);
    fprintf(page, "</h1>\n<p>Paddock %s, ", pdk_version());

    struct text settings = {0};
    report_describe_settings(report, &settings);
    write_text(page, settings.bytes);
    text_destroy(&settings);
    fputs("</p>\n", page);
}

static void write_figures(const struct bench_report *report, FILE *page)
{
    fputs("<table>\n<tr><th class='text'>Invalidation</th>", page);
    for (size_t i = 0; i < report->result_count; i++)
        fprintf(page, "<th>%s</th>", report->results[i].mode);
    fputs("</tr>\n", page);
    for (enum run_figure figure = 0; figure < RUN_FIGURES; figure++) {
        if (!report_has_figure(report, figure))
            continue;
        const struct figure_name *name = &run_figure_names[figure];
        fprintf(page, "<tr><td class='text'>%s</td>", name->label);
        for (size_t i = 0; i < report->result_count; i++)
            fprintf(page, "<td>%s</td>",
                    format_figure(report->results[i].figures[figure], name->is_count).text);
        fputs("</tr>\n", page);
    }
    fputs("</table>\n", page);
}

static void write_key(FILE *page, const char *colour, const char *meaning)
{
    fprintf(page, " <span class='key' style='--colour: var(--%s)'>%s</span>", colour, meaning);
}

static void write_charts(const struct bench_report *report, FILE *page, enum chart_kind kind,
                         const char *title)
{
    fprintf(page, "<h2>%s", title);
    if (kind == CHART_LATENCY) {
        write_key(page, "main", "p50");
        write_key(page, "tail", "p99");
        write_key(page, "faint", "max");
    }
    if (report->workload->ddl)
        write_key(page, "ddl", "DDL ran");
    fputs("</h2>\n<div class='charts'>\n", page);
    for (size_t i = 0; i < report->result_count; i++) {
        fputs("<figure>\n", page);
        if (report->result_count > 1)
            fprintf(page, "<figcaption>%s</figcaption>\n", report->results[i].mode);
        chart_draw(page, kind, report, &report->results[i]);
        fputs("</figure>\n", page);
    }
    fputs("</div>\n", page);
}

static void write_row_heading(const struct bench_report *report, FILE *page, size_t row_number)
{
    const struct result_row *row = &report->results[0].rows[row_number];
    fprintf(page, "<td class='place' rowspan='%zu'>", report->result_count);
    if (row->step)
        fprintf(page, "%zu", row->step->line);
    fprintf(page, "</td><td class='text' rowspan='%zu'><code>", report->result_count);
    write_text(page, row->step ? row->step->source : row->script->path);
    fputs("</code>", page);

    for (size_t i = 0; row->step && i < report->result_count; i++) {
        const struct result_row *in_mode = &report->results[i].rows[row_number];
        if (in_mode->figures[ROW_ERRORS] > 0) {
            fprintf(page, "<div class='error'>%s: ", in_mode->first_error.sqlstate);
            write_text(page, in_mode->first_error.message);
            fputs("</div>", page);
            break;
        }
    }
    fputs("</td>", page);
}

static void write_row(const struct bench_report *report, FILE *page, size_t row_number)
{
    for (size_t i = 0; i < report->result_count; i++) {
        const struct result_row *row = &report->results[i].rows[row_number];
        fputs(row->step ? "<tr>" : "<tr class='script'>", page);
        if (i == 0)
            write_row_heading(report, page, row_number);
        if (report->result_count > 1)
            fprintf(page, "<td class='text'>%s</td>", report->results[i].mode);
        for (size_t figure = 0; figure < ROW_FIGURES; figure++)
            fprintf(page, "<td>%s</td>",
                    format_figure(row->figures[figure], row_figure_names[figure].is_count).text);
        fputs("</tr>\n", page);
    }
}

static void write_rows(const struct bench_report *report, FILE *page)
{
    fprintf(page, "<h2>Scripts and statements, with latency in µs%s</h2>\n",
            report->rate > 0 ? " from the scheduled start" : "");
    fputs("<div class='wide'><table>\n<tr><th>Line</th><th class='text'>Text</th>", page);
    if (report->result_count > 1)
        fputs("<th class='text'>Mode</th>", page);
    for (size_t figure = 0; figure < ROW_FIGURES; figure++)
        fprintf(page, "<th>%s</th>", row_figure_names[figure].label);
    fputs("</tr>\n", page);
    for (size_t row = 0; row < report->results[0].row_count; row++) {
        if (report_has_row(report, row))
            write_row(report, page, row);
    }
    fputs("</table></div>\n", page);
}

void report_as_html(const struct bench_report *report, FILE *page)
{
    write_heading(report, page);
    write_charts(report, page, CHART_THROUGHPUT, "Transactions a second");
    write_charts(report, page, CHART_LATENCY, "Latency in µs");
    if (report->workload->ddl)
        write_charts(report, page, CHART_RECOMPILATIONS, "Recompilations a second");
    fputs("<h2>Totals</h2>\n", page);
    write_figures(report, page);
    write_rows(report, page);
    fputs("</body>\n</html>\n", page);
}
