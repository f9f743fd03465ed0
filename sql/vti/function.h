/* Registered scalar and aggregate functions, as the binder and the executor see them. */
#ifndef SQL_VTI_FUNCTION_H
#define SQL_VTI_FUNCTION_H

#include "sql/connection/connection.h"

/* Lives in the arena it was found with and needs no freeing. Its result is always nullable. */
struct user_function {
    const char *name;
    bool is_aggregate;
    bool is_deterministic;
    struct type *argument_types; /* the binder converts the arguments to these */
    size_t argument_count;
    struct type result_type;
    pdk_function callbacks;
};

/* Sets *out to NULL if this process has no function of that name. Fails only for lack of memory. */
bool user_function_find(struct arena *arena, const char *name, const struct user_function **out);

/* The bytes of the result come from `arena`. */
bool user_function_call(pdk_conn *conn, const struct user_function *function, struct arena *arena,
                        const struct value *arguments, struct value *result);

/* One group's state lives in `arena`, which must be the same in all three calls. It needs no freeing. */
void *user_aggregate_start(const struct user_function *function, struct arena *arena);
bool user_aggregate_step(pdk_conn *conn, const struct user_function *function, struct arena *arena,
                         void *state, const struct value *argument); /* skips a NULL */
bool user_aggregate_finish(pdk_conn *conn, const struct user_function *function, struct arena *arena,
                           void *state, struct value *result);

#endif
