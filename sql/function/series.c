/* generate_series(). A series ends quietly where its next value would not fit its type. */
#include "core/value/arithmetic.h"
#include "core/value/compare.h"
#include "core/value/times.h"
#include "sql/function/builtin.h"
#include "sql/function/generator.h"

struct series {
    struct value next;
    struct value last;
    struct value step;
    int direction;              /* 1 or -1, and 0 once `next` has overflowed */
    struct arithmetic addition; /* of numerics */
};

static bool open_series(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        void *state)
{
    struct series *series = state;
    bool is_numeric = call->result.id == TYPE_NUMERIC;
    struct value one = is_numeric ? (struct value){.decimal = 1} : (struct value){.integer = 1};
    series->next = arguments[0];
    series->last = arguments[1];
    series->step = call->argument_count > 2 ? arguments[2] : one;

    static const struct value zero;
    int order = value_compare(call->argument_types[call->argument_count - 1], &series->step, &zero);
    if (order == 0)
        return error_raise(arena->error, "22023", "the step of generate_series cannot be zero");
    series->direction = order > 0 ? 1 : -1;
    return !is_numeric ||
           arithmetic_resolve(arena->error, ARITHMETIC_ADD, call->result, call->result, &series->addition);
}

static bool take_step(struct error *error, struct type type, struct series *series)
{
    struct value *value = &series->next;
    if (type_is_integer(type))
        return !__builtin_add_overflow(value->integer, series->step.integer, &value->integer);
    if (type.id != TYPE_NUMERIC)
        return moment_add(zone_of_type(error, type), value->integer, series->step.interval, &value->integer);
    if (series->addition.apply(error, &series->addition, value, &series->step, value))
        return true;
    error_clear(error);
    return false;
}

static bool next_of_series(struct arena *arena, const struct function_call *call, void *state,
                           struct value *row, bool *has_row)
{
    struct series *series = state;
    int order = call->result.id == TYPE_NUMERIC ? value_compare(call->result, &series->next, &series->last)
                                                : (series->next.integer > series->last.integer) -
                                                      (series->next.integer < series->last.integer);
    *has_row = series->direction > 0 ? order <= 0 : series->direction < 0 && order >= 0;
    *row = series->next;
    if (*has_row && !take_step(arena->error, call->result, series))
        series->direction = 0;
    return true;
}

static double count_integers(const struct function_call *call, const struct value *arguments)
{
    int64_t step = call->argument_count > 2 ? arguments[2].integer : 1;
    return step == 0 ? 0 : ((double)arguments[1].integer - (double)arguments[0].integer) / (double)step + 1;
}

/* The values of a series do not keep to the precision or scale of its first. */
static bool lift_limits(struct error *error, const struct function_argument *arguments,
                        struct function_call *call)
{
    (void)error;
    (void)arguments;
    for (size_t i = 0; i < call->argument_count; i++)
        call->argument_types[i] = type_unlimited(call->argument_types[i]);
    return true;
}

static const struct generator integer_series = {
    .state_size = sizeof(struct series),
    .open = open_series,
    .next = next_of_series,
    .estimate = count_integers,
};

static const struct generator other_series = {
    .state_size = sizeof(struct series),
    .open = open_series,
    .next = next_of_series,
};

#define SERIES(type, step)                                                                                   \
    "generate_series", .takes = {type, type, step}, .gives = (type), .resolve = lift_limits

const struct builtin_function series_overloads[] = {
    {SERIES(TYPE_INTEGER, TYPE_INTEGER), .optional = 1, .generator = &integer_series},
    {SERIES(TYPE_BIGINT, TYPE_BIGINT), .optional = 1, .generator = &integer_series},
    {SERIES(TYPE_NUMERIC, TYPE_NUMERIC), .optional = 1, .generator = &other_series},
    {SERIES(TYPE_TIMESTAMPTZ, TYPE_INTERVAL), .generator = &other_series, .is_stable = true},
    {SERIES(TYPE_LOCAL_TIMESTAMP, TYPE_INTERVAL), .generator = &other_series},
    {0},
};
