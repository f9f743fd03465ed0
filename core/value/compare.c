#include "core/value/compare.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/value/type_class.h"

#define THREE_WAY(left, right) (((left) > (right)) - ((left) < (right)))
#define SIGN_BIT ((uint64_t)1 << 63)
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

static int compare_integers(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    return THREE_WAY(left->integer, right->integer);
}

static int compare_reals(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    return order_of_reals(left->real, right->real);
}

static int compare_decimals(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    return THREE_WAY(left->decimal, right->decimal);
}

static int compare_bytes(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    return bytes_compare_padded(left->bytes, left->length, right->bytes, right->length);
}

static int compare_timestamps(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    if (left->seconds != right->seconds)
        return THREE_WAY(left->seconds, right->seconds);
    return THREE_WAY(left->nanoseconds, right->nanoseconds);
}

static uint64_t hash_integer_value(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return hash_integer(value->integer, seed);
}

static uint64_t hash_real(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    /* Adding zero turns -0.0 into 0.0. */
    double normal = value->real + 0.0;
    int64_t bits;
    memcpy(&bits, &normal, sizeof(bits));
    return hash_integer(bits, seed);
}

static uint64_t hash_decimal(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return hash_integer((int64_t)value->decimal, hash_integer((int64_t)(value->decimal >> 64), seed));
}

static uint64_t hash_bytes(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return XXH3_64bits_withSeed(value->bytes, bytes_unpadded_length(value->bytes, value->length), seed);
}

static uint64_t hash_timestamp(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return hash_integer(value->seconds, hash_integer(value->nanoseconds, seed));
}

/* The keys and sort prefixes of these forms have tuned code, in key.c and below. */
static const struct value_order common_orders[] = {
    [FORM_INTEGER] = {.compare = compare_integers, .hash = hash_integer_value},
    [FORM_REAL] = {.compare = compare_reals, .hash = hash_real},
    [FORM_DECIMAL] = {.compare = compare_decimals, .hash = hash_decimal},
    [FORM_BYTES] = {.compare = compare_bytes, .hash = hash_bytes},
    [FORM_TIMESTAMP] = {.compare = compare_timestamps, .hash = hash_timestamp},
};

static const struct value_order *order_of(struct type type)
{
    return class_has_order(type) ? type_class_of(type)->order : &common_orders[type_form(type)];
}

value_comparator value_comparator_for(struct type type)
{
    return order_of(type)->compare;
}

value_hasher value_hasher_for(struct type type)
{
    return order_of(type)->hash;
}

int value_compare(struct type type, const struct value *left, const struct value *right)
{
    if (left->is_null || right->is_null)
        return left->is_null - right->is_null;
    return value_comparator_for(type)(type, left, right);
}

uint64_t value_hash(struct type type, const struct value *value, uint64_t seed)
{
    return value->is_null ? hash_integer(NULL_HASH_INPUT, seed) : value_hasher_for(type)(type, value, seed);
}

bool value_identical(struct type type, const struct value *left, const struct value *right)
{
    if (left->is_null || right->is_null)
        return left->is_null == right->is_null;
    if (type_has_bytes(type))
        return left->length == right->length &&
               (left->length == 0 || memcmp(left->bytes, right->bytes, left->length) == 0);
    if (type_form(type) == FORM_OWN)
        return memcmp(left, right, type_value_size(type)) == 0;
    return value_compare(type, left, right) == 0;
}

static uint64_t prefix_of_bytes(const struct value *value)
{
    uint64_t prefix = 0;
    for (size_t i = 0; i < sizeof prefix; i++)
        prefix = prefix << 8 | (i < value->length ? (uint8_t)value->bytes[i] : (uint8_t)' ');
    return prefix;
}

static uint64_t prefix_of_real(const struct value *value)
{
    /* Adding zero turns -0.0 into 0.0. */
    double normal = value->real + 0.0;
    uint64_t bits = 0;
    memcpy(&bits, &normal, sizeof bits);
    return bits & SIGN_BIT ? ~bits : bits | SIGN_BIT;
}

uint64_t value_sort_prefix(struct type type, const struct value *value)
{
    switch (type_form(type)) {
    case FORM_INTEGER:
        return (uint64_t)value->integer ^ SIGN_BIT;
    case FORM_REAL:
        return prefix_of_real(value);
    case FORM_DECIMAL:
        if (value->decimal != (int64_t)value->decimal)
            return value->decimal < 0 ? 0 : UINT64_MAX;
        return (uint64_t)value->decimal ^ SIGN_BIT;
    case FORM_BYTES:
        return prefix_of_bytes(value);
    case FORM_TIMESTAMP:
        return (uint64_t)value->seconds ^ SIGN_BIT;
    default:
        return order_of(type)->sort_prefix ? order_of(type)->sort_prefix(type, value) : 0;
    }
}
