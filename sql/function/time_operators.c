/* Arithmetic on dates, times and intervals. */
#include "core/value/times.h"
#include "sql/function/builtin.h"

/* Which argument is the amount, and whether it is added. */
enum form {
    PLUS_SECOND,
    MINUS_SECOND,
    PLUS_FIRST,
};

static const struct value *amount_of(const struct function_call *call, const struct value *arguments)
{
    return &arguments[call->function->variant != PLUS_FIRST];
}

static const struct value *base_of(const struct function_call *call, const struct value *arguments)
{
    return &arguments[call->function->variant == PLUS_FIRST];
}

static int sign_of(const struct function_call *call)
{
    return call->function->variant == MINUS_SECOND ? -1 : 1;
}

static bool interval_fits(struct arena *arena, bool fits, struct value *out)
{
    out->is_null = false;
    return fits || error_interval_out_of_range(arena->error);
}

/* ---- Dates and times ---- */

static bool move_date(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    int64_t days = sign_of(call) * amount_of(call, arguments)->integer;
    return date_result(arena->error, base_of(call, arguments)->integer + days, out);
}

static bool join_date_and_time(struct arena *arena, const struct function_call *call,
                               const struct value *arguments, struct value *out)
{
    int64_t moment = base_of(call, arguments)->integer * MICROS_PER_DAY + amount_of(call, arguments)->integer;
    return moment_result(arena->error, call->result, moment, out);
}

static bool move_time(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    int64_t micros = sign_of(call) * (amount_of(call, arguments)->interval.micros % MICROS_PER_DAY);
    *out = (struct value){.integer = moment_time(base_of(call, arguments)->integer + micros)};
    return true;
}

static bool move_moment(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    struct interval interval = amount_of(call, arguments)->interval;
    if (sign_of(call) < 0 && !interval_subtract((struct interval){0}, interval, &interval))
        return error_interval_out_of_range(arena->error);
    int64_t moment = base_of(call, arguments)->integer;
    if (call->argument_types[call->function->variant == PLUS_FIRST].id == TYPE_DATE)
        moment *= MICROS_PER_DAY;
    *out = (struct value){0};
    return moment_add(zone_of_type(arena->error, call->result), moment, interval, &out->integer) ||
           error_moment_out_of_range(arena->error);
}

static bool subtract_dates(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    (void)arena;
    (void)call;
    *out = (struct value){.integer = arguments[0].integer - arguments[1].integer};
    return true;
}

static bool subtract_moments(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    *out = (struct value){.interval.micros = arguments[0].integer - arguments[1].integer};
    return call->argument_types[0].id == TYPE_LOCAL_TIME ||
           interval_fits(arena, interval_justify_hours(out->interval, &out->interval), out);
}

/* With one argument, it is the age at the start of today. */
static bool age(struct arena *arena, const struct function_call *call, const struct value *arguments,
                struct value *out)
{
    const struct value_settings *settings = value_settings_of(arena->error);
    const struct time_zone *zone = zone_of_type(arena->error, call->argument_types[0]);
    int64_t end = arguments[0].integer;
    if (call->argument_count == 1) {
        int64_t today = moment_day(zone_to_local(&settings->time_zone, transaction_start(settings)));
        end = zone_to_instant(zone, today * MICROS_PER_DAY);
    }
    *out = (struct value){.interval = moment_age(zone, end, arguments[call->argument_count - 1].integer)};
    return true;
}

/* ---- Intervals ---- */

static bool add_intervals(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    struct interval left = call->argument_count > 1 ? arguments[0].interval : (struct interval){0};
    struct interval right = arguments[call->argument_count - 1].interval;
    return interval_fits(
        arena, (sign_of(call) > 0 ? interval_add : interval_subtract)(left, right, &out->interval), out);
}

static bool multiply_interval(struct arena *arena, const struct function_call *call,
                              const struct value *arguments, struct value *out)
{
    double factor = amount_of(call, arguments)->real;
    return interval_fits(arena, interval_multiply(base_of(call, arguments)->interval, factor, &out->interval),
                         out);
}

static bool divide_interval(struct arena *arena, const struct function_call *call,
                            const struct value *arguments, struct value *out)
{
    (void)call;
    if (arguments[1].real == 0)
        return error_raise(arena->error, "22012", "division by zero");
    return interval_fits(arena, interval_divide(arguments[0].interval, arguments[1].real, &out->interval),
                         out);
}

static bool justify(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    switch (call->function->variant) {
    case UNIT_HOUR:
        return interval_fits(arena, interval_justify_hours(arguments[0].interval, &out->interval), out);
    case UNIT_DAY:
        return interval_fits(arena, interval_justify_days(arguments[0].interval, &out->interval), out);
    default:
        return interval_fits(arena, interval_justify(arguments[0].interval, &out->interval), out);
    }
}

