/* The report as SVG: throughput.svg, and for each workload with DDL beside it, throughput over time. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "bench/report/report.h"

#define NAME_SIZE 64
#define WIDTH 760
#define MARGIN 16
#define LINE 18
#define PLOT_LEFT 130
#define PLOT_WIDTH 540
#define PANEL_HEIGHT 90
#define PANEL_STRIDE (PANEL_HEIGHT + 2 * LINE)
#define DDL_COLOUR "#fde3c8"

static const char *const colours[ENGINE_COUNT] = {
    [ENGINE_PADDOCK] = "#0072b2",       [ENGINE_PADDOCK_POSTGRES] = "#56b4e9", [ENGINE_SQLITE] = "#d55e00",
    [ENGINE_SQLITE_MEMORY] = "#e69f00", [ENGINE_POSTGRES] = "#009e73",         [ENGINE_LMDB] = "#777777",
};

static FILE *begin_chart(const struct report *report, const char *name, int height)
{
    char file_name[NAME_SIZE + sizeof ".svg"];
    snprintf(file_name, sizeof file_name, "%s.svg", name);
    struct path path = path_in(report->settings.chart_directory, file_name);
    FILE *svg = fopen(path.text, "w");
    if (!svg)
        fail("cannot write %s: %s", path.text, strerror(errno));
    fprintf(svg,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' "
            "font-size='12'>\n<rect width='100%%' height='100%%' fill='white'/>\n",
            WIDTH, height);
    return svg;
}

static void end_chart(FILE *svg)
{
    fputs("</svg>\n", svg);
    bool is_written = !ferror(svg);
    if (fclose(svg) != 0 || !is_written)
        fail("cannot write a chart: %s", strerror(errno));
}

static void draw_text(FILE *svg, double x, double y, const char *anchor, const char *text)
{
    fprintf(svg, "<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>\n", x, y, anchor, text);
}

static void draw_title(FILE *svg, int y, const struct trial *trial)
{
    fprintf(svg, "<text x='%d' y='%d' font-weight='bold'>%s, %d process%s%s", MARGIN, y,
            trial->workload->title, trial->processes, trial->processes == 1 ? "" : "es",
            trial->site.is_fully_durable ? ", full durability" : "");
    if (trial->ddl_rate)
        fprintf(svg, ", DDL %s", format_ddl_rate(trial->ddl_rate).text);
    fputs("</text>\n", svg);
}

static void draw_box(FILE *svg, double x, double y, double width, double height, const char *colour)
{
    fprintf(svg,
            "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s' shape-rendering='crispEdges'/>\n",
            x, y, width, height, colour);
}

static int count_measured(const struct result results[ENGINE_COUNT])
{
    int count = 0;
    for (int engine = 0; engine < ENGINE_COUNT; engine++)
        count += results[engine].outcome == OUTCOME_MEASURED;
    return count;
}

/* A workload with no peer has nothing to compare. */
static int height_of_bars(const struct result results[ENGINE_COUNT])
{
    int count = count_measured(results);
    return count > 1 ? (count + 2) * LINE : 0;
}

static void draw_bars(FILE *svg, int y, const struct result results[ENGINE_COUNT])
{
    double best = 1e-9;
    for (int engine = 0; engine < ENGINE_COUNT; engine++)
        best = fmax(best, results[engine].median.metrics[METRIC_THROUGHPUT]);

    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (results[engine].outcome != OUTCOME_MEASURED)
            continue;
        y += LINE;
        double throughput = results[engine].median.metrics[METRIC_THROUGHPUT];
        double length = fmax(1, PLOT_WIDTH * throughput / best);
        draw_text(svg, PLOT_LEFT - 8, y, "end", engine_name(engine));
        draw_box(svg, PLOT_LEFT, y - 11, length, 14, colours[engine]);
        draw_text(svg, PLOT_LEFT + length + 6, y, "start", format_in_unit(throughput, UNIT_PER_SECOND).text);
    }
}

static void draw_throughput(const struct report *report)
{
    int height = MARGIN;
    for (int i = 0; i < report->comparison_count; i++)
        height += height_of_bars(report->comparisons[i].results);

    FILE *svg = begin_chart(report, "throughput", height);
    int y = MARGIN + LINE / 2;
    for (int i = 0; i < report->comparison_count; i++) {
        const struct result *results = report->comparisons[i].results;
        if (height_of_bars(results) == 0)
            continue;
        draw_title(svg, y, &report->comparisons[i].trial);
        draw_bars(svg, y, results);
        y += height_of_bars(results);
    }
    end_chart(svg);
}

