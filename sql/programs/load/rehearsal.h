/* Finding the errors of scripts before any worker starts, without changing the database. */
#ifndef SQL_PROGRAMS_LOAD_REHEARSAL_H
#define SQL_PROGRAMS_LOAD_REHEARSAL_H

#include "sql/programs/load/workload.h"
#include "sql/programs/load/workspace.h"

/* False after reporting an error with its file and line. */
bool workload_rehearse(const struct workload *workload, const struct workspace *workspace);

#endif
