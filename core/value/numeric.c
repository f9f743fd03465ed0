#include "core/value/numeric.h"

#include "core/value/wide.h"

#define QUOTIENT_DIGITS 16
#define GROUP_DIGITS 4 /* PostgreSQL counts in ten thousands, which shows in the scale of a quotient */

static int larger(int left, int right)
{
    return left > right ? left : right;
}

static int smaller(int left, int right)
{
    return left < right ? left : right;
}

int numeric_digit_count(decimal_digits digits)
{
    uint128 size = magnitude(digits);
    if (size == 0)
        return 0;
    int bits =
        size >> 64 ? 128 - __builtin_clzll((uint64_t)(size >> 64)) : 64 - __builtin_clzll((uint64_t)size);
    int count = bits * 1233 >> 12; /* times log10(2), which is right or one too few */
    return count + (size >= (uint128)decimal_power_of_ten((unsigned)count));
}

static struct wide wide_sum(struct wide left, struct wide right)
{
    uint128 low = left.low + right.low;
    return (struct wide){left.high + right.high + (low < left.low), low};
}

static struct wide wide_difference(struct wide left, struct wide right)
{
    return (struct wide){left.high - right.high - (left.low < right.low), left.low - right.low};
}

static bool wide_is_less(struct wide left, struct wide right)
{
    return left.high != right.high ? left.high < right.high : left.low < right.low;
}

/* Gives up digits of the fraction until the rest fits, and has at most `most_scale`. */
static bool narrow(struct wide size, bool negative, int scale, int most_scale, struct decimal *out)
{
    bool rounds_up = false;
    for (; scale >= 0; scale--) {
        if (scale <= most_scale &&
            wide_narrow(wide_sum(size, (struct wide){0, rounds_up}), negative, &out->digits)) {
            out->scale = (unsigned)scale;
            return true;
        }
        struct wide shorter = wide_quotient(size, 10);
        rounds_up = size.low - shorter.low * 10 >= 5;
        size = shorter;
    }
    return false;
}

/* Two numerics at the larger of their scales always fit 256 bits. */
static struct wide size_at(struct decimal number, int scale)
{
    return wide_product(magnitude(number.digits),
                        (uint128)decimal_power_of_ten((unsigned)scale - number.scale));
}

bool numeric_add(struct decimal left, struct decimal right, struct decimal *out)
{
    int scale = larger((int)left.scale, (int)right.scale);
    out->scale = (unsigned)scale;
    if (decimal_add(left, right, out->scale, &out->digits))
        return true;

    struct wide first = size_at(left, scale);
    struct wide second = size_at(right, scale);
    if ((left.digits < 0) == (right.digits < 0))
        return narrow(wide_sum(first, second), left.digits < 0, scale, scale, out);
    if (wide_is_less(first, second))
        return narrow(wide_difference(second, first), right.digits < 0, scale, scale, out);
    return narrow(wide_difference(first, second), left.digits < 0, scale, scale, out);
}

bool numeric_multiply(struct decimal left, struct decimal right, struct decimal *out)
{
    return narrow(wide_product(magnitude(left.digits), magnitude(right.digits)),
                  (left.digits < 0) != (right.digits < 0), (int)(left.scale + right.scale), NUMERIC_DIGITS,
                  out);
}

/* Negative if zeros follow the point. */
static int whole_digit_count(struct decimal number)
{
    return numeric_digit_count(number.digits) - (int)number.scale;
}

/* The place of the first group of digits that is not zero, counted from the point, and that group. */
static int leading_group(struct decimal number, decimal_digits *group)
{
    *group = 0;
    if (number.digits == 0)
        return 0;
    int offset = NUMERIC_DIGITS; /* in groups; so that the division rounds down */
    int place = (whole_digit_count(number) - 1 + offset * GROUP_DIGITS) / GROUP_DIGITS - offset;
    int below = (int)number.scale + place * GROUP_DIGITS;
    decimal_digits size = (decimal_digits)magnitude(number.digits);
    *group = below >= 0 ? size / decimal_power_of_ten((unsigned)below)
                        : size * decimal_power_of_ten((unsigned)-below);
    return place;
}

