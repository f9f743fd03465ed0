/* The values of sequences and identity columns. `store` is store_find(session, counter->store_id),
 * which a plan may keep. Drawing needs no store_begin_write(). */
#ifndef CORE_CATALOG_COUNTER_H
#define CORE_CATALOG_COUNTER_H

#include "core/catalog/object.h"

/* Draws the next value. Raises 2200H, naming `owner` (the sequence or the table), when there is none. */
bool catalog_counter_next(struct session *session, struct store *store, const struct catalog_counter *counter,
                          const struct catalog_object *owner, int64_t *value);

/* The value that the next draw would give. False, with nothing raised, if the counter has run out. */
bool catalog_counter_peek(const struct store *store, const struct catalog_counter *counter, int64_t *value);

/* For a settable counter: makes `value` the last one drawn, or with `is_next` the next. It takes effect at
 * once, and no rollback undoes it. Raises 22003 for a value outside the counter's bounds. */
bool catalog_counter_set(struct session *session, struct store *store, const struct catalog_counter *counter,
                         const struct catalog_object *owner, int64_t value, bool is_next);

/* For a settable counter: the last value drawn or set. False if there has been none. */
bool catalog_counter_last(const struct store *store, const struct catalog_counter *counter, int64_t *value);

/* Where a counter stood when its store had these two numbers: at the last value drawn or, with *is_drawn
 * false, before the next. The value is within its bounds. */
int64_t catalog_counter_standing(const struct catalog_counter *counter, uint64_t draws, uint64_t position,
                                 bool *is_drawn);

#endif
