#include "sql/programs/load/functions.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/load/distribution.h"

static int64_t integer(const struct script_call *call, size_t argument)
{
    return call->arguments[argument].integer;
}

static double real(const struct script_call *call, size_t argument)
{
    return call->arguments[argument].real;
}

static bool has_doubles(const struct script_call *call)
{
    return call->arguments[0].type == SCALAR_DOUBLE;
}

static bool give(struct script_call *call, struct scalar result)
{
    call->result = result;
    if (result.type == SCALAR_DOUBLE && !isfinite(result.real))
        return fault_raise(call->fault, "22003", "the result is not a finite number");
    return true;
}

static bool overflow(struct script_call *call)
{
    return fault_raise(call->fault, "22003", "the result is too large for an integer");
}

static bool refuse(struct script_call *call, const char *reason)
{
    return fault_raise(call->fault, "22023", "%s", reason);
}

/* ---- Arithmetic ---- */

static bool add(struct script_call *call)
{
    if (has_doubles(call))
        return give(call, DOUBLE_SCALAR(real(call, 0) + real(call, 1)));
    int64_t sum = 0;
    if (__builtin_add_overflow(integer(call, 0), integer(call, 1), &sum))
        return overflow(call);
    return give(call, INTEGER_SCALAR(sum));
}

static bool negate(struct script_call *call)
{
    if (has_doubles(call))
        return give(call, DOUBLE_SCALAR(-real(call, 0)));
    return integer(call, 0) == INT64_MIN ? overflow(call) : give(call, INTEGER_SCALAR(-integer(call, 0)));
}

static bool subtract(struct script_call *call)
{
    if (call->count == 1)
        return negate(call);
    if (has_doubles(call))
        return give(call, DOUBLE_SCALAR(real(call, 0) - real(call, 1)));
    int64_t difference = 0;
    if (__builtin_sub_overflow(integer(call, 0), integer(call, 1), &difference))
        return overflow(call);
    return give(call, INTEGER_SCALAR(difference));
}

static bool multiply(struct script_call *call)
{
    if (has_doubles(call))
        return give(call, DOUBLE_SCALAR(real(call, 0) * real(call, 1)));
    int64_t product = 0;
    if (__builtin_mul_overflow(integer(call, 0), integer(call, 1), &product))
        return overflow(call);
    return give(call, INTEGER_SCALAR(product));
}

static bool divide(struct script_call *call)
{
    if (has_doubles(call) ? real(call, 1) == 0 : integer(call, 1) == 0)
        return fault_raise(call->fault, "22012", "division by zero");
    if (has_doubles(call))
        return give(call, DOUBLE_SCALAR(real(call, 0) / real(call, 1)));
    if (integer(call, 1) == -1)
        return negate(call);
    return give(call, INTEGER_SCALAR(integer(call, 0) / integer(call, 1)));
}

static bool modulo(struct script_call *call)
{
    int64_t divisor = integer(call, 1);
    if (divisor == 0)
        return fault_raise(call->fault, "22012", "division by zero");
    return give(call, INTEGER_SCALAR(divisor == -1 ? 0 : integer(call, 0) % divisor));
}

static bool identity(struct script_call *call)
{
    return give(call, call->arguments[0]);
}

static bool absolute(struct script_call *call)
{
    bool is_negative = has_doubles(call) ? real(call, 0) < 0 : integer(call, 0) < 0;
    return is_negative ? negate(call) : identity(call);
}

static bool exponential(struct script_call *call)
{
    return give(call, DOUBLE_SCALAR(exp(real(call, 0))));
}

static bool logarithm(struct script_call *call)
{
    return give(call, DOUBLE_SCALAR(log(real(call, 0))));
}

static bool square_root(struct script_call *call)
{
    return give(call, DOUBLE_SCALAR(sqrt(real(call, 0))));
}

static bool power(struct script_call *call)
{
    return give(call, DOUBLE_SCALAR(pow(real(call, 0), real(call, 1))));
}

static bool pi(struct script_call *call)
{
    return give(call, DOUBLE_SCALAR(M_PI));
}

/* ---- Bits and truth ---- */

static bool bits_and(struct script_call *call)
{
    return give(call, INTEGER_SCALAR(integer(call, 0) & integer(call, 1)));
}

