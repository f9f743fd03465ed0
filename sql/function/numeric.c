/* Functions of numbers. */
#include <math.h>
#include <time.h>

#include "core/base/memory.h"
#include "core/value/arithmetic.h"
#include "core/value/compare.h"
#include "core/value/numeral.h"
#include "sql/function/builtin.h"

/* Beyond the exponent of any double. */
#define ROUND_MAX_PLACES 400

static bool resolve_doubles(struct error *error, const struct function_argument *arguments,
                            struct function_call *call)
{
    (void)arguments;
    for (size_t i = 0; i < call->argument_count; i++) {
        if (!argument_as_number(error, call, i, TYPE_DOUBLE))
            return false;
    }
    call->result = type_of(TYPE_DOUBLE);
    return true;
}

static bool double_result(struct arena *arena, const struct function_call *call, double real,
                          struct value *out)
{
    if (isnan(real))
        return error_raise(arena->error, "22003", "%s is not defined for this argument", call->name);
    return floating_result(arena->error, call->result, real, out);
}

static bool evaluate_unary(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    return double_result(arena, call, call->function->unary(arguments[0].real), out);
}

static bool evaluate_binary(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    return double_result(arena, call, call->function->binary(arguments[0].real, arguments[1].real), out);
}

static bool evaluate_square_root(struct arena *arena, const struct function_call *call,
                                 const struct value *arguments, struct value *out)
{
    if (arguments[0].real < 0)
        return error_raise(arena->error, "22013", "a negative number has no square root");
    return double_result(arena, call, sqrt(arguments[0].real), out);
}

static bool evaluate_pi(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)arguments;
    return double_result(arena, call, M_PI, out);
}

static double cotangent(double angle)
{
    return 1 / tan(angle);
}

static double to_degrees(double radians)
{
    return radians * (180 / M_PI);
}

static double to_radians(double degrees)
{
    return degrees * (M_PI / 180);
}

static int sign_of(struct type type, const struct value *value)
{
    static const struct value zero;
    return value_compare(type, value, &zero);
}

/* The result has the type of the first argument. */
static bool resolve_same_number(struct error *error, const struct function_argument *arguments,
                                struct function_call *call)
{
    (void)arguments;
    call->result = argument_default(call, 0, TYPE_DOUBLE);
    return type_is_numeric(call->result) || argument_refuse(error, call, 0, "42X25", "a number");
}

static bool evaluate_absolute(struct arena *arena, const struct function_call *call,
                              const struct value *arguments, struct value *out)
{
    *out = arguments[0];
    return sign_of(call->result, out) >= 0 || value_negate(arena->error, call->result, out, out);
}

static bool resolve_sign(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    if (!resolve_same_number(error, arguments, call))
        return false;
    call->result = type_of(TYPE_INTEGER);
    return true;
}

static bool evaluate_sign(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    (void)arena;
    *out = (struct value){.integer = sign_of(call->argument_types[0], &arguments[0])};
    return true;
}

static bool resolve_modulo(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    struct arithmetic modulo;
    if (!arithmetic_resolve(error, ARITHMETIC_MODULO, arguments[0].type, arguments[1].type, &modulo))
        return false;
    call->argument_types[0] = modulo.left;
    call->argument_types[1] = modulo.right;
    call->result = modulo.result;
    return true;
}

static bool evaluate_modulo(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    (void)call;
    int64_t divisor = arguments[1].integer;
    if (divisor == 0)
        return error_division_by_zero(arena->error);
    *out = (struct value){.integer = divisor == -1 ? 0 : arguments[0].integer % divisor};
    return true;
}

/* Rounding up may add a digit. */
static struct type type_rounded(struct type decimal, unsigned scale)
{
    unsigned precision = decimal.precision - decimal.scale + scale + 1;
    return type_decimal(precision < DECIMAL_MAX_PRECISION ? precision : DECIMAL_MAX_PRECISION, scale);
}

static bool resolve_round(struct error *error, const struct function_argument *arguments,
                          struct function_call *call)
{
    if (!resolve_same_number(error, arguments, call) ||
        (call->argument_count > 1 && !argument_as_number(error, call, 1, TYPE_INTEGER)))
        return false;
    if (call->result.id != TYPE_DECIMAL)
        return true;

    /* With a known number of places the result shows just those. */
    const struct value *places = call->argument_count > 1 ? arguments[1].constant : &(struct value){0};
    unsigned scale = call->result.scale;
    if (places && !places->is_null && (call->argument_count == 1 || type_is_integer(arguments[1].type)) &&
        places->integer < scale)
        scale = places->integer > 0 ? (unsigned)places->integer : 0;
    call->result = type_with_headroom(type_rounded(call->result, scale),
                                      type_rounded(type_nominal(call->result), scale));
    return true;
}

/* Rounds the digits that are shown for the number, so that 2.675E0 gives 2.68. */
static double round_floating(double real, bool single, int places)
{
    struct numeral numeral;
    numeral_from_floating(real, single, &numeral);
    int kept = numeral.point + places;
    if (kept >= numeral.count)
        return real;
    if (kept < 0)
        return 0;

    bool carry = numeral.digits[kept] >= '5';
    while (carry && kept > 0 && numeral.digits[kept - 1] == '9')
        kept--;
    if (carry && kept == 0) {
        numeral.digits[kept++] = '0';
        numeral.point++;
    }
    if (carry)
        numeral.digits[kept - 1]++;
    numeral.count = kept;
    return numeral_to_floating(&numeral, single);
}