#define SUM(base, amount, result, evaluator, ...)                                                            \
    {"+",        .takes = {base, amount}, .gives = result, .evaluate = evaluator, .variant = PLUS_SECOND,    \
     __VA_ARGS__},                                                                                           \
    {                                                                                                        \
        "+", .takes = {amount, base}, .gives = result, .evaluate = evaluator, .variant = PLUS_FIRST,         \
             __VA_ARGS__                                                                                     \
    }
#define DIFFERENCE(left, right, result, evaluator, ...)                                                      \
    {                                                                                                        \
        "-", .takes = {left, right}, .gives = result, .evaluate = evaluator, .variant = MINUS_SECOND,        \
             __VA_ARGS__                                                                                     \
    }

const struct builtin_function time_operator_overloads[] = {
    SUM(TYPE_DATE, TYPE_INTEGER, TYPE_DATE, move_date),
    SUM(TYPE_DATE, TYPE_INTERVAL, TYPE_LOCAL_TIMESTAMP, move_moment),
    SUM(TYPE_DATE, TYPE_LOCAL_TIME, TYPE_LOCAL_TIMESTAMP, join_date_and_time),
    SUM(TYPE_TIMESTAMPTZ, TYPE_INTERVAL, TYPE_TIMESTAMPTZ, move_moment, .is_stable = true),
    SUM(TYPE_LOCAL_TIMESTAMP, TYPE_INTERVAL, TYPE_LOCAL_TIMESTAMP, move_moment),
    SUM(TYPE_LOCAL_TIME, TYPE_INTERVAL, TYPE_LOCAL_TIME, move_time),
    {"+", .takes = {TYPE_INTERVAL, TYPE_INTERVAL}, .gives = TYPE_INTERVAL, .evaluate = add_intervals},

    DIFFERENCE(TYPE_DATE, TYPE_INTEGER, TYPE_DATE, move_date),
    DIFFERENCE(TYPE_DATE, TYPE_INTERVAL, TYPE_LOCAL_TIMESTAMP, move_moment),
    DIFFERENCE(TYPE_TIMESTAMPTZ, TYPE_INTERVAL, TYPE_TIMESTAMPTZ, move_moment, .is_stable = true),
    DIFFERENCE(TYPE_LOCAL_TIMESTAMP, TYPE_INTERVAL, TYPE_LOCAL_TIMESTAMP, move_moment),
    DIFFERENCE(TYPE_LOCAL_TIME, TYPE_INTERVAL, TYPE_LOCAL_TIME, move_time),
    DIFFERENCE(TYPE_DATE, TYPE_DATE, TYPE_INTEGER, subtract_dates),
    DIFFERENCE(TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, TYPE_INTERVAL, subtract_moments),
    DIFFERENCE(TYPE_LOCAL_TIMESTAMP, TYPE_LOCAL_TIMESTAMP, TYPE_INTERVAL, subtract_moments),
    DIFFERENCE(TYPE_LOCAL_TIME, TYPE_LOCAL_TIME, TYPE_INTERVAL, subtract_moments),
    DIFFERENCE(TYPE_INTERVAL, TYPE_INTERVAL, TYPE_INTERVAL, add_intervals),
    {"-", .takes = {TYPE_INTERVAL}, .gives = TYPE_INTERVAL, .evaluate = add_intervals,
     .variant = MINUS_SECOND},

    {"*", .takes = {TYPE_INTERVAL, TYPE_DOUBLE}, .gives = TYPE_INTERVAL, .evaluate = multiply_interval},
    {"*", .takes = {TYPE_DOUBLE, TYPE_INTERVAL}, .gives = TYPE_INTERVAL, .evaluate = multiply_interval,
     .variant = PLUS_FIRST},
    {"/", .takes = {TYPE_INTERVAL, TYPE_DOUBLE}, .gives = TYPE_INTERVAL, .evaluate = divide_interval},

    {"age", .takes = {TYPE_LOCAL_TIMESTAMP, TYPE_LOCAL_TIMESTAMP}, .gives = TYPE_INTERVAL, .evaluate = age},
    {"age", .takes = {TYPE_LOCAL_TIMESTAMP}, .gives = TYPE_INTERVAL, .evaluate = age, .is_stable = true},
    {"age", .takes = {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ}, .optional = 1, .gives = TYPE_INTERVAL,
     .evaluate = age, .is_stable = true},
    {"justify_hours", .takes = {TYPE_INTERVAL}, .gives = TYPE_INTERVAL, .evaluate = justify,
     .variant = UNIT_HOUR},
    {"justify_days", .takes = {TYPE_INTERVAL}, .gives = TYPE_INTERVAL, .evaluate = justify,
     .variant = UNIT_DAY},
    {"justify_interval", .takes = {TYPE_INTERVAL}, .gives = TYPE_INTERVAL, .evaluate = justify},
    {0},
};
