/* Stressing a user's scripts. */
#ifndef SQL_PROGRAMS_STRESS_SCRIPTED_H
#define SQL_PROGRAMS_STRESS_SCRIPTED_H

#include "sql/programs/load/workload.h"
#include "sql/programs/load/workspace.h"
#include "sql/programs/stress/assault.h"

/* Each worker draws its invalidation mode unless `keeps_invalidation`. */
bool stress_scripts(const struct workspace *workspace, const struct workload *workload,
                    bool keeps_invalidation, const struct assault_plan *plan);

#endif
