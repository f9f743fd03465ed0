#include "sql/vti/function.h"

#include "sql/vti/invoke.h"

static pdk_call function_call(pdk_conn *conn, const struct user_function *function, struct arena *arena)
{
    connection_shield_thread(conn);
    return (pdk_call){.conn = conn, .arena = arena, .scratch = arena, .context = function->callbacks.context};
}

static bool succeeded(pdk_call *call, const struct user_function *function, pdk_status status)
{
    if (status != PDK_ERROR && !call->has_failed)
        return true;
    return call_explain_failure(call, "function", function->name, false);
}

static bool has_null(const struct value *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (values[i].is_null)
            return true;
    }
    return false;
}

static pdk_values result_to_set(pdk_call *call, const struct user_function *function, struct value *result)
{
    *result = (struct value){.is_null = true};
    return (pdk_values){.call = call, .types = &function->result_type, .items = result, .count = 1};
}

bool user_function_call(pdk_conn *conn, const struct user_function *function, struct arena *arena,
                        const struct value *arguments, struct value *result)
{
    struct value value = {.is_null = true}; /* `result` may be one of the arguments */
    if (!function->callbacks.is_null_on_null_input || !has_null(arguments, function->argument_count)) {
        pdk_call call = function_call(conn, function, arena);
        pdk_values input =
            values_to_read(&call, function->argument_types, arguments, function->argument_count);
        pdk_values output = result_to_set(&call, function, &value);
        if (!succeeded(&call, function, function->callbacks.call(&call, &input, &output)))
            return false;
    }
    *result = value;
    return true;
}

void *user_aggregate_start(const struct user_function *function, struct arena *arena)
{
    size_t size = function->callbacks.state_size;
    return arena_allocate_zeroed(arena, 1, size > 0 ? size : 1);
}

bool user_aggregate_step(pdk_conn *conn, const struct user_function *function, struct arena *arena,
                         void *state, const struct value *argument)
{
    if (argument->is_null)
        return true;
    /* What the callback only reads must not pile up in the groups' arena. */
    pdk_call call = function_call(conn, function, arena);
    call.scratch = &conn->state.scratch;
    struct arena_mark mark = arena_mark(call.scratch);
    pdk_values input = values_to_read(&call, function->argument_types, argument, 1);
    pdk_status status = function->callbacks.step(&call, state, &input);
    arena_rewind(call.scratch, mark);
    return succeeded(&call, function, status);
}

bool user_aggregate_finish(pdk_conn *conn, const struct user_function *function, struct arena *arena,
                           void *state, struct value *result)
{
    pdk_call call = function_call(conn, function, arena);
    pdk_values output = result_to_set(&call, function, result);
    return succeeded(&call, function, function->callbacks.finish(&call, state, &output));
}
