/* The running state of aggregate functions. A group's state for one aggregate is kept in the very
 * place that its result will take. */
#ifndef SQL_EXEC_ACCUMULATE_H
#define SQL_EXEC_ACCUMULATE_H

#include "sql/exec/vector.h"

/* Welford's method, which does not lose the variance of large numbers. */
struct spread {
    double mean;
    double squares;
    int64_t count;
};

/* AVG of floating values. The scaled sum takes over if the plain one overflows. */
struct real_mean {
    double sum;
    double scaled_sum;
    int64_t count;
};

union accumulator {
    struct value value; /* COUNT, MIN and MAX; and every result */
    struct sum sum;
    struct real_mean mean;
    struct spread spread;
    void *user_state; /* NULL until the first value */
};

_Static_assert(sizeof(union accumulator) == sizeof(struct value), "a group is an array of values");

/* One aggregate of a grouping. */
struct accumulation {
    struct program *program;
    const struct plan_aggregate *aggregate;
    struct arena *arena; /* lasts as long as the groups */
    size_t position;     /* of its accumulator in a group */
};

void accumulator_start(const struct plan_aggregate *aggregate, union accumulator *accumulator);

/* Adds value i to groups[i], or, with `is_one_group`, all of them to groups[0]. */
bool accumulate(const struct accumulation *accumulation, struct value *const *groups, bool is_one_group,
                struct vector values, size_t count);

/* Replaces the group's accumulator by its result. */
bool accumulator_finish(const struct accumulation *accumulation, struct value *group);

#endif
