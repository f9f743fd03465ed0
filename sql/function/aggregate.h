/* The aggregates and window functions, as rows with signatures. The executor runs them by their kind. */
#ifndef SQL_FUNCTION_AGGREGATE_H
#define SQL_FUNCTION_AGGREGATE_H

#include "sql/function/function.h"

/* Unless it says otherwise, each takes one argument and passes over NULL. */
enum aggregate_kind {
    AGGREGATE_COUNT_ROWS, /* no argument */
    AGGREGATE_COUNT,
    AGGREGATE_SUM,
    AGGREGATE_AVG, /* an integer result is truncated; the running sum must not overflow */
    AGGREGATE_MIN,
    AGGREGATE_MAX,
    AGGREGATE_VAR_POP, /* these four take and give DOUBLE, or else NUMERIC */
    AGGREGATE_VAR_SAMP,
    AGGREGATE_STDDEV_POP,
    AGGREGATE_STDDEV_SAMP,
    AGGREGATE_BIT_AND,
    AGGREGATE_BIT_OR,
    AGGREGATE_BIT_XOR,
    AGGREGATE_ANY_VALUE, /* stands for a column that a grouped primary key determines */
    AGGREGATE_USER,
    AGGREGATE_GATHER,   /* its function is given the arguments of all rows at once, NULLs too */
    AGGREGATE_GROUPING, /* GROUPING(), which has one value for each grouping set */
};

enum window_function {
    WINDOW_ROW_NUMBER, /* the first three are a window's numbers, which need no look ahead */
    WINDOW_RANK,
    WINDOW_DENSE_RANK,
    WINDOW_PERCENT_RANK,
    WINDOW_CUME_DIST,
    WINDOW_NTILE,
    WINDOW_LAG,
    WINDOW_LEAD,
    WINDOW_FIRST_VALUE, /* from here on, the frame matters */
    WINDOW_LAST_VALUE,
    WINDOW_NTH_VALUE,
    WINDOW_AGGREGATE,
};

#define WINDOW_NUMBER_COUNT (WINDOW_DENSE_RANK + 1)

/* For overload_resolve_among(). */
extern const struct builtin_function *const aggregate_functions;
extern const struct builtin_function *const window_functions;

enum aggregate_kind aggregate_kind_of(const struct function_call *call);
enum window_function window_function_of(const struct function_call *call);

/* The result of an AGGREGATE_GATHER for one or more rows of arguments. */
bool aggregate_rows(struct arena *arena, const struct function_call *call, const struct value *const *rows,
                    size_t count, struct value *out);

/* ordered_sets.c */

bool aggregate_is_ordered_set(const struct function_call *call);

typedef bool gatherer(struct arena *arena, const struct function_call *call, const struct value *const *rows,
                      size_t count, struct value *out);
gatherer gather_continuous_percentile;
gatherer gather_discrete_percentile;
gatherer gather_mode;

#endif
