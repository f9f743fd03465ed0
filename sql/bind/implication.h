/* Proving one condition from another, for partial indexes. */
#ifndef SQL_BIND_IMPLICATION_H
#define SQL_BIND_IMPLICATION_H

#include "sql/bind/expression.h"

/* Whether `claim` is true of every row that `fact` is true of. False also where that is not simple to show.
 */
bool condition_implies(const struct bound_expr *fact, const struct bound_expr *claim);

#endif
