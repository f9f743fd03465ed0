#include "sql/programs/bench/chart.h"

#include <math.h>

#define PAGE_WIDTH 1120.0
#define HEIGHT 220.0
#define LEFT 72.0
#define RIGHT_MARGIN 18.0
#define TOP 20.0
#define BOTTOM (HEIGHT - 26)
#define MARK_HEIGHT 7.0
#define MOST_TICKS 5

/* Only latency has more than the first. One long stall shows in the maximum alone. */
enum series {
    SERIES_MAIN,
    SERIES_TAIL,
    SERIES_WORST
};

static const char *const series_classes[] = {"main", "tail", "worst"};

struct chart {
    FILE *page;
    enum chart_kind kind;
    double right;
    double seconds;
    /* The ends of the vertical axis and the step between its ticks; for latency, as powers of ten. */
    double low;
    double high;
    double step;
};

static double value_of(enum chart_kind kind, enum series series, const struct sample *sample)
{
    const double latencies[] = {sample->median, sample->p99, sample->max};
    if (kind == CHART_LATENCY)
        return log10(fmax(latencies[series], 0.001));
    return kind == CHART_THROUGHPUT ? sample->throughput : sample->recompilations;
}

static bool has_value(enum chart_kind kind, const struct sample *sample)
{
    return kind != CHART_LATENCY || !isnan(sample->median);
}

/* 1, 2 or 5 times a power of ten. */
static double tick_step(double range)
{
    double least = range / MOST_TICKS;
    double power = pow(10, floor(log10(least)));
    if (least <= power)
        return power;
    if (least <= 2 * power)
        return 2 * power;
    return least <= 5 * power ? 5 * power : 10 * power;
}

static void choose_scale(struct chart *chart, const struct bench_report *report)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (const struct bench_result *result = report->results; result < report->results + report->result_count;
         result++) {
        for (size_t i = 0; i < result->sample_count; i++) {
            const struct sample *sample = &result->samples[i];
            chart->seconds = fmax(chart->seconds, sample->end);
            if (has_value(chart->kind, sample)) {
                least = fmin(least, value_of(chart->kind, SERIES_MAIN, sample));
                most = fmax(most, value_of(chart->kind, SERIES_WORST, sample));
            }
        }
    }
    bool is_logarithmic = chart->kind == CHART_LATENCY;
    chart->low = is_logarithmic && isfinite(least) ? floor(least) : 0;
    most = fmax(most, chart->low + (is_logarithmic ? 1 : MOST_TICKS));
    chart->step = is_logarithmic ? 1 : tick_step(most);
    chart->high = ceil(most / chart->step) * chart->step;
}

static double x_of(const struct chart *chart, double seconds)
{
    return LEFT + (chart->right - LEFT) * seconds / chart->seconds;
}

static double y_of(const struct chart *chart, double value)
{
    return BOTTOM - (BOTTOM - TOP) * (value - chart->low) / (chart->high - chart->low);
}

static void draw_axes(const struct chart *chart)
{
    for (int tick = 0; tick <= lround((chart->high - chart->low) / chart->step); tick++) {
        double value = chart->low + tick * chart->step;
        double shown = chart->kind == CHART_LATENCY ? pow(10, value) : value;
        double y = y_of(chart, value);
        fprintf(chart->page, "<path class='grid' d='M%.0f %.1fH%.0f'/>", LEFT, y, chart->right);
        fprintf(chart->page, "<text x='%.0f' y='%.1f' text-anchor='end'>%s</text>\n", LEFT - 8, y + 4,
                format_figure(shown, shown >= 1).text);
    }
    double step = tick_step(chart->seconds * 0.9);
    for (int tick = 0; tick * step <= chart->seconds; tick++)
        fprintf(chart->page, "<text x='%.1f' y='%.0f' text-anchor='middle'>%g s</text>\n",
                x_of(chart, tick * step), BOTTOM + 18, tick * step);
}

static double start_of(const struct bench_result *result, size_t sample)
{
    return sample > 0 ? result->samples[sample - 1].end : 0;
}

/* Neighbouring intervals with DDL make one mark. */
static void draw_ddl(const struct chart *chart, const struct bench_result *result)
{
    for (size_t i = 0; i < result->sample_count; i++) {
        if (!result->samples[i].has_ddl)
            continue;
        double left = x_of(chart, start_of(result, i));
        while (i + 1 < result->sample_count && result->samples[i + 1].has_ddl)
            i++;
        double width = x_of(chart, result->samples[i].end) - left;
        fprintf(chart->page, "<rect class='ddl' x='%.1f' y='%.0f' width='%.1f' height='%.0f'/>", left,
                TOP - MARK_HEIGHT, width, MARK_HEIGHT);
        fprintf(chart->page, "<rect class='during-ddl' x='%.1f' y='%.0f' width='%.1f' height='%.0f'/>\n",
                left, TOP, width, BOTTOM - TOP);
    }
}

/* The line has a gap where no transaction ended, and a point that stands alone shows as a dot. */
static void draw_series(const struct chart *chart, const struct bench_result *result, enum series series)
{
    fprintf(chart->page, "<path class='%s' d='", series_classes[series]);
    bool is_drawing = false;
    for (size_t i = 0; i < result->sample_count; i++) {
        const struct sample *sample = &result->samples[i];
        if (has_value(chart->kind, sample)) {
            double x = x_of(chart, (start_of(result, i) + sample->end) / 2);
            double y = y_of(chart, value_of(chart->kind, series, sample));
            fprintf(chart->page, is_drawing ? "L%.1f %.1f" : "M%.1f %.1fh0", x, y);
        }
        is_drawing = has_value(chart->kind, sample);
    }
    fputs("'/>\n", chart->page);
}

void chart_draw(FILE *page, enum chart_kind kind, const struct bench_report *report,
                const struct bench_result *result)
{
    double width = PAGE_WIDTH / (double)report->result_count;
    struct chart chart = {.page = page, .kind = kind, .right = width - RIGHT_MARGIN, .seconds = 0.01};
    choose_scale(&chart, report);

    fprintf(page, "<svg viewBox='0 0 %.0f %.0f' role='img' aria-label='Over time, in %s mode'>\n", width,
            HEIGHT, result->mode);
    draw_ddl(&chart, result);
    draw_axes(&chart);
    if (kind == CHART_LATENCY) {
        draw_series(&chart, result, SERIES_WORST);
        draw_series(&chart, result, SERIES_TAIL);
    }
    draw_series(&chart, result, SERIES_MAIN);
    fputs("</svg>\n", page);
}
