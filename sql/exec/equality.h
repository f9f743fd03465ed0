/* Equality and hashes of values that are not NULL, for loops. Short strings take no call. */
#ifndef SQL_EXEC_EQUALITY_H
#define SQL_EXEC_EQUALITY_H

#include <string.h>

#include "core/value/numeric.h"
#include "sql/exec/vector.h"

#define SHORT_STRING_LENGTH 16

/* With its length, these two words tell a short string from all others. */
struct string_words {
    uint64_t first;
    uint64_t last;
};

SPECIALISED struct string_words short_string_words(const char *bytes, size_t length)
{
    struct string_words words = {0, 0};
    if (length >= sizeof(uint64_t)) {
        memcpy(&words.first, bytes, sizeof(uint64_t));
        memcpy(&words.last, bytes + length - sizeof(uint64_t), sizeof(uint64_t));
    } else if (length >= sizeof(uint32_t)) {
        memcpy(&words.first, bytes, sizeof(uint32_t));
        memcpy(&words.last, bytes + length - sizeof(uint32_t), sizeof(uint32_t));
    } else if (length > 0) {
        words.first = (uint64_t)(uint8_t)bytes[0] << 8 | (uint8_t)bytes[length / 2];
        words.last = (uint8_t)bytes[length - 1];
    }
    return words;
}

SPECIALISED bool strings_equal(bool is_padded, const struct value *left, const struct value *right)
{
    if (left->length != right->length) {
        const struct value *longer = left->length > right->length ? left : right;
        return is_padded && longer->bytes[longer->length - 1] == ' ' &&
               bytes_compare_padded(left->bytes, left->length, right->bytes, right->length) == 0;
    }
    if (left->length > SHORT_STRING_LENGTH)
        return left->bytes == right->bytes || memcmp(left->bytes, right->bytes, left->length) == 0;
    struct string_words one = short_string_words(left->bytes, left->length);
    struct string_words other = short_string_words(right->bytes, left->length);
    return ((one.first ^ other.first) | (one.last ^ other.last)) == 0;
}

/* `form` is that of `type`, or FORM_OWN, which serves for any. */
SPECIALISED bool values_equal(enum value_form form, struct type type, const struct value *left,
                              const struct value *right)
{
    if (form == FORM_INTEGER)
        return left->integer == right->integer;
    if (form == FORM_BYTES || form == FORM_UNPADDED)
        return strings_equal(form == FORM_BYTES, left, right);
    if (form == FORM_DECIMAL)
        return left->decimal == right->decimal;
    return type.id == TYPE_NUMERIC ? numerics_are_equal(left, right) : value_compare(type, left, right) == 0;
}

/* `form` is that of `type`, or FORM_OWN unless that is FORM_INTEGER, FORM_BYTES or FORM_UNPADDED. */
SPECIALISED uint64_t hash_of_value(enum value_form form, struct type type, const struct value *value,
                                   uint64_t seed)
{
    if (form == FORM_INTEGER)
        return hash_integer(value->integer, seed);
    if (form == FORM_OWN && type.id == TYPE_NUMERIC)
        return numeric_hash(value, seed);
    size_t length = form == FORM_BYTES ? bytes_unpadded_length(value->bytes, value->length) : value->length;
    if (form == FORM_OWN || length > SHORT_STRING_LENGTH)
        return value_hash(type, value, seed);
    struct string_words words = short_string_words(value->bytes, length);
    return hash_integer((int64_t)(words.first * 0xc2b2ae3d27d4eb4fU + (words.last << 29 | words.last >> 35)),
                        seed + length);
}

#endif
