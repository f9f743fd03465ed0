/* Index keys: values encoded so that memcmp orders them as SQL does, with NULL high.
 *
 * Values that compare equal have equal keys (trailing spaces do not count), and no key of a column
 * is a prefix of another, so the keys of several columns are simply joined. Keys live in memory
 * only; indexes are rebuilt when a database is loaded. A SMALLINT, INTEGER or BIGINT takes a marker
 * byte and then 2, 4 or 8 bytes. */
#ifndef CORE_VALUE_KEY_H
#define CORE_VALUE_KEY_H

#include "core/value/value.h"

#define KEY_MAX_LENGTH 16384

/* Appends the key of `value` at key[*length]. False, with nothing raised, if that would pass
 * KEY_MAX_LENGTH. A descending column has every byte inverted, so its NULL comes first. */
bool key_append(uint8_t *key, size_t *length, struct type type, const struct value *value, bool descending);

#endif
