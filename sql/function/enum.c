/* The functions that list the labels of an enum. Only the type of the first argument counts for most. */
#include "core/value/enum.h"

#include "core/value/array.h"
#include "sql/function/builtin.h"

static bool give_same_enum(struct error *error, const struct function_argument *arguments,
                           struct function_call *call)
{
    struct type type = arguments[arguments[0].type.id == TYPE_ENUM ? 0 : call->argument_count - 1].type;
    for (size_t i = 0; i < call->argument_count; i++) {
        if (type.id != TYPE_ENUM ||
            (arguments[i].type.id == TYPE_ENUM && !type_equal(arguments[i].type, type)))
            return error_raise(error, "42883", "%s needs values of one enum, such as NULL::name", call->name);
        call->argument_types[i] = type;
    }
    call->result.length = type.length;
    return true;
}

/* The variant tells whether it is the last. */
static bool get_end(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    (void)arguments;
    const struct cached_enum *known = enum_find(arena->error, call->result);
    if (!known)
        return false;
    if (known->labels.count == 0)
        return error_raise(arena->error, "55000", "the enum %s has no labels", known->name);
    size_t position = call->function->variant ? known->labels.count - 1 : 0;
    *out = (struct value){.integer = known->labels.items[position].rank};
    return true;
}

static bool get_range(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    const struct cached_enum *known = enum_find(arena->error, call->result);
    if (!known)
        return false;
    bool has_bounds = call->argument_count == 2;
    int64_t low = has_bounds && !arguments[0].is_null ? arguments[0].integer : INT64_MIN;
    int64_t high = has_bounds && !arguments[1].is_null ? arguments[1].integer : INT64_MAX;
    struct array_builder builder = array_start(arena, call->result);
    for (size_t i = 0; i < known->labels.count; i++) {
        int64_t rank = known->labels.items[i].rank;
        if (rank >= low && rank <= high)
            array_add(&builder, &(struct value){.integer = rank});
    }
    return array_finish(&builder, out);
}

#define LISTING .takes_nulls = true, .is_stable = true, .resolve = give_same_enum

const struct builtin_function enum_overloads[] = {
    {"enum_first", .takes = {TYPE_ENUM}, .gives = TYPE_ENUM, LISTING, .evaluate = get_end, .variant = false},
    {"enum_last", .takes = {TYPE_ENUM}, .gives = TYPE_ENUM, LISTING, .evaluate = get_end, .variant = true},
    {"enum_range", .takes = {TYPE_ENUM, TYPE_ENUM}, .optional = 1, .gives = ARRAY_OF(TYPE_ENUM), LISTING,
     .evaluate = get_range},
    {0},
};
