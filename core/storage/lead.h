/* A row's *lead* is its key minus its id, in a unique index on one integer column. Keys that count up as rows
 * are added all have much the same lead, and then a row's id tells about where it stands in that index. The
 * index keeps bounds that hold for every entry that it has ever had. */
#ifndef CORE_STORAGE_LEAD_H
#define CORE_STORAGE_LEAD_H

#include "core/storage/layout.h"

/* Before the row's entry is added. */
void lead_note(struct index *index, struct row row);

/* How far apart the bounds are; UINT64_MAX if there are none. */
uint64_t lead_spread(const struct index *index);

/* A key that is below that of every row with an id from `id` up, or, `backward`, above that of every row with
 * an id from `id` down. False if there is none. */
bool lead_key_before(const struct index *index, row_id id, bool backward, uint8_t *key, size_t *length);

#endif
