/* Comparing and hashing values. Text compares by code point and binary by byte, in FORM_BYTES as if the
 * shorter were padded with spaces. Values that compare equal hash equally. Unless a function says otherwise,
 * its values are not NULL and have one form (and one scale, for DECIMAL). */
#ifndef CORE_VALUE_COMPARE_H
#define CORE_VALUE_COMPARE_H

#include "core/value/type.h"

/* Negative, zero or positive. */
typedef int (*value_comparator)(struct type type, const struct value *left, const struct value *right);
typedef uint64_t (*value_hasher)(struct type type, const struct value *value, uint64_t seed);

value_comparator value_comparator_for(struct type type);
value_hasher value_hasher_for(struct type type);

/* These two accept NULL, which is high and equal to itself. Chain columns through `seed`. */
int value_compare(struct type type, const struct value *left, const struct value *right);
uint64_t value_hash(struct type type, const struct value *value, uint64_t seed);

/* Whether nothing tells the two apart, not even trailing spaces. Accepts NULL. */
bool value_identical(struct type type, const struct value *left, const struct value *right);

/* A number that never falls as the value rises, so that a sort need compare only the values that share it. */
uint64_t value_sort_prefix(struct type type, const struct value *value);

int bytes_compare_padded(const char *left, size_t left_length, const char *right, size_t right_length);

static inline size_t bytes_unpadded_length(const char *bytes, size_t length)
{
    while (length > 0 && bytes[length - 1] == ' ')
        length--;
    return length;
}

/* Text without the spaces at either end. A NULL gets the length 0. */
static inline struct value text_without_spaces(struct value text)
{
    text.length = text.is_null ? 0 : bytes_unpadded_length(text.bytes, text.length);
    for (; text.length > 0 && text.bytes[0] == ' '; text.length--)
        text.bytes++;
    return text;
}

/* -1, 0 or 1. */
static inline int order_of_reals(double left, double right)
{
    if (__builtin_expect(__builtin_isunordered(left, right), false))
        return (__builtin_isnan(left) != 0) - (__builtin_isnan(right) != 0);
    return (left > right) - (left < right);
}

/* The hash of FORM_INTEGER values. Both its high and its low bits are well mixed. */
static inline uint64_t hash_integer(int64_t integer, uint64_t seed)
{
    uint64_t mixed = ((uint64_t)integer ^ seed) * 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 32)) * 0xd6e8feb86659fd93U;
    return mixed ^ (mixed >> 32);
}

#endif
