#include "sql/exec/accumulate.h"

#include <math.h>
#include <string.h>

#include "sql/vti/function.h"

#define MEAN_SCALE 0x1p-64

/* The cases that have loops of their own. */
enum quick_kind {
    QUICK_NONE,
    QUICK_COUNT,
    QUICK_SUM_INTEGER,
    QUICK_SUM_DECIMAL,
    QUICK_SUM_NUMERIC,
    QUICK_SUM_REAL,
    QUICK_MEAN_REAL,
    QUICK_MIN_INTEGER,
    QUICK_MAX_INTEGER,
    QUICK_MIN_REAL,
    QUICK_MAX_REAL,
};

static union accumulator *accumulator_in(struct value *group, size_t position)
{
    return (union accumulator *)(group + position);
}

void accumulator_start(const struct plan_aggregate *aggregate, union accumulator *accumulator)
{
    memset(accumulator, 0, sizeof *accumulator);
    if (aggregate->bound->kind == AGGREGATE_MIN || aggregate->bound->kind == AGGREGATE_MAX)
        accumulator->value.is_null = true;
}

static enum quick_kind quick_kind_of(const struct plan_aggregate *aggregate)
{
    enum aggregate_kind kind = aggregate->bound->kind;
    if (kind == AGGREGATE_COUNT_ROWS || kind == AGGREGATE_COUNT)
        return QUICK_COUNT;
    enum value_form form = type_form(aggregate->argument->type);
    if (form == FORM_DECIMAL && (kind == AGGREGATE_SUM || kind == AGGREGATE_AVG))
        return QUICK_SUM_DECIMAL;
    if (aggregate->argument->type.id == TYPE_NUMERIC && (kind == AGGREGATE_SUM || kind == AGGREGATE_AVG))
        return QUICK_SUM_NUMERIC;
    if (form != FORM_INTEGER && form != FORM_REAL)
        return QUICK_NONE;
    switch (kind) {
    case AGGREGATE_SUM:
        return form == FORM_INTEGER ? QUICK_SUM_INTEGER : QUICK_SUM_REAL;
    case AGGREGATE_AVG:
        return form == FORM_INTEGER ? QUICK_SUM_INTEGER : QUICK_MEAN_REAL;
    case AGGREGATE_MIN:
        return form == FORM_INTEGER ? QUICK_MIN_INTEGER : QUICK_MIN_REAL;
    case AGGREGATE_MAX:
        return form == FORM_INTEGER ? QUICK_MAX_INTEGER : QUICK_MAX_REAL;
    default:
        return QUICK_NONE;
    }
}

SPECIALISED bool is_better(enum quick_kind kind, const struct value *value, const struct value *best)
{
    switch (kind) {
    case QUICK_MIN_INTEGER:
        return value->integer < best->integer;
    case QUICK_MAX_INTEGER:
        return value->integer > best->integer;
    case QUICK_MIN_REAL:
        return order_of_reals(value->real, best->real) < 0;
    default:
        return order_of_reals(value->real, best->real) > 0;
    }
}

SPECIALISED void add_quickly(enum quick_kind kind, union accumulator *accumulator, const struct value *value)
{
    if (value->is_null)
        return;
    if (kind == QUICK_COUNT) {
        accumulator->value.integer++;
    } else if (kind == QUICK_SUM_INTEGER) {
        accumulator->sum.exact += value->integer;
        accumulator->sum.count++;
    } else if (kind == QUICK_SUM_REAL) {
        accumulator->sum.real += value->real;
        accumulator->sum.count++;
    } else if (kind == QUICK_MEAN_REAL) {
        accumulator->mean.sum += value->real;
        accumulator->mean.scaled_sum += value->real * MEAN_SCALE;
        accumulator->mean.count++;
    } else if (accumulator->value.is_null || is_better(kind, value, &accumulator->value)) {
        accumulator->value = *value;
    }
}

