/* Between the host program's values and the engine's. Parameters, columns and callbacks all convert
 * through here, so that they agree. Errors are raised on the arena's error. */
#ifndef SQL_CONNECTION_HOST_H
#define SQL_CONNECTION_HOST_H

#include <string.h>

#include "core/value/convert.h"
#include "sql/paddock.h"

struct typed_value {
    struct type type;
    struct value value;
};

pdk_type host_type(struct type type);
bool host_declare_type(struct error *error, pdk_type declared, struct type *out);

static inline struct typed_value host_null(void)
{
    return (struct typed_value){.value = {.is_null = true}};
}

static inline struct typed_value host_bool(bool value)
{
    return (struct typed_value){{.id = TYPE_BOOLEAN}, {.integer = value}};
}

static inline struct typed_value host_int64(int64_t value)
{
    return (struct typed_value){{.id = TYPE_BIGINT}, {.integer = value}};
}

static inline struct typed_value host_interval(pdk_interval value)
{
    return (struct typed_value){
        {.id = TYPE_INTERVAL},
        {.interval = {.micros = value.microseconds, .days = value.days, .months = value.months}}};
}

static inline struct typed_value host_uuid(pdk_uuid value)
{
    struct typed_value typed = {.type = {.id = TYPE_UUID}};
    memcpy(typed.value.uuid, value.bytes, UUID_SIZE);
    return typed;
}

static inline pdk_interval host_read_interval(struct value value)
{
    return (pdk_interval){value.interval.months, value.interval.days, value.interval.micros};
}

static inline pdk_uuid host_read_uuid(struct value value)
{
    pdk_uuid uuid;
    memcpy(uuid.bytes, value.uuid, UUID_SIZE);
    return uuid;
}

/* These refuse what no SQL value can be: NaN, bad UTF-8, a 30th of February. Bytes are not copied. */
bool host_double(struct error *error, double value, struct typed_value *out);
bool host_text(struct error *error, const char *text, size_t length, struct typed_value *out);
bool host_blob(struct error *error, const void *bytes, size_t length, struct typed_value *out);
bool host_datetime(struct error *error, pdk_type_id id, const pdk_datetime *fields, struct typed_value *out);

/* As for storing in a column. The result may point into the bytes of `given`, or into the arena. */
bool host_assign(struct arena *arena, const struct typed_value *given, struct type to, struct value *out);

/* As CAST, to a type that has no size. Text is read as pdk_bind_text() reads it. */
bool host_cast(struct arena *arena, struct type from, const struct value *value, enum type_id to,
               struct value *out);

/* These take a value that is not NULL. */
bool host_read_datetime(struct arena *arena, struct type type, const struct value *value, pdk_datetime *out);
const char *host_read_text(struct arena *arena, struct type type, const struct value *value, size_t *length);
const void *host_read_bytes(struct arena *arena, struct type type, const struct value *value, size_t *length);

#endif
