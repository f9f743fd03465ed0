/* A run's samples over time as inline SVG, with the intervals in which DDL ran marked. No text of the
 * user's goes into a chart. */
#ifndef SQL_PROGRAMS_BENCH_CHART_H
#define SQL_PROGRAMS_BENCH_CHART_H

#include "sql/programs/bench/report.h"

enum chart_kind {
    CHART_THROUGHPUT,
    CHART_LATENCY,
    CHART_RECOMPILATIONS
};

/* All of the report's results are drawn to one scale. */
void chart_draw(FILE *page, enum chart_kind kind, const struct bench_report *report,
                const struct bench_result *result);

#endif
