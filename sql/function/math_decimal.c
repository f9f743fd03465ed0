/* PostgreSQL's functions on numerics. Roots, logarithms and fractional powers are computed in long double,
 * and keep RESULT_DIGITS significant digits. */
#include <math.h>

#include "core/value/arithmetic.h"
#include "core/value/numeric.h"
#include "sql/function/builtin.h"
#include "sql/function/math_domain.h"

#define RESULT_DIGITS 17
#define USUAL_SCALE 16

static bool absolute(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)arena;
    (void)call;
    *out = arguments[0];
    out->decimal = out->decimal < 0 ? -out->decimal : out->decimal;
    return true;
}

static bool sign_of(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    (void)arena;
    (void)call;
    *out = (struct value){.decimal = (arguments[0].decimal > 0) - (arguments[0].decimal < 0)};
    return true;
}

/* The variant is an enum rounding. */
static bool round_to_scale(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    struct decimal rounded;
    int64_t scale = call->argument_count > 1 ? arguments[1].integer : 0;
    return numeric_result(
        arena->error,
        numeric_round(numeric_of(&arguments[0]), scale, (enum rounding)call->function->variant, &rounded),
        &rounded, out);
}

/* The variant is true for the quotient, and false for the remainder. */
static bool divide(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    struct decimal result;
    if (arguments[1].decimal == 0)
        return error_division_by_zero(arena->error);
    bool is_computed = (call->function->variant ? numeric_divide_whole : numeric_modulo)(
        numeric_of(&arguments[0]), numeric_of(&arguments[1]), &result);
    return numeric_result(arena->error, is_computed, &result, out);
}

static bool scale_of(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    (void)arena;
    (void)call;
    *out = (struct value){.integer = arguments[0].scale};
    return true;
}

static bool trim_scale(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arena;
    (void)call;
    *out = numeric_value(numeric_trimmed(numeric_of(&arguments[0])));
    return true;
}

/* ---- Inexact results ---- */

static long double real_of(const struct value *value)
{
    return (long double)value->decimal / (long double)decimal_power_of_ten(value->scale);
}

/* Near 1 it is the distance from 1 that has the digits. */
static long double logarithm_of(const struct value *value)
{
    decimal_digits one = decimal_power_of_ten(value->scale);
    if (value->decimal < one / 2)
        return logl(real_of(value));
    return log1pl((long double)(value->decimal - one) / (long double)one);
}

/* With the scale that shows USUAL_SCALE significant digits, or `least_scale` if that is more. */
static bool inexact_result(struct arena *arena, long double real, int least_scale, struct value *out)
{
    struct numeral numeral;
    struct decimal number = {0};
    if (!isfinite(real))
        return numeric_result(arena->error, false, &number, out);
    numeral_from_rounded(real, RESULT_DIGITS, &numeral);
    int scale = USUAL_SCALE - (numeral.point > 0 ? numeral.point - 1 : numeral.point);
    bool is_computed = numeric_from_numeral(&numeral, &number) || numeral.point < 0;
    return numeric_result(arena->error,
                          is_computed && numeric_round(number, scale > least_scale ? scale : least_scale,
                                                       ROUND_NEAREST, &number),
                          &number, out);
}

static bool square_root(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)call;
    long double real = real_of(&arguments[0]);
    if (!check_square_root(arena->error, real))
        return false;
    /* PostgreSQL goes by the size of the argument, in groups of four digits. */
    int whole = numeric_digit_count(arguments[0].decimal) - arguments[0].scale;
    int scale = USUAL_SCALE - 1 - 2 * (real == 0 ? 0 : (int)floor((whole - 1) / 4.0));
    struct decimal root;
    if (!inexact_result(arena, sqrtl(real), 0, out))
        return false;
    scale = scale > arguments[0].scale ? scale : arguments[0].scale;
    return numeric_result(arena->error, numeric_round(numeric_of(out), scale, ROUND_NEAREST, &root), &root,
                          out);
}

static bool exponential(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)call;
    return inexact_result(arena, expl(real_of(&arguments[0])), arguments[0].scale, out);
}

static bool natural_logarithm(struct arena *arena, const struct function_call *call,
                              const struct value *arguments, struct value *out)
{
    (void)call;
    return check_logarithm(arena->error, real_of(&arguments[0])) &&
           inexact_result(arena, logarithm_of(&arguments[0]), arguments[0].scale, out);
}

