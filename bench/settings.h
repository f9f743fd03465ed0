/* The command line. */
#ifndef BENCH_SETTINGS_H
#define BENCH_SETTINGS_H

#include "bench/workload.h"

#define MAX_RUNS 99
#define MAX_DDL_RATES 12
#define MAX_VARIANTS (2 * MAX_DDL_RATES)

/* For a setting that each workload has its own value for. */
enum choice {
    CHOICE_OF_WORKLOAD,
    CHOICE_NO,
    CHOICE_YES
};

enum form {
    FORM_TABLES,
    FORM_JSON,
    FORM_MARKDOWN
};

struct settings {
    bool workloads[WORKLOAD_COUNT];
    bool engines[ENGINE_COUNT];
    int processes; /* 0 for the workload's own number */
    int64_t rows;
    int64_t duration;
    int runs;
    enum choice full_durability;
    bool invalidates_immediately;
    bool compares_invalidation;
    int64_t ddl_rates[MAX_DDL_RATES];
    int ddl_rate_count; /* 0 for the workload's own rate */
    const char *directory;
    const char *chart_directory;
    enum form form;
};

/* Exits for --help, --list, --version and a bad flag. */
struct settings settings_parse(int count, char **arguments);

/* The trials that the settings make of a workload, as yet without an engine or directories: one for each rate
 * of DDL and mode of invalidation. Returns their number. */
int settings_trials(const struct settings *settings, const struct workload *workload,
                    struct trial trials[MAX_VARIANTS]);

#endif
