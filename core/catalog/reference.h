/* The two ends of a foreign key. Their columns match one for one, but may differ in type and direction. */
#ifndef CORE_CATALOG_REFERENCE_H
#define CORE_CATALOG_REFERENCE_H

#include "core/catalog/object.h"

struct reference_end {
    const struct catalog_table *table;
    const struct catalog_index *index;
};

/* The unique index that the foreign key refers to. The parent's indexes are loaded. */
struct catalog_index *catalog_referenced_index(const struct catalog_table *parent,
                                               const struct catalog_constraint *foreign_key);

/* Whether a key that was built for one end serves the other as it is. */
bool reference_ends_are_alike(struct reference_end one, struct reference_end other);

/* Builds in `room`, which has KEY_MAX_LENGTH bytes, the key at the end `to` that matches a row of the end
 * `from`. It is empty if the row has a NULL there, and matches nothing if `to` cannot hold its values. */
bool reference_build_key(struct arena *arena, struct reference_end from, const struct record *record,
                         struct reference_end to, uint8_t *room, struct bytes *key);

/* Whether some of the row's columns in the index are NULL and some are not, which MATCH FULL forbids. */
bool reference_is_partly_null(struct reference_end end, const struct record *record);

#endif
