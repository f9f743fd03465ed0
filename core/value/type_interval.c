/* PostgreSQL's interval. '1 day' and '24 hours' are equal, and yet each keeps its fields. */
#include <stdio.h>
#include <string.h>

#include "core/value/key.h"
#include "core/value/times.h"

#define FIELD_BITS 8
#define KEY_BYTES 10 /* a length has 74 bits and a sign */

/* ---- Fields and digits ---- */

struct type interval_type_with_fields(struct type type, struct interval_fields fields)
{
    type.length = fields.first << FIELD_BITS | fields.last;
    return type;
}

static struct interval_fields fields_of(struct type type)
{
    return (struct interval_fields){type.length >> FIELD_BITS, type.length & ((1U << FIELD_BITS) - 1)};
}

bool interval_fields_are_valid(struct interval_fields fields)
{
    if (fields.first < fields.last)
        return false;
    if (fields.first == UNIT_YEAR || fields.first == UNIT_MONTH)
        return fields.last == UNIT_YEAR || fields.last == UNIT_MONTH;
    return fields.first <= UNIT_DAY && fields.last >= UNIT_SECOND;
}

static bool has_sound_fields(struct type type)
{
    return time_has_sound_digits(type) && (type.length == 0 || interval_fields_are_valid(fields_of(type)));
}

static void write_interval_name(struct type type, struct type_name *out)
{
    struct interval_fields fields = fields_of(type);
    char *end = stpcpy(out->text, "interval");
    if (fields.first != fields.last)
        end = stpcpy(stpcpy(stpcpy(end, " "), unit_name(fields.first)), " to");
    if (fields.last != UNIT_NONE)
        end = stpcpy(stpcpy(end, " "), unit_name(fields.last));
    if (type.precision > 0)
        stpcpy(write_digits(stpcpy(end, "("), type.scale, 1), ")");
}

/* Only the last field limits it. */
static bool fit_interval(struct error *error, struct type type, struct interval interval, struct value *out)
{
    if (fields_of(type).last > UNIT_SECOND)
        interval = interval_truncate(interval, fields_of(type).last);
    *out = (struct value){0};
    return interval_make(interval.months, interval.days, time_round(type, interval.micros), &out->interval) ||
           error_interval_out_of_range(error);
}

/* ---- Order ---- */

static int compare_intervals(struct type type, const struct value *left, const struct value *right)
{
    (void)type;
    __int128 difference = interval_length(left->interval) - interval_length(right->interval);
    return (difference > 0) - (difference < 0);
}

static uint64_t hash_interval(struct type type, const struct value *value, uint64_t seed)
{
    (void)type;
    return hash_integer((int64_t)interval_length(value->interval), seed);
}

static unsigned __int128 unsigned_length(const struct value *value)
{
    return (unsigned __int128)(interval_length(value->interval) + ((__int128)1 << (8 * KEY_BYTES - 1)));
}

static bool append_interval_key(uint8_t *key, size_t *length, struct type type, const struct value *value)
{
    (void)type;
    if (*length + KEY_BYTES > KEY_MAX_LENGTH)
        return false;
    unsigned __int128 ordered = unsigned_length(value);
    for (int i = KEY_BYTES - 1; i >= 0; i--)
        key[(*length)++] = (uint8_t)(ordered >> (8 * i));
    return true;
}

static uint64_t prefix_of_interval(struct type type, const struct value *value)
{
    (void)type;
    return (uint64_t)(unsigned_length(value) >> (8 * KEY_BYTES - 64));
}

static const struct value_order interval_order = {compare_intervals, hash_interval, append_interval_key,
                                                  prefix_of_interval};

/* ---- Text and casts ---- */

static bool parse_interval(const struct value_context *context, enum conversion conversion, struct type from,
                           const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    struct interval interval;
    enum time_status status = interval_parse(value->bytes, value->length, fields_of(to), &interval);
    return time_status_check(context->error, status, value, to) &&
           fit_interval(context->error, to, interval, out);
}

static bool format_interval(const struct value_context *context, struct type type, const struct value *value,
                            struct value *text)
{
    (void)type;
    char *out = text_allocate(context, INTERVAL_TEXT_SIZE, text);
    if (out)
        text->length = interval_format(value->interval, out);
    return out != NULL;
}

static bool cast_interval(const struct value_context *context, enum conversion conversion, struct type from,
                          const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    struct interval interval =
        from.id == TYPE_INTERVAL ? value->interval : (struct interval){.micros = value->integer};
    if (to.id == TYPE_INTERVAL)
        return fit_interval(context->error, to, interval, out);
    *out = (struct value){.integer = (int64_t)time_round(to, floor_modulo(interval.micros, MICROS_PER_DAY))};
    return true;
}

static struct cast find_interval_cast(struct type from, struct type to)
{
    if (type_is_text(from))
        return (struct cast){parse_interval, type_is_long(from) ? CAST_EXPLICIT : CAST_IMPLICIT};
    if (from.id == TYPE_LOCAL_TIME || from.id == to.id)
        return (struct cast){cast_interval, CAST_IMPLICIT};
    return (struct cast){to.id == TYPE_LOCAL_TIME ? cast_interval : NULL, CAST_ASSIGNMENT};
}

const struct type_class interval_class = {
    .name = "interval",
    .text_length = INTERVAL_TEXT_SIZE - 1,
    .is_preferred = true,
    .sizes_are_limits = true,
    .order = &interval_order,
    .parse = parse_interval,
    .format = format_interval,
    .holds = any_bits_hold,
    .find_cast = find_interval_cast,
    .takes_unchanged = time_takes_unchanged,
    .declare = time_declare,
    .has_sound_sizes = has_sound_fields,
    .write_name = write_interval_name,
};
