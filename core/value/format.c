#include "core/value/format.h"

#include <stdio.h>
#include <string.h>

#include "core/value/datetime.h"
#include "core/value/numeral.h"

/* Floating values from 0.001 to below 10,000,000 are written without an exponent. */
#define PLAIN_MIN_POINT (-2)
#define PLAIN_MAX_POINT 7

static char digit_at(const struct numeral *numeral, int index)
{
    if (index < 0 || index >= numeral->count)
        return '0';
    return numeral->digits[index];
}

/* Writes the digits with a point before digit number `point`, and at least one on either side. */
static char *write_with_point(char *out, const struct numeral *numeral, int point)
{
    for (int i = point > 0 ? 0 : point - 1; i < point; i++)
        *out++ = digit_at(numeral, i);
    *out++ = '.';
    for (int i = point; i == point || i < numeral->count; i++)
        *out++ = digit_at(numeral, i);
    *out = '\0';
    return out;
}

static size_t format_floating(double real, bool single, char text[VALUE_TEXT_SIZE])
{
    struct numeral numeral;
    numeral_from_floating(real, single, &numeral);

    char *out = text;
    if (numeral.negative)
        *out++ = '-';
    if (numeral.point >= PLAIN_MIN_POINT && numeral.point <= PLAIN_MAX_POINT)
        return (size_t)(write_with_point(out, &numeral, numeral.point) - text);

    size_t length = (size_t)(write_with_point(out, &numeral, 1) - text);
    return length + (size_t)snprintf(text + length, VALUE_TEXT_SIZE - length, "E%d", numeral.point - 1);
}

size_t value_format_short(struct type type, const struct value *value, char text[VALUE_TEXT_SIZE])
{
    if (type_is_exact(type))
        return decimal_format(decimal_of(type, value), text);
    if (type_is_floating(type))
        return format_floating(value->real, type.id == TYPE_REAL, text);
    if (type_is_datetime(type))
        return datetime_format(type.id, value, text);
    return (size_t)snprintf(text, VALUE_TEXT_SIZE, "%s", value->integer ? "true" : "false");
}

static bool append_hexadecimal(struct buffer *buffer, struct error *error, const struct value *value)
{
    static const char digits[] = "0123456789abcdef";
    char *out = buffer_room(buffer, error, 2 * value->length);
    if (!out)
        return false;
    for (size_t i = 0; i < value->length; i++) {
        unsigned char byte = (unsigned char)value->bytes[i];
        *out++ = digits[byte >> 4];
        *out++ = digits[byte & 0xf];
    }
    *out = '\0';
    buffer->length += 2 * value->length;
    return true;
}

bool value_format_literal(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *value)
{
    if (value->is_null)
        return buffer_append_text(buffer, error, "NULL");
    if (type_is_text(type))
        return buffer_append_quoted(buffer, error, value->length > 0 ? value->bytes : "", value->length,
                                    '\'');
    if (type_is_binary(type))
        return buffer_append_text(buffer, error, type.id == TYPE_BLOB ? "CAST(X'" : "X'") &&
               append_hexadecimal(buffer, error, value) &&
               buffer_append_text(buffer, error, type.id == TYPE_BLOB ? "' AS BLOB)" : "'");

    char text[VALUE_TEXT_SIZE];
    value_format_short(type, value, text);
    if (type_is_datetime(type))
        return buffer_format(buffer, error, "%s('%s')", type_id_name(type.id), text);
    return buffer_format(buffer, error, "%s%s", text,
                         type_is_floating(type) && !strchr(text, 'E') ? "E0" : "");
}
