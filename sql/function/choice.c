/* Functions that choose among, or count, arguments of any type. */
#include "core/value/compare.h"
#include "sql/function/builtin.h"

static bool check_comparable(struct error *error, const struct function_argument *arguments,
                             struct function_call *call)
{
    (void)arguments;
    return !type_is_long(call->result) ||
           argument_refuse(error, call, 0, "42883", "of a type that can be compared");
}

/* The variant is the sign of the order that wins. */
static bool choose_extreme(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    (void)arena;
    *out = arguments[0];
    for (size_t i = 1; i < call->argument_count; i++) {
        if (arguments[i].is_null)
            continue;
        int order = out->is_null ? call->function->variant : value_compare(call->result, &arguments[i], out);
        if (order != 0 && (order > 0) == (call->function->variant > 0))
            *out = arguments[i];
    }
    return true;
}

/* The variant tells whether it is the NULLs that count. */
static bool count_nulls(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    (void)arena;
    *out = (struct value){0};
    for (size_t i = 0; i < call->argument_count; i++)
        out->integer += arguments[i].is_null == call->function->variant;
    return true;
}

#define EXTREME                                                                                              \
    .takes = {ANY_ELEMENT}, .gives = ANY_ELEMENT, .is_variadic = true, .takes_nulls = true,                  \
    .resolve = check_comparable, .evaluate = choose_extreme
#define COUNTING                                                                                             \
    .takes = {ANY_TYPE}, .gives = TYPE_INTEGER, .is_variadic = true, .takes_nulls = true,                    \
    .evaluate = count_nulls

const struct builtin_function choice_overloads[] = {
    {"greatest", EXTREME, .variant = 1},
    {"least", EXTREME, .variant = -1},
    {"num_nulls", COUNTING, .variant = true},
    {"num_nonnulls", COUNTING, .variant = false},
    {0},
};
