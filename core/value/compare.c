#include "core/value/compare.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/value/numeral.h"

#define THREE_WAY(left, right) (((left) > (right)) - ((left) < (right)))
#define NULL_HASH_INPUT 0x6e756c6c6e756c6c

static int compare_with_padding(const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] != ' ')
            return (unsigned char)bytes[i] < ' ' ? -1 : 1;
    }
    return 0;
}

int bytes_compare_padded(const char *left, size_t left_length, const char *right, size_t right_length)
{
    size_t common = left_length < right_length ? left_length : right_length;
    int order = common > 0 ? memcmp(left, right, common) : 0;
    if (order != 0 || left_length == right_length)
        return order;
    if (left_length > common)
        return compare_with_padding(left + common, left_length - common);
    return -compare_with_padding(right + common, right_length - common);
}

static int compare_integers(const struct value *left, const struct value *right)
{
    return THREE_WAY(left->integer, right->integer);
}

static int compare_reals(const struct value *left, const struct value *right)
{
    return THREE_WAY(left->real, right->real);
}

static int compare_decimals(const struct value *left, const struct value *right)
{
    return THREE_WAY(left->decimal, right->decimal);
}

static int compare_bytes(const struct value *left, const struct value *right)
{
    return bytes_compare_padded(left->bytes, left->length, right->bytes, right->length);
}

static int compare_timestamps(const struct value *left, const struct value *right)
{
    if (left->seconds != right->seconds)
        return THREE_WAY(left->seconds, right->seconds);
    return THREE_WAY(left->nanoseconds, right->nanoseconds);
}

static uint64_t hash_integer_value(const struct value *value, uint64_t seed)
{
    return hash_integer(value->integer, seed);
}

static uint64_t hash_real(const struct value *value, uint64_t seed)
{
    /* Adding zero turns -0.0 into 0.0. */
    double normal = value->real + 0.0;
    int64_t bits;
    memcpy(&bits, &normal, sizeof(bits));
    return hash_integer(bits, seed);
}

static uint64_t hash_decimal(const struct value *value, uint64_t seed)
{
    return hash_integer((int64_t)value->decimal, hash_integer((int64_t)(value->decimal >> 64), seed));
}

static uint64_t hash_bytes(const struct value *value, uint64_t seed)
{
    return XXH3_64bits_withSeed(value->bytes, bytes_unpadded_length(value->bytes, value->length), seed);
}

static uint64_t hash_timestamp(const struct value *value, uint64_t seed)
{
    return hash_integer(value->seconds, hash_integer(value->nanoseconds, seed));
}

static const struct {
    value_comparator compare;
    value_hasher hash;
} operations[] = {
    [FORM_INTEGER] = {compare_integers, hash_integer_value}, [FORM_REAL] = {compare_reals, hash_real},
    [FORM_DECIMAL] = {compare_decimals, hash_decimal},       [FORM_BYTES] = {compare_bytes, hash_bytes},
    [FORM_TIMESTAMP] = {compare_timestamps, hash_timestamp},
};

value_comparator value_comparator_for(struct type type)
{
    return operations[type_form(type)].compare;
}

value_hasher value_hasher_for(struct type type)
{
    return operations[type_form(type)].hash;
}

int value_compare(struct type type, const struct value *left, const struct value *right)
{
    if (left->is_null || right->is_null)
        return left->is_null - right->is_null;
    return value_comparator_for(type)(left, right);
}

uint64_t value_hash(struct type type, const struct value *value, uint64_t seed)
{
    return value->is_null ? hash_integer(NULL_HASH_INPUT, seed) : value_hasher_for(type)(value, seed);
}

bool value_identical(struct type type, const struct value *left, const struct value *right)
{
    if (type_has_bytes(type) && !left->is_null && !right->is_null && left->length != right->length)
        return false;
    return value_compare(type, left, right) == 0;
}
