/* Writing SQL values as JSON. */
#include <math.h>
#include <stdio.h>

#include "core/value/array.h"
#include "core/value/format.h"
#include "core/value/json.h"

#define DATE_LENGTH (sizeof "2000-01-01" - 1)
#define HOUR_OFFSET_LENGTH (sizeof "+00" - 1)

static void write_escape(struct builder *builder, char character)
{
    static const char lettered[] = "\"\\\b\f\n\r\t";
    const char *found = memchr(lettered, character, strlen(lettered));
    char escape[sizeof "\\u0000"];
    if (found)
        snprintf(escape, sizeof escape, "\\%c", "\"\\bfnrt"[found - lettered]);
    else
        snprintf(escape, sizeof escape, "\\u%04x", (unsigned char)character);
    builder_add_text(builder, escape);
}

void json_write_string(struct builder *builder, const struct value *text)
{
    size_t written = 0;
    builder_add_byte(builder, '"');
    for (size_t i = 0; i < text->length; i++) {
        char character = text->bytes[i];
        if ((unsigned char)character >= ' ' && character != '"' && character != '\\')
            continue;
        builder_add(builder, text->bytes + written, i - written);
        write_escape(builder, character);
        written = i + 1;
    }
    if (written < text->length)
        builder_add(builder, text->bytes + written, text->length - written);
    builder_add_byte(builder, '"');
}

/* ISO 8601 has a T before the time, and minutes in every offset. */
static void write_timestamp(struct builder *builder, const struct value *text)
{
    char before_hours = text->bytes[text->length - HOUR_OFFSET_LENGTH];
    builder_add_byte(builder, '"');
    builder_add(builder, text->bytes, DATE_LENGTH);
    builder_add_byte(builder, 'T');
    builder_add_text(builder, text->bytes + DATE_LENGTH + 1);
    builder_add_text(builder, before_hours == '+' || before_hours == '-' ? ":00\"" : "\"");
}

static void write_scalar(struct builder *builder, struct type type, const struct value *value, bool as_string)
{
    struct value_context context = value_context_of(builder->arena);
    struct value text = *value;
    if (type.id == TYPE_BOOLEAN) {
        text.bytes = value->integer ? "true" : "false";
        text.length = strlen(text.bytes);
    } else if (!type_is_text(type) && !value_format(&context, type, value, &text)) {
        builder->has_failed = true;
        return;
    }

    bool is_bare =
        type.id == TYPE_BOOLEAN || type_is_exact(type) || (type_is_floating(type) && isfinite(value->real));
    if (is_bare && !as_string)
        builder_add_value(builder, &text);
    else if (type.id == TYPE_TIMESTAMP || type.id == TYPE_LOCAL_TIMESTAMP || type.id == TYPE_TIMESTAMPTZ)
        write_timestamp(builder, &text);
    else
        json_write_string(builder, &text);
}

static void write_array(struct builder *builder, struct type type, const struct value *value)
{
    struct array array = array_open(type, value);
    builder_add_byte(builder, '[');
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        if (i > 0)
            builder_add_byte(builder, ',');
        json_write_value(builder, array.element, &element);
    }
    builder_add_byte(builder, ']');
}

void json_write_value(struct builder *builder, struct type type, const struct value *value)
{
    if (builder->has_failed)
        return;
    if (value->is_null)
        builder_add_text(builder, "null");
    else if (type_is_json(type))
        builder_add_value(builder, value);
    else if (type_is_array(type))
        write_array(builder, type, value);
    else
        write_scalar(builder, type, value, false);
}

void json_write_key(struct builder *builder, struct type type, const struct value *value)
{
    if (builder->has_failed)
        return;
    if (value->is_null || type_is_json(type) || type_is_array(type)) {
        error_set(builder->arena->error, "22023", "the key of a JSON object cannot be %s",
                  value->is_null ? "NULL" : "an array or JSON");
        builder->has_failed = true;
        return;
    }
    write_scalar(builder, type, value, true);
}

bool json_finish(struct builder *builder, struct type type, struct value *out)
{
    struct value text;
    return builder_finish(builder, &text) &&
           value_convert(builder->arena, CONVERT_ASSIGN, type_of(TYPE_TEXT), &text, type, out);
}
