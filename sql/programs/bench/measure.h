/* Supervising one run of a benchmark. */
#ifndef SQL_PROGRAMS_BENCH_MEASURE_H
#define SQL_PROGRAMS_BENCH_MEASURE_H

#include "sql/programs/bench/result.h"

/* Runs the workload in `result->mode`, with progress on standard error. After Ctrl-C the result holds what
 * was measured until then. False if there is none; destroy it either way. */
bool bench_measure(const struct workload *workload, double rate, struct bench_result *result);

#endif
