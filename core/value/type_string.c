/* Derby's text types, and its binary ones, whose text form is lower-case hexadecimal. */
#include <stdio.h>
#include <string.h>

#include "core/value/bytea.h"
#include "core/value/type_class.h"
#include "core/value/utf8.h"

/* ---- Lengths ---- */

static bool declare_length(struct error *error, uint64_t size, uint64_t scale, struct type *out)
{
    (void)scale;
    const struct type_class *class = type_class_of(*out);
    if (size < 1 || size > class->max_length)
        return error_raise(error, size < 1 || type_is_lob(*out) ? "42X44" : "42611",
                           "the length of a %s must be from 1 to %u, not %llu", class->name,
                           class->max_length, (unsigned long long)size);
    out->length = (uint32_t)size;
    return true;
}

static bool has_sound_length(struct type type)
{
    return type.length <= type_class_of(type)->max_length;
}

static void write_name_and_length(struct type type, struct type_name *out)
{
    snprintf(out->text, sizeof(out->text), "%s(%u)", type_class_of(type)->name, type.length);
}

static struct type combine_strings(struct type own, struct type other)
{
    if (other.length > own.length)
        own.length = other.length;
    return own;
}

static bool string_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    if (type_family(from) != type_family(to) || type_form(from) != type_form(to))
        return false;
    if (conversion == CONVERT_COMPARE)
        return true;
    return type_is_padded(to) ? type_equal(from, to) : from.length <= to.length;
}

static bool too_long(struct error *error, const struct value *value, struct type to)
{
    if (type_is_binary(to))
        return error_raise(error, "22001", "a value of %zu bytes is too long for %s", value->length,
                           type_name(to).text);
    int shown = utf8_excerpt(value->bytes, value->length);
    return error_raise(error, "22001", "'%.*s%s' has %zu characters and is too long for %s", shown,
                       value->bytes, (size_t)shown < value->length ? "..." : "",
                       utf8_count(value->bytes, value->length), type_name(to).text);
}

static bool pad(struct arena *arena, struct type to, struct value *value)
{
    size_t count = type_is_text(to) ? utf8_count(value->bytes, value->length) : value->length;
    if (count >= to.length)
        return true;
    char *bytes = arena_allocate(arena, value->length + to.length - count);
    if (!bytes)
        return false;
    if (value->length > 0)
        memcpy(bytes, value->bytes, value->length);
    memset(bytes + value->length, ' ', to.length - count);
    value->bytes = bytes;
    value->length += to.length - count;
    return true;
}

bool string_resize(const struct value_context *context, enum conversion conversion, struct type from,
                   const struct value *value, struct type to, struct value *out)
{
    (void)from;
    *out = *value;
    if (conversion != CONVERT_COMPARE && value->length > to.length) {
        size_t kept = type_is_text(to) ? utf8_skip(value->bytes, value->length, to.length) : to.length;
        /* A BLOB is never padded, so its last bytes are data even if they look like spaces. */
        size_t needed =
            to.id == TYPE_BLOB ? value->length : bytes_unpadded_length(value->bytes, value->length);
        if (conversion != CONVERT_CAST && needed > kept)
            return too_long(context->error, value, to);
        out->length = kept;
    }
    if (out->length > VALUE_MAX_BYTES)
        return error_raise(context->error, "54000", "a value of %zu bytes is over the limit of %zu",
                           out->length, VALUE_MAX_BYTES);
    return conversion == CONVERT_COMPARE || !type_is_padded(to) || pad(context->arena, to, out);
}

/* ---- Text ---- */

bool text_copy_out(const struct value_context *context, struct type type, const struct value *value,
                   struct value *text)
{
    (void)type;
    const char *copy = value->length > 0 ? arena_copy_text(context->arena, value->bytes, value->length) : "";
    *text = (struct value){.bytes = copy, .length = value->length};
    return copy != NULL;
}

bool literal_write_quoted(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *text)
{
    (void)type;
    return buffer_append_quoted(buffer, error, text->bytes, text->length, '\'');
}

bool text_holds(struct type type, const struct value *value)
{
    return utf8_valid_length(value->bytes, value->length) == value->length &&
           utf8_count(value->bytes, value->length) <= type.length;
}

static struct cast find_text_cast(struct type from, struct type to)
{
    return (struct cast){type_is_text(from) && type_is_text(to) ? string_resize : NULL, CAST_IMPLICIT};
}

static uint32_t measure_text(struct type type)
{
    return type.length;
}

#define TEXT_OPERATIONS                                                                                      \
    .parse = string_resize, .format = text_copy_out, .write_literal = literal_write_quoted,                  \
    .holds = text_holds, .find_cast = find_text_cast, .takes_unchanged = string_takes_unchanged,             \
    .combine = combine_strings, .has_sound_sizes = has_sound_length, .measure_text = measure_text

const struct type_class char_class = {
    .name = "CHAR",
    .bare = {.length = 1},
    .max_length = CHAR_MAX_LENGTH,
    .declare = declare_length,
    .write_name = write_name_and_length,
    TEXT_OPERATIONS,
};

const struct type_class varchar_class = {
    .name = "VARCHAR",
    .bare = {.length = VARCHAR_MAX_LENGTH},
    .max_length = VARCHAR_MAX_LENGTH,
    .declare = declare_length,
    .write_name = write_name_and_length,
    TEXT_OPERATIONS,
};

