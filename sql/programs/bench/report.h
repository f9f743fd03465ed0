/* The three forms of a benchmark's report. */
#ifndef SQL_PROGRAMS_BENCH_REPORT_H
#define SQL_PROGRAMS_BENCH_REPORT_H

#include <stdio.h>

#include "sql/programs/bench/result.h"

#define MAX_RESULTS 2

struct bench_report {
    const struct workload *workload;
    double rate;
    char *durability;
    struct bench_result results[MAX_RESULTS]; /* one for each invalidation mode */
    size_t result_count;
};

/* Whether any result has something to say there. */
bool report_has_figure(const struct bench_report *report, enum run_figure figure);
bool report_has_row(const struct bench_report *report, size_t row);

void report_describe_settings(const struct bench_report *report, struct text *sentence);

bool report_as_text(const struct bench_report *report);
void report_as_json(const struct bench_report *report);
void report_as_html(const struct bench_report *report, FILE *page);

#endif