/* Each engine has a panel and a scale of its own, as they differ too much to share one. */
static void draw_panel(FILE *svg, int top, enum engine_id engine, const struct measurement *measurement)
{
    const double slice_width = (double)PLOT_WIDTH / SLICE_COUNT;
    const int bottom = top + PANEL_HEIGHT;
    double peak = 1;
    for (int slice = 0; slice < SLICE_COUNT; slice++) {
        peak = fmax(peak, measurement->slice_throughput[slice]);
        if (measurement->slice_has_ddl[slice])
            draw_box(svg, PLOT_LEFT + slice * slice_width, top, slice_width, PANEL_HEIGHT, DDL_COLOUR);
    }

    draw_box(svg, PLOT_LEFT, bottom, PLOT_WIDTH, 1, "black");
    fprintf(svg, "<polyline fill='none' stroke='%s' stroke-width='2' points='", colours[engine]);
    for (int slice = 0; slice < SLICE_COUNT; slice++)
        fprintf(svg, "%.1f,%.1f ", PLOT_LEFT + (slice + 0.5) * slice_width,
                bottom - PANEL_HEIGHT * measurement->slice_throughput[slice] / peak);
    fputs("'/>\n", svg);

    const double middle = top + PANEL_HEIGHT / 2.0;
    draw_text(svg, MARGIN, middle, "start", engine_name(engine));
    draw_text(svg, PLOT_LEFT - 8, top + 8, "end", format_in_unit(peak, UNIT_PER_SECOND).text);
    draw_text(svg, PLOT_LEFT - 8, bottom, "end", "0");
    draw_text(svg, PLOT_LEFT + PLOT_WIDTH + 8, middle, "start", "keeps");
    draw_text(svg, PLOT_LEFT + PLOT_WIDTH + 8, middle + LINE, "start",
              format_in_unit(measurement->metrics[METRIC_KEPT], UNIT_PERCENT).text);
}

/* The workload's name, and what sets the trial apart from the workload's others. */
static void name_timeline(const struct report *report, const struct trial *trial, char name[NAME_SIZE])
{
    char rate[24] = "";
    if (report->settings.ddl_rate_count > 1 && trial->ddl_rate == FLAT_OUT)
        snprintf(rate, sizeof rate, "-max");
    else if (report->settings.ddl_rate_count > 1)
        snprintf(rate, sizeof rate, "-%" PRId64, trial->ddl_rate);
    snprintf(name, NAME_SIZE, "%s%s%s", trial->workload->name, rate,
             trial->repeats_for_mode ? "-immediate" : "");
}

static void draw_timeline(const struct report *report, const struct comparison *comparison)
{
    const struct result *results = comparison->results;
    const struct trial *trial = &comparison->trial;
    char name[NAME_SIZE];
    name_timeline(report, trial, name);
    int top = MARGIN + 2 * LINE;
    FILE *svg = begin_chart(report, name, top + count_measured(results) * PANEL_STRIDE);
    draw_title(svg, MARGIN + LINE / 2, trial);

    for (int engine = 0; engine < ENGINE_COUNT; engine++) {
        if (results[engine].outcome == OUTCOME_MEASURED) {
            draw_panel(svg, top, engine, &results[engine].median);
            top += PANEL_STRIDE;
        }
    }
    draw_text(svg, PLOT_LEFT, top - LINE, "start", "0 s");
    draw_text(svg, PLOT_LEFT + PLOT_WIDTH / 2.0, top - LINE, "middle", "shaded: DDL is running");
    draw_text(svg, PLOT_LEFT + PLOT_WIDTH, top - LINE, "end", format_time((double)trial->duration).text);
    end_chart(svg);
}

void report_draw_charts(const struct report *report)
{
    draw_throughput(report);
    for (int i = 0; i < report->comparison_count; i++) {
        const struct comparison *comparison = &report->comparisons[i];
        if (comparison->trial.ddl_rate && count_measured(comparison->results) > 0)
            draw_timeline(report, comparison);
    }
}
