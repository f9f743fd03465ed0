/* DATE, TIME and TIMESTAMP. PostgreSQL shares the first, and has its own of the others. */
#include "core/value/datetime.h"
#include "core/value/times.h"

static bool parse_datetime(const struct value_context *context, enum conversion conversion, struct type from,
                           const struct value *value, struct type to, struct value *out)
{
    if (to.id == TYPE_DATE && context->settings->dialect->has_postgres_text_forms)
        return moment_read(context, conversion, from, value, to, out);
    struct value text = conversion == CONVERT_CAST ? text_trimmed(*value) : *value;
    return datetime_parse(context->error, to.id, text.bytes, text.length, out);
}

static bool format_datetime(const struct value_context *context, struct type type, const struct value *value,
                            struct value *text)
{
    char *fields = text_allocate(context, DATETIME_TEXT_SIZE, text);
    if (!fields)
        return false;
    text->length = datetime_format(type.id, value, fields);
    return true;
}

static bool write_datetime_literal(struct buffer *buffer, struct error *error, struct type type,
                                   const struct value *text)
{
    return buffer_format(buffer, error, "%s('%s')", type_class_of(type)->name, text->bytes);
}

static bool is_between(int64_t number, int64_t least, int64_t most)
{
    return number >= least && number <= most;
}

static bool holds_datetime(struct type type, const struct value *value)
{
    if (type.id == TYPE_DATE)
        return is_between(value->integer, DATE_MIN_DAYS, DATE_MAX_DAYS);
    if (type.id == TYPE_TIME)
        return is_between(value->integer, 0, SECONDS_PER_DAY - 1);
    return is_between(value->seconds, (int64_t)DATE_MIN_DAYS * SECONDS_PER_DAY,
                      (int64_t)(DATE_MAX_DAYS + 1) * SECONDS_PER_DAY - 1) &&
           value->nanoseconds < NANOSECONDS_PER_SECOND;
}

static bool cast_from_timestamp(const struct value_context *context, enum conversion conversion,
                                struct type from, const struct value *value, struct type to,
                                struct value *out)
{
    (void)context;
    (void)conversion;
    (void)from;
    *out = (struct value){.integer = to.id == TYPE_DATE ? timestamp_date(value) : timestamp_time(value)};
    return true;
}

/* A DATE is taken at midnight, and a TIME today. */
static bool cast_to_timestamp(const struct value_context *context, enum conversion conversion,
                              struct type from, const struct value *value, struct type to, struct value *out)
{
    (void)context;
    (void)conversion;
    (void)to;
    if (from.id == TYPE_DATE) {
        *out = (struct value){.seconds = value->integer * SECONDS_PER_DAY};
        return true;
    }
    struct value now;
    timestamp_now(&now);
    *out = (struct value){.seconds = timestamp_date(&now) * SECONDS_PER_DAY + value->integer};
    return true;
}

static bool is_one_of_these(struct type type)
{
    return type.id == TYPE_DATE || type.id == TYPE_TIME || type.id == TYPE_TIMESTAMP;
}

static struct cast find_datetime_cast(struct type from, struct type to)
{
    if (type_is_text(from))
        return (struct cast){parse_datetime, type_is_long(from) ? CAST_INTERNAL : CAST_IMPLICIT};
    if (type_is_text(to))
        return (struct cast){cast_to_text, type_is_long(to) ? CAST_INTERNAL : CAST_IMPLICIT};
    if (from.id == to.id || !is_one_of_these(from) || !is_one_of_these(to))
        return (struct cast){0};
    if (from.id == TYPE_TIMESTAMP)
        return (struct cast){cast_from_timestamp, CAST_EXPLICIT};
    return (struct cast){to.id == TYPE_TIMESTAMP ? cast_to_timestamp : NULL, CAST_EXPLICIT};
}

#define DATETIME_OPERATIONS                                                                                  \
    .parse = parse_datetime, .format = format_datetime, .write_literal = write_datetime_literal,             \
    .holds = holds_datetime, .find_cast = find_datetime_cast, .cast_varies = moment_cast_varies

const struct type_class date_class = {.name = "DATE", .text_length = 10, DATETIME_OPERATIONS};
const struct type_class time_class = {.name = "TIME", .text_length = 8, DATETIME_OPERATIONS};
const struct type_class timestamp_class = {.name = "TIMESTAMP", .text_length = 29, DATETIME_OPERATIONS};
