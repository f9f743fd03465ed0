/* Fitting a search value to the type of an index column. */
#include <float.h>
#include <math.h>

#include "core/value/arithmetic.h"
#include "core/value/convert.h"
#include "core/value/numeric.h"

static enum fit out_of_range(bool negative)
{
    return negative ? FIT_BELOW_ALL : FIT_ABOVE_ALL;
}

static enum fit fit_floating(struct type from, const struct value *value, struct type column,
                             struct value *out)
{
    bool single = column.id == TYPE_REAL;
    if (type_is_exact(from)) {
        /* The comparison itself would round it just so. */
        *out = (struct value){.real = decimal_to_floating(decimal_of(from, value), single)};
        return FIT_EXACT;
    }

    double wanted = value->real;
    if (!isfinite(wanted)) {
        *out = *value;
        return FIT_EXACT;
    }
    if (single && fabs(wanted) > FLT_MAX)
        return out_of_range(wanted < 0);
    *out = (struct value){.real = single ? (float)wanted : wanted};
    if (out->real == wanted)
        return FIT_EXACT;
    return out->real < wanted ? FIT_ROUNDED_DOWN : FIT_ROUNDED_UP;
}

/* `digits` has the column's scale, and was cut toward zero unless it is exact. */
static enum fit fit_digits(decimal_digits digits, bool negative, bool exact, struct type column,
                           struct value *out)
{
    if (column.id == TYPE_DECIMAL) {
        if (!decimal_fits(digits, column.precision))
            return out_of_range(negative);
        *out = (struct value){.decimal = digits};
    } else {
        if (digits != (int64_t)digits || !integer_fits(column, (int64_t)digits))
            return out_of_range(negative);
        *out = (struct value){.integer = (int64_t)digits};
    }
    if (exact)
        return FIT_EXACT;
    return negative ? FIT_ROUNDED_UP : FIT_ROUNDED_DOWN;
}

static enum fit fit_numeral_to_numeric(const struct numeral *numeral, struct value *out)
{
    struct decimal cut = {.scale = (unsigned)(NUMERIC_DIGITS - (numeral->point > 0 ? numeral->point : 0))};
    if (numeral->point > NUMERIC_DIGITS || !numeral_to_decimal(numeral, cut.scale, &cut.digits))
        return out_of_range(numeral->negative);
    *out = numeric_value(numeric_trimmed(cut));
    if (numeral_is_exact_at(numeral, cut.scale))
        return FIT_EXACT;
    return numeral->negative ? FIT_ROUNDED_UP : FIT_ROUNDED_DOWN;
}

static enum fit fit_floating_to_exact(struct type from, double real, struct type column, struct value *out)
{
    if (!isfinite(real))
        return out_of_range(real < 0);
    struct numeral numeral;
    numeral_from_floating(real, from.id == TYPE_REAL, &numeral);
    if (column.id == TYPE_NUMERIC)
        return fit_numeral_to_numeric(&numeral, out);
    decimal_digits digits;
    if (!numeral_to_decimal(&numeral, column.scale, &digits))
        return out_of_range(real < 0);
    return fit_digits(digits, real < 0, numeral_is_exact_at(&numeral, column.scale), column, out);
}

enum fit value_fit(struct type from, const struct value *value, struct type column, struct value *out)
{
    if (!type_is_numeric(column) || (type_is_integer(from) && type_is_integer(column))) {
        *out = *value;
        return integer_fits(column, value->integer) ? FIT_EXACT : out_of_range(value->integer < 0);
    }
    if (type_is_floating(column))
        return fit_floating(from, value, column, out);
    if (type_is_floating(from))
        return fit_floating_to_exact(from, value->real, column, out);

    struct decimal wanted = decimal_of(from, value);
    if (column.id == TYPE_NUMERIC) {
        /* Values of one scale compare fastest. */
        if (wanted.scale < column.scale)
            numeric_round(wanted, column.scale, ROUND_NEAREST, &wanted);
        *out = numeric_value(wanted);
        return FIT_EXACT;
    }
    struct decimal cut = {.scale = column.scale};
    if (!decimal_rescale(wanted, column.scale, &cut.digits))
        return out_of_range(wanted.digits < 0);
    return fit_digits(cut.digits, wanted.digits < 0, decimal_compare(wanted, cut) == 0, column, out);
}

bool type_can_search(struct type column, struct type compared)
{
    if (type_is_exact(column) && type_is_floating(compared))
        return type_precision(column) <= (compared.id == TYPE_REAL ? FLT_DIG : DBL_DIG);
    if (type_is_numeric(column))
        return type_is_numeric(compared);
    return type_orders_match(column, compared);
}
