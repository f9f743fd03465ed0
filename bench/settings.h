/* The command line. */
#ifndef BENCH_SETTINGS_H
#define BENCH_SETTINGS_H

#include "bench/workload.h"

#define MAX_RUNS 99

/* For a setting that each workload has its own value for. */
enum choice {
    CHOICE_OF_WORKLOAD,
    CHOICE_NO,
    CHOICE_YES
};

struct settings {
    bool workloads[WORKLOAD_COUNT];
    bool engines[ENGINE_COUNT];
    int processes; /* 0 for the workload's own number */
    int64_t rows;
    int64_t duration;
    int runs;
    enum choice full_durability;
    enum choice immediate_invalidation;
    const char *directory;
    const char *chart_directory;
    bool prints_json;
};

/* Exits for --help, --list, --version and a bad flag. */
struct settings settings_parse(int count, char **arguments);

/* The trial that the settings make of a workload, as yet without an engine or directories. */
struct trial settings_trial(const struct settings *settings, const struct workload *workload);

#endif
