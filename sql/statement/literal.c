#include "sql/statement/literal.h"

#include <float.h>
#include <math.h>

#include "core/value/compare.h"
#include "core/value/datetime.h"
#include "core/value/decimal.h"
#include "core/value/numeral.h"
#include "core/value/utf8.h"

static const struct type no_type = {.id = TYPE_UNKNOWN};

/* Text is how a DECIMAL is bound, and many languages print small ones as 1E-7, so those stay exact. */
static bool read_exact_with_exponent(const struct numeral *numeral, struct literal *out)
{
    int whole = numeral->point > 0 ? numeral->point : 0;
    int scale = numeral->count > numeral->point ? numeral->count - numeral->point : 0;
    if (!numeral->has_exponent || whole + scale > DECIMAL_MAX_PRECISION)
        return false;
    *out = (struct literal){.type = type_decimal(whole + scale > 0 ? whole + scale : 1, scale)};
    return numeral_to_decimal(numeral, (unsigned)scale, &out->value.decimal);
}

bool literal_read_number(const struct value *text, struct literal *out)
{
    struct error ignored;
    ignored.settings = NULL;
    struct value digits = text_without_spaces(*text);
    if (!value_parse_number_literal(&ignored, digits.bytes, digits.length, &out->type, &out->value))
        return false;

    struct numeral numeral;
    struct literal exact;
    if (type_is_floating(out->type) && numeral_from_text(digits.bytes, digits.length, &numeral) &&
        read_exact_with_exponent(&numeral, &exact))
        *out = exact;
    return true;
}

struct literal literal_of(const struct bind_parameter *place, const struct typed_value *given)
{
    struct literal literal;
    if (type_is_text(given->type) && type_is_numeric(place->guess) && !place->reads_text_as_guess &&
        literal_read_number(&given->value, &literal))
        return literal;

    literal = (struct literal){given->type, given->value};
    if (type_is_integer(given->type) && given->value.integer == (int32_t)given->value.integer)
        literal.type = type_of(TYPE_INTEGER);
    return literal;
}

/* ---- Numbers ---- */

static bool fits_exactly(const struct literal *number, struct type type)
{
    struct value fitted;
    return value_fit(number->type, &number->value, type, &fitted) == FIT_EXACT;
}

/* A CAST of such a value fails only if it is evaluated, so it must not fail when it is bound. */
static bool is_out_of_range(const struct literal *literal, struct type type)
{
    if (!type_is_numeric(literal->type) || !type_is_numeric(type))
        return false;
    struct value fitted;
    enum fit fit = value_fit(literal->type, &literal->value, type, &fitted);
    return fit == FIT_BELOW_ALL || fit == FIT_ABOVE_ALL;
}

/* A DOUBLE is compared with the other side's nearest DOUBLE, which merges values of many digits. */
static bool is_one_exact_value(const struct literal *real, struct type exact)
{
    struct value fitted;
    if (value_fit(real->type, &real->value, exact, &fitted) != FIT_EXACT)
        return false;
    if (exact.scale == 0)
        return fabs(real->value.real) < ldexp(1, DBL_MANT_DIG);
    return decimal_fits(fitted.decimal, DBL_DIG);
}

static bool guess_compares_alike(const struct bind_parameter *place, const struct literal *number)
{
    if (type_is_floating(number->type) && type_is_exact(place->guess))
        return is_one_exact_value(number, place->compared_with);
    return fits_exactly(number, place->guess);
}

static bool guess_computes_alike(const struct bind_parameter *place, const struct literal *number)
{
    struct type guess = place->guess;
    struct type own = number->type;
    /* A guess of BIGINT comes from a neighbour, which would make the result a BIGINT anyway. */
    if (guess.id != TYPE_DECIMAL || own.id != TYPE_DECIMAL)
        return own.id == guess.id || (own.id == TYPE_INTEGER && guess.id == TYPE_BIGINT);
    if (place->shows_precision)
        return type_equal(own, guess) && guess.headroom == 0;
    return own.scale == guess.scale && own.precision <= guess.precision;
}

/* Where it can, one type stands for all the DECIMALs of a scale, so that they share a plan. */
static struct type own_number_type(const struct bind_parameter *place, struct type type)
{
    bool is_shared = type.id == TYPE_DECIMAL && !place->shows_precision;
    return is_shared ? type_decimal(DECIMAL_MAX_PRECISION, type.scale) : type;
}

