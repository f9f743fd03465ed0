/* Taking dates, times and intervals apart: extract, date_part, date_trunc and date_bin. */
#include "core/value/numeric.h"
#include "core/value/times.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"

#define SECONDS_PER_YEAR 31557600 /* of 365.25 days */

/* ---- The unit ---- */

static bool resolve_unit(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)error;
    const struct value *name = arguments[0].constant;
    if (!name || name->is_null)
        return true;
    enum time_unit unit = unit_named(name->bytes, name->length);
    call->state = arena_copy(call->plan_arena, &unit, sizeof unit);
    return call->state != NULL;
}

static bool read_unit(struct error *error, const struct function_call *call, const struct value *name,
                      enum time_unit *out)
{
    *out = call->state ? *(const enum time_unit *)call->state : unit_named(name->bytes, name->length);
    return *out != UNIT_NONE || error_raise(error, "22023", "'%.*s' is not a unit of time",
                                            utf8_excerpt(name->bytes, name->length), name->bytes);
}

static bool refuse_unit(struct error *error, enum time_unit unit, struct type type)
{
    return error_raise(error, "0A000", "the unit %s is not supported for the type %s", unit_name(unit),
                       type_id_name(type.id));
}

/* ---- Fields. Each of these is false for a unit that it does not have. ---- */

static bool whole(int64_t number, struct decimal *out)
{
    *out = (struct decimal){number, 0};
    return true;
}

static bool seconds(__int128 micros, struct decimal *out)
{
    *out = (struct decimal){micros, TIME_DIGITS};
    return true;
}

static bool clock_field(int64_t micros, enum time_unit unit, struct decimal *out)
{
    switch (unit) {
    case UNIT_MICROSECOND:
        return whole(micros % MICROS_PER_MINUTE, out);
    case UNIT_MILLISECOND:
        *out = (struct decimal){micros % MICROS_PER_MINUTE, 3};
        return true;
    case UNIT_SECOND:
        return seconds(micros % MICROS_PER_MINUTE, out);
    case UNIT_MINUTE:
        return whole(micros / MICROS_PER_MINUTE % 60, out);
    case UNIT_HOUR:
        return whole(micros / MICROS_PER_HOUR, out);
    default:
        return false;
    }
}

/* 1 BC is -1. */
static int without_zero(int count)
{
    return count > 0 ? count : count - 1;
}

static bool date_field(int64_t day, enum time_unit unit, struct decimal *out)
{
    struct calendar_date date = calendar_date_of(day);
    switch (unit) {
    case UNIT_DAY:
        return whole(date.day, out);
    case UNIT_WEEK:
        return whole(calendar_iso_week(day).week, out);
    case UNIT_MONTH:
        return whole(date.month, out);
    case UNIT_QUARTER:
        return whole((date.month + 2) / 3, out);
    case UNIT_YEAR:
        return whole(without_zero(date.year), out);
    case UNIT_DECADE:
        return whole(date.year / 10, out);
    case UNIT_CENTURY:
        return whole(without_zero((date.year + 99) / 100), out);
    case UNIT_MILLENNIUM:
        return whole(without_zero((date.year + 999) / 1000), out);
    case UNIT_EPOCH:
        return whole(day * SECONDS_PER_DAY, out);
    case UNIT_JULIAN:
        return whole(day + JULIAN_DAY_OF_1970, out);
    case UNIT_DAY_OF_WEEK:
        return whole(calendar_weekday(day), out);
    case UNIT_ISO_DAY_OF_WEEK:
        return whole(calendar_iso_weekday(day), out);
    case UNIT_DAY_OF_YEAR:
        return whole(calendar_day_of_year(day), out);
    case UNIT_ISO_YEAR:
        return whole(without_zero(calendar_iso_week(day).year), out);
    default:
        return false;
    }
}

