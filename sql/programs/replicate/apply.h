/* Writing a step's rows and counters, inside the target's transaction.
 *
 * An update is a delete and an insert, and all of a table's deletes go first. So the target passes through no
 * duplicate that the source has not committed, and identity columns take the values they are given. */
#ifndef SQL_PROGRAMS_REPLICATE_APPLY_H
#define SQL_PROGRAMS_REPLICATE_APPLY_H

#include "sql/programs/replicate/model.h"
#include "sql/programs/replicate/target.h"

/* The deltas of all tables. Foreign keys neither act nor complain; those that is_changing must be absent. */
bool apply_deltas(struct target *target, struct model *model);

/* All that a query on the table gives. Adds their number to `progress`. */
bool apply_copy(struct target *target, struct table *table, pdk_stmt *query, struct progress *progress);

bool apply_counters(struct target *target, const struct model *model);

/* Validates the foreign keys that apply_deltas() has had to put back NOT VALID, in this run or another. */
bool apply_validation(struct target *target, const struct model *model);

#endif
