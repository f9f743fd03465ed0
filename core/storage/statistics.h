/* A store's statistics, which every process shares and nobody has to maintain.
 *
 * A column is sampled by the first planner that asks about it. Writers count their writes, and the one
 * that finds a *review* due samples again and tells whether plans should be made anew. Statistics are
 * only hints: they are never logged, and a lost race or a death costs at most another sample. */
#ifndef CORE_STORAGE_STATISTICS_H
#define CORE_STORAGE_STATISTICS_H

#include "core/storage/distribution.h"

/* Sampling a smaller table would cost more than any plan for it could. */
#define STATISTICS_MIN_ROWS 256

/* Says that a plan was chosen for the store as it is, which starts its reviews. */
void statistics_rely_on(struct store *store, uint32_t table_id);

/* Never waits. Fails only for want of private memory. */
bool statistics_of_column(struct session *session, struct store *store, const struct record_column *column,
                          struct distribution *out);

/* For every write. When a review is due, it sets txn.table_to_review to the table's id. */
void statistics_count_write(struct session *session, struct store *store);

/* Whether the store has changed so much that its plans should be made anew. The caller then has what was
 * sampled forgotten, invalidates the plans, and last ends the review: if it dies before that, the next
 * writer starts again. */
bool statistics_review(struct session *session, struct store *store, const struct record_shape *shape);
void statistics_forget(struct session *session, struct store *store);
void statistics_end_review(struct session *session, struct store *store);

#endif