SPECIALISED void add_all_quickly(enum quick_kind kind, size_t position, struct value *const *groups,
                                 bool is_one_group, struct vector values, size_t count)
{
    if (!is_one_group && kind == QUICK_COUNT && values.stride == 0) {
        for (size_t i = 0; !values.values->is_null && i < count; i++)
            groups[i][position].integer++;
        return;
    }
    if (!is_one_group) {
        for (size_t i = 0; i < count; i++)
            add_quickly(kind, accumulator_in(groups[i], position), vector_at(values, i));
        return;
    }
    union accumulator total = *accumulator_in(groups[0], position);
    if (kind == QUICK_COUNT && values.stride == 0) {
        total.value.integer += values.values->is_null ? 0 : (int64_t)count;
    } else {
        for (size_t i = 0; i < count; i++)
            add_quickly(kind, &total, vector_at(values, i));
    }
    *accumulator_in(groups[0], position) = total;
}

/* False if a sum passes 128 bits. */
static bool add_all_decimals(size_t position, struct value *const *groups, bool is_one_group,
                             struct vector values, size_t count)
{
    bool overflows = false;
    struct sum total = is_one_group ? accumulator_in(groups[0], position)->sum : (struct sum){0};
    for (size_t i = 0; i < count; i++) {
        const struct value *value = vector_at(values, i);
        if (value->is_null)
            continue;
        if (is_one_group) {
            overflows |= __builtin_add_overflow(total.exact, value->decimal, &total.exact);
            total.count++;
        } else {
            struct sum *sum = &accumulator_in(groups[i], position)->sum;
            overflows |= __builtin_add_overflow(sum->exact, value->decimal, &sum->exact);
            sum->count++;
        }
    }
    if (is_one_group)
        accumulator_in(groups[0], position)->sum = total;
    return !overflows;
}

static bool add_all_numerics(const struct accumulation *accumulation, struct value *const *groups,
                             bool is_one_group, struct vector values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct value *value = vector_at(values, i);
        struct sum *sum = &accumulator_in(groups[is_one_group ? 0 : i], accumulation->position)->sum;
        if (!value->is_null && !sum_add_alike(sum, value) &&
            !sum_add(accumulation->program->error, sum, accumulation->aggregate->argument->type, value))
            return false;
    }
    return true;
}

static bool add_to_extreme(const struct accumulation *accumulation, struct value *best,
                           const struct value *value)
{
    const struct plan_aggregate *aggregate = accumulation->aggregate;
    struct type type = aggregate->argument->type;
    int wanted = aggregate->bound->kind == AGGREGATE_MIN ? -1 : 1;
    if (!best->is_null && order_of_integers(value_compare(type, value, best), 0) != wanted)
        return true;

    /* A record's bytes outlast the groups. Others are copied, over the last copy if they fit. */
    bool needs_copy = type_has_bytes(type) && aggregate->argument->kind != TERM_FIELD;
    if (needs_copy && !best->is_null && value->length > 0 && value->length <= best->length) {
        memcpy((char *)best->bytes, value->bytes, value->length);
        best->length = value->length;
        return true;
    }
    *best = *value;
    return !needs_copy || value_keep(accumulation->arena, type, best);
}

static void add_to_spread(struct spread *spread, double value)
{
    double distance = value - spread->mean;
    spread->count++;
    spread->mean += distance / (double)spread->count;
    spread->squares += distance * (value - spread->mean);
}

static bool start_user_state(const struct accumulation *accumulation, union accumulator *accumulator)
{
    if (!accumulator->user_state)
        accumulator->user_state =
            user_aggregate_start(accumulation->aggregate->bound->user_function, accumulation->arena);
    return accumulator->user_state != NULL;
}

static bool add_in_general(const struct accumulation *accumulation, union accumulator *accumulator,
                           const struct value *value)
{
    struct program *program = accumulation->program;
    const struct plan_aggregate *aggregate = accumulation->aggregate;
    switch (aggregate->bound->kind) {
    case AGGREGATE_SUM:
    case AGGREGATE_AVG:
        return sum_add(program->error, &accumulator->sum, aggregate->argument->type, value);
    case AGGREGATE_MIN:
    case AGGREGATE_MAX:
        return add_to_extreme(accumulation, &accumulator->value, value);
    case AGGREGATE_USER:
        return start_user_state(accumulation, accumulator) &&
               user_aggregate_step(program->execution->connection->handle, aggregate->bound->user_function,
                                   accumulation->arena, accumulator->user_state, value);
    default:
        add_to_spread(&accumulator->spread, value->real);
        return true;
    }
}

