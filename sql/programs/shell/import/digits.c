/* A number as its significant digits, to tell whether a type keeps them all. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/import/spelling.h"

/* The magnitude 0.DIGITS times ten to the power of `point`. */
struct significand {
    char digits[NUMBER_TEXT_SIZE]; /* with no zero at either end, so none for 0 */
    int count;
    int point;
};

static void take_apart(const char *text, struct significand *out)
{
    out->count = 0;
    out->point = 0;
    bool is_fraction = false;
    for (text += *text == '-'; *text && *text != 'E'; text++) {
        if (*text == '.') {
            is_fraction = true;
        } else if (*text == '0' && out->count == 0) {
            out->point -= is_fraction;
        } else {
            out->digits[out->count++] = *text;
            out->point += !is_fraction;
        }
    }
    if (*text == 'E')
        out->point += (int)strtol(text + 1, NULL, 10);
    while (out->count > 0 && out->digits[out->count - 1] == '0')
        out->count--;
    out->digits[out->count] = '\0';
}

static bool prints_as(double value, const struct significand *written)
{
    char text[NUMBER_TEXT_SIZE + 16];
    snprintf(text, sizeof(text), "%.*E", written->count - 1, value);
    struct significand printed;
    take_apart(text, &printed);
    return printed.point == written->point && strcmp(printed.digits, written->digits) == 0;
}

/* Above a power of two the gap is twice as wide, so its shortest spelling may be rounded upwards. */
static bool is_shortest_power_of_two(double value, const struct significand *written, int safe_digits)
{
    int exponent;
    if (fabs(frexp(value, &exponent)) != 0.5 || written->count == written->point)
        return false;
    return written->count <= safe_digits + (safe_digits == FLT_DIG ? 2 : 1);
}

bool number_fits_float(const struct number *number, pdk_type_id type, bool may_round)
{
    bool is_single = type == PDK_TYPE_REAL;
    int safe_digits = is_single ? FLT_DIG : DBL_DIG;
    if (!number->has_exponent && number->whole_digits + number->scale <= safe_digits)
        return true;

    struct significand written;
    take_apart(number->text, &written);
    if (written.count == 0)
        return true;
    double value = is_single ? strtof(number->text, NULL) : strtod(number->text, NULL);
    if (isinf(value) || may_round)
        return !isinf(value);

    /* An id must still show all its digits when it is exported, which takes the shortest spelling. */
    if (!number->has_exponent && number->scale == 0)
        return fabs(value) < ldexp(1, is_single ? FLT_MANT_DIG : DBL_MANT_DIG) ||
               (written.count <= safe_digits && prints_as(value, &written));
    return prints_as(value, &written) || is_shortest_power_of_two(value, &written, safe_digits);
}

static void append_zeros(struct text *out, int count)
{
    for (int i = 0; i < count; i++)
        text_append_character(out, '0');
}

void number_write_plain(const struct number *number, struct text *out)
{
    struct significand written;
    take_apart(number->text, &written);
    if (written.count == 0) {
        text_append_character(out, '0');
        return;
    }
    if (number->text[0] == '-')
        text_append_character(out, '-');
    if (written.point <= 0) {
        text_append_string(out, "0.");
        append_zeros(out, -written.point);
        text_append_string(out, written.digits);
    } else if (written.point >= written.count) {
        text_append_string(out, written.digits);
        append_zeros(out, written.point - written.count);
    } else {
        text_format(out, "%.*s.%s", written.point, written.digits, written.digits + written.point);
    }
}
