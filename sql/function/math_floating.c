/* PostgreSQL's functions on doubles. NaN and the infinities pass through, but never come of a finite
 * argument. */
#include <math.h>

#include "core/value/arithmetic.h"
#include "sql/function/builtin.h"
#include "sql/function/math_domain.h"

#define RADIANS_PER_DEGREE (M_PI / 180)

static double sign_of(double real)
{
    return (real > 0) - (real < 0);
}

static double to_degrees(double radians)
{
    return radians / RADIANS_PER_DEGREE;
}

static double to_radians(double degrees)
{
    return degrees * RADIANS_PER_DEGREE;
}

static double cotangent(double radians)
{
    return 1 / tan(radians);
}

/* For the functions that may give an infinity. */
static bool apply_unbounded(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    double real = call->function->unary(arguments[0].real);
    if (isnan(real) && !isnan(arguments[0].real))
        return error_raise(arena->error, "22003", "the argument is outside the domain of %s", call->name);
    return floating_result(arena->error, call->result, real, out);
}

static bool apply(struct arena *arena, const struct function_call *call, const struct value *arguments,
                  struct value *out)
{
    return apply_unbounded(arena, call, arguments, out) &&
           (!isinf(out->real) || isinf(arguments[0].real) || error_out_of_range(arena->error, call->result));
}

static bool square_root(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    return check_square_root(arena->error, arguments[0].real) && apply(arena, call, arguments, out);
}

static bool logarithm(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    return check_logarithm(arena->error, arguments[0].real) && apply(arena, call, arguments, out);
}

static bool exponential(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    return apply(arena, call, arguments, out) &&
           (out->real != 0 || isinf(arguments[0].real) || error_out_of_range(arena->error, call->result));
}

static bool power(struct arena *arena, const struct function_call *call, const struct value *arguments,
                  struct value *out)
{
    double base = arguments[0].real;
    double exponent = arguments[1].real;
    if (!check_power(arena->error, base, exponent < 0, floor(exponent) < exponent))
        return false;
    double real = pow(base, exponent);
    if (isfinite(base) && isfinite(exponent) && (isinf(real) || (real == 0 && base != 0)))
        return error_out_of_range(arena->error, call->result);
    return floating_result(arena->error, call->result, real, out);
}

static bool angle_of_point(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    return floating_result(arena->error, call->result, atan2(arguments[0].real, arguments[1].real), out);
}

static bool give_pi(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    (void)arena;
    (void)call;
    (void)arguments;
    *out = (struct value){.real = M_PI};
    return true;
}

static bool draw_random(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)arena;
    (void)call;
    (void)arguments;
    *out = (struct value){.real = random_fraction()};
    return true;
}

#define OF_ONE .takes = {TYPE_DOUBLE}, .gives = TYPE_DOUBLE
#define OF_TWO .takes = {TYPE_DOUBLE, TYPE_DOUBLE}, .gives = TYPE_DOUBLE

const struct builtin_function floating_overloads[] = {
    {"abs", OF_ONE, .evaluate = apply, .unary = fabs},
    {"@", OF_ONE, .evaluate = apply, .unary = fabs},
    {"ceil", OF_ONE, .evaluate = apply, .unary = ceil},
    {"ceiling", OF_ONE, .evaluate = apply, .unary = ceil},
    {"floor", OF_ONE, .evaluate = apply, .unary = floor},
    {"round", OF_ONE, .evaluate = apply, .unary = rint},
    {"trunc", OF_ONE, .evaluate = apply, .unary = trunc},
    {"sign", OF_ONE, .evaluate = apply, .unary = sign_of},
    {"cbrt", OF_ONE, .evaluate = apply, .unary = cbrt},
    {"||/", OF_ONE, .evaluate = apply, .unary = cbrt},
    {"degrees", OF_ONE, .evaluate = apply, .unary = to_degrees},
    {"radians", OF_ONE, .evaluate = apply, .unary = to_radians},
    {"sin", OF_ONE, .evaluate = apply, .unary = sin},
    {"cos", OF_ONE, .evaluate = apply, .unary = cos},
    {"tan", OF_ONE, .evaluate = apply, .unary = tan},
    {"asin", OF_ONE, .evaluate = apply, .unary = asin},
    {"acos", OF_ONE, .evaluate = apply, .unary = acos},
    {"atan", OF_ONE, .evaluate = apply, .unary = atan},
    {"tanh", OF_ONE, .evaluate = apply, .unary = tanh},
    {"asinh", OF_ONE, .evaluate = apply, .unary = asinh},
    {"acosh", OF_ONE, .evaluate = apply, .unary = acosh},
    {"cot", OF_ONE, .evaluate = apply_unbounded, .unary = cotangent},
    {"sinh", OF_ONE, .evaluate = apply_unbounded, .unary = sinh},
    {"cosh", OF_ONE, .evaluate = apply_unbounded, .unary = cosh},
    {"atanh", OF_ONE, .evaluate = apply_unbounded, .unary = atanh},
    {"sqrt", OF_ONE, .evaluate = square_root, .unary = sqrt},
    {"|/", OF_ONE, .evaluate = square_root, .unary = sqrt},
    {"exp", OF_ONE, .evaluate = exponential, .unary = exp},
    {"ln", OF_ONE, .evaluate = logarithm, .unary = log},
    {"log", OF_ONE, .evaluate = logarithm, .unary = log10},
    {"log10", OF_ONE, .evaluate = logarithm, .unary = log10},
    {"abs", .takes = {TYPE_REAL}, .gives = TYPE_REAL, .evaluate = apply, .unary = fabs},
    {"@", .takes = {TYPE_REAL}, .gives = TYPE_REAL, .evaluate = apply, .unary = fabs},
    {"power", OF_TWO, .evaluate = power},
    {"pow", OF_TWO, .evaluate = power},
    {"^", OF_TWO, .evaluate = power},
    {"atan2", OF_TWO, .evaluate = angle_of_point},
    {"pi", .gives = TYPE_DOUBLE, .evaluate = give_pi},
    {"random", .gives = TYPE_DOUBLE, .evaluate = draw_random, .is_volatile = true},
    {0},
};
