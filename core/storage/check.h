/* Verifying storage as one snapshot sees it, beside running writers. Each raises XX001. */
#ifndef CORE_STORAGE_CHECK_H
#define CORE_STORAGE_CHECK_H

#include "core/storage/index.h"

/* Every row's versions are in order. Counts the rows that the view sees. */
bool check_store(struct session *session, const struct view *view, struct store *store, uint64_t *rows);

/* The index has an entry for each of the `rows` rows, in order, and no duplicate if it is unique. */
bool check_index(struct session *session, const struct view *view, struct index *index, uint64_t rows);

/* How many stores and indexes exist for the view, the engine's own apart. */
void count_resources(struct session *session, const struct view *view, uint64_t *stores, uint64_t *indexes);

#endif
