#include "core/value/numeral.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Far beyond any number, and small enough to add to the length of any value. */
#define EXPONENT_LIMIT 100000000
#define EXACT_POWER_LIMIT 22 /* the highest power of ten that a double holds exactly */
#define EXACT_DIGITS_LIMIT 1e15
#define QUICK_SCALE_LIMIT 6

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static void numeral_start(struct numeral *numeral, bool negative)
{
    memset(numeral, 0, offsetof(struct numeral, digits));
    numeral->negative = negative;
}

static void push_digit(struct numeral *numeral, char digit, bool in_fraction)
{
    if (numeral->count == 0 && digit == '0') {
        numeral->point -= in_fraction;
        return;
    }
    numeral->point += !in_fraction;
    if (numeral->count < NUMERAL_MAX_DIGITS)
        numeral->digits[numeral->count++] = digit;
    else if (digit != '0') /* only that something follows can still affect rounding */
        numeral->digits[NUMERAL_MAX_DIGITS - 1] = '1';
}

static void numeral_finish(struct numeral *numeral, int exponent)
{
    while (numeral->count > 0 && numeral->digits[numeral->count - 1] == '0')
        numeral->count--;
    numeral->point = numeral->count > 0 ? numeral->point + exponent : 0;
}

static bool take_sign(const char **cursor, const char *end)
{
    bool negative = *cursor < end && **cursor == '-';
    if (negative || (*cursor < end && **cursor == '+'))
        ++*cursor;
    return negative;
}

static int take_digits(const char **cursor, const char *end, bool in_fraction, struct numeral *numeral)
{
    const char *start = *cursor;
    for (; *cursor < end && is_digit(**cursor); ++*cursor)
        push_digit(numeral, **cursor, in_fraction);
    return (int)(*cursor - start);
}

static bool take_exponent(const char **cursor, const char *end, int *exponent)
{
    bool negative = take_sign(cursor, end);
    const char *start = *cursor;
    for (; *cursor < end && is_digit(**cursor); ++*cursor)
        *exponent = *exponent < EXPONENT_LIMIT / 10 ? *exponent * 10 + (**cursor - '0') : EXPONENT_LIMIT;
    if (negative)
        *exponent = -*exponent;
    return *cursor > start;
}

bool numeral_from_text(const char *text, size_t length, struct numeral *out)
{
    if (length >= EXPONENT_LIMIT / 2)
        return false;
    const char *end = text + length;
    numeral_start(out, take_sign(&text, end));

    int whole_digits = take_digits(&text, end, false, out);
    out->has_point = text < end && *text == '.';
    if (out->has_point) {
        text++;
        out->written_scale = take_digits(&text, end, true, out);
    }
    if (whole_digits + out->written_scale == 0)
        return false;

    int exponent = 0;
    out->has_exponent = text < end && (*text == 'e' || *text == 'E');
    if (out->has_exponent) {
        text++;
        if (!take_exponent(&text, end, &exponent))
            return false;
    }
    out->written_exponent = exponent;
    numeral_finish(out, exponent);
    return text == end;
}

static void numeral_from_decimal(struct decimal number, struct numeral *out)
{
    char text[DECIMAL_TEXT_SIZE];
    size_t length = decimal_format(number, text);
    numeral_start(out, false);
    numeral_from_text(text, length, out);
    out->written_scale = 0;
}

/* Most numbers that people store have few decimals, and are found without printing and reading. */
static bool find_short_decimal(double real, struct numeral *out)
{
    double power = 1;
    for (unsigned scale = 0; scale <= QUICK_SCALE_LIMIT; scale++) {
        double digits = rint(real * power);
        if (fabs(digits) >= EXACT_DIGITS_LIMIT)
            return false;
        if (digits / power == real) {
            numeral_from_decimal((struct decimal){(int64_t)digits, scale}, out);
            return true;
        }
        power *= 10;
    }
    return false;
}

void numeral_from_rounded(long double real, int count, struct numeral *out)
{
    char text[64];
    snprintf(text, sizeof(text), "%.*Le", count - 1, fabsl(real));
    const char *exponent = strrchr(text, 'e');

    numeral_start(out, real < 0);
    for (const char *cursor = text; cursor < exponent; cursor++) {
        if (is_digit(*cursor))
            push_digit(out, *cursor, cursor > text);
    }
    numeral_finish(out, (int)strtol(exponent + 1, NULL, 10));
}

void numeral_from_floating(double real, bool single, struct numeral *out)
{
    if (!single && find_short_decimal(real, out))
        return;

    /* A normal number that fewer than *_DIG digits can express is given them, followed by zeros. */
    int count = single ? FLT_DIG : DBL_DIG;
    if (fabs(real) < (single ? FLT_MIN : DBL_MIN))
        count = 2; /* as Java has it: the smallest double is 4.9E-324 */
    for (; count <= DBL_DECIMAL_DIG; count++) {
        numeral_from_rounded(real, count, out);
        if (numeral_to_floating(out, single) == real)
            return;
    }
}

bool numeral_to_decimal(const struct numeral *numeral, unsigned scale, decimal_digits *out)
{
    int wanted = numeral->point + (int)scale;
    if (wanted > DECIMAL_WORKING_DIGITS)
        return false;

    decimal_digits digits = 0;
    for (int i = 0; i < wanted; i++)
        digits = digits * 10 + (i < numeral->count ? numeral->digits[i] - '0' : 0);
    *out = numeral->negative ? -digits : digits;
    return true;
}

/* One correctly rounded operation on two exact operands gives the nearest double. */
static double scale_exactly(double digits, int exponent)
{
    double power = 1;
    for (int i = abs(exponent); i > 0; i--)
        power *= 10;
    return exponent < 0 ? digits / power : digits * power;
}

double numeral_to_floating(const struct numeral *numeral, bool single)
{
    int exponent = numeral->point - numeral->count;
    double real = 0;
    if (!single && numeral->count <= DBL_DIG && abs(exponent) <= EXACT_POWER_LIMIT) {
        for (int i = 0; i < numeral->count; i++)
            real = real * 10 + (numeral->digits[i] - '0');
        real = scale_exactly(real, exponent);
    } else {
        char text[NUMERAL_MAX_DIGITS + 16];
        snprintf(text, sizeof(text), "0%.*se%d", numeral->count, numeral->digits, exponent);
        real = single ? strtof(text, NULL) : strtod(text, NULL);
    }
    return numeral->negative && real != 0 ? -real : real;
}

double decimal_to_floating(struct decimal number, bool single)
{
    if (!single && number.scale <= EXACT_POWER_LIMIT && decimal_fits(number.digits, DBL_DIG))
        return scale_exactly((double)(int64_t)number.digits, -(int)number.scale);

    struct numeral numeral;
    numeral_from_decimal(number, &numeral);
    return numeral_to_floating(&numeral, single);
}
