/* Warming the cache for correlated subqueries. */
#ifndef SQL_EXEC_PREFETCH_H
#define SQL_EXEC_PREFETCH_H

#include "sql/exec/stage.h"

/* Call before evaluating a term for each row of the batch. Does nothing for most terms. */
bool subquery_prefetch(struct program *program, const struct term *term, const struct batch *batch);

#endif
