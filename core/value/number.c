/* Numbers from text, from literals and from each other. */
#include "core/value/number.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "core/value/arithmetic.h"
#include "core/value/numeric.h"
#include "core/value/utf8.h"

#define TWO_TO_63 9223372036854775808.0

/* Stores digits that already have the scale of the exact type `to`. */
static bool store_exact(struct error *error, decimal_digits digits, struct type to, struct value *out)
{
    if (to.id == TYPE_DECIMAL) {
        *out = (struct value){.decimal = digits};
        return decimal_fits(digits, to.precision) || error_out_of_range(error, to);
    }
    *out = (struct value){.integer = (int64_t)digits};
    return (digits == out->integer && integer_fits(to, out->integer)) || error_out_of_range(error, to);
}

static bool store_numeric(struct error *error, struct decimal number, struct type to, struct value *out)
{
    if (to.precision > 0) {
        if (!numeric_round(number, to.scale, ROUND_NEAREST, &number) ||
            (number.digits != 0 &&
             numeric_digit_count(number.digits) - (int)number.scale > to.precision - to.scale))
            return error_out_of_range(error, to);
    }
    *out = numeric_value(number);
    return true;
}

static bool numeral_to_numeric(struct error *error, const struct numeral *numeral, struct type to,
                               struct value *out)
{
    struct decimal number = {0};
    bool is_rounded_away = to.precision > 0 && numeral->point < -(int)to.scale;
    if (!is_rounded_away && !numeric_from_numeral(numeral, &number))
        return error_out_of_range(error, to);
    return store_numeric(error, number, to, out);
}

static bool numeral_to_number(struct error *error, const struct numeral *numeral, struct type to,
                              struct value *out)
{
    if (to.id == TYPE_NUMERIC)
        return numeral_to_numeric(error, numeral, to, out);
    if (type_is_floating(to)) {
        double real = numeral_to_floating(numeral, to.id == TYPE_REAL);
        if (isinf(real) || (real == 0 && numeral->count > 0))
            return error_out_of_range(error, to);
        return floating_result(error, to, numeral->negative ? -fabs(real) : real, out);
    }
    decimal_digits digits;
    if (!numeral_to_decimal(numeral, to.scale, &digits))
        return error_out_of_range(error, to);
    return store_exact(error, digits, to, out);
}

const char *special_number_name(double real)
{
    if (isnan(real))
        return "NaN";
    return real < 0 ? "-Infinity" : "Infinity";
}

static bool read_special(const struct value *text, double *real)
{
    char word[sizeof "-infinity"] = "";
    if (text->length >= sizeof word || memchr(text->bytes, 0, text->length))
        return false;
    memcpy(word, text->bytes, text->length);
    const char *name = word + (word[0] == '-' || word[0] == '+');
    *real = word[0] == '-' ? -INFINITY : INFINITY;
    if (ascii_names_match(name, "nan"))
        *real = NAN;
    return isnan(*real) || ascii_names_match(name, "inf") || ascii_names_match(name, "infinity");
}

static bool special_to_number(struct error *error, double real, struct type to, struct value *out)
{
    if (to.id == TYPE_NUMERIC)
        return error_raise(error, "0A000", "a numeric cannot be %s; use double precision",
                           special_number_name(real));
    return type_is_floating(to) ? floating_result(error, to, real, out) : error_out_of_range(error, to);
}

static bool spells_integer(const struct dialect *dialect, enum conversion conversion,
                           const struct numeral *numeral)
{
    if (dialect->has_postgres_text_forms)
        return !numeral->has_point && !numeral->has_exponent;
    return conversion == CONVERT_CAST || numeral_is_exact_at(numeral, 0);
}

bool number_parse(const struct value_context *context, enum conversion conversion, struct type from,
                  const struct value *value, struct type to, struct value *out)
{
    (void)from;
    struct value text = text_trimmed(*value);
    struct numeral numeral;
    const struct dialect *dialect = context->settings->dialect;
    if (!numeral_from_text(text.bytes, text.length, &numeral)) {
        double special = 0;
        if (dialect->has_special_floats && !type_is_integer(to) && read_special(&text, &special))
            return special_to_number(context->error, special, to, out);
        return error_invalid_text(context->error, &text, to);
    }
    if (type_is_integer(to) && !spells_integer(dialect, conversion, &numeral))
        return error_invalid_text(context->error, &text, to);
    return numeral_to_number(context->error, &numeral, to, out);
}

static bool floating_to_number(struct error *error, struct type from, double real, struct type to,
                               struct value *out)
{
    if (type_is_floating(to))
        return floating_result(error, to, real, out);
    if (!isfinite(real))
        return special_to_number(error, real, to, out);
    if (type_is_integer(to) && (real < -TWO_TO_63 || real >= TWO_TO_63))
        return error_out_of_range(error, to);
    if (type_is_integer(to))
        return store_exact(error, (int64_t)(dialect_of(error)->rounds_fractions ? rint(real) : real), to,
                           out);

