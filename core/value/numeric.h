/* PostgreSQL's numeric: a decimal whose scale belongs to the value. It has at most NUMERIC_DIGITS digits,
 * and as many after the point. A result that needs more is rounded. These functions raise nothing: false
 * means that the whole part alone needs more. */
#ifndef CORE_VALUE_NUMERIC_H
#define CORE_VALUE_NUMERIC_H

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
