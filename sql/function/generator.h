/* Set-returning functions. Each has a row of signatures like any other, with a generator in place of an
 * evaluator. A NULL argument gives no rows, and `open` is not called with one. */
#ifndef SQL_FUNCTION_GENERATOR_H
#define SQL_FUNCTION_GENERATOR_H

#include "sql/function/function.h"

struct generator {
    const char *column_name; /* NULL if the column is named after the function or its alias */
    bool has_key;            /* a text column called key comes first */
    size_t state_size;

    /* The arguments, the zeroed state and what this allocates last until the last row. May be NULL. */
    bool (*open)(struct arena *arena, const struct function_call *call, const struct value *arguments,
                 void *state);
    /* What this allocates lasts only for the row. It is not called again after the end. */
    bool (*next)(struct arena *arena, const struct function_call *call, void *state, struct value *row,
                 bool *has_row);
    /* About how many rows there are; may be NULL. */
    double (*estimate)(const struct function_call *call, const struct value *arguments);
};

bool generator_exists(const char *name);
/* NULL for a scalar function. */
const struct generator *generator_of(const struct function_call *call);

static inline size_t generator_width(const struct generator *generator)
{
    return generator->has_key ? 2 : 1;
}

#endif
