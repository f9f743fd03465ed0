/* The text form of an array: its elements between braces, in double quotes where they need them. */
#include "core/value/array.h"
#include "core/value/format.h"
#include "core/value/utf8.h"

struct reader {
    const struct value_context *context;
    const struct value *text;
    const char *next;
    const char *end;
};

static bool is_space(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static bool spells_null(const struct value *text)
{
    static const char word[] = "null";
    bool matches = text->length == strlen(word);
    for (size_t i = 0; matches && i < text->length; i++)
        matches = ascii_lower(text->bytes[i]) == word[i];
    return matches;
}

/* ---- Reading ---- */

static bool refuse(const struct reader *reader, const char *reason)
{
    const struct value *text = reader->text;
    return error_raise(reader->context->error, "22P02", "'%.*s' is not a valid array: %s",
                       utf8_excerpt(text->bytes, text->length), text->bytes, reason);
}

/* Skips spaces, and then the character if it is there. */
static bool take(struct reader *reader, char character)
{
    while (reader->next < reader->end && is_space(*reader->next))
        reader->next++;
    if (reader->next == reader->end || *reader->next != character)
        return false;
    reader->next++;
    return true;
}

static bool take_bound(struct reader *reader, int64_t *bound)
{
    bool is_negative = take(reader, '-');
    const char *start = reader->next;
    for (*bound = 0; reader->next < reader->end && *bound <= INT32_MAX; reader->next++) {
        if (*reader->next < '0' || *reader->next > '9')
            break;
        *bound = *bound * 10 + (*reader->next - '0');
    }
    *bound = is_negative ? -*bound : *bound;
    return reader->next > start;
}

/* The rest of `[1:3]=` or `[3]=`. */
static bool read_bounds(struct reader *reader, int64_t *count)
{
    int64_t lower = 1;
    bool is_sound = take_bound(reader, count);
    if (is_sound && take(reader, ':')) {
        lower = *count;
        is_sound = take_bound(reader, count);
    }
    if (!is_sound || !take(reader, ']'))
        return refuse(reader, "its bounds are not written as [1:n]");
    if (take(reader, '['))
        return array_refuse_dimensions(reader->context->error);
    if (lower != 1)
        return array_refuse_lower_bound(reader->context->error);
    return (*count > 0 && take(reader, '=')) || refuse(reader, "its bounds are not written as [1:n]=");
}

static bool ends_element(char character, bool is_quoted)
{
    return character == '"' || (!is_quoted && (character == ',' || character == '{' || character == '}'));
}

/* `room` holds any element. */
static bool read_element(struct reader *reader, char *room, struct value *element)
{
    bool is_quoted = take(reader, '"');
    bool has_escape = false;
    size_t length = 0;
    *element = (struct value){.bytes = room};
    while (reader->next < reader->end && !ends_element(*reader->next, is_quoted)) {
        bool is_escaped = *reader->next == '\\' && reader->next + 1 < reader->end;
        reader->next += is_escaped;
        has_escape |= is_escaped;
        room[length++] = *reader->next++;
        if (is_quoted || is_escaped || !is_space(room[length - 1]))
            element->length = length;
    }
    if (is_quoted)
        return take(reader, '"') || refuse(reader, "a quote is not closed");
    element->is_null = !has_escape && spells_null(element);
    return element->length > 0 || refuse(reader, "an element is missing");
}

static bool read_elements(struct reader *reader, enum conversion conversion, struct type type,
                          struct array_builder *builder)
{
    const struct value_context *context = reader->context;
    char *room = arena_allocate(context->arena, reader->text->length);
    if (!room)
        return false;
    if (take(reader, '{'))
        return array_refuse_dimensions(context->error);
    do {
        struct value element;
        if (!read_element(reader, room, &element) ||
            !value_convert_in(context, conversion, type_of(TYPE_TEXT), &element, type, &element))
            return false;
        array_add(builder, &element);
    } while (take(reader, ','));
    return take(reader, '}') || refuse(reader, "a comma or a closing brace is missing");
}

bool array_parse(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out)
{
    (void)from;
    struct reader reader = {context, value, value->bytes, value->bytes + value->length};
    struct array_builder builder = array_start(context->arena, to);
    int64_t declared_count = 0;
    if (take(&reader, '[') && !read_bounds(&reader, &declared_count))
        return false;
    if (!take(&reader, '{'))
        return refuse(&reader, "it must start with a brace");
    if (!take(&reader, '}') && !read_elements(&reader, conversion, type_element_of(to), &builder))
        return false;
    if (take(&reader, '}') || reader.next != reader.end)
        return refuse(&reader, "something follows the closing brace");
    if (declared_count > 0 && (size_t)declared_count != builder.count)
        return refuse(&reader, "its bounds do not match its elements");
    return array_finish(&builder, out);
}

/* ---- Writing ---- */

static bool needs_quotes(const struct value *text)
{
    for (size_t i = 0; i < text->length; i++) {
        if (is_space(text->bytes[i]) || text->bytes[i] == '\\' || ends_element(text->bytes[i], false))
            return true;
    }
    return text->length == 0 || spells_null(text);
}

static void write_element(struct builder *builder, const struct value *text)
{
    if (!needs_quotes(text)) {
        builder_add_value(builder, text);
        return;
    }
    builder_add_byte(builder, '"');
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] == '"' || text->bytes[i] == '\\')
            builder_add_byte(builder, '\\');
        builder_add_byte(builder, text->bytes[i]);
    }
    builder_add_byte(builder, '"');
}

bool array_format(const struct value_context *context, struct type type, const struct value *value,
                  struct value *text)
{
    struct array array = array_open(type, value);
    struct builder builder = {.arena = context->arena};
    builder_add_byte(&builder, '{');
    for (size_t i = 0; i < array.count; i++) {
        struct value element = array_element(&array, i);
        struct value element_text;
        if (i > 0)
            builder_add_byte(&builder, ',');
        if (element.is_null)
            builder_add_text(&builder, "NULL");
        else if (value_format(context, array.element, &element, &element_text))
            write_element(&builder, &element_text);
        else
            return false;
    }
    builder_add_byte(&builder, '}');
    return builder_finish(&builder, text);
}
