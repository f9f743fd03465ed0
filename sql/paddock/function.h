/* Scalar and aggregate functions written in C. Include <paddock.h>, not this file.
 *
 * Functions are registered for the whole process, and their callbacks may run on several threads at
 * once. Every process that runs a view, trigger or constraint that calls one must register it. */
#ifndef PADDOCK_FUNCTION_H
#define PADDOCK_FUNCTION_H

PDK_BEGIN_API

#define PDK_MAX_ARGUMENTS 90

/* Set `call` for a scalar function, or `step` and `finish` for an aggregate. */
typedef struct {
    size_t size;      /* sizeof(pdk_function), so that the struct can grow */
    const char *name; /* folded to upper case, like a name in SQL; a built-in function comes first */
    void *context;

    int argument_count;             /* an aggregate has one; -1 takes any, unconverted */
    const pdk_type *argument_types; /* arguments are converted to these */
    pdk_type result_type;
    bool is_deterministic;      /* equal arguments give equal results, and a call has no effect */
    bool is_null_on_null_input; /* a NULL argument gives NULL without a call */

    /* Sets value 0 of `result`. */
    pdk_status (*call)(pdk_call *call, const pdk_values *arguments, pdk_values *result);

    /* Each group has `state_size` zeroed bytes; take more with pdk_allocate(). `step` is not called
     * for a NULL, and `finish` is called for an empty group too, but not after a failure. */
    size_t state_size;
    pdk_status (*step)(pdk_call *call, void *state, const pdk_values *arguments);
    pdk_status (*finish)(pdk_call *call, void *state, pdk_values *result);
} pdk_function;

/* Copies the description. Fails if it is incomplete or its name is taken, and then points *why, unless
 * `why` is NULL, at a constant message. */
pdk_status pdk_register_function(const pdk_function *function, const char **why);

/* Statements that use it are recompiled at their next execution. Those that are running or have a
 * result set open go on calling it. Fails if there is no such function. */
pdk_status pdk_unregister_function(const char *name);

PDK_END_API

#endif
