/* The aggregates of WITHIN GROUP. Their rows come sorted by the last argument, and those where it is NULL do
 * not count. */
#include <math.h>

#include "core/value/compare.h"
#include "core/value/convert.h"
#include "sql/function/aggregate.h"
#include "sql/function/builtin.h"

struct sorted {
    const struct value *const *rows;
    size_t count;
};

static struct sorted without_nulls(const struct value *const *rows, size_t count, size_t position)
{
    for (; count > 0 && rows[0][position].is_null; count--)
        rows++;
    while (count > 0 && rows[count - 1][position].is_null)
        count--;
    return (struct sorted){rows, count};
}

/* Leaves no rows if the answer is NULL. */
static bool read_fraction(struct error *error, const struct value *const *rows, size_t count,
                          struct sorted *sorted, double *fraction)
{
    *sorted = without_nulls(rows, rows[0][0].is_null ? 0 : count, 1);
    *fraction = rows[0][0].is_null ? 0 : rows[0][0].real;
    for (size_t i = 1; i < count; i++) {
        if (!value_identical(type_of(TYPE_DOUBLE), &rows[i][0], &rows[0][0]))
            return error_raise(error, "42803", "a percentile must be the same for all the rows of a group");
    }
    return (*fraction >= 0 && *fraction <= 1) ||
           error_raise(error, "22003", "a percentile must be from 0 to 1");
}

bool gather_discrete_percentile(struct arena *arena, const struct function_call *call,
                                const struct value *const *rows, size_t count, struct value *out)
{
    struct sorted sorted;
    double fraction = 0;
    if (!read_fraction(arena->error, rows, count, &sorted, &fraction))
        return false;
    size_t rank = (size_t)ceil(fraction * (double)sorted.count);
    *out = sorted.count > 0 ? sorted.rows[rank > 0 ? rank - 1 : 0][1] : (struct value){.is_null = true};
    return value_keep(arena, call->result, out);
}

bool gather_continuous_percentile(struct arena *arena, const struct function_call *call,
                                  const struct value *const *rows, size_t count, struct value *out)
{
    (void)call;
    struct sorted sorted;
    double fraction = 0;
    if (!read_fraction(arena->error, rows, count, &sorted, &fraction))
        return false;
    *out = (struct value){.is_null = sorted.count == 0};
    if (out->is_null)
        return true;
    double place = fraction * (double)(sorted.count - 1);
    size_t below = (size_t)place;
    out->real = sorted.rows[below][1].real;
    if (place > (double)below)
        out->real += (place - (double)below) * (sorted.rows[below + 1][1].real - out->real);
    return true;
}

bool gather_mode(struct arena *arena, const struct function_call *call, const struct value *const *rows,
                 size_t count, struct value *out)
{
    struct sorted sorted = without_nulls(rows, count, 0);
    size_t longest = 0;
    *out = (struct value){.is_null = true};
    for (size_t start = 0, end = 0; start < sorted.count; start = end) {
        while (end < sorted.count && value_compare(call->result, sorted.rows[start], sorted.rows[end]) == 0)
            end++;
        if (end - start > longest) {
            longest = end - start;
            *out = *sorted.rows[start];
        }
    }
    return value_keep(arena, call->result, out);
}

bool aggregate_is_ordered_set(const struct function_call *call)
{
    gatherer *gather = call->function->gather;
    return gather == gather_continuous_percentile || gather == gather_discrete_percentile ||
           gather == gather_mode;
}
