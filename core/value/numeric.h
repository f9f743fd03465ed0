/* PostgreSQL's numeric: a decimal whose scale belongs to the value. It has at most NUMERIC_DIGITS digits,
 * and as many after the point. A result that needs more is rounded. These functions raise nothing: false
 * means that the whole part alone needs more. */
#ifndef CORE_VALUE_NUMERIC_H
#define CORE_VALUE_NUMERIC_H

#include "core/value/compare.h"
#include "core/value/numeral.h"

#define NUMERIC_DIGITS DECIMAL_WORKING_DIGITS

enum rounding {
    ROUND_NEAREST, /* a half goes away from zero */
    ROUND_TO_ZERO,
    ROUND_DOWN,
    ROUND_UP,
};

static inline struct value numeric_value(struct decimal number)
{
    return (struct value){.decimal = number.digits, .scale = (uint8_t)number.scale};
}

static inline struct decimal numeric_of(const struct value *value)
{
    return (struct decimal){value->decimal, value->scale};
}

static inline bool numerics_are_equal(const struct value *left, const struct value *right)
{
    return left->scale == right->scale ? left->decimal == right->decimal
                                       : decimal_compare(numeric_of(left), numeric_of(right)) == 0;
}

/* Equal numbers have the same digits at the largest scale, and so the same 128 lowest bits of those. */
static inline uint64_t numeric_hash(const struct value *value, uint64_t seed)
{
    unsigned __int128 bits = (unsigned __int128)value->decimal *
                             (unsigned __int128)decimal_power_of_ten(NUMERIC_DIGITS - value->scale);
    return hash_integer((int64_t)((uint64_t)(bits >> 64) + (uint64_t)bits), seed);
}

int numeric_digit_count(decimal_digits digits); /* 0 for zero */

/* A divisor is not zero. */
bool numeric_add(struct decimal left, struct decimal right, struct decimal *out);
bool numeric_multiply(struct decimal left, struct decimal right, struct decimal *out);
bool numeric_divide(struct decimal left, struct decimal right, struct decimal *out);
bool numeric_divide_whole(struct decimal left, struct decimal right, struct decimal *out);
bool numeric_modulo(struct decimal left, struct decimal right, struct decimal *out);

/* To `scale` digits after the point, as far as there is room. A negative one rounds to tens and so on. */
bool numeric_round(struct decimal number, int64_t scale, enum rounding rounding, struct decimal *out);
/* Without the zeros that end its fraction. */
struct decimal numeric_trimmed(struct decimal number);

/* Keeps the scale that it was written with. Also false if it is too small to be told from zero. */
bool numeric_from_numeral(const struct numeral *numeral, struct decimal *out);

#endif
