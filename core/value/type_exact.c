/* SMALLINT, INTEGER, BIGINT and DECIMAL. */
#include <stdio.h>

#include "core/value/arithmetic.h"
#include "core/value/number.h"

bool number_format_exact(const struct value_context *context, struct type type, const struct value *value,
                         struct value *text)
{
    char *digits = text_allocate(context, DECIMAL_TEXT_SIZE, text);
    if (!digits)
        return false;
    text->length = decimal_format(decimal_of(type, value), digits);
    return true;
}

/* ---- Integers ---- */

static bool holds_integer(struct type type, const struct value *value)
{
    return integer_fits(type, value->integer);
}

static bool integer_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    (void)conversion;
    return type_is_integer(from) && type_precision(from) <= type_precision(to);
}

#define INTEGER_OPERATIONS                                                                                   \
    .parse = number_parse, .format = number_format_exact, .write_literal = literal_write_bare,               \
    .holds = holds_integer, .find_cast = number_find_cast, .takes_unchanged = integer_takes_unchanged

const struct type_class smallint_class = {
    .name = "SMALLINT", .digits = 5, .text_length = 6, INTEGER_OPERATIONS};
const struct type_class integer_class = {
    .name = "INTEGER", .digits = 10, .text_length = 11, INTEGER_OPERATIONS};
const struct type_class bigint_class = {
    .name = "BIGINT", .digits = 19, .text_length = 20, INTEGER_OPERATIONS};

/* ---- DECIMAL ---- */

static bool holds_decimal(struct type type, const struct value *value)
{
    return decimal_fits(value->decimal, type.precision);
}

static bool decimal_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    if (from.id != to.id || from.scale != to.scale)
        return false;
    /* At the highest precision a computed value may have more digits than its type says. */
    return conversion == CONVERT_COMPARE || keeps_working_digits(conversion, to) ||
           (from.precision <= to.precision && from.precision != DECIMAL_MAX_PRECISION);
}

static uint32_t larger(uint32_t left, uint32_t right)
{
    return left > right ? left : right;
}

static struct type decimal_holding(struct type left, struct type right)
{
    unsigned scale = larger(left.scale, right.scale);
    unsigned precision =
        scale + larger(type_precision(left) - left.scale, type_precision(right) - right.scale);
    return type_decimal(precision < DECIMAL_MAX_PRECISION ? precision : DECIMAL_MAX_PRECISION, scale);
}

static struct type combine_decimal(struct type own, struct type other)
{
    return type_with_headroom(decimal_holding(own, other),
                              decimal_holding(type_nominal(own), type_nominal(other)));
}

static bool declare_decimal(struct error *error, uint64_t precision, uint64_t scale, struct type *out)
{
    if (precision < 1 || precision > DECIMAL_MAX_PRECISION)
        return error_raise(error, "42X48", "the precision of a DECIMAL must be from 1 to %d, not %llu",
                           DECIMAL_MAX_PRECISION, (unsigned long long)precision);
    if (scale > precision)
        return error_raise(error, "42Y43", "the scale of a DECIMAL (%llu) cannot exceed its precision (%llu)",
                           (unsigned long long)scale, (unsigned long long)precision);
    *out = type_decimal((unsigned)precision, (unsigned)scale);
    return true;
}

static bool has_sound_precision(struct type type)
{
    return type.precision >= 1 && type.precision <= DECIMAL_MAX_PRECISION && type.scale <= type.precision;
}

static void write_decimal_name(struct type type, struct type_name *out)
{
    snprintf(out->text, sizeof(out->text), "DECIMAL(%u,%u)", type.precision, type.scale);
}

/* A sign, a point, and a zero before a bare fraction. */
static uint32_t measure_decimal_text(struct type type)
{
    return type.precision + 2U + (type.scale == type.precision);
}

const struct type_class decimal_class = {
    .name = "DECIMAL",
    .bare = {.precision = DECIMAL_DEFAULT_PRECISION},
    .parse = number_parse,
    .format = number_format_exact,
    .write_literal = literal_write_bare,
    .holds = holds_decimal,
    .find_cast = number_find_cast,
    .takes_unchanged = decimal_takes_unchanged,
    .combine = combine_decimal,
    .declare = declare_decimal,
    .has_sound_sizes = has_sound_precision,
    .write_name = write_decimal_name,
    .measure_text = measure_decimal_text,
};
