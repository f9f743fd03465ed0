#include "sql/bind/untyped_function.h"

/* A result need not fit where its argument did. */
static struct type widest_of_kind(struct type type)
{
    if (type_is_integer(type))
        return type_of(TYPE_BIGINT);
    if (type_is_exact(type))
        return type_of(TYPE_NUMERIC);
    if (type_is_floating(type))
        return type_of(TYPE_DOUBLE);
    if (type_is_text(type) || type_has_labels(type))
        return type_of(TYPE_TEXT);
    return type_is_binary(type) ? type_of(TYPE_BYTEA) : type_unlimited(type);
}

const struct user_function *bind_fit_function(struct binder *binder, const struct user_function *function,
                                              struct bound_expr **arguments, size_t count)
{
    if (!function_is_untyped(function))
        return function;
    struct user_function *fitted = arena_copy(binder->arena, function, sizeof *function);
    struct type *types = ARENA_ARRAY(binder->arena, struct type, count + 1);
    if (!fitted || !types)
        return NULL;

    for (size_t i = 0; i < count; i++) {
        if (!bind_settle_as(binder, arguments[i], type_of(TYPE_TEXT), PARAMETER_ARGUMENT))
            return NULL;
        types[i] = arguments[i]->type;
    }
    fitted->argument_types = types;
    fitted->argument_count = count;
    if (fitted->result_type.id == TYPE_UNKNOWN)
        fitted->result_type = count > 0 ? widest_of_kind(types[0]) : type_of(TYPE_TEXT);
    return fitted;
}