/* The base comes first, and is ten if it is left out. */
static bool logarithm(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    struct value base = call->argument_count > 1 ? arguments[0] : (struct value){.decimal = 10};
    const struct value *number = &arguments[call->argument_count - 1];
    if (!check_logarithm(arena->error, real_of(&base)) || !check_logarithm(arena->error, real_of(number)))
        return false;
    if (logarithm_of(&base) == 0)
        return error_division_by_zero(arena->error);
    return inexact_result(arena, logarithm_of(number) / logarithm_of(&base),
                          base.scale > number->scale ? base.scale : number->scale, out);
}

static bool raise_by_squaring(struct decimal base, decimal_digits exponent, struct decimal *out)
{
    for (*out = (struct decimal){1, 0}; exponent > 0; exponent /= 2) {
        if ((exponent % 2 != 0 && !numeric_multiply(*out, base, out)) ||
            (exponent > 1 && !numeric_multiply(base, base, &base)))
            return false;
    }
    return true;
}

static bool whole_power(struct arena *arena, const struct value *base, decimal_digits exponent,
                        long double estimate, struct value *out)
{
    struct decimal result;
    if (exponent < 0 || !raise_by_squaring(numeric_of(base), exponent, &result)) {
        if (!inexact_result(arena, estimate, 0, out))
            return false;
        result = numeric_of(out);
    }
    return numeric_result(
        arena->error,
        numeric_round(result, base->scale > USUAL_SCALE ? base->scale : USUAL_SCALE, ROUND_NEAREST, &result),
        &result, out);
}

static bool power(struct arena *arena, const struct function_call *call, const struct value *arguments,
                  struct value *out)
{
    (void)call;
    struct decimal exponent = numeric_trimmed(numeric_of(&arguments[1]));
    bool is_negative = arguments[0].decimal < 0;
    if (!check_power(arena->error, real_of(&arguments[0]), exponent.digits<0, exponent.scale> 0))
        return false;

    struct value size = {.decimal = is_negative ? -arguments[0].decimal : arguments[0].decimal,
                         .scale = arguments[0].scale};
    long double real = size.decimal == 0 ? 0 : expl(logarithm_of(&size) * real_of(&arguments[1]));
    if (is_negative && exponent.digits % 2 != 0)
        real = -real;
    if (exponent.scale == 0)
        return whole_power(arena, &arguments[0], exponent.digits, real, out);
    return inexact_result(arena, real, size.scale > arguments[1].scale ? size.scale : arguments[1].scale,
                          out);
}

#define OF_ONE .takes = {TYPE_NUMERIC}, .gives = TYPE_NUMERIC
#define OF_TWO .takes = {TYPE_NUMERIC, TYPE_NUMERIC}, .gives = TYPE_NUMERIC
#define WITH_SCALE .takes = {TYPE_NUMERIC, TYPE_INTEGER}, .optional = 1, .gives = TYPE_NUMERIC

const struct builtin_function decimal_overloads[] = {
    {"abs", OF_ONE, .evaluate = absolute},
    {"@", OF_ONE, .evaluate = absolute},
    {"sign", OF_ONE, .evaluate = sign_of},
    {"ceil", OF_ONE, .evaluate = round_to_scale, .variant = ROUND_UP},
    {"ceiling", OF_ONE, .evaluate = round_to_scale, .variant = ROUND_UP},
    {"floor", OF_ONE, .evaluate = round_to_scale, .variant = ROUND_DOWN},
    {"round", WITH_SCALE, .evaluate = round_to_scale, .variant = ROUND_NEAREST},
    {"trunc", WITH_SCALE, .evaluate = round_to_scale, .variant = ROUND_TO_ZERO},
    {"div", OF_TWO, .evaluate = divide, .variant = true},
    {"mod", OF_TWO, .evaluate = divide, .variant = false},
    {"scale", .takes = {TYPE_NUMERIC}, .gives = TYPE_INTEGER, .evaluate = scale_of},
    {"trim_scale", OF_ONE, .evaluate = trim_scale},
    {"sqrt", OF_ONE, .evaluate = square_root},
    {"exp", OF_ONE, .evaluate = exponential},
    {"ln", OF_ONE, .evaluate = natural_logarithm},
    {"log", OF_TWO, .optional = 1, .evaluate = logarithm},
    {"log10", OF_ONE, .evaluate = logarithm},
    {"power", OF_TWO, .evaluate = power},
    {"pow", OF_TWO, .evaluate = power},
    {"^", OF_TWO, .evaluate = power},
    {0},
};