static int quotient_scale(struct decimal left, struct decimal right)
{
    decimal_digits left_group = 0;
    decimal_digits right_group = 0;
    int place = leading_group(left, &left_group) - leading_group(right, &right_group);
    place -= left_group <= right_group;
    int wanted = larger(QUOTIENT_DIGITS - place * GROUP_DIGITS, larger((int)left.scale, (int)right.scale));
    int whole = larger(whole_digit_count(left) - whole_digit_count(right) + 1, 0);
    return larger(smaller(wanted, NUMERIC_DIGITS - whole), 0);
}

bool numeric_divide(struct decimal left, struct decimal right, struct decimal *out)
{
    /* One digit more is computed, to round by. */
    int scale = quotient_scale(left, right);
    struct wide dividend = {0, magnitude(left.digits)};
    return wide_shift(&dividend, scale + 1 + (int)right.scale - (int)left.scale) &&
           narrow(wide_quotient(dividend, magnitude(right.digits)), (left.digits < 0) != (right.digits < 0),
                  scale + 1, scale, out);
}

bool numeric_divide_whole(struct decimal left, struct decimal right, struct decimal *out)
{
    out->scale = 0;
    return decimal_divide(left, right, 0, &out->digits);
}

bool numeric_modulo(struct decimal left, struct decimal right, struct decimal *out)
{
    int scale = larger((int)left.scale, (int)right.scale);
    struct wide dividend = size_at(left, scale);
    struct wide divisor = size_at(right, scale);
    /* Only one of them was scaled up, so a divisor that is no larger than the dividend has not grown. */
    if (!wide_is_less(dividend, divisor))
        dividend = (struct wide){0, dividend.low - wide_quotient(dividend, divisor.low).low * divisor.low};
    return narrow(dividend, left.digits < 0, scale, scale, out);
}

static bool rounds_away(enum rounding rounding, bool negative, uint128 dropped, uint128 unit)
{
    if (rounding == ROUND_NEAREST)
        return dropped >= unit / 2;
    return dropped > 0 && rounding == (negative ? ROUND_DOWN : ROUND_UP);
}

bool numeric_round(struct decimal number, int64_t scale, enum rounding rounding, struct decimal *out)
{
    if (scale >= number.scale) {
        int room = NUMERIC_DIGITS - (number.digits == 0 ? 0 : larger(whole_digit_count(number), 0));
        out->scale = (unsigned)(scale < room ? scale : room);
        return decimal_rescale(number, out->scale, &out->digits);
    }
    if (number.scale - scale > NUMERIC_DIGITS) {
        *out = (struct decimal){0};
        return true;
    }
    uint128 unit = (uint128)decimal_power_of_ten((unsigned)(number.scale - scale));
    uint128 size = magnitude(number.digits);
    struct wide kept = {0, size / unit + rounds_away(rounding, number.digits < 0, size % unit, unit)};
    out->scale = scale > 0 ? (unsigned)scale : 0;
    return wide_shift(&kept, (int)(out->scale - scale)) && wide_narrow(kept, number.digits < 0, &out->digits);
}

struct decimal numeric_trimmed(struct decimal number)
{
    for (; number.scale > 0 && number.digits % 10 == 0; number.scale--)
        number.digits /= 10;
    return number;
}

bool numeric_from_numeral(const struct numeral *numeral, struct decimal *out)
{
    int written = larger(numeral->written_scale - numeral->written_exponent, numeral->count - numeral->point);
    int scale = smaller(larger(written, 0), NUMERIC_DIGITS - larger(numeral->point, 0));
    decimal_digits digits = 0;
    if (scale < 0 || !numeral_to_decimal(numeral, (unsigned)scale, &digits))
        return false;
    int next = numeral->point + scale;
    bool rounds_up = next >= 0 && next < numeral->count && numeral->digits[next] >= '5';
    return narrow((struct wide){0, magnitude(digits) + rounds_up}, numeral->negative, scale, scale, out) &&
           (out->digits != 0 || numeral->count == 0);
}
