/* The operators and functions of script expressions that give NULL for a NULL argument. */
#ifndef SQL_PROGRAMS_LOAD_FUNCTIONS_H
#define SQL_PROGRAMS_LOAD_FUNCTIONS_H

#include "sql/programs/load/scalar.h"

#define MAX_ARGUMENTS 16

struct script_call {
    struct scalar *arguments; /* converted as the function's `signature` says */
    size_t count;
    uint64_t *random;
    struct scalar result;
    struct fault *fault;
};

struct script_function {
    const char *name;
    size_t min_arguments;
    size_t max_arguments;
    /* A letter for each argument, the last for all further ones: b for a boolean, i for an integer, d for
     * a double, n for integers that become doubles if one is, and a for any value. */
    const char *signature;
    bool (*apply)(struct script_call *call);
    bool has_default_seed; /* :default_seed stands in for its last argument */
};

/* NULL if there is none. */
const struct script_function *script_function_named(const char *name, size_t length);
bool script_function_call(const struct script_function *function, struct script_call *call);

#endif