static bool bits_or(struct script_call *call)
{
    return give(call, INTEGER_SCALAR(integer(call, 0) | integer(call, 1)));
}

static bool bits_xor(struct script_call *call)
{
    return give(call, INTEGER_SCALAR(integer(call, 0) ^ integer(call, 1)));
}

static bool bits_not(struct script_call *call)
{
    return give(call, INTEGER_SCALAR(~integer(call, 0)));
}

static bool shift_left(struct script_call *call)
{
    if ((uint64_t)integer(call, 1) > 63)
        return refuse(call, "a shift is by 0 to 63 bits");
    return give(call, INTEGER_SCALAR((int64_t)((uint64_t)integer(call, 0) << integer(call, 1))));
}

static bool shift_right(struct script_call *call)
{
    if ((uint64_t)integer(call, 1) > 63)
        return refuse(call, "a shift is by 0 to 63 bits");
    return give(call, INTEGER_SCALAR(integer(call, 0) >> integer(call, 1)));
}

static bool logical_not(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(!call->arguments[0].boolean));
}

/* ---- Comparisons ---- */

static bool is_below(const struct script_call *call, size_t one, size_t other)
{
    return has_doubles(call) ? real(call, one) < real(call, other)
                             : integer(call, one) < integer(call, other);
}

static bool less(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(is_below(call, 0, 1)));
}

static bool greater(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(is_below(call, 1, 0)));
}

static bool at_most(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(!is_below(call, 1, 0)));
}

static bool at_least(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(!is_below(call, 0, 1)));
}

static bool equal(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(!is_below(call, 0, 1) && !is_below(call, 1, 0)));
}

static bool unequal(struct script_call *call)
{
    return give(call, BOOLEAN_SCALAR(is_below(call, 0, 1) || is_below(call, 1, 0)));
}

static bool least(struct script_call *call)
{
    size_t best = 0;
    for (size_t i = 1; i < call->count; i++)
        best = is_below(call, i, best) ? i : best;
    return give(call, call->arguments[best]);
}

static bool greatest(struct script_call *call)
{
    size_t best = 0;
    for (size_t i = 1; i < call->count; i++)
        best = is_below(call, best, i) ? i : best;
    return give(call, call->arguments[best]);
}

/* ---- Draws and hashes ---- */

static uint64_t last_offset(const struct script_call *call)
{
    return (uint64_t)integer(call, 1) - (uint64_t)integer(call, 0);
}

static bool give_draw(struct script_call *call, uint64_t offset)
{
    if (integer(call, 0) > integer(call, 1))
        return refuse(call, "the lower bound of a draw is above its upper bound");
    return give(call, INTEGER_SCALAR((int64_t)((uint64_t)integer(call, 0) + offset)));
}

static bool random_uniform(struct script_call *call)
{
    return give_draw(call, draw_uniform(call->random, last_offset(call)));
}

static bool random_exponential(struct script_call *call)
{
    if (real(call, 2) <= 0)
        return refuse(call, "the parameter of random_exponential must be above 0");
    return give_draw(call, draw_exponential(call->random, last_offset(call), real(call, 2)));
}

static bool random_gaussian(struct script_call *call)
{
    if (real(call, 2) < 2)
        return refuse(call, "the parameter of random_gaussian must be at least 2");
    return give_draw(call, draw_gaussian(call->random, last_offset(call), real(call, 2)));
}

static bool random_zipfian(struct script_call *call)
{
    if (real(call, 2) <= 0 || real(call, 2) > 1000)
        return refuse(call, "the parameter of random_zipfian must be above 0, and at most 1000");
    return give_draw(call, draw_zipfian(call->random, last_offset(call), real(call, 2)));
}

static bool murmur2(struct script_call *call)
{
    uint64_t hash = hash_murmur2((uint64_t)integer(call, 0), (uint64_t)integer(call, 1));
    return give(call, INTEGER_SCALAR((int64_t)hash));
}

static bool fnv1a(struct script_call *call)
{
    uint64_t hash = hash_fnv1a((uint64_t)integer(call, 0), (uint64_t)integer(call, 1));
    return give(call, INTEGER_SCALAR((int64_t)hash));
}

