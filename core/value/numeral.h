/* Numerals: numbers as runs of decimal digits, the common ground between text, exact and floating
 * numbers. No step depends on the locale, because the C library is never shown a decimal point. */
#ifndef CORE_VALUE_NUMERAL_H
#define CORE_VALUE_NUMERAL_H

#include "core/value/decimal.h"

/* A midpoint between two doubles has at most 768 significant digits. */
#define NUMERAL_MAX_DIGITS 770

/* The number is 0.<digits> times ten to the power of `point`. */
struct numeral {
    bool negative;
    int count; /* 0 for zero; neither the first digit nor the last is '0' */
    int point;
    /* How the text was written, if it was read from text. */
    bool has_point;
    bool has_exponent;
    int written_scale;
    int written_exponent;
    char digits[NUMERAL_MAX_DIGITS];
};

/* Reads [sign] digits [. digits] [E [sign] digits] and nothing else. */
bool numeral_from_text(const char *text, size_t length, struct numeral *out);
/* The fewest digits that read back as the same number, in single precision if so asked. */
void numeral_from_floating(double real, bool single, struct numeral *out);

/* Rounded to `count` digits. */
void numeral_from_rounded(long double real, int count, struct numeral *out);

/* Cuts toward zero. False if that takes more than DECIMAL_WORKING_DIGITS. */
bool numeral_to_decimal(const struct numeral *numeral, unsigned scale, decimal_digits *out);
/* The nearest floating number, which may be zero or infinite. */
double numeral_to_floating(const struct numeral *numeral, bool single);

static inline bool numeral_is_exact_at(const struct numeral *numeral, unsigned scale)
{
    return numeral->count - numeral->point <= (int)scale;
}

double decimal_to_floating(struct decimal number, bool single);

#endif
