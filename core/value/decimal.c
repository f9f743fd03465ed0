/* Decimal arithmetic on 128 bits, passing through 256 only when an intermediate result needs them. */
#include "core/value/decimal.h"

#include <string.h>

#include "core/value/wide.h"

const uint64_t small_powers_of_ten[] = {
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
    10000000000000000000U,
};

bool decimal_fits(decimal_digits digits, unsigned precision)
{
    return magnitude(digits) < (uint128)decimal_power_of_ten(precision);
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

bool decimal_round(struct decimal number, unsigned scale, decimal_digits *out)
{
    if (scale >= number.scale)
        return decimal_rescale(number, scale, out);
    decimal_digits unit = decimal_power_of_ten(number.scale - scale);
    *out = (number.digits + (number.digits < 0 ? -unit / 2 : unit / 2)) / unit;
    return true;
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
