/* Making dates, times and intervals: from the clock, from numbers, and for another zone. */
#include <math.h>
#include <string.h>

#include "core/value/times.h"
#include "sql/function/builtin.h"

/* ---- The clock ---- */

enum clock {
    CLOCK_OF_TRANSACTION,
    CLOCK_OF_STATEMENT,
    CLOCK_OF_SYSTEM,
};

/* The grammar allows only a number as the precision. */
static bool resolve_precision(struct error *error, const struct function_argument *arguments,
                              struct function_call *call)
{
    if (call->argument_count == 0)
        return true;
    if (!arguments[0].constant || arguments[0].type.id != TYPE_INTEGER)
        return argument_refuse(error, call, 0, "42X01", "a number of digits");
    return type_declare(error, call->result.id, (uint64_t)arguments[0].constant->integer, 0, &call->result);
}

static bool read_clock(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arguments;
    const struct value_settings *settings = value_settings_of(arena->error);
    struct value now = {0};
    if (call->function->variant == CLOCK_OF_SYSTEM)
        now.integer = moment_now();
    else if (call->function->variant == CLOCK_OF_STATEMENT)
        now.integer = statement_start(settings);
    else
        now.integer = transaction_start(settings);
    return value_convert(arena, CONVERT_CAST, type_of(TYPE_TIMESTAMPTZ), &now, call->result, out);
}

/* ---- Numbers ---- */

/* From a year, a month and a day. */
static bool join_date(struct error *error, const struct value *numbers, int64_t *day)
{
    struct calendar_date date = {(int)numbers[0].integer, (int)numbers[1].integer, (int)numbers[2].integer};
    if (!calendar_has(date) || !day_is_in_range(calendar_day(date)))
        return error_raise(error, "22008", "there is no day %d of month %d in the year %d", date.day,
                           date.month, date.year);
    *day = calendar_day(date);
    return true;
}

/* From an hour, a minute and a second. */
static bool join_time(struct error *error, const struct value *numbers, int64_t *time)
{
    int64_t hour = numbers[0].integer;
    int64_t minute = numbers[1].integer;
    double micros = rint(numbers[2].real * MICROS_PER_SECOND);
    if (hour >= 0 && hour <= 24 && minute >= 0 && minute < 60 && micros >= 0 && micros <= MICROS_PER_MINUTE) {
        *time = hour * MICROS_PER_HOUR + minute * MICROS_PER_MINUTE + (int64_t)micros;
        if (*time <= MICROS_PER_DAY)
            return true;
    }
    return error_raise(error, "22008", "there is no time of day %02d:%02d:%02.0f", (int)hour, (int)minute,
                       numbers[2].real);
}

static bool make_date(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)call;
    *out = (struct value){0};
    return join_date(arena->error, arguments, &out->integer);
}

static bool make_time(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)call;
    *out = (struct value){0};
    return join_time(arena->error, arguments, &out->integer);
}

/* Unlike elsewhere, a bare offset counts eastward here. */
static bool find_zone_to_make(struct error *error, const struct value *name, struct time_zone *out)
{
    char text[ZONE_NAME_SIZE] = {0};
    if (name->length == 0 || name->length >= sizeof text || !strchr("+-0123456789", name->bytes[0]))
        return zone_find(error, name->bytes, name->length, out);
    memcpy(text, name->bytes, name->length);
    int32_t seconds = 0;
    if (scan_offset(text, &seconds) != TIME_OK)
        return error_raise(error, "22023", "'%s' is not an offset such as -08:00", text);
    zone_of_offset(seconds, out);
    return true;
}

static bool make_timestamp(struct arena *arena, const struct function_call *call,
                           const struct value *arguments, struct value *out)
{
    int64_t day = 0;
    int64_t time = 0;
    struct time_zone zone = *zone_of_type(arena->error, call->result);
    if (!join_date(arena->error, arguments, &day) || !join_time(arena->error, arguments + 3, &time) ||
        (call->argument_count > 6 && !find_zone_to_make(arena->error, &arguments[6], &zone)))
        return false;
    return moment_result(arena->error, call->result, zone_to_instant(&zone, day * MICROS_PER_DAY + time),
                         out);
}

static bool make_interval(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    enum {
        YEARS,
        MONTHS,
        WEEKS,
        DAYS,
        HOURS,
        MINUTES,
        SECONDS,
        COUNT
    };
    struct value given[COUNT] = {0};
    for (size_t i = 0; i < call->argument_count; i++)
        given[i] = arguments[i];
    double micros = rint(given[SECONDS].real * MICROS_PER_SECOND);
    __int128 minutes = given[HOURS].integer * 60 + given[MINUTES].integer;
    *out = (struct value){0};
    return (fabs(micros) < 0x1p64 &&
            interval_make(given[YEARS].integer * MONTHS_PER_YEAR + given[MONTHS].integer,
                          given[WEEKS].integer * DAYS_PER_WEEK + given[DAYS].integer,
                          minutes * MICROS_PER_MINUTE + (__int128)micros, &out->interval)) ||
           error_interval_out_of_range(arena->error);
}

