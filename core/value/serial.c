/* A serialised value starts with an unsigned number in base 128, low digits first: 0 for NULL, and
 * otherwise one more than the length of text or binary, or than an exact number folded to be positive.
 * Then come the bytes of text, binary or a double, or a timestamp's nanoseconds in base 128. */
#include "core/value/serial.h"

#include <math.h>
#include <string.h>

#include "core/value/datetime.h"

typedef unsigned __int128 uint128;

#define MORE_BIT 0x80U

static uint128 fold_sign(decimal_digits number)
{
    return ((uint128)number << 1) ^ (uint128)(number >> 127);
}

static decimal_digits unfold_sign(uint128 folded)
{
    return (decimal_digits)((folded >> 1) ^ -(folded & 1));
}

static uint128 header_of(struct type type, const struct value *value)
{
    if (value->is_null)
        return 0;
    switch (type_form(type)) {
    case FORM_INTEGER:
        return 1 + fold_sign(value->integer);
    case FORM_DECIMAL:
        return 1 + fold_sign(value->decimal);
    case FORM_TIMESTAMP:
        return 1 + fold_sign(value->seconds);
    case FORM_BYTES:
        return 1 + value->length;
    default:
        return 1;
    }
}

static size_t number_length(uint128 number)
{
    size_t length = 1;
    for (; number >= MORE_BIT; number >>= 7)
        length++;
    return length;
}

static char *number_write(char *out, uint128 number)
{
    for (; number >= MORE_BIT; number >>= 7)
        *out++ = (char)(number | MORE_BIT);
    *out++ = (char)number;
    return out;
}

static bool number_read(const char **cursor, const char *end, uint128 *out)
{
    *out = 0;
    for (unsigned shift = 0; shift < 128 && *cursor < end; shift += 7) {
        unsigned char byte = (unsigned char)*(*cursor)++;
        *out |= (uint128)(byte & ~MORE_BIT) << shift;
        if (!(byte & MORE_BIT))
            return true;
    }
    return false;
}

size_t value_serial_length(struct type type, const struct value *value)
{
    size_t length = number_length(header_of(type, value));
    if (value->is_null)
        return length;
    if (type_has_bytes(type))
        return length + value->length;
    if (type_is_floating(type))
        return length + sizeof(value->real);
    return type.id == TYPE_TIMESTAMP ? length + number_length(value->nanoseconds) : length;
}

char *value_serial_write(char *out, struct type type, const struct value *value)
{
    out = number_write(out, header_of(type, value));
    if (value->is_null)
        return out;
    if (type_has_bytes(type) && value->length > 0)
        return mempcpy(out, value->bytes, value->length);
    if (type_is_floating(type))
        return mempcpy(out, &value->real, sizeof(value->real));
    return type.id == TYPE_TIMESTAMP ? number_write(out, value->nanoseconds) : out;
}

bool value_serialize(struct buffer *buffer, struct error *error, struct type type, const struct value *value)
{
    size_t length = value_serial_length(type, value);
    char *room = buffer_room(buffer, error, length);
    if (!room)
        return false;
    *value_serial_write(room, type, value) = '\0';
    buffer->length += length;
    return true;
}

bool value_deserialize(const char **cursor, const char *end, struct type type, struct value *out)
{
    uint128 header;
    if (!number_read(cursor, end, &header))
        return false;
    *out = (struct value){.is_null = header == 0};
    if (out->is_null)
        return true;

    uint128 number = header - 1;
    size_t available = (size_t)(end - *cursor);
    switch (type_form(type)) {
    case FORM_INTEGER:
        out->integer = (int64_t)unfold_sign(number);
        return number <= UINT64_MAX;
    case FORM_DECIMAL:
        out->decimal = unfold_sign(number);
        return true;
    case FORM_TIMESTAMP:
        out->seconds = (int64_t)unfold_sign(number);
        if (!number_read(cursor, end, &number))
            return false;
        out->nanoseconds = (uint32_t)number;
        return number < NANOSECONDS_PER_SECOND;
    case FORM_BYTES:
        if (number > available)
            return false;
        out->bytes = *cursor;
        out->length = (size_t)number;
        *cursor += out->length;
        return true;
    default:
        if (available < sizeof(out->real))
            return false;
        memcpy(&out->real, *cursor, sizeof(out->real));
        *cursor += sizeof(out->real);
        return isfinite(out->real);
    }
}
