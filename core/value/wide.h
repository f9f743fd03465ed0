/* Magnitudes of 256 bits, for the intermediate results of decimal arithmetic. */
#ifndef CORE_VALUE_WIDE_H
#define CORE_VALUE_WIDE_H

#include "core/value/decimal.h"

typedef unsigned __int128 uint128;

struct wide {
    uint128 high;
    uint128 low;
};

static inline uint128 magnitude(decimal_digits digits)
{
    return digits < 0 ? -(uint128)digits : (uint128)digits;
}

static inline struct wide wide_product(uint128 left, uint128 right)
{
    uint128 left_low = (uint64_t)left;
    uint128 right_low = (uint64_t)right;
    uint128 low = left_low * right_low;
    uint128 cross = (left >> 64) * right_low + (low >> 64);
    uint128 other_cross = left_low * (right >> 64) + (uint64_t)cross;
    return (struct wide){
        .high = (left >> 64) * (right >> 64) + (cross >> 64) + (other_cross >> 64),
        .low = (other_cross << 64) | (uint64_t)low,
    };
}

/* The divisor is below 2^127, so the remainder can be doubled. */
static inline struct wide wide_quotient(struct wide dividend, uint128 divisor)
{
    if (dividend.high == 0)
        return (struct wide){0, dividend.low / divisor};

    struct wide quotient = {dividend.high / divisor, 0};
    uint128 remainder = dividend.high % divisor;
    for (int bit = 127; bit >= 0; bit--) {
        remainder = (remainder << 1) | ((dividend.low >> bit) & 1);
        if (remainder >= divisor) {
            remainder -= divisor;
            quotient.low |= (uint128)1 << bit;
        }
    }
    return quotient;
}

/* Multiplies by a power of ten, which may be negative. False if 256 bits are too few. */
static inline bool wide_shift(struct wide *number, int exponent)
{
    while (exponent != 0) {
        int step = exponent > 0 ? exponent : -exponent;
        step = step < DECIMAL_WORKING_DIGITS ? step : DECIMAL_WORKING_DIGITS;
        uint128 power = (uint128)decimal_power_of_ten((unsigned)step);
        if (exponent < 0) {
            *number = wide_quotient(*number, power);
            exponent += step;
            continue;
        }
        struct wide product = wide_product(number->low, power);
        uint128 upper;
        if (__builtin_mul_overflow(number->high, power, &upper) ||
            __builtin_add_overflow(product.high, upper, &product.high))
            return false;
        *number = product;
        exponent -= step;
    }
    return true;
}

static inline bool wide_narrow(struct wide number, bool negative, decimal_digits *out)
{
    if (number.high != 0 || number.low >= (uint128)decimal_power_of_ten(DECIMAL_WORKING_DIGITS))
        return false;
    *out = negative ? -(decimal_digits)number.low : (decimal_digits)number.low;
    return true;
}

#endif
