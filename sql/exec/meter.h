/* Counting and timing for EXPLAIN ANALYZE. A metered stage gets another class, which calls its own, so a
 * statement that is not analyzed pays nothing. */
#ifndef SQL_EXEC_METER_H
#define SQL_EXEC_METER_H

#include "sql/exec/stage.h"

bool meter_install(struct stage *stage);
void meters_reset(struct program *program);

/* For a step whose work another stage does. `start` is what meter_start() gave. */
uint64_t meter_start(const struct plan *step);
void meter_add(const struct plan *step, uint64_t runs, uint64_t rows, uint64_t start);

#endif
