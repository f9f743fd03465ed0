/* Exact decimals: digits in 128 bits, with the scale kept by the type. A value has at most as many
 * digits as its type's precision, with one exception: a computed value whose precision was capped at
 * DECIMAL_MAX_PRECISION may have up to DECIMAL_WORKING_DIGITS. Storing it checks the precision.
 * These functions raise nothing: false means more than DECIMAL_WORKING_DIGITS. All cut toward zero. */
#ifndef CORE_VALUE_DECIMAL_H
#define CORE_VALUE_DECIMAL_H

#include "core/value/value.h"

#define DECIMAL_WORKING_DIGITS 38
#define DECIMAL_NARROW_PRECISION 18 /* up to here the digits fit 64 bits */
#define DECIMAL_TEXT_SIZE 48

struct decimal {
    decimal_digits digits;
    unsigned scale;
};

/* A value of any exact type. */
static inline struct decimal decimal_of(struct type type, const struct value *value)
{
    if (type.id == TYPE_NUMERIC)
        return (struct decimal){value->decimal, value->scale};
    return (struct decimal){type.id == TYPE_DECIMAL ? value->decimal : value->integer, type.scale};
}

#define LARGEST_SMALL_POWER 19
extern const uint64_t small_powers_of_ten[LARGEST_SMALL_POWER + 1] __attribute__((visibility("hidden")));

/* Up to DECIMAL_WORKING_DIGITS. */
static inline decimal_digits decimal_power_of_ten(unsigned exponent)
{
    if (exponent <= LARGEST_SMALL_POWER)
        return small_powers_of_ten[exponent];
    return (decimal_digits)small_powers_of_ten[LARGEST_SMALL_POWER] *
           small_powers_of_ten[exponent - LARGEST_SMALL_POWER];
}

bool decimal_fits(decimal_digits digits, unsigned precision);

/* Each gives the digits of its result at `scale`. A divisor is not zero. */
bool decimal_rescale(struct decimal number, unsigned scale, decimal_digits *out);
bool decimal_add(struct decimal left, struct decimal right, unsigned scale, decimal_digits *out);
bool decimal_multiply(struct decimal left, struct decimal right, unsigned scale, decimal_digits *out);
bool decimal_divide(struct decimal left, struct decimal right, unsigned scale, decimal_digits *out);

/* As decimal_rescale(), but to the nearest, and a half away from zero. */
bool decimal_round(struct decimal number, unsigned scale, decimal_digits *out);

int decimal_compare(struct decimal left, struct decimal right);

/* Returns the length, and adds a NUL. */
size_t decimal_format(struct decimal number, char text[DECIMAL_TEXT_SIZE]);

#endif