static bool from_epoch(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    double micros = rint((arguments[0].real - SECONDS_TO_2000) * MICROS_PER_SECOND);
    if (!(fabs(micros) < 0x1p62))
        return error_moment_out_of_range(arena->error);
    return moment_result(arena->error, call->result, (int64_t)micros + SECONDS_TO_2000 * MICROS_PER_SECOND,
                         out);
}

/* ---- AT TIME ZONE ---- */

static bool find_zone(struct error *error, struct type type, const struct value *value, struct time_zone *out)
{
    if (type.id != TYPE_INTERVAL)
        return zone_find(error, value->bytes, value->length, out);
    int64_t seconds = value->interval.micros / MICROS_PER_SECOND;
    if (value->interval.months != 0 || value->interval.days != 0 || seconds < -ZONE_MAX_OFFSET ||
        seconds > ZONE_MAX_OFFSET)
        return error_raise(error, "22023",
                           "an interval that is a time zone has no days or months, and less than 16 hours");
    zone_of_offset((int32_t)seconds, out);
    return true;
}

static bool at_time_zone(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    struct time_zone zone;
    if (!find_zone(arena->error, call->argument_types[0], &arguments[0], &zone))
        return false;
    int64_t moment =
        (call->result.id == TYPE_TIMESTAMPTZ ? zone_to_instant : zone_to_local)(&zone, arguments[1].integer);
    return moment_result(arena->error, call->result, moment, out);
}

static bool is_finite(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    (void)call;
    (void)arguments;
    *out = (struct value){.integer = true};
    return true;
}

#define NOW(type) .gives = (type), .evaluate = read_clock, .is_stable = true
#define WITH_PRECISION .takes = {TYPE_INTEGER}, .optional = 1, .resolve = resolve_precision
#define DATE_PARTS TYPE_INTEGER, TYPE_INTEGER, TYPE_INTEGER
#define TIME_PARTS TYPE_INTEGER, TYPE_INTEGER, TYPE_DOUBLE

const struct builtin_function time_making_overloads[] = {
    {"now", NOW(TYPE_TIMESTAMPTZ)},
    {"transaction_timestamp", NOW(TYPE_TIMESTAMPTZ)},
    {"statement_timestamp", NOW(TYPE_TIMESTAMPTZ), .variant = CLOCK_OF_STATEMENT},
    {"clock_timestamp", NOW(TYPE_TIMESTAMPTZ), .variant = CLOCK_OF_SYSTEM, .is_volatile = true},
    {"current_date", NOW(TYPE_DATE)},
    {"current_timestamp", NOW(TYPE_TIMESTAMPTZ), WITH_PRECISION},
    {"localtimestamp", NOW(TYPE_LOCAL_TIMESTAMP), WITH_PRECISION},
    {"current_time", NOW(TYPE_LOCAL_TIME), WITH_PRECISION},
    {"localtime", NOW(TYPE_LOCAL_TIME), WITH_PRECISION},

    {"make_date", .takes = {DATE_PARTS}, .gives = TYPE_DATE, .evaluate = make_date},
    {"make_time", .takes = {TIME_PARTS}, .gives = TYPE_LOCAL_TIME, .evaluate = make_time},
    {"make_timestamp", .takes = {DATE_PARTS, TIME_PARTS}, .gives = TYPE_LOCAL_TIMESTAMP,
     .evaluate = make_timestamp},
    {"make_timestamptz", .takes = {DATE_PARTS, TIME_PARTS, TYPE_TEXT}, .optional = 1,
     .gives = TYPE_TIMESTAMPTZ, .evaluate = make_timestamp, .is_stable = true},
    {"make_interval", .takes = {DATE_PARTS, TYPE_INTEGER, TIME_PARTS}, .optional = 7, .gives = TYPE_INTERVAL,
     .evaluate = make_interval},
    {"to_timestamp", .takes = {TYPE_DOUBLE}, .gives = TYPE_TIMESTAMPTZ, .evaluate = from_epoch},

    {"timezone", .takes = {TYPE_TEXT, TYPE_TIMESTAMPTZ}, .gives = TYPE_LOCAL_TIMESTAMP,
     .evaluate = at_time_zone},
    {"timezone", .takes = {TYPE_TEXT, TYPE_LOCAL_TIMESTAMP}, .gives = TYPE_TIMESTAMPTZ,
     .evaluate = at_time_zone},
    {"timezone", .takes = {TYPE_INTERVAL, TYPE_TIMESTAMPTZ}, .gives = TYPE_LOCAL_TIMESTAMP,
     .evaluate = at_time_zone},
    {"timezone", .takes = {TYPE_INTERVAL, TYPE_LOCAL_TIMESTAMP}, .gives = TYPE_TIMESTAMPTZ,
     .evaluate = at_time_zone},

    {"isfinite", .takes = {TYPE_TIMESTAMPTZ}, .gives = TYPE_BOOLEAN, .evaluate = is_finite},
    {"isfinite", .takes = {TYPE_INTERVAL}, .gives = TYPE_BOOLEAN, .evaluate = is_finite},
    {0},
};
