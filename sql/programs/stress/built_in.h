/* Stressing the bank, the workload that is built in. */
#ifndef SQL_PROGRAMS_STRESS_BUILT_IN_H
#define SQL_PROGRAMS_STRESS_BUILT_IN_H

#include "sql/programs/load/workspace.h"
#include "sql/programs/stress/assault.h"

#define DEFAULT_STRESS_PROCESSES 4
#define DEFAULT_STRESS_THREADS 2

struct bank_size {
    uint64_t processes;
    uint64_t threads; /* in each */
};

bool bank_size_is_valid(struct bank_size size);

/* The bank gets a schema of its own. Its clerks draw the invalidation mode unless `keeps_invalidation`. */
bool stress_bank(const struct workspace *workspace, struct bank_size size, bool keeps_invalidation,
                 const struct assault_plan *plan);

#endif