bool accumulate(const struct accumulation *accumulation, struct value *const *groups, bool is_one_group,
                struct vector values, size_t count)
{
    size_t position = accumulation->position;
    switch (quick_kind_of(accumulation->aggregate)) {
    case QUICK_COUNT:
        add_all_quickly(QUICK_COUNT, position, groups, is_one_group, values, count);
        return true;
    case QUICK_SUM_INTEGER:
        add_all_quickly(QUICK_SUM_INTEGER, position, groups, is_one_group, values, count);
        return true;
    case QUICK_SUM_DECIMAL:
        return add_all_decimals(position, groups, is_one_group, values, count) ||
               error_out_of_range(accumulation->program->error, accumulation->aggregate->bound->result->type);
    case QUICK_SUM_NUMERIC:
        return add_all_numerics(accumulation, groups, is_one_group, values, count);
    case QUICK_SUM_REAL:
        add_all_quickly(QUICK_SUM_REAL, position, groups, is_one_group, values, count);
        return true;
    case QUICK_MEAN_REAL:
        add_all_quickly(QUICK_MEAN_REAL, position, groups, is_one_group, values, count);
        return true;
    case QUICK_MIN_INTEGER:
        add_all_quickly(QUICK_MIN_INTEGER, position, groups, is_one_group, values, count);
        return true;
    case QUICK_MAX_INTEGER:
        add_all_quickly(QUICK_MAX_INTEGER, position, groups, is_one_group, values, count);
        return true;
    case QUICK_MIN_REAL:
        add_all_quickly(QUICK_MIN_REAL, position, groups, is_one_group, values, count);
        return true;
    case QUICK_MAX_REAL:
        add_all_quickly(QUICK_MAX_REAL, position, groups, is_one_group, values, count);
        return true;
    default:
        break;
    }
    for (size_t i = 0; i < count; i++) {
        const struct value *value = vector_at(values, i);
        if (!value->is_null &&
            !add_in_general(accumulation, accumulator_in(groups[is_one_group ? 0 : i], position), value))
            return false;
    }
    return true;
}

static bool finish_real_mean(struct error *error, struct type type, const struct real_mean *mean,
                             struct value *out)
{
    *out = (struct value){.is_null = mean->count == 0};
    if (out->is_null)
        return true;
    double count = (double)mean->count;
    return floating_result(
        error, type, isfinite(mean->sum) ? mean->sum / count : mean->scaled_sum / count / MEAN_SCALE, out);
}

static bool finish_spread(struct error *error, enum aggregate_kind kind, const struct spread *spread,
                          struct value *out)
{
    bool is_sample = kind == AGGREGATE_VAR_SAMP || kind == AGGREGATE_STDDEV_SAMP;
    int64_t divisor = spread->count - (is_sample ? 1 : 0);
    *out = (struct value){.is_null = divisor <= 0};
    if (out->is_null)
        return true;
    double variance = spread->squares / (double)divisor;
    bool is_deviation = kind == AGGREGATE_STDDEV_POP || kind == AGGREGATE_STDDEV_SAMP;
    return floating_result(error, type_of(TYPE_DOUBLE), is_deviation ? sqrt(variance) : variance, out);
}

bool accumulator_finish(const struct accumulation *accumulation, struct value *group)
{
    struct program *program = accumulation->program;
    const struct plan_aggregate *aggregate = accumulation->aggregate;
    union accumulator state = *accumulator_in(group, accumulation->position);
    struct value *out = &group[accumulation->position];
    switch (aggregate->bound->kind) {
    case AGGREGATE_COUNT_ROWS:
    case AGGREGATE_COUNT:
        return integer_fits(aggregate->bound->result->type, out->integer) ||
               error_out_of_range(program->error, aggregate->bound->result->type);
    case AGGREGATE_MIN:
    case AGGREGATE_MAX:
        return true;
    case AGGREGATE_SUM:
        return sum_total(program->error, &state.sum, aggregate->argument->type, out);
    case AGGREGATE_AVG:
        if (type_is_floating(aggregate->argument->type))
            return finish_real_mean(program->error, aggregate->argument->type, &state.mean, out);
        return sum_average(program->error, &state.sum, aggregate->argument->type, out);
    case AGGREGATE_USER:
        return start_user_state(accumulation, &state) &&
               user_aggregate_finish(program->execution->connection->handle, aggregate->bound->user_function,
                                     accumulation->arena, state.user_state, out);
    default:
        return finish_spread(program->error, aggregate->bound->kind, &state.spread, out);
    }
}
