/* PostgreSQL's bytea. */
#include <string.h>

#include "core/value/bytea.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

bool bytea_read_hexadecimal(struct arena *arena, const char *text, size_t length, struct value *out)
{
    char *bytes = arena_allocate(arena, length / 2 + 1);
    *out = (struct value){.bytes = bytes};
    for (size_t i = 0; bytes && i < length; i++) {
        if (text[i] == ' ' || text[i] == '\t' || text[i] == '\n' || text[i] == '\r')
            continue;
        int high = hexadecimal_digit(text[i]);
        int low = ++i < length ? hexadecimal_digit(text[i]) : -1;
        if (high < 0 || low < 0)
            return error_raise(arena->error, "22023", "'%.*s' is not pairs of hexadecimal digits",
                               utf8_excerpt(text, length), text);
        bytes[out->length++] = (char)(high << 4 | low);
    }
    return bytes != NULL;
}

static bool is_octal_byte(const char *digits)
{
    return digits[0] >= '0' && digits[0] <= '3' && digits[1] >= '0' && digits[1] <= '7' && digits[2] >= '0' &&
           digits[2] <= '7';
}

bool bytea_read_escaped(struct arena *arena, const char *text, size_t length, struct value *out)
{
    char *bytes = arena_allocate(arena, length + 1);
    *out = (struct value){.bytes = bytes};
    for (size_t i = 0; bytes && i < length; i++) {
        char byte = text[i];
        if (byte == '\\' && i + 3 < length && is_octal_byte(text + i + 1)) {
            byte = (char)((text[i + 1] - '0') << 6 | (text[i + 2] - '0') << 3 | (text[i + 3] - '0'));
            i += 3;
        } else if (byte == '\\' && (++i == length || text[i] != '\\')) {
            return error_raise(arena->error, "22018",
                               "in a bytea a backslash comes before another, or before three octal digits");
        }
        bytes[out->length++] = byte;
    }
    return bytes != NULL;
}

void bytea_write_hexadecimal(const struct value *bytes, char *out)
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < bytes->length; i++) {
        unsigned char byte = (unsigned char)bytes->bytes[i];
        *out++ = digits[byte >> 4];
        *out++ = digits[byte & 0xf];
    }
}

static bool parse_bytea(const struct value_context *context, enum conversion conversion, struct type from,
                        const struct value *value, struct type to, struct value *out)
{
    (void)conversion;
    (void)from;
    (void)to;
    if (value->length >= 2 && memcmp(value->bytes, "\\x", 2) == 0)
        return bytea_read_hexadecimal(context->arena, value->bytes + 2, value->length - 2, out);
    return bytea_read_escaped(context->arena, value->bytes, value->length, out);
}

static bool format_bytea(const struct value_context *context, struct type type, const struct value *value,
                         struct value *text)
{
    (void)type;
    char *out = text_allocate(context, 2 * value->length + sizeof "\\x", text);
    if (!out)
        return false;
    bytea_write_hexadecimal(value, stpcpy(out, "\\x"));
    text->length = 2 * value->length + 2;
    out[text->length] = '\0';
    return true;
}

static bool holds_bytea(struct type type, const struct value *value)
{
    return value->length <= type.length;
}

static struct cast find_bytea_cast(struct type from, struct type to)
{
    return (struct cast){type_is_binary(from) && type_is_binary(to) ? string_resize : NULL, CAST_IMPLICIT};
}

const struct type_class bytea_class = {
    .name = "bytea",
    .bare = {.length = LOB_MAX_LENGTH},
    .max_length = LOB_MAX_LENGTH,
    .text_length = LOB_MAX_LENGTH,
    .sizes_are_limits = true,
    .order = &unpadded_order,
    .parse = parse_bytea,
    .format = format_bytea,
    .holds = holds_bytea,
    .find_cast = find_bytea_cast,
};