    /* By way of the digits that are shown for it, so that 0.29E0 does not become 0.28. */
    struct numeral numeral;
    if (to.id == TYPE_NUMERIC)
        numeral_from_rounded(real, from.id == TYPE_REAL ? FLT_DIG : DBL_DIG, &numeral);
    else
        numeral_from_floating(real, from.id == TYPE_REAL, &numeral);
    return numeral_to_number(error, &numeral, to, out);
}

static bool exact_to_number(struct error *error, enum conversion conversion, struct decimal number,
                            struct type to, struct value *out)
{
    if (type_is_floating(to) && number.scale == 0 && number.digits == (int64_t)number.digits) {
        int64_t integer = (int64_t)number.digits;
        return floating_result(error, to, to.id == TYPE_REAL ? (float)integer : (double)integer, out);
    }
    if (type_is_floating(to))
        return floating_result(error, to, decimal_to_floating(number, to.id == TYPE_REAL), out);

    if (to.id == TYPE_NUMERIC)
        return store_numeric(error, number, to, out);

    decimal_digits digits;
    bool fits = dialect_of(error)->rounds_fractions ? decimal_round(number, to.scale, &digits)
                                                    : decimal_rescale(number, to.scale, &digits);
    if (conversion == CONVERT_COMPARE && to.id == TYPE_DECIMAL) {
        /* The other side has this scale already, so it is nearer to zero than this stand-in. */
        decimal_digits beyond = decimal_power_of_ten(DECIMAL_WORKING_DIGITS);
        if (!fits)
            digits = number.digits < 0 ? -beyond : beyond;
        *out = (struct value){.decimal = digits};
        return true;
    }
    if (fits && keeps_working_digits(conversion, to)) {
        *out = (struct value){.decimal = digits};
        return true;
    }
    return fits ? store_exact(error, digits, to, out) : error_out_of_range(error, to);
}

bool number_cast(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out)
{
    if (type_is_floating(from))
        return floating_to_number(context->error, from, value->real, to, out);
    return exact_to_number(context->error, conversion, decimal_of(from, value), to, out);
}

/* Derby casts only exact numbers, to CHAR and from CHAR or VARCHAR. */
struct cast number_find_cast(struct type from, struct type to)
{
    if (type_is_numeric(from) && type_is_numeric(to))
        return (struct cast){number_cast, CAST_IMPLICIT};
    if (type_is_text(from))
        return (struct cast){number_parse,
                             type_is_exact(to) && !type_is_long(from) ? CAST_EXPLICIT : CAST_INTERNAL};
    if (type_is_text(to))
        return (struct cast){cast_to_text,
                             type_is_exact(from) && type_is_padded(to) ? CAST_EXPLICIT : CAST_INTERNAL};
    return (struct cast){from.id == TYPE_BOOLEAN ? number_cast : NULL, CAST_INTERNAL};
}

static struct type type_of_numeral(const struct numeral *numeral)
{
    int whole = numeral->point > 0 ? numeral->point : 0;
    int max_scale = DECIMAL_MAX_PRECISION - whole;
    if (numeral->has_exponent || max_scale < 0)
        return type_of(TYPE_DOUBLE);
    /* A fraction that is too long goes to the type that keeps more of it. */
    if (!numeral_is_exact_at(numeral, (unsigned)max_scale) && numeral->point + max_scale < DBL_DECIMAL_DIG)
        return type_of(TYPE_DOUBLE);

    decimal_digits digits;
    if (!numeral->has_point && numeral_to_decimal(numeral, 0, &digits) && digits == (int64_t)digits)
        return type_of(digits == (int32_t)digits ? TYPE_INTEGER : TYPE_BIGINT);

    int scale = numeral->written_scale < max_scale ? numeral->written_scale : max_scale;
    return type_decimal(whole + scale > 0 ? (unsigned)(whole + scale) : 1, (unsigned)scale);
}

/* One that no numeric holds is a double, so that 1e300 can be written. */
static struct type postgres_type_of_numeral(const struct numeral *numeral)
{
    struct type type = type_of_numeral(numeral);
    struct decimal number;
    bool loses_digits = numeral->point < 0 && !numeral_is_exact_at(numeral, NUMERIC_DIGITS) &&
                        NUMERIC_DIGITS + numeral->point < DBL_DECIMAL_DIG;
    if (type_is_integer(type))
        return type;
    return type_of(!loses_digits && numeric_from_numeral(numeral, &number) ? TYPE_NUMERIC : TYPE_DOUBLE);
}

bool value_parse_number_literal(struct error *error, const char *text, size_t length, struct type *type,
                                struct value *out)
{
    struct numeral numeral;
    if (!numeral_from_text(text, length, &numeral))
        return error_raise(error, "22018", "'%.*s' is not a number", utf8_excerpt(text, length), text);
    *type = dialect_of(error)->types.decimal == TYPE_NUMERIC ? postgres_type_of_numeral(&numeral)
                                                             : type_of_numeral(&numeral);
    return numeral_to_number(error, &numeral, *type, out);
}
