/* REAL and DOUBLE. Their text has the fewest digits that read back exactly, laid out as Derby does
 * (1.5, 100.0, 1.0E10) or as PostgreSQL does (1.5, 100, 1e+20). */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/value/number.h"
#include "core/value/numeral.h"

#define FLOATING_TEXT_SIZE 48

/* Values from 0.001 to below 10,000,000 are written without an exponent. */
#define PLAIN_MIN_POINT (-2)
#define PLAIN_MAX_POINT 7
#define POSTGRES_PLAIN_MIN_POINT (-3)

static char digit_at(const struct numeral *numeral, int index)
{
    if (index < 0 || index >= numeral->count)
        return '0';
    return numeral->digits[index];
}

/* Writes the digits with a point before digit number `point`, and at least one on either side. */
static char *write_with_point(char *out, const struct numeral *numeral, int point)
{
    for (int i = point > 0 ? 0 : point - 1; i < point; i++)
        *out++ = digit_at(numeral, i);
    *out++ = '.';
    for (int i = point; i == point || i < numeral->count; i++)
        *out++ = digit_at(numeral, i);
    *out = '\0';
    return out;
}

static size_t write_floating(double real, bool single, char text[FLOATING_TEXT_SIZE])
{
    struct numeral numeral;
    numeral_from_floating(real, single, &numeral);

    char *out = text;
    if (numeral.negative)
        *out++ = '-';
    if (numeral.point >= PLAIN_MIN_POINT && numeral.point <= PLAIN_MAX_POINT)
        return (size_t)(write_with_point(out, &numeral, numeral.point) - text);

    size_t length = (size_t)(write_with_point(out, &numeral, 1) - text);
    return length + (size_t)snprintf(text + length, FLOATING_TEXT_SIZE - length, "E%d", numeral.point - 1);
}

/* The same as write_with_point(), but with no point after a whole number. */
static char *write_bare(char *out, const struct numeral *numeral, int point)
{
    char *end = write_with_point(out, numeral, point);
    if (point >= numeral->count)
        end -= strlen(".0");
    *end = '\0';
    return end;
}

static size_t write_postgres_floating(double real, bool single, char text[FLOATING_TEXT_SIZE])
{
    struct numeral numeral;
    /* Derby gives the smallest numbers two digits where one would do. */
    bool is_subnormal = fabs(real) < (single ? FLT_MIN : DBL_MIN);
    if (is_subnormal)
        numeral_from_rounded(real, 1, &numeral);
    if (!is_subnormal || numeral_to_floating(&numeral, single) != real)
        numeral_from_floating(real, single, &numeral);

    char *out = text;
    if (signbit(real))
        *out++ = '-';
    if (numeral.point >= POSTGRES_PLAIN_MIN_POINT && numeral.point <= (single ? FLT_DIG : DBL_DIG))
        return (size_t)(write_bare(out, &numeral, numeral.point) - text);

    size_t length = (size_t)(write_bare(out, &numeral, 1) - text);
    return length + (size_t)snprintf(text + length, FLOATING_TEXT_SIZE - length, "e%+03d", numeral.point - 1);
}

static bool format_floating(const struct value_context *context, struct type type, const struct value *value,
                            struct value *text)
{
    char *digits = text_allocate(context, FLOATING_TEXT_SIZE, text);
    if (!digits)
        return false;
    bool single = type_layout(type) == LAYOUT_FLOAT;
    if (!isfinite(value->real))
        text->length = (size_t)(stpcpy(digits, special_number_name(value->real)) - digits);
    else if (context->settings->dialect->has_postgres_text_forms)
        text->length = write_postgres_floating(value->real, single, digits);
    else
        text->length = write_floating(value->real, single, digits);
    return true;
}

/* Without an exponent it would be read as a DECIMAL. */
static bool write_floating_literal(struct buffer *buffer, struct error *error, struct type type,
                                   const struct value *text)
{
    if (dialect_of(error)->has_postgres_text_forms)
        return buffer_format(buffer, error, "'%s'::%s", text->bytes,
                             type.id == TYPE_REAL ? "real" : "double precision");
    return buffer_format(buffer, error, "%s%s", text->bytes, strchr(text->bytes, 'E') ? "" : "E0");
}

static bool holds_floating(struct type type, const struct value *value)
{
    (void)type;
    return !isnan(value->real) || !signbit(value->real);
}

static bool floating_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    (void)conversion;
    return type_is_floating(from) && type_precision(from) <= type_precision(to);
}

#define FLOATING_OPERATIONS                                                                                  \
    .parse = number_parse, .format = format_floating, .write_literal = write_floating_literal,               \
    .holds = holds_floating, .find_cast = number_find_cast, .takes_unchanged = floating_takes_unchanged

const struct type_class real_class = {.name = "REAL", .digits = 7, .text_length = 24, FLOATING_OPERATIONS};
const struct type_class double_class = {
    .name = "DOUBLE", .is_preferred = true, .digits = 15, .text_length = 53, FLOATING_OPERATIONS};
