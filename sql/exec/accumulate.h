/* The running state of aggregate functions. A group's state for one aggregate is kept in the very
 * place that its result will take. */
#ifndef SQL_EXEC_ACCUMULATE_H
#define SQL_EXEC_ACCUMULATE_H

#include "sql/exec/spread.h"
#include "sql/exec/vector.h"

/* AVG of floating values. The scaled sum takes over if the plain one overflows. */
struct real_mean {
    double sum;
    double scaled_sum;
    int64_t count;
};

union accumulator {
    struct value value; /* of those that keep just one value; and every result */
    struct sum sum;
    struct real_mean mean;
    struct spread spread;
    /* These are NULL until the first value. */
    struct exact_spread *exact_spread;
    const struct gathered_row *last_row;
    void *user_state;
};

_Static_assert(sizeof(union accumulator) == sizeof(struct value), "a group is an array of values");

/* One aggregate of a grouping. */
struct accumulation {
    struct program *program;
    const struct plan_aggregate *aggregate;
    struct arena *arena; /* lasts as long as the groups */
    size_t position;     /* of its accumulator in a group */
    bool values_last;    /* as long as the groups, and so need no copy */
};

void accumulator_start(const struct plan_aggregate *aggregate, union accumulator *accumulator);

/* Adds value i to groups[i], or, with `is_one_group`, all of them to groups[0]. */
bool accumulate(const struct accumulation *accumulation, struct value *const *groups, bool is_one_group,
                struct vector values, size_t count);

/* Whether two of its accumulators can be made one. */
bool aggregate_can_merge(const struct plan_aggregate *aggregate);
bool accumulator_merge(const struct accumulation *accumulation, struct value *group, struct value *other);

/* Replaces the group's accumulator by its result. */
bool accumulator_finish(const struct accumulation *accumulation, struct value *group);

/* gather.c. The value that an aggregate_gathers_rows() takes stands for all the inputs of a row. */

/* Keeps those of the current row in `arena`, and uses the scratch arena. NULL if FILTER drops the row. */
bool gather_evaluate(struct program *program, const struct plan_aggregate *aggregate, struct arena *arena,
                     struct value *out);

static inline const struct value *gathered_inputs(const struct value *row)
{
    return (const struct value *)(const void *)row->bytes;
}

bool gather_add(const struct accumulation *accumulation, union accumulator *accumulator,
                const struct value *row);
/* The rows up to `last`, after ORDER BY and DISTINCT, in the scratch arena. */
const struct value **gather_list(const struct accumulation *accumulation, const struct gathered_row *last,
                                 size_t *count);

#endif