static bool timestamp_field(int64_t local, enum time_unit unit, struct decimal *out)
{
    if (unit == UNIT_EPOCH)
        return seconds(local, out);
    if (unit != UNIT_JULIAN)
        return clock_field(moment_time(local), unit, out) || date_field(moment_day(local), unit, out);
    struct decimal fraction;
    return numeric_divide((struct decimal){moment_time(local), 0}, (struct decimal){MICROS_PER_DAY, 0},
                          &fraction) &&
           numeric_add((struct decimal){moment_day(local) + JULIAN_DAY_OF_1970, 0}, fraction, out);
}

static bool instant_field(const struct time_zone *zone, int64_t instant, enum time_unit unit,
                          struct decimal *out)
{
    if (unit == UNIT_EPOCH)
        return seconds(instant, out);
    int32_t offset = zone_offset_at(zone, instant)->seconds;
    switch (unit) {
    case UNIT_ZONE:
        return whole(offset, out);
    case UNIT_ZONE_HOUR:
        return whole(offset / SECONDS_PER_HOUR, out);
    case UNIT_ZONE_MINUTE:
        return whole(offset / 60 % 60, out);
    default:
        return timestamp_field(instant + offset * MICROS_PER_SECOND, unit, out);
    }
}

static bool interval_field(struct interval interval, enum time_unit unit, struct decimal *out)
{
    int64_t years = interval.months / MONTHS_PER_YEAR;
    if (unit >= UNIT_YEAR && unit <= UNIT_MILLENNIUM)
        return whole(interval.months / unit_months(unit), out);
    interval.months %= MONTHS_PER_YEAR;
    switch (unit) {
    case UNIT_DAY:
        return whole(interval.days, out);
    case UNIT_MONTH:
        return whole(interval.months, out);
    case UNIT_QUARTER:
        return whole(interval.months / 3 + 1, out);
    case UNIT_EPOCH:
        return seconds((__int128)years * SECONDS_PER_YEAR * MICROS_PER_SECOND + interval_length(interval),
                       out);
    default:
        return clock_field(interval.micros, unit, out);
    }
}

static bool field_of(const struct error *error, struct type type, const struct value *value,
                     enum time_unit unit, struct decimal *out)
{
    switch (type.id) {
    case TYPE_DATE:
        return date_field(value->integer, unit, out);
    case TYPE_LOCAL_TIME:
        return unit == UNIT_EPOCH ? seconds(value->integer, out) : clock_field(value->integer, unit, out);
    case TYPE_LOCAL_TIMESTAMP:
        return timestamp_field(value->integer, unit, out);
    case TYPE_TIMESTAMPTZ:
        return instant_field(zone_of_type(error, type), value->integer, unit, out);
    default:
        return interval_field(value->interval, unit, out);
    }
}

static bool extract(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    enum time_unit unit;
    struct decimal field;
    if (!read_unit(arena->error, call, &arguments[0], &unit))
        return false;
    if (!field_of(arena->error, call->argument_types[1], &arguments[1], unit, &field))
        return refuse_unit(arena->error, unit, call->argument_types[1]);
    *out = call->result.id == TYPE_NUMERIC ? numeric_value(field)
                                           : (struct value){.real = decimal_to_floating(field, false)};
    return true;
}

/* For date_part, though not for extract, a date has a time of day. */
static bool resolve_date_part(struct error *error, const struct function_argument *arguments,
                              struct function_call *call)
{
    call->argument_types[1] = type_of(TYPE_LOCAL_TIMESTAMP);
    return resolve_unit(error, arguments, call);
}

/* ---- Rounding down ---- */

