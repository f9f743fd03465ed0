#include "sql/exec/spread.h"

#include <math.h>

#include "core/value/arithmetic.h"
#include "core/value/numeric.h"
#include "core/value/wide.h"

static int64_t divisor_of(enum aggregate_kind kind, int64_t count)
{
    return kind == AGGREGATE_VAR_SAMP || kind == AGGREGATE_STDDEV_SAMP ? count - 1 : count;
}

static bool is_deviation(enum aggregate_kind kind)
{
    return kind == AGGREGATE_STDDEV_POP || kind == AGGREGATE_STDDEV_SAMP;
}

void spread_add(struct spread *spread, double value)
{
    double distance = value - spread->mean;
    spread->count++;
    spread->mean += distance / (double)spread->count;
    spread->squares += distance * (value - spread->mean);
}

void spread_merge(struct spread *spread, const struct spread *other)
{
    if (spread->count == 0 || other->count == 0) {
        *spread = spread->count == 0 ? *other : *spread;
        return;
    }
    double distance = other->mean - spread->mean;
    double share = (double)other->count / (double)(spread->count + other->count);
    spread->squares += other->squares + distance * distance * (double)spread->count * share;
    spread->mean += distance * share;
    spread->count += other->count;
}

bool spread_finish(struct error *error, enum aggregate_kind kind, const struct spread *spread,
                   struct value *out)
{
    int64_t divisor = divisor_of(kind, spread->count);
    *out = (struct value){.is_null = divisor <= 0};
    if (out->is_null)
        return true;
    double variance = spread->squares / (double)divisor;
    return floating_result(error, type_of(TYPE_DOUBLE), is_deviation(kind) ? sqrt(variance) : variance, out);
}

static bool subtract(struct decimal left, struct decimal right, struct decimal *out)
{
    return numeric_add(left, (struct decimal){-right.digits, right.scale}, out);
}

/* Moving an origin by d adds n * d to the sum, and d * (the old sum + the new) to the squares. */
bool exact_spread_merge(struct error *error, struct exact_spread *spread, const struct exact_spread *other)
{
    if (spread->count == 0)
        spread->origin = other->origin;
    spread->count += other->count;
    struct decimal distance;
    struct decimal sum;
    struct decimal squares;
    bool fits = subtract(other->origin, spread->origin, &distance) &&
                numeric_multiply(distance, (struct decimal){other->count, 0}, &sum) &&
                numeric_add(sum, other->sum, &sum) && numeric_add(sum, other->sum, &squares) &&
                numeric_multiply(squares, distance, &squares) &&
                numeric_add(squares, other->squares, &squares) &&
                numeric_add(spread->sum, sum, &spread->sum) &&
                numeric_add(spread->squares, squares, &spread->squares);
    return fits || error_out_of_range(error, type_of(TYPE_NUMERIC));
}

static bool is_below(struct wide left, struct wide right)
{
    return left.high != right.high ? left.high < right.high : left.low < right.low;
}

/* The nearest at the same scale: the least root whose square, plus itself, is not below the number. */
static struct decimal square_root(struct decimal number)
{
    struct wide square = wide_product(magnitude(number.digits), (uint128)decimal_power_of_ten(number.scale));
    uint128 low = 0;
    uint128 high = (uint128)decimal_power_of_ten(NUMERIC_DIGITS) - 1;
    while (low < high) {
        uint128 middle = low + (high - low) / 2;
        if (is_below(wide_product(middle, middle + 1), square))
            low = middle + 1;
        else
            high = middle;
    }
    return (struct decimal){(decimal_digits)low, number.scale};
}

bool exact_spread_finish(struct error *error, enum aggregate_kind kind, const struct exact_spread *spread,
                         struct value *out)
{
    int64_t divisor = divisor_of(kind, spread->count);
    *out = (struct value){.is_null = divisor <= 0};
    if (out->is_null)
        return true;
    struct decimal squares;
    struct decimal squared_sum;
    if (!numeric_multiply(spread->squares, (struct decimal){spread->count, 0}, &squares) ||
        !numeric_multiply(spread->sum, spread->sum, &squared_sum) ||
        !subtract(squares, squared_sum, &squares))
        return error_out_of_range(error, type_of(TYPE_NUMERIC));
    if (squares.digits <= 0)
        return true;
    struct decimal variance;
    if (!numeric_divide(squares, (struct decimal){(decimal_digits)spread->count * divisor, 0}, &variance))
        return error_out_of_range(error, type_of(TYPE_NUMERIC));
    *out = numeric_value(is_deviation(kind) ? square_root(variance) : variance);
    return true;
}