static decimal_digits round_digits(decimal_digits digits, int dropped)
{
    if (dropped <= 0)
        return digits;
    if (dropped > DECIMAL_WORKING_DIGITS)
        return 0;
    decimal_digits unit = decimal_power_of_ten((unsigned)dropped);
    return (digits + (digits < 0 ? -unit : unit) / 2) / unit * unit;
}

/* Halves go away from zero. */
static bool evaluate_round(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    int64_t places = call->argument_count > 1 ? arguments[1].integer : 0;
    if (places > ROUND_MAX_PLACES || places < -ROUND_MAX_PLACES)
        places = places < 0 ? -ROUND_MAX_PLACES : ROUND_MAX_PLACES;
    struct type type = call->result;
    if (type_is_floating(type))
        return double_result(arena, call,
                             round_floating(arguments[0].real, type.id == TYPE_REAL, (int)places), out);

    struct decimal number = decimal_of(call->argument_types[0], &arguments[0]);
    number.digits = round_digits(number.digits, (int)number.scale - (int)places);
    bool fits;
    if (type.id == TYPE_DECIMAL) {
        *out = (struct value){0};
        fits = decimal_rescale(number, type.scale, &out->decimal) &&
               decimal_fits(out->decimal, DECIMAL_WORKING_DIGITS);
    } else {
        *out = (struct value){.integer = (int64_t)number.digits};
        fits = number.digits == out->integer && integer_fits(type, out->integer);
    }
    return fits || error_out_of_range(arena->error, type);
}

static bool resolve_random(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    (void)arguments;
    call->result = type_of(TYPE_DOUBLE);
    call->is_volatile = call->argument_count == 0;
    return call->is_volatile || argument_as_number(error, call, 0, TYPE_INTEGER);
}

/* The first number of java.util.Random, so that a seed gives what it gives in Derby. */
static uint64_t seeded_random_bits(int64_t seed)
{
    const uint64_t multiplier = 0x5deece66d;
    const uint64_t mask = ((uint64_t)1 << 48) - 1;
    uint64_t first = (((uint64_t)seed ^ multiplier) * multiplier + 11) & mask;
    uint64_t second = (first * multiplier + 11) & mask;
    return ((first >> 22) << 27) + (second >> 21);
}

/* The clock is stirred in every time, so that forked processes do not repeat each other. */
double random_fraction(void)
{
    static THREAD_LOCAL uint64_t state;
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    state = hash_integer(now.tv_nsec ^ (int64_t)((uint64_t)now.tv_sec << 30), state + (uintptr_t)&state);
    return ldexp((double)(state >> 11), -53);
}

static bool evaluate_random(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    if (call->argument_count == 0)
        return double_result(arena, call, random_fraction(), out);
    return double_result(arena, call, ldexp((double)seeded_random_bits(arguments[0].integer), -53), out);
}

const struct builtin_function numeric_functions[] = {
    {"ABS", 1, 1, resolve_same_number, evaluate_absolute, .variant = 0},
    {"ABSVAL", 1, 1, resolve_same_number, evaluate_absolute, .variant = 0},
    {"ACOS", 1, 1, resolve_doubles, evaluate_unary, .unary = acos},
    {"ASIN", 1, 1, resolve_doubles, evaluate_unary, .unary = asin},
    {"ATAN", 1, 1, resolve_doubles, evaluate_unary, .unary = atan},
    {"ATAN2", 2, 2, resolve_doubles, evaluate_binary, .binary = atan2},
    {"CEIL", 1, 1, resolve_doubles, evaluate_unary, .unary = ceil},
    {"CEILING", 1, 1, resolve_doubles, evaluate_unary, .unary = ceil},
    {"COS", 1, 1, resolve_doubles, evaluate_unary, .unary = cos},
    {"COSH", 1, 1, resolve_doubles, evaluate_unary, .unary = cosh},
    {"COT", 1, 1, resolve_doubles, evaluate_unary, .unary = cotangent},
    {"DEGREES", 1, 1, resolve_doubles, evaluate_unary, .unary = to_degrees},
    {"EXP", 1, 1, resolve_doubles, evaluate_unary, .unary = exp},
    {"FLOOR", 1, 1, resolve_doubles, evaluate_unary, .unary = floor},
    {"LN", 1, 1, resolve_doubles, evaluate_unary, .unary = log},
    {"LOG", 1, 1, resolve_doubles, evaluate_unary, .unary = log},
    {"LOG10", 1, 1, resolve_doubles, evaluate_unary, .unary = log10},
    {"MOD", 2, 2, resolve_modulo, evaluate_modulo, .variant = 0},
    {"PI", 0, 0, resolve_doubles, evaluate_pi, .variant = 0},
    {"POWER", 2, 2, resolve_doubles, evaluate_binary, .binary = pow},
    {"RADIANS", 1, 1, resolve_doubles, evaluate_unary, .unary = to_radians},
    {"RAND", 0, 1, resolve_random, evaluate_random, .variant = 0},
    {"RANDOM", 0, 0, resolve_random, evaluate_random, .variant = 0},
    {"ROUND", 1, 2, resolve_round, evaluate_round, .variant = 0},
    {"SIGN", 1, 1, resolve_sign, evaluate_sign, .variant = 0},
    {"SIN", 1, 1, resolve_doubles, evaluate_unary, .unary = sin},
    {"SINH", 1, 1, resolve_doubles, evaluate_unary, .unary = sinh},
    {"SQRT", 1, 1, resolve_doubles, evaluate_square_root, .variant = 0},
    {"TAN", 1, 1, resolve_doubles, evaluate_unary, .unary = tan},
    {"TANH", 1, 1, resolve_doubles, evaluate_unary, .unary = tanh},
    {0},
};
