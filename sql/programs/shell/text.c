#include "sql/programs/shell/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#define REPLACEMENT_CHARACTER 0xfffd
#define SHARP_S 0xdf

void *require_memory(void *block)
{
    if (!block) {
        fputs("ERROR 53200: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return block;
}

void *allocate_zeroed(size_t count, size_t item_size)
{
    return require_memory(calloc(count > 0 ? count : 1, item_size));
}

void *resize_array(void *array, size_t count, size_t item_size)
{
    return require_memory(reallocarray(array, count > 0 ? count : 1, item_size));
}

char *copy_string(const char *string)
{
    return require_memory(strdup(string));
}

void text_destroy(struct text *text)
{
    free(text->bytes);
    *text = (struct text){0};
}

void text_truncate(struct text *text, size_t length)
{
    text->length = length;
    if (text->bytes)
        text->bytes[length] = '\0';
}

void text_clear(struct text *text)
{
    text_truncate(text, 0);
}

const char *text_string(const struct text *text)
{
    return text->bytes ? text->bytes : "";
}

char *text_release(struct text *text)
{
    char *string = text->bytes ? text->bytes : copy_string("");
    *text = (struct text){0};
    return string;
}

void text_append(struct text *text, const char *bytes, size_t length)
{
    if (!text->bytes || text->length + length >= text->capacity) {
        text->capacity = 2 * (text->length + length) + 16;
        text->bytes = resize_array(text->bytes, text->capacity, 1);
    }
    if (length > 0)
        memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void text_append_string(struct text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

void text_append_character(struct text *text, char character)
{
    text_append(text, &character, 1);
}

void text_append_integer(struct text *text, int64_t number)
{
    char digits[sizeof "-9223372036854775808"];
    char *end = digits + sizeof digits;
    char *start = end;
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do {
        *--start = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (number < 0)
        *--start = '-';
    text_append(text, start, (size_t)(end - start));
}

void text_format(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_format_list(text, format, arguments);
    va_end(arguments);
}

void text_format_list(struct text *text, const char *format, va_list arguments)
{
    char *formatted = NULL;
    int length = vasprintf(&formatted, format, arguments);
    text_append(text, require_memory(length < 0 ? NULL : formatted), (size_t)length);
    free(formatted);
}

void text_append_quoted(struct text *text, const char *string, char quote)
{
    text_append_character(text, quote);
    for (; *string; string++) {
        if (*string == quote)
            text_append_character(text, quote);
        text_append_character(text, *string);
    }
    text_append_character(text, quote);
}

/* Returns the character's length. A byte that is not UTF-8 counts as one character. */
static size_t decode(const char *bytes, size_t length, utf8proc_int32_t *character)
{
    utf8proc_ssize_t taken =
        utf8proc_iterate((const utf8proc_uint8_t *)bytes, (utf8proc_ssize_t)length, character);
    if (taken > 0)
        return (size_t)taken;
    *character = REPLACEMENT_CHARACTER;
    return 1;
}

static void append_code_point(struct text *text, utf8proc_int32_t character)
{
    utf8proc_uint8_t encoded[4];
    text_append(text, (const char *)encoded, (size_t)utf8proc_encode_char(character, encoded));
}

void text_append_upper(struct text *text, const char *bytes, size_t length)
{
    for (size_t offset = 0; offset < length;) {
        utf8proc_int32_t character;
        offset += decode(bytes + offset, length - offset, &character);
        append_code_point(text, character == SHARP_S ? character : utf8proc_toupper(character));
    }
}

void text_append_folded(struct text *text, const char *bytes, size_t length, enum folding folding)
{
    if (folding == FOLD_TO_UPPER) {
        text_append_upper(text, bytes, length);
        return;
    }
    for (size_t i = 0; i < length; i++)
        text_append_character(text, (char)(bytes[i] >= 'A' && bytes[i] <= 'Z' ? bytes[i] | 0x20 : bytes[i]));
}

void text_append_printable(struct text *text, const char *bytes, size_t length)
{
    for (size_t offset = 0; offset < length;) {
        utf8proc_int32_t character;
        offset += decode(bytes + offset, length - offset, &character);
        if (character == '\n')
            text_append_string(text, "\\n");
        else if (character == '\r')
            text_append_string(text, "\\r");
        else if (character == '\t')
            text_append_string(text, "\\t");
        else if (utf8proc_category(character) == UTF8PROC_CATEGORY_CC)
            text_format(text, "\\x%02x", (unsigned)character);
        else
            append_code_point(text, character);
    }
}

void text_append_as_utf8(struct text *text, const char *string)
{
    for (const char *end = string + strlen(string); string < end;) {
        utf8proc_int32_t character;
        string += decode(string, (size_t)(end - string), &character);
        append_code_point(text, character);
    }
}

bool text_is_utf8(const char *string)
{
    for (const char *end = string + strlen(string); string < end;) {
        utf8proc_int32_t character;
        size_t taken = decode(string, (size_t)(end - string), &character);
        if (taken == 1 && character == REPLACEMENT_CHARACTER)
            return false;
        string += taken;
    }
    return true;
}

size_t display_width(const char *bytes, size_t length)
{
    size_t width = 0;
    for (size_t offset = 0; offset < length;) {
        utf8proc_int32_t character;
        offset += decode(bytes + offset, length - offset, &character);
        width += (size_t)utf8proc_charwidth(character);
    }
    return width;
}

size_t display_prefix(const char *bytes, size_t length, size_t width)
{
    size_t offset = 0;
    while (offset < length) {
        utf8proc_int32_t character;
        size_t taken = decode(bytes + offset, length - offset, &character);
        size_t columns = (size_t)utf8proc_charwidth(character);
        if (columns > width)
            break;
        width -= columns;
        offset += taken;
    }
    return offset;
}
