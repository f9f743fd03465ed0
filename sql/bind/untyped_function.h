/* Registered functions that take any arguments, for languages whose functions declare no types. */
#ifndef SQL_BIND_UNTYPED_FUNCTION_H
#define SQL_BIND_UNTYPED_FUNCTION_H

#include "sql/bind/internal.h"
#include "sql/vti/function.h"

static inline bool function_is_untyped(const struct user_function *function)
{
    return function->callbacks.argument_count < 0;
}

/* A typed function as it is; of an untyped one, a copy with the types of this call. NULL on failure. */
const struct user_function *bind_fit_function(struct binder *binder, const struct user_function *function,
                                              struct bound_expr **arguments, size_t count);

#endif