static bool truncate_to_unit(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    enum time_unit unit;
    if (!read_unit(arena->error, call, &arguments[0], &unit))
        return false;
    bool is_interval = call->result.id == TYPE_INTERVAL;
    if (unit > UNIT_MILLENNIUM && unit < UNIT_ZONE)
        return error_raise(arena->error, "22023", "%s is not a length of time", unit_name(unit));
    if (unit > UNIT_MILLENNIUM || (is_interval && unit == UNIT_WEEK))
        return refuse_unit(arena->error, unit, call->result);
    if (is_interval) {
        *out = (struct value){.interval = interval_truncate(arguments[1].interval, unit)};
        return true;
    }

    struct time_zone named;
    if (call->argument_count > 2 && !zone_find(arena->error, arguments[2].bytes, arguments[2].length, &named))
        return false;
    const struct time_zone *zone =
        call->argument_count > 2 ? &named : zone_of_type(arena->error, call->result);
    return moment_result(arena->error, call->result, moment_truncate(zone, arguments[1].integer, unit), out);
}

static bool date_bin(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    if (arguments[0].interval.months != 0)
        return error_raise(arena->error, "0A000", "the stride of date_bin cannot have months or years");
    __int128 stride = interval_length(arguments[0].interval);
    if (stride <= 0)
        return error_raise(arena->error, "22008", "the stride of date_bin must be greater than zero");
    __int128 excess = (arguments[1].integer - arguments[2].integer) % stride;
    __int128 start = arguments[1].integer - (excess < 0 ? excess + stride : excess);
    if (start != (int64_t)start)
        return error_moment_out_of_range(arena->error);
    return moment_result(arena->error, call->result, (int64_t)start, out);
}

#define FIELD(name, source, result, ...)                                                                     \
    {                                                                                                        \
        name, .takes = {TYPE_TEXT, source}, .gives = result, .resolve = resolve_unit, .evaluate = extract,   \
              __VA_ARGS__                                                                                    \
    }
#define TRUNCATION(type) "date_trunc", .gives = (type), .resolve = resolve_unit, .evaluate = truncate_to_unit

const struct builtin_function time_field_overloads[] = {
    FIELD("extract", TYPE_TIMESTAMPTZ, TYPE_NUMERIC, .is_stable = true),
    FIELD("extract", TYPE_LOCAL_TIMESTAMP, TYPE_NUMERIC),
    FIELD("extract", TYPE_LOCAL_TIME, TYPE_NUMERIC),
    FIELD("extract", TYPE_INTERVAL, TYPE_NUMERIC),
    FIELD("extract", TYPE_DATE, TYPE_NUMERIC),
    FIELD("date_part", TYPE_TIMESTAMPTZ, TYPE_DOUBLE, .is_stable = true),
    FIELD("date_part", TYPE_LOCAL_TIMESTAMP, TYPE_DOUBLE),
    FIELD("date_part", TYPE_LOCAL_TIME, TYPE_DOUBLE),
    FIELD("date_part", TYPE_INTERVAL, TYPE_DOUBLE),
    {"date_part", .takes = {TYPE_TEXT, TYPE_DATE}, .gives = TYPE_DOUBLE, .resolve = resolve_date_part,
     .evaluate = extract},

    {TRUNCATION(TYPE_TIMESTAMPTZ), .takes = {TYPE_TEXT, TYPE_TIMESTAMPTZ}, .is_stable = true},
    {TRUNCATION(TYPE_TIMESTAMPTZ), .takes = {TYPE_TEXT, TYPE_TIMESTAMPTZ, TYPE_TEXT}},
    {TRUNCATION(TYPE_LOCAL_TIMESTAMP), .takes = {TYPE_TEXT, TYPE_LOCAL_TIMESTAMP}},
    {TRUNCATION(TYPE_INTERVAL), .takes = {TYPE_TEXT, TYPE_INTERVAL}},
    {"date_bin", .takes = {TYPE_INTERVAL, TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ}, .gives = TYPE_TIMESTAMPTZ,
     .evaluate = date_bin},
    {"date_bin", .takes = {TYPE_INTERVAL, TYPE_LOCAL_TIMESTAMP, TYPE_LOCAL_TIMESTAMP},
     .gives = TYPE_LOCAL_TIMESTAMP, .evaluate = date_bin},
    {0},
};