static struct type type_for_number(const struct bind_parameter *place, const struct literal *number)
{
    if (!type_is_numeric(place->guess))
        return place->role == PARAMETER_ARGUMENT ? number->type : no_type;
    bool is_alike = place->role == PARAMETER_COMPARED ? guess_compares_alike(place, number)
                                                      : guess_computes_alike(place, number);
    return is_alike ? no_type : own_number_type(place, number->type);
}

/* ---- Text and binary ---- */

/* Unlike a literal it is never a CHAR, which would be padded, and would need a plan for each length. */
static struct type varying_type(enum type_id id, size_t length)
{
    return type_sized(id, length <= type_max_length(id) ? type_max_length(id) : LOB_MAX_LENGTH);
}

static struct type type_for_bytes(const struct bind_parameter *place, const struct literal *literal)
{
    struct type guess = place->guess;
    size_t length = literal->value.length;
    if (type_is_binary(literal->type) && type_is_text(guess) && place->role != PARAMETER_COMPARED)
        return varying_type(place->reads_text_as_guess ? TYPE_BYTEA : TYPE_VARBINARY, length);
    if (!type_is_string(guess) || length <= guess.length)
        return no_type;

    if (type_is_text(literal->type)) /* for a binary parameter it is hexadecimal */
        length = type_is_text(guess) ? utf8_count(literal->value.bytes, length) : length / 2;
    if (length <= guess.length)
        return no_type;
    if (place->reads_text_as_guess)
        return type_of(type_is_text(guess) ? TYPE_TEXT : TYPE_BYTEA);
    if (type_is_long(guess))
        return varying_type(guess.id, length);
    return varying_type(type_is_text(guess) ? TYPE_VARCHAR : TYPE_VARBINARY, length);
}

/* ---- Any value ---- */

struct type literal_needed_type(const struct bind_parameter *place, const struct literal *literal)
{
    if (place->is_declared)
        return place->own_type;
    if (place->role == PARAMETER_STORED)
        return no_type;
    if (place->role == PARAMETER_CAST)
        return is_out_of_range(literal, place->guess) ? own_number_type(place, literal->type) : no_type;
    if (type_is_numeric(literal->type))
        return type_for_number(place, literal);
    if (type_is_string(literal->type))
        return type_for_bytes(place, literal);
    if (type_has_bytes(literal->type))
        return literal->type.id != place->guess.id ? literal->type : no_type;

    /* Derby's values suggest their type only among their own kind. */
    bool suggests_type =
        literal->type.id > TYPE_TIMESTAMP ||
        (type_is_datetime(literal->type) && (type_is_datetime(place->guess) || place->reads_text_as_guess));
    bool is_other_type = suggests_type && literal->type.id != place->guess.id;
    return is_other_type || type_is_text(place->guess) ? literal->type : no_type;
}

bool literal_is_cut_by_guess(const struct bind_parameter *place, const struct literal *literal)
{
    if (type_is_numeric(literal->type) && type_is_numeric(place->guess))
        return !fits_exactly(literal, place->guess);
    if (literal->type.id != TYPE_TIMESTAMP || !type_is_datetime(place->guess))
        return false;
    return place->guess.id == TYPE_TIME || timestamp_time(&literal->value) != 0 ||
           literal->value.nanoseconds != 0;
}

bool literal_has_its_type(const struct bind_parameter *place, const struct literal *literal)
{
    struct type needed = literal_needed_type(place, literal);
    if (type_equal(needed, place->own_type))
        return true;
    return needed.id != TYPE_UNKNOWN && type_equal(needed, place->refused_type) &&
           !literal_is_cut_by_guess(place, literal);
}

/* The commonest values, which are spared a closer look. */
static bool is_plainly_served(const struct bind_parameter *place, const struct typed_value *given)
{
    if (place->role == PARAMETER_STORED)
        return true;
    return place->own_type.id == TYPE_UNKNOWN && type_is_text(given->type) && type_is_text(place->guess) &&
           given->value.length <= place->guess.length;
}

bool parameter_accepts(const struct bind_parameter *place, const struct typed_value *given)
{
    if (place->is_declared)
        return true;
    if (given->value.is_null)
        return place->own_type.id == TYPE_UNKNOWN;
    if (is_plainly_served(place, given))
        return true;

    struct literal literal = literal_of(place, given);
    return literal_has_its_type(place, &literal);
}
