/* Sampling a store. It sees each row's newest version, committed or not, and so needs no snapshot. */
#ifndef CORE_STORAGE_SAMPLE_H
#define CORE_STORAGE_SAMPLE_H

#include "core/storage/distribution.h"

/* About how many rows are left once those that are deleted have been pruned. */
double sample_live_rows(struct session *session, struct store *store);

/* Fails only for want of private memory. */
bool sample_column(struct session *session, struct store *store, const struct record_column *column,
                   struct distribution *out);

#endif
