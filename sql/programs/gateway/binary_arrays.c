/* The binary form of an array: its dimensions, whether it has NULLs, its elements' type, the length and first
 * subscript of each dimension, and the elements as values. */
#include <string.h>

#include "sql/programs/gateway/binary.h"

static void append_quoted_element(const struct text *element, struct text *text)
{
    const char *bytes = text_string(element);
    size_t run = 0;
    text_append_character(text, '"');
    for (size_t i = 0; i < element->length; i++) {
        if (bytes[i] != '"' && bytes[i] != '\\')
            continue;
        text_append(text, bytes + run, i - run);
        text_append_character(text, '\\');
        run = i;
    }
    text_append(text, bytes + run, element->length - run);
    text_append_character(text, '"');
}

static void read_elements(struct wire_reader *binary, const struct binary_form *form, uint32_t count,
                          struct text *text)
{
    struct text element = {0};
    for (uint32_t i = 0; i < count && !binary->is_spoilt; i++) {
        struct wire_reader value = wire_read_value(binary);
        text_append_string(text, i > 0 ? "," : "");
        if (!value.next) {
            text_append_string(text, "NULL");
            continue;
        }
        text_clear(&element);
        form->read(&value, &element);
        binary->is_spoilt |= !wire_is_used_up(&value);
        append_quoted_element(&element, text);
    }
    text_destroy(&element);
}

bool binary_read_array(struct wire_reader *binary, const struct binary_form *element, struct text *text,
                       uint32_t *element_oid, struct failure *failure)
{
    uint32_t dimensions = wire_read_32(binary);
    (void)wire_read_32(binary);
    *element_oid = wire_read_32(binary);
    uint32_t count = dimensions > 0 ? wire_read_32(binary) : 0;
    uint32_t first_subscript = dimensions > 0 ? wire_read_32(binary) : 1;
    if (!binary->is_spoilt && (dimensions > 1 || (count > 0 && first_subscript != 1)))
        return failure_raise(failure, "0A000", "an array has one dimension, and starts at 1");
    text_append_character(text, '{');
    read_elements(binary, element, count, text);
    text_append_character(text, '}');
    return true;
}

/* Returns where the next element starts. `end` is the closing brace. */
static const char *take_element(const char *next, const char *end, struct text *element, bool *is_null)
{
    bool is_quoted = *next == '"';
    char stop = is_quoted ? '"' : ',';
    const char *run = next + is_quoted;
    text_clear(element);
    for (next = run; next < end && *next != stop; next++) {
        if (*next != '\\')
            continue;
        text_append(element, run, (size_t)(next - run));
        run = ++next;
    }
    text_append(element, run, (size_t)(next - run));
    *is_null = !is_quoted && strcmp(element->bytes, "NULL") == 0;
    return next + is_quoted + 1;
}

void binary_write_array(const char *text, size_t length, const struct binary_form *element,
                        uint32_t element_oid, struct text *binary)
{
    struct text values = {0};
    struct text value = {0};
    uint32_t count = 0;
    bool has_null = false;
    for (const char *next = text + 1, *end = text + length - 1; next < end; count++) {
        bool is_null = false;
        next = take_element(next, end, &value, &is_null);
        has_null |= is_null;
        if (is_null) {
            wire_put_null(&values);
            continue;
        }
        size_t start = wire_begin_value(&values);
        element->write(value.bytes, value.length, &values);
        wire_end_value(&values, start);
    }

    wire_put_32(binary, count > 0);
    wire_put_32(binary, has_null);
    wire_put_32(binary, element_oid);
    if (count > 0) {
        wire_put_32(binary, count);
        wire_put_32(binary, 1);
        text_append(binary, values.bytes, values.length);
    }
    text_destroy(&values);
    text_destroy(&value);
}
