#include "sql/connection/host.h"

#include <math.h>
#include <string.h>

#include "core/value/arithmetic.h"
#include "core/value/datetime.h"
#include "core/value/enum.h"
#include "core/value/format.h"
#include "core/value/utf8.h"

_Static_assert((int)PDK_TYPE_TIMESTAMP == (int)TYPE_TIMESTAMP && (int)PDK_TYPE_CHAR == (int)TYPE_CHAR,
               "the public type ids are the engine's");

const char *pdk_type_name(pdk_type_id id)
{
    return type_id_is_valid(id) ? type_id_name((enum type_id)id) : "UNKNOWN";
}

pdk_type host_type(struct type type)
{
    bool has_length = type_is_string(type_element_of(type)) || type_has_labels(type);
    return (pdk_type){(pdk_type_id)type.id, has_length ? type.length : type.precision, type.scale};
}

bool host_declare_type(struct error *error, pdk_type declared, struct type *out)
{
    if (!type_id_is_valid(declared.id) || type_has_labels(type_of((enum type_id)declared.id)))
        return error_raise(error, "XJ021", "%d is not a type that a program can declare", (int)declared.id);
    enum type_id id = (enum type_id)declared.id;
    if (declared.size > 0)
        return type_declare(error, id, declared.size, declared.scale, out);
    if (id == TYPE_DECIMAL)
        return type_declare(error, id, DECIMAL_MAX_PRECISION, declared.scale, out);
    *out = type_of(id);
    return true;
}

bool host_double(struct error *error, double value, struct typed_value *out)
{
    if (!isfinite(value) && !dialect_of(error)->has_special_floats)
        return error_raise(error, "22003", "a DOUBLE cannot be infinite or NaN");
    *out = (struct typed_value){.type = {.id = TYPE_DOUBLE}};
    return floating_result(error, out->type, value, &out->value);
}

bool host_blob(struct error *error, const void *bytes, size_t length, struct typed_value *out)
{
    if (!bytes && length > 0)
        return error_raise(error, "XJ081", "a NULL pointer was given for %zu bytes", length);
    if (length > VALUE_MAX_BYTES)
        return error_raise(error, "54000", "a value of %zu bytes is over the limit of %zu", length,
                           VALUE_MAX_BYTES);
    *out = (struct typed_value){type_sized(TYPE_BLOB, LOB_MAX_LENGTH),
                                {.bytes = bytes, .length = length, .is_null = !bytes}};
    return true;
}

bool host_text(struct error *error, const char *text, size_t length, struct typed_value *out)
{
    if (!host_blob(error, text, length, out))
        return false;
    out->type.id = TYPE_CLOB;
    if (length == 0)
        return true;
    if (dialect_of(error)->keeps_nul_out_of_text && memchr(text, '\0', length))
        return error_raise(error, "22021", "text cannot hold a zero byte");
    return utf8_check(error, text, length);
}

bool host_datetime(struct error *error, pdk_type_id id, const pdk_datetime *fields, struct typed_value *out)
{
    if (!type_id_is_valid(id) || !type_is_datetime((struct type){.id = (uint8_t)id}))
        return error_raise(error, "XJ021", "%s is not DATE, TIME or TIMESTAMP", pdk_type_name(id));
    if (!fields)
        return error_raise(error, "XJ081", "the date or time is a NULL pointer");
    struct datetime_fields own = {fields->year,   fields->month,  fields->day,       fields->hour,
                                  fields->minute, fields->second, fields->nanosecond};
    *out = (struct typed_value){.type = {.id = (uint8_t)id}};
    if (id == PDK_TYPE_TIME || id == PDK_TYPE_TIMESTAMP)
        out->type.id =
            id == PDK_TYPE_TIME ? dialect_of(error)->types.time : dialect_of(error)->types.timestamp;
    return datetime_join(error, out->type.id, &own, &out->value);
}

bool host_assign(struct arena *arena, const struct typed_value *given, struct type to, struct value *out)
{
    if (given->value.is_null) {
        *out = given->value;
        return true;
    }
    if (type_is_text(given->type) && !type_is_text(to))
        return value_parse(arena, given->value.bytes, given->value.length, to, out);
    if (type_is_text(to) && !type_is_string(given->type) && given->type.id != TYPE_BOOLEAN) {
        struct value text = {0};
        text.bytes = host_read_text(arena, given->type, &given->value, &text.length);
        return text.bytes && value_convert(arena, CONVERT_ASSIGN, type_of(TYPE_CLOB), &text, to, out);
    }
    /* C has no separate truth values and numbers, and neither have most languages built on it. */
    struct type from = given->type;
    if (from.id == TYPE_BOOLEAN && type_is_numeric(to))
        from.id = TYPE_SMALLINT;
    if (to.id == TYPE_BOOLEAN && type_is_integer(from)) {
        *out = (struct value){.integer = given->value.integer != 0};
        return true;
    }
    return value_convert(arena, CONVERT_ASSIGN, from, &given->value, to, out);
}

bool host_cast(struct arena *arena, struct type from, const struct value *value, enum type_id to,
               struct value *out)
{
    return host_assign(arena, &(struct typed_value){from, *value}, type_of(to), out);
}

bool host_read_datetime(struct arena *arena, struct type type, const struct value *value, pdk_datetime *out)
{
    struct value moment = *value;
    enum type_id id = type_is_datetime(type) ? type.id : dialect_of(arena->error)->types.timestamp;
    if (!out)
        return error_raise(arena->error, "XJ081", "the place for the date or time is a NULL pointer");
    if (!type_is_datetime(type) && !host_cast(arena, type, value, id, &moment))
        return false;
    struct datetime_fields own;
    datetime_split(id, &moment, &own);
    *out = (pdk_datetime){own.year, own.month, own.day, own.hour, own.minute, own.second, own.nanosecond};
    return true;
}

const char *host_read_text(struct arena *arena, struct type type, const struct value *value, size_t *length)
{
    if (type_is_text(type)) {
        *length = value->length;
        return value->length > 0 ? arena_copy_text(arena, value->bytes, value->length) : "";
    }
    struct value_context context = value_context_of(arena);
    struct value text;
    if (!value_format(&context, type, value, &text))
        return NULL;
    *length = text.length;
    return text.bytes;
}

const void *host_read_bytes(struct arena *arena, struct type type, const struct value *value, size_t *length)
{
    if (!type_is_string(type))
        return host_read_text(arena, type, value, length);
    *length = value->length;
    return value->length > 0 ? value->bytes : "";
}
