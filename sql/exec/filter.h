/* Testing conditions on a batch. */
#ifndef SQL_EXEC_FILTER_H
#define SQL_EXEC_FILTER_H

#include "sql/exec/vector.h"

/* Keeps the rows for which all the conditions are true. Each is tested only on the rows that passed the one
 * before. */
bool batch_filter(struct program *program, const struct term_list *conditions, struct batch *batch);

#endif