const struct type_class long_varchar_class = {
    .name = "LONG VARCHAR",
    .bare = {.length = LONG_VARCHAR_MAX_LENGTH},
    .max_length = LONG_VARCHAR_MAX_LENGTH,
    .is_unordered = true,
    TEXT_OPERATIONS,
};

const struct type_class clob_class = {
    .name = "CLOB",
    .bare = {.length = LOB_MAX_LENGTH},
    .max_length = LOB_MAX_LENGTH,
    .is_unordered = true,
    .declare = declare_length,
    .write_name = write_name_and_length,
    TEXT_OPERATIONS,
};

/* ---- Binary ---- */

static bool read_hexadecimal(struct arena *arena, const char *digits, size_t length, struct value *out)
{
    char *bytes = arena_allocate(arena, length / 2 + 1);
    if (!bytes)
        return false;
    for (size_t i = 0; i < length; i += 2) {
        int high = hexadecimal_digit(digits[i]);
        int low = i + 1 < length ? hexadecimal_digit(digits[i + 1]) : -1;
        if (high < 0 || low < 0)
            return error_raise(arena->error, "22018", "'%.*s' is not pairs of hexadecimal digits",
                               utf8_excerpt(digits, length), digits);
        bytes[i / 2] = (char)(high << 4 | low);
    }
    *out = (struct value){.bytes = bytes, .length = length / 2};
    return true;
}

static bool parse_binary(const struct value_context *context, enum conversion conversion, struct type from,
                         const struct value *value, struct type to, struct value *out)
{
    struct value bytes = {0};
    return read_hexadecimal(context->arena, value->bytes, value->length, &bytes) &&
           string_resize(context, conversion, from, &bytes, to, out);
}

static bool format_binary(const struct value_context *context, struct type type, const struct value *value,
                          struct value *text)
{
    (void)type;
    char *out = text_allocate(context, 2 * value->length + 1, text);
    if (!out)
        return false;
    bytea_write_hexadecimal(value, out);
    text->length = 2 * value->length;
    out[text->length] = '\0';
    return true;
}

static bool write_binary_literal(struct buffer *buffer, struct error *error, struct type type,
                                 const struct value *text)
{
    return buffer_append_text(buffer, error, type_is_lob(type) ? "CAST(X'" : "X'") &&
           buffer_append(buffer, error, text->bytes, text->length) &&
           buffer_append_text(buffer, error, type_is_lob(type) ? "' AS BLOB)" : "'");
}

static bool holds_binary(struct type type, const struct value *value)
{
    return value->length <= type.length;
}

static struct cast find_binary_cast(struct type from, struct type to)
{
    if (type_is_text(from))
        return (struct cast){parse_binary, CAST_INTERNAL};
    if (type_is_text(to))
        return (struct cast){cast_refuse, CAST_INTERNAL};
    if (!type_is_binary(from) || !type_is_binary(to))
        return (struct cast){0};
    if (type_is_lob(from) == type_is_lob(to))
        return (struct cast){string_resize, CAST_IMPLICIT};
    return (struct cast){string_resize, type_is_lob(to) ? CAST_EXPLICIT : CAST_INTERNAL};
}

static void write_bit_data_name(struct type type, struct type_name *out)
{
    snprintf(out->text, sizeof(out->text), "%s (%u) FOR BIT DATA", type_is_padded(type) ? "CHAR" : "VARCHAR",
             type.length);
}

static uint32_t measure_hexadecimal(struct type type)
{
    return type.length > LOB_MAX_LENGTH / 2 ? LOB_MAX_LENGTH : 2 * type.length;
}

#define BINARY_OPERATIONS                                                                                    \
    .parse = parse_binary, .format = format_binary, .write_literal = write_binary_literal,                   \
    .holds = holds_binary, .find_cast = find_binary_cast, .takes_unchanged = string_takes_unchanged,         \
    .combine = combine_strings, .has_sound_sizes = has_sound_length, .measure_text = measure_hexadecimal

const struct type_class binary_class = {
    .name = "CHAR FOR BIT DATA",
    .bare = {.length = 1},
    .max_length = CHAR_MAX_LENGTH,
    .declare = declare_length,
    .write_name = write_bit_data_name,
    BINARY_OPERATIONS,
};

const struct type_class varbinary_class = {
    .name = "VARCHAR FOR BIT DATA",
    .bare = {.length = VARCHAR_MAX_LENGTH},
    .max_length = VARCHAR_MAX_LENGTH,
    .declare = declare_length,
    .write_name = write_bit_data_name,
    BINARY_OPERATIONS,
};

const struct type_class long_varbinary_class = {
    .name = "LONG VARCHAR FOR BIT DATA",
    .bare = {.length = LONG_VARCHAR_MAX_LENGTH},
    .max_length = LONG_VARCHAR_MAX_LENGTH,
    .is_unordered = true,
    BINARY_OPERATIONS,
};

const struct type_class blob_class = {
    .name = "BLOB",
    .bare = {.length = LOB_MAX_LENGTH},
    .max_length = LOB_MAX_LENGTH,
    .is_unordered = true,
    .declare = declare_length,
    .write_name = write_name_and_length,
    BINARY_OPERATIONS,
};
