/* Making sense of a failure. It is kept and not printed, because some pass and others have a way round. One
 * with no SQLSTATE has been reported where it arose. */
#ifndef SQL_PROGRAMS_REPLICATE_DIAGNOSIS_H
#define SQL_PROGRAMS_REPLICATE_DIAGNOSIS_H

#include "sql/programs/shell/failure.h"

/* Says what was being done and, unless `advice` is NULL, how to go on. Leaves a passing failure as it is.
 * False. */
bool failure_explain(struct failure *failure, const char *action, const char *subject, const char *advice);

bool failure_is(const struct failure *failure, const char *sqlstate_prefix);
/* An outage, a deadlock, an interrupt: it says nothing about the statement that met it. */
bool failure_is_passing(const struct failure *failure);

static inline void failure_clear(struct failure *failure)
{
    *failure = (struct failure){0};
}

#endif
