/* A sieve passes a hash join's keys down its probing side. It drops the rows that the join will drop, before
 * the joins in between spend anything on them. */
#ifndef SQL_EXEC_SIEVE_H
#define SQL_EXEC_SIEVE_H

#include "sql/exec/join_table.h"

/* Puts one among the stages below a hash join, if there is a place for it. */
bool sieve_install(struct stage *join);

/* hash_join.c: NULL until the join has read its build side. */
const struct join_table *hash_join_table(const struct stage *stage);

#endif
