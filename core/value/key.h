/* Index keys: values encoded so that memcmp orders them as SQL does, with NULL high.
 *
 * Values that compare equal have equal keys (trailing spaces do not count), and no key of a column
 * is a prefix of another, so the keys of several columns are simply joined. Keys live in memory
 * only; indexes are rebuilt when a database is loaded. A SMALLINT, INTEGER or BIGINT takes a marker
 * byte and then 2, 4 or 8 bytes. */
#ifndef CORE_VALUE_KEY_H
#define CORE_VALUE_KEY_H

#include <endian.h>
#include <string.h>

#include "core/value/type.h"

#define KEY_MAX_LENGTH 16384

#define KEY_MARKER_VALUE 0x01
#define KEY_MARKER_NULL 0x02
#define KEY_SIGN_BIT ((uint64_t)1 << 63)

static inline void key_put_signed(uint8_t *out, int64_t integer, size_t width)
{
    uint64_t ordered = htobe64(((uint64_t)integer << (64 - 8 * width)) ^ KEY_SIGN_BIT);
    memcpy(out, &ordered, width);
}

/* Most keys are ascending integers of 4 or 8 bytes. This is that width; else 0. */
static inline size_t key_plain_width(struct type type, bool descending)
{
    if (type_form(type) != FORM_INTEGER || descending)
        return 0;
    if (type_layout(type) == LAYOUT_INT64)
        return sizeof(int64_t);
    return type_layout(type) == LAYOUT_INT32 ? sizeof(int32_t) : 0;
}

static inline bool key_append_plain(uint8_t *key, size_t *length, int64_t integer, size_t width)
{
    size_t start = *length;
    if (start + 1 + width > KEY_MAX_LENGTH)
        return false;
    key[start] = KEY_MARKER_VALUE;
    if (width == sizeof(int64_t))
        key_put_signed(key + start + 1, integer, sizeof(int64_t));
    else
        key_put_signed(key + start + 1, integer, sizeof(int32_t));
    *length = start + 1 + width;
    return true;
}

bool key_append_any(uint8_t *key, size_t *length, struct type type, const struct value *value,
                    bool descending);

/* Appends the key of `value` at key[*length]. False, with nothing raised, if that would pass
 * KEY_MAX_LENGTH. A descending column has every byte inverted, so its NULL comes first. */
static inline bool key_append(uint8_t *key, size_t *length, struct type type, const struct value *value,
                              bool descending)
{
    size_t width = value->is_null ? 0 : key_plain_width(type, descending);
    if (width > 0)
        return key_append_plain(key, length, value->integer, width);
    return key_append_any(key, length, type, value, descending);
}

#endif
