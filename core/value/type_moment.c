/* PostgreSQL's time, timestamp and timestamptz, and the casts between them and Derby's dates and times. */
#include <stdio.h>
#include <string.h>

#include "core/value/datetime.h"
#include "core/value/times.h"

static bool is_time_of_day(struct type type)
{
    return type.id == TYPE_TIME || type.id == TYPE_LOCAL_TIME;
}

/* ---- Text ---- */

static enum time_status read_text(const struct value_settings *settings, struct error *error,
                                  const struct value *text, struct type to, struct moment_reading *out)
{
    struct moment_source source = {
        .error = error,
        .zone = to.id == TYPE_TIMESTAMPTZ ? &settings->time_zone : &utc_zone,
        .is_time_of_day = is_time_of_day(to),
    };
    if (moment_text_is_relative(text->bytes, text->length)) {
        source.zone = &settings->time_zone;
        source.now = transaction_start(settings);
    }
    return moment_parse(&source, text->bytes, text->length, out);
}

bool moment_read(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    struct moment_reading reading;
    if (!time_status_check(context->error, read_text(context->settings, context->error, value, to, &reading),
                           value, to))
        return false;
    switch (to.id) {
    case TYPE_DATE:
        return date_result(context->error, reading.day, out);
    case TYPE_LOCAL_TIME:
        *out = (struct value){.integer = (int64_t)time_round(to, reading.time)};
        return true;
    case TYPE_TIMESTAMPTZ:
        return moment_result(context->error, to, reading.instant, out);
    default:
        return moment_result(context->error, to, reading.day * MICROS_PER_DAY + reading.time, out);
    }
}

static bool format_moment(const struct value_context *context, struct type type, const struct value *value,
                          struct value *text)
{
    char *out = text_allocate(context, MOMENT_TEXT_SIZE, text);
    if (!out)
        return false;
    if (type.id == TYPE_LOCAL_TIME)
        text->length = (size_t)(write_clock(out, value->integer) - out);
    else
        text->length = moment_format(type.id == TYPE_TIMESTAMPTZ ? &context->settings->time_zone : NULL,
                                     value->integer, out);
    return true;
}

/* ---- Casts ---- */

/* What the connection's clock would show. */
static int64_t local_time_of(const struct value_context *context, struct type type, const struct value *value)
{
    switch (type.id) {
    case TYPE_DATE:
        return value->integer * MICROS_PER_DAY;
    case TYPE_TIME:
        return value->integer * MICROS_PER_SECOND;
    case TYPE_TIMESTAMP:
        return value->seconds * MICROS_PER_SECOND + value->nanoseconds / NANOSECONDS_PER_MICROSECOND;
    case TYPE_TIMESTAMPTZ:
        return zone_to_local(&context->settings->time_zone, value->integer);
    default:
        return value->integer;
    }
}

static bool cast_moment(const struct value_context *context, enum conversion conversion, struct type from,
                        const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    if (from.id == TYPE_TIMESTAMPTZ && to.id == TYPE_TIMESTAMPTZ)
        return moment_result(context->error, to, value->integer, out);
    int64_t local = local_time_of(context, from, value);
    switch (to.id) {
    case TYPE_DATE:
        return date_result(context->error, moment_day(local), out);
    case TYPE_TIME:
        *out = (struct value){.integer = moment_time(local) / MICROS_PER_SECOND};
        return true;
    case TYPE_LOCAL_TIME:
        *out = (struct value){.integer =
                                  (int64_t)time_round(to, is_time_of_day(from) ? local : moment_time(local))};
        return true;
    case TYPE_TIMESTAMP:
        *out = (struct value){.seconds = floor_divide(local, MICROS_PER_SECOND),
                              .nanoseconds =
                                  floor_modulo(local, MICROS_PER_SECOND) * NANOSECONDS_PER_MICROSECOND};
        return moment_is_in_range(local) || error_moment_out_of_range(context->error);
    case TYPE_TIMESTAMPTZ:
        return moment_result(context->error, to, zone_to_instant(&context->settings->time_zone, local), out);
    default:
        return moment_result(context->error, to, local, out);
    }
}

/* A cast that loses nothing goes to the type with the higher number. */
static struct cast find_moment_cast(struct type from, struct type to)
{
    if (type_is_text(from))
        return (struct cast){moment_read, type_is_long(from) ? CAST_EXPLICIT : CAST_IMPLICIT};
    if (!type_is_datetime(from) || !type_is_datetime(to) || (is_time_of_day(from) && !is_time_of_day(to)) ||
        (from.id == TYPE_DATE && is_time_of_day(to)))
        return (struct cast){0};
    bool loses_nothing = from.id <= to.id && is_time_of_day(from) == is_time_of_day(to);
    return (struct cast){cast_moment, loses_nothing ? CAST_IMPLICIT : CAST_ASSIGNMENT};
}

static bool text_names_zone(const struct value *text)
{
    struct error ignored;
    struct moment_reading reading;
    return read_text(&default_value_settings, &ignored, text, type_of(TYPE_TIMESTAMPTZ), &reading) ==
               TIME_OK &&
           reading.has_zone;
}

bool moment_cast_varies(struct type from, const struct value *value, struct type to)
{
    if (!type_is_text(from) || !value)
        return (from.id == TYPE_TIMESTAMPTZ) != (to.id == TYPE_TIMESTAMPTZ);
    return moment_text_is_relative(value->bytes, value->length) ||
           (to.id == TYPE_TIMESTAMPTZ && !text_names_zone(value));
}

/* ---- The classes ---- */

static bool holds_moment(struct type type, const struct value *value)
{
    if (type.id == TYPE_LOCAL_TIME)
        return value->integer >= 0 && value->integer <= MICROS_PER_DAY;
    return moment_is_in_range(value->integer);
}

static void write_moment_name(struct type type, struct type_name *out)
{
    const char *name = type_id_name(type.id);
    const char *zone = strchr(name, ' ');
    if (type.precision > 0)
        snprintf(out->text, sizeof out->text, "%.*s(%u)%s", (int)(zone - name), name, type.scale, zone);
    else
        snprintf(out->text, sizeof out->text, "%s", name);
}

#define MOMENT_OPERATIONS                                                                                    \
    .sizes_are_limits = true, .parse = moment_read, .format = format_moment, .holds = holds_moment,          \
    .find_cast = find_moment_cast, .cast_varies = moment_cast_varies,                                        \
    .takes_unchanged = time_takes_unchanged, .declare = time_declare,                                        \
    .has_sound_sizes = time_has_sound_digits, .write_name = write_moment_name

const struct type_class local_time_class = {
    .name = "time without time zone", .text_length = 15, MOMENT_OPERATIONS};
const struct type_class local_timestamp_class = {
    .name = "timestamp without time zone", .text_length = 26, MOMENT_OPERATIONS};
const struct type_class timestamptz_class = {
    .name = "timestamp with time zone", .text_length = 38, .is_preferred = true, MOMENT_OPERATIONS};