static bool permuted(struct script_call *call)
{
    int64_t size = integer(call, 1);
    if (size <= 0)
        return refuse(call, "the size given to permute must be above 0");
    int64_t remainder = integer(call, 0) % size;
    uint64_t value = (uint64_t)(remainder < 0 ? remainder + size : remainder);
    return give(call, INTEGER_SCALAR((int64_t)permute(value, (uint64_t)size, (uint64_t)integer(call, 2))));
}

static bool debug(struct script_call *call)
{
    struct text shown = {0};
    scalar_append_literal(call->arguments[0], &shown);
    fprintf(stderr, "debug: %s\n", shown.bytes + (shown.bytes[0] == ' '));
    text_destroy(&shown);
    return identity(call);
}

static const struct script_function functions[] = {
    {"+", 2, 2, "n", add, false},
    {"-", 1, 2, "n", subtract, false},
    {"*", 2, 2, "n", multiply, false},
    {"/", 2, 2, "n", divide, false},
    {"%", 2, 2, "i", modulo, false},
    {"&", 2, 2, "i", bits_and, false},
    {"|", 2, 2, "i", bits_or, false},
    {"#", 2, 2, "i", bits_xor, false},
    {"~", 1, 1, "i", bits_not, false},
    {"<<", 2, 2, "i", shift_left, false},
    {">>", 2, 2, "i", shift_right, false},
    {"<", 2, 2, "n", less, false},
    {">", 2, 2, "n", greater, false},
    {"<=", 2, 2, "n", at_most, false},
    {">=", 2, 2, "n", at_least, false},
    {"=", 2, 2, "n", equal, false},
    {"<>", 2, 2, "n", unequal, false},
    {"!=", 2, 2, "n", unequal, false},
    {"not", 1, 1, "b", logical_not, false},
    {"abs", 1, 1, "n", absolute, false},
    {"debug", 1, 1, "a", debug, false},
    {"double", 1, 1, "d", identity, false},
    {"exp", 1, 1, "d", exponential, false},
    {"greatest", 1, MAX_ARGUMENTS, "n", greatest, false},
    {"hash", 1, 2, "i", murmur2, true},
    {"hash_fnv1a", 1, 2, "i", fnv1a, true},
    {"hash_murmur2", 1, 2, "i", murmur2, true},
    {"int", 1, 1, "i", identity, false},
    {"least", 1, MAX_ARGUMENTS, "n", least, false},
    {"ln", 1, 1, "d", logarithm, false},
    {"mod", 2, 2, "i", modulo, false},
    {"permute", 2, 3, "i", permuted, true},
    {"pi", 0, 0, "a", pi, false},
    {"pow", 2, 2, "d", power, false},
    {"power", 2, 2, "d", power, false},
    {"random", 2, 2, "i", random_uniform, false},
    {"random_exponential", 3, 3, "iid", random_exponential, false},
    {"random_gaussian", 3, 3, "iid", random_gaussian, false},
    {"random_zipfian", 3, 3, "iid", random_zipfian, false},
    {"sqrt", 1, 1, "d", square_root, false},
};

const struct script_function *script_function_named(const char *name, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        if (strlen(functions[i].name) == length && strncasecmp(functions[i].name, name, length) == 0)
            return &functions[i];
    }
    return NULL;
}

static bool convert(struct scalar *argument, char letter, struct fault *fault)
{
    switch (letter) {
    case 'b':
        return scalar_make_boolean(argument, fault);
    case 'i':
        return scalar_make_integer(argument, fault);
    case 'd':
        return scalar_make_double(argument, fault);
    case 'n':
        return scalar_make_number(argument, fault);
    default:
        return true;
    }
}

bool script_function_call(const struct script_function *function, struct script_call *call)
{
    for (size_t i = 0; i < call->count; i++) {
        if (call->arguments[i].type == SCALAR_NULL)
            return give(call, NULL_SCALAR);
    }

    const char *letter = function->signature;
    bool has_double = false;
    for (size_t i = 0; i < call->count; i++) {
        if (!convert(&call->arguments[i], *letter, call->fault))
            return false;
        has_double |= call->arguments[i].type == SCALAR_DOUBLE;
        if (letter[1])
            letter++;
    }
    for (size_t i = 0; *letter == 'n' && has_double && i < call->count; i++)
        scalar_make_double(&call->arguments[i], call->fault);
    return function->apply(call);
}
