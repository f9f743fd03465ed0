/* PostgreSQL's functions and operators on integers, other than the four of arithmetic and %. */
#include <inttypes.h>
#include <string.h>

#include "core/value/arithmetic.h"
#include "sql/function/builtin.h"

static bool integer_result(struct arena *arena, const struct function_call *call, __int128 integer,
                           struct value *out)
{
    *out = (struct value){.integer = (int64_t)integer};
    return (out->integer == integer && integer_fits(call->result, out->integer)) ||
           error_out_of_range(arena->error, call->result);
}

static __int128 size_of(__int128 integer)
{
    return integer < 0 ? -integer : integer;
}

static bool absolute(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    return integer_result(arena, call, size_of(arguments[0].integer), out);
}

static bool modulo(struct arena *arena, const struct function_call *call, const struct value *arguments,
                   struct value *out)
{
    if (arguments[1].integer == 0)
        return error_division_by_zero(arena->error);
    return integer_result(arena, call, (__int128)arguments[0].integer % arguments[1].integer, out);
}

static __int128 common_divisor(__int128 first, __int128 second)
{
    while (second != 0) {
        __int128 remainder = first % second;
        first = second;
        second = remainder;
    }
    return size_of(first);
}

static bool greatest_divisor(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    return integer_result(arena, call, common_divisor(arguments[0].integer, arguments[1].integer), out);
}

static bool least_multiple(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    __int128 product = size_of((__int128)arguments[0].integer * arguments[1].integer);
    return integer_result(
        arena, call, product == 0 ? 0 : product / common_divisor(arguments[0].integer, arguments[1].integer),
        out);
}

/* The variant is the operator's first character. */
static bool combine_bits(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    (void)arena;
    int64_t left = arguments[0].integer;
    int64_t right = arguments[1].integer;
    if (call->function->variant == '&')
        *out = (struct value){.integer = left & right};
    else
        *out = (struct value){.integer = call->function->variant == '|' ? left | right : left ^ right};
    return true;
}

static bool invert_bits(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)arena;
    (void)call;
    *out = (struct value){.integer = ~arguments[0].integer};
    return true;
}

/* As a processor shifts: the distance wraps around, and bits that leave are lost. */
static bool shift_bits(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arena;
    int distance = (int)(arguments[1].integer & (call->result.id == TYPE_BIGINT ? 63 : 31));
    int64_t bits = arguments[0].integer;
    bits = call->function->variant == '<' ? (int64_t)((uint64_t)bits << distance) : bits >> distance;
    if (call->result.id != TYPE_BIGINT)
        bits = call->result.id == TYPE_INTEGER ? (int32_t)bits : (int16_t)bits;
    *out = (struct value){.integer = bits};
    return true;
}

static bool to_hexadecimal(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    uint64_t bits = (uint64_t)arguments[0].integer;
    const char *text =
        arena_format(arena, "%" PRIx64, call->argument_types[0].id == TYPE_BIGINT ? bits : (uint32_t)bits);
    *out = (struct value){.bytes = text, .length = text ? strlen(text) : 0};
    return text != NULL;
}

/* clang-format off */
#define ROWS_FOR(type)                                                                                       \
    {"abs", .takes = {type}, .gives = (type), .evaluate = absolute},                                         \
    {"@", .takes = {type}, .gives = (type), .evaluate = absolute},                                           \
    {"mod", .takes = {type, type}, .gives = (type), .evaluate = modulo},                                     \
    {"gcd", .takes = {type, type}, .gives = (type), .evaluate = greatest_divisor},                           \
    {"lcm", .takes = {type, type}, .gives = (type), .evaluate = least_multiple},                             \
    {"&", .takes = {type, type}, .gives = (type), .evaluate = combine_bits, .variant = '&'},                 \
    {"|", .takes = {type, type}, .gives = (type), .evaluate = combine_bits, .variant = '|'},                 \
    {"#", .takes = {type, type}, .gives = (type), .evaluate = combine_bits, .variant = '#'},                 \
    {"~", .takes = {type}, .gives = (type), .evaluate = invert_bits},                                        \
    {"<<", .takes = {type, TYPE_INTEGER}, .gives = (type), .evaluate = shift_bits, .variant = '<'},          \
    {">>", .takes = {type, TYPE_INTEGER}, .gives = (type), .evaluate = shift_bits, .variant = '>'}
/* clang-format on */

const struct builtin_function integer_overloads[] = {
    ROWS_FOR(TYPE_INTEGER),
    ROWS_FOR(TYPE_BIGINT),
    ROWS_FOR(TYPE_SMALLINT),
    {"to_hex", .takes = {TYPE_INTEGER}, .gives = TYPE_TEXT, .evaluate = to_hexadecimal},
    {"to_hex", .takes = {TYPE_BIGINT}, .gives = TYPE_TEXT, .evaluate = to_hexadecimal},
    {0},
};
