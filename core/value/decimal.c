/* Decimal arithmetic on 128 bits, passing through 256 only when an intermediate result needs them. */
#include "core/value/decimal.h"

#include <string.h>

typedef unsigned __int128 uint128;

struct wide {
    uint128 high;
    uint128 low;
};

#define TEN_TO_19 10000000000000000000U

static const uint64_t small_powers[] = {
    1U,
    10U,
    100U,
    1000U,
    10000U,
    100000U,
    1000000U,
    10000000U,
    100000000U,
    1000000000U,
    10000000000U,
    100000000000U,
    1000000000000U,
    10000000000000U,
    100000000000000U,
    1000000000000000U,
    10000000000000000U,
    100000000000000000U,
    1000000000000000000U,
    TEN_TO_19,
};

decimal_digits decimal_power_of_ten(unsigned exponent)
{
    if (exponent <= 19)
        return small_powers[exponent];
    return (decimal_digits)TEN_TO_19 * small_powers[exponent - 19];
}

static uint128 magnitude(decimal_digits digits)
{
    return digits < 0 ? -(uint128)digits : (uint128)digits;
}

bool decimal_fits(decimal_digits digits, unsigned precision)
{
    return magnitude(digits) < (uint128)decimal_power_of_ten(precision);
}

static struct wide wide_product(uint128 left, uint128 right)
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
static struct wide wide_quotient(struct wide dividend, uint128 divisor)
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
static bool wide_shift(struct wide *number, int exponent)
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

static bool wide_narrow(struct wide number, bool negative, decimal_digits *out)
{
    if (number.high != 0 || number.low >= (uint128)decimal_power_of_ten(DECIMAL_WORKING_DIGITS))
        return false;
    *out = negative ? -(decimal_digits)number.low : (decimal_digits)number.low;
    return true;
}

bool decimal_rescale(struct decimal number, unsigned scale, decimal_digits *out)
{
    if (scale == number.scale) {
        *out = number.digits;
        return true;
    }
    if (scale < number.scale) {
        *out = number.digits / decimal_power_of_ten(number.scale - scale);
        return true;
    }
    if (!decimal_fits(number.digits, DECIMAL_WORKING_DIGITS - (scale - number.scale)))
        return false;
    *out = number.digits * decimal_power_of_ten(scale - number.scale);
    return true;
}

bool decimal_add(struct decimal left, struct decimal right, unsigned scale, decimal_digits *out)
{
    struct decimal sum = {.scale = left.scale > right.scale ? left.scale : right.scale};
    return decimal_rescale(left, sum.scale, &left.digits) &&
           decimal_rescale(right, sum.scale, &right.digits) &&
           !__builtin_add_overflow(left.digits, right.digits, &sum.digits) &&
           decimal_fits(sum.digits, DECIMAL_WORKING_DIGITS) && decimal_rescale(sum, scale, out);
}

bool decimal_multiply(struct decimal left, struct decimal right, unsigned scale, decimal_digits *out)
{
    struct wide product = wide_product(magnitude(left.digits), magnitude(right.digits));
    return wide_shift(&product, (int)scale - (int)(left.scale + right.scale)) &&
           wide_narrow(product, (left.digits < 0) != (right.digits < 0), out);
}

bool decimal_divide(struct decimal left, struct decimal right, unsigned scale, decimal_digits *out)
{
    struct wide dividend = {0, magnitude(left.digits)};
    return wide_shift(&dividend, (int)(scale + right.scale) - (int)left.scale) &&
           wide_narrow(wide_quotient(dividend, magnitude(right.digits)),
                       (left.digits < 0) != (right.digits < 0), out);
}

int decimal_compare(struct decimal left, struct decimal right)
{
    /* A number too large for the other's scale is further from zero than the other. */
    unsigned scale = left.scale > right.scale ? left.scale : right.scale;
    if (!decimal_rescale(left, scale, &left.digits))
        return left.digits < 0 ? -1 : 1;
    if (!decimal_rescale(right, scale, &right.digits))
        return right.digits < 0 ? 1 : -1;
    return (left.digits > right.digits) - (left.digits < right.digits);
}

static unsigned take_last_digit(uint128 *number)
{
    /* Division of 64 bits is many times faster. */
    uint128 rest = *number <= UINT64_MAX ? (uint64_t)*number / 10 : *number / 10;
    unsigned digit = (unsigned)(*number - rest * 10);
    *number = rest;
    return digit;
}

size_t decimal_format(struct decimal number, char text[DECIMAL_TEXT_SIZE])
{
    char *end = text + DECIMAL_TEXT_SIZE;
    char *start = end;
    uint128 rest = magnitude(number.digits);
    for (unsigned place = 0; rest > 0 || place <= number.scale; place++) {
        if (place == number.scale && place > 0)
            *--start = '.';
        *--start = (char)('0' + take_last_digit(&rest));
    }
    if (number.digits < 0)
        *--start = '-';

    size_t length = (size_t)(end - start);
    memmove(text, start, length);
    text[length] = '\0';
    return length;
}
