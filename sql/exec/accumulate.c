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

static bool is_bitwise(enum aggregate_kind kind)
{
    return kind == AGGREGATE_BIT_AND || kind == AGGREGATE_BIT_OR || kind == AGGREGATE_BIT_XOR;
}

/* Its state is its result so far. */
static bool keeps_one_value(enum aggregate_kind kind)
{
    return kind == AGGREGATE_MIN || kind == AGGREGATE_MAX || kind == AGGREGATE_ANY_VALUE || is_bitwise(kind);
}

static bool has_exact_result(const struct plan_aggregate *aggregate)
{
    return aggregate->bound->result->type.id == TYPE_NUMERIC;
}

void accumulator_start(const struct plan_aggregate *aggregate, union accumulator *accumulator)
{
    memset(accumulator, 0, sizeof *accumulator);
    if (keeps_one_value(aggregate->bound->kind))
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

/* Adds from `next` on for as long as sum_add_at_scale() does, with the sum in registers. Returns where it
 * stopped. */
static size_t add_run_of_numerics(struct sum *sum, struct vector values, size_t next, size_t end)
{
    struct sum total = *sum;
    const uint8_t scale = (uint8_t)total.scale;
    for (; next < end; next++) {
        const struct value *value = vector_at(values, next);
        if (!value->is_null && !sum_add_at_scale(&total, scale, value))
            break;
    }
    *sum = total;
    return next;
}

SPECIALISED bool add_all_numerics(const struct accumulation *accumulation, struct value *const *groups,
                                  bool is_one_group, struct vector values, size_t count)
{
    const size_t position = accumulation->position;
    for (size_t i = 0; i < count; i++) {
        struct sum *sum = &accumulator_in(groups[is_one_group ? 0 : i], position)->sum;
        if (is_one_group)
            i = add_run_of_numerics(sum, values, i, count - 1);
        const struct value *value = vector_at(values, i);
        if (!value->is_null && !sum_add_at_scale(sum, (uint8_t)sum->scale, value) &&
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
    if (!best->is_null && (aggregate->bound->kind == AGGREGATE_ANY_VALUE ||
                           order_of_integers(value_compare(type, value, best), 0) != wanted))
        return true;

    /* A record's bytes outlast the groups. Others are copied, over the last copy if they fit. */
    bool needs_copy =
        type_has_bytes(type) && aggregate->argument->kind != TERM_FIELD && !accumulation->values_last;
    if (needs_copy && !best->is_null && value->length > 0 && value->length <= best->length) {
        memcpy((char *)best->bytes, value->bytes, value->length);
        best->length = value->length;
        return true;
    }
    *best = *value;
    return !needs_copy || value_keep(accumulation->arena, type, best);
}

static void add_bits(enum aggregate_kind kind, struct value *bits, const struct value *value)
{
    if (bits->is_null)
        *bits = *value;
    else if (kind == AGGREGATE_BIT_AND)
        bits->integer &= value->integer;
    else if (kind == AGGREGATE_BIT_OR)
        bits->integer |= value->integer;
    else
        bits->integer ^= value->integer;
}

static bool add_to_exact_spread(const struct accumulation *accumulation, union accumulator *accumulator,
                                const struct exact_spread *added)
{
    if (!accumulator->exact_spread)
        accumulator->exact_spread = ARENA_NEW(accumulation->arena, struct exact_spread);
    return accumulator->exact_spread &&
           exact_spread_merge(accumulation->program->error, accumulator->exact_spread, added);
}

static bool start_user_state(const struct accumulation *accumulation, union accumulator *accumulator)
{
    if (!accumulator->user_state)
        accumulator->user_state =
            user_aggregate_start(accumulation->aggregate->bound->user_function, accumulation->arena);
    return accumulator->user_state != NULL;
}

static bool add_to_user_state(const struct accumulation *accumulation, union accumulator *accumulator,
                              const struct value *value)
{
    return start_user_state(accumulation, accumulator) &&
           user_aggregate_step(accumulation->program->execution->connection->handle,
                               accumulation->aggregate->bound->user_function, accumulation->arena,
                               accumulator->user_state, value);
}

static bool add_in_general(const struct accumulation *accumulation, union accumulator *accumulator,
                           const struct value *value)
{
    const struct plan_aggregate *aggregate = accumulation->aggregate;
    if (aggregate_gathers_rows(aggregate->bound))
        return gather_add(accumulation, accumulator, value);
    switch (aggregate->bound->kind) {
    case AGGREGATE_SUM:
    case AGGREGATE_AVG:
        return sum_add(accumulation->program->error, &accumulator->sum, aggregate->argument->type, value);
    case AGGREGATE_MIN:
    case AGGREGATE_MAX:
    case AGGREGATE_ANY_VALUE:
        return add_to_extreme(accumulation, &accumulator->value, value);
    case AGGREGATE_BIT_AND:
    case AGGREGATE_BIT_OR:
    case AGGREGATE_BIT_XOR:
        add_bits(aggregate->bound->kind, &accumulator->value, value);
        return true;
    case AGGREGATE_USER:
        return add_to_user_state(accumulation, accumulator, value);
    default:
        break;
    }
    if (has_exact_result(aggregate)) {
        struct exact_spread one = {.origin = decimal_of(aggregate->argument->type, value), .count = 1};
        return add_to_exact_spread(accumulation, accumulator, &one);
    }
    spread_add(&accumulator->spread, value->real);
    return true;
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
        return is_one_group ? add_all_numerics(accumulation, groups, true, values, count)
                            : add_all_numerics(accumulation, groups, false, values, count);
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

bool aggregate_can_merge(const struct plan_aggregate *aggregate)
{
    return aggregate->bound->kind != AGGREGATE_USER && aggregate->bound->kind != AGGREGATE_GATHER;
}

static bool merge_sums(const struct accumulation *accumulation, union accumulator *total,
                       const union accumulator *other)
{
    struct type type = accumulation->aggregate->argument->type;
    if (other->sum.count == 0)
        return true;
    if (type_is_floating(type)) {
        total->mean.sum += other->mean.sum;
        total->mean.scaled_sum += other->mean.scaled_sum;
        total->mean.count += other->mean.count;
        return true;
    }
    /* The other sum is added as one value. Integers have 128 bits by now, as a DECIMAL has. */
    struct value sum = {.decimal = other->sum.exact, .scale = (uint8_t)other->sum.scale};
    total->sum.count += (int64_t)other->sum.numeric_count - 1;
    return sum_add(accumulation->program->error, &total->sum,
                   type_is_integer(type) ? type_decimal(DECIMAL_MAX_PRECISION, 0) : type, &sum);
}

bool accumulator_merge(const struct accumulation *accumulation, struct value *group, struct value *other)
{
    enum aggregate_kind kind = accumulation->aggregate->bound->kind;
    union accumulator *total = accumulator_in(group, accumulation->position);
    const union accumulator *added = accumulator_in(other, accumulation->position);
    if (keeps_one_value(kind))
        return added->value.is_null || add_in_general(accumulation, total, &added->value);
    if (kind == AGGREGATE_SUM || kind == AGGREGATE_AVG)
        return merge_sums(accumulation, total, added);
    if (kind == AGGREGATE_COUNT_ROWS || kind == AGGREGATE_COUNT)
        total->value.integer += added->value.integer;
    else if (!has_exact_result(accumulation->aggregate))
        spread_merge(&total->spread, &added->spread);
    else if (added->exact_spread)
        return add_to_exact_spread(accumulation, total, added->exact_spread);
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

static bool finish_user_state(const struct accumulation *accumulation, union accumulator *state,
                              struct value *out)
{
    return start_user_state(accumulation, state) &&
           user_aggregate_finish(accumulation->program->execution->connection->handle,
                                 accumulation->aggregate->bound->user_function, accumulation->arena,
                                 state->user_state, out);
}

static bool finish_rows(const struct accumulation *accumulation, const struct value *const *rows,
                        size_t count, struct value *out)
{
    const struct bound_aggregate *bound = accumulation->aggregate->bound;
    *out = (struct value){.is_null = true};
    if (bound->kind == AGGREGATE_GATHER)
        return count == 0 || aggregate_rows(accumulation->arena, bound->function, rows, count, out);
    union accumulator state = {.user_state = NULL};
    for (size_t i = 0; i < count; i++) {
        if (!rows[i]->is_null && !add_to_user_state(accumulation, &state, rows[i]))
            return false;
    }
    return finish_user_state(accumulation, &state, out);
}

static bool finish_gathered(const struct accumulation *accumulation, const struct gathered_row *last,
                            struct value *out)
{
    struct arena_mark mark = arena_mark(&accumulation->program->scratch);
    size_t count = 0;
    const struct value **rows = gather_list(accumulation, last, &count);
    if (!rows || !finish_rows(accumulation, rows, count, out))
        return false;
    arena_rewind(&accumulation->program->scratch, mark);
    return program_step(accumulation->program);
}

/* A sum is held alike for all the types of a family, so the result's tells how to finish it. */
static struct type summed_type(const struct plan_aggregate *aggregate)
{
    return aggregate->argument->type.id == TYPE_DECIMAL ? aggregate->argument->type
                                                        : aggregate->bound->result->type;
}

bool accumulator_finish(const struct accumulation *accumulation, struct value *group)
{
    struct error *error = accumulation->program->error;
    const struct plan_aggregate *aggregate = accumulation->aggregate;
    enum aggregate_kind kind = aggregate->bound->kind;
    union accumulator state = *accumulator_in(group, accumulation->position);
    struct value *out = &group[accumulation->position];
    if (keeps_one_value(kind))
        return true;
    if (aggregate_gathers_rows(aggregate->bound))
        return finish_gathered(accumulation, state.last_row, out);
    switch (kind) {
    case AGGREGATE_COUNT_ROWS:
    case AGGREGATE_COUNT:
    case AGGREGATE_GROUPING:
        return integer_fits(aggregate->bound->result->type, out->integer) ||
               error_out_of_range(error, aggregate->bound->result->type);
    case AGGREGATE_SUM:
        return sum_total(error, &state.sum, summed_type(aggregate), out);
    case AGGREGATE_AVG:
        if (type_is_floating(aggregate->argument->type))
            return finish_real_mean(error, summed_type(aggregate), &state.mean, out);
        return sum_average(error, &state.sum, summed_type(aggregate), out);
    case AGGREGATE_USER:
        return finish_user_state(accumulation, &state, out);
    default:
        break;
    }
    if (!has_exact_result(aggregate))
        return spread_finish(error, kind, &state.spread, out);
    *out = (struct value){.is_null = true};
    return !state.exact_spread || exact_spread_finish(error, kind, state.exact_spread, out);
}
