#include "sql/programs/shell/copy_format.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char escape_letters[] = "bfnrtv";
static const char escaped_controls[] = "\b\f\n\r\t\v";

static bool is_null_text(const struct copy_format *format, const char *bytes, size_t length)
{
    return length == strlen(format->null_text) && memcmp(bytes, format->null_text, length) == 0;
}

/* ---- Reading ---- */

const char *copy_find_row_end(const struct copy_format *format, struct copy_search *search, const char *next,
                              const char *end)
{
    bool is_csv = format->encoding == COPY_CSV;
    for (; next < end; next++) {
        if (search->is_escaped)
            search->is_escaped = false;
        else if (is_csv && *next == format->quote)
            search->is_in_quotes = !search->is_in_quotes;
        else if (is_csv ? search->is_in_quotes && *next == format->escape : *next == '\\')
            search->is_escaped = true;
        else if (*next == '\n' && !search->is_in_quotes)
            return next;
    }
    return NULL;
}

static bool is_digit(char character, int base)
{
    return base == 8 ? character >= '0' && character <= '7' : isxdigit((unsigned char)character);
}

static const char *read_digits(const char *next, const char *end, int base, size_t most, struct text *out)
{
    char digits[4] = {0};
    for (size_t count = 0; count < most && next < end && is_digit(*next, base); count++)
        digits[count] = *next++;
    text_append_character(out, (char)strtol(digits, NULL, base));
    return next;
}

const char *copy_read_escape(const char *next, const char *end, struct text *out)
{
    if (is_digit(*next, 8))
        return read_digits(next, end, 8, 3, out);
    if (*next == 'x' && next + 1 < end && is_digit(next[1], 16))
        return read_digits(next + 1, end, 16, 2, out);
    const char *letter = *next ? strchr(escape_letters, *next) : NULL;
    text_append(out, letter ? &escaped_controls[letter - escape_letters] : next, 1);
    return next + 1;
}

/* `next` follows the opening quote. Returns what follows the closing one, or NULL. */
static const char *read_quoted(const struct copy_format *format, const char *next, const char *end,
                               struct text *out)
{
    const char *run = next;
    for (; next < end; next++) {
        bool is_escape = *next == format->escape && next + 1 < end &&
                         (next[1] == format->quote || next[1] == format->escape);
        if (!is_escape && *next != format->quote)
            continue;
        text_append(out, run, (size_t)(next - run));
        if (!is_escape)
            return next + 1;
        run = ++next;
    }
    return NULL;
}

bool copy_read_field(const struct copy_format *format, const char **cursor, const char *end,
                     struct copy_field *field, struct failure *failure)
{
    bool is_csv = format->encoding == COPY_CSV;
    char special = is_csv ? format->quote : '\\';
    const char *next = *cursor;
    text_clear(&field->value);
    for (;;) {
        const char *run = next;
        while (next < end && *next != format->delimiter && *next != special && *next != '\r')
            next++;
        text_append(&field->value, run, (size_t)(next - run));
        if (next == end || *next == format->delimiter)
            break;
        if (*next++ == '\r')
            return failure_raise(failure, "22P04", "a row of COPY holds a carriage return; %s",
                                 is_csv ? "put its field in quotes" : "write it as \\r");
        if (is_csv)
            next = read_quoted(format, next, end, &field->value);
        else if (next < end)
            next = copy_read_escape(next, end, &field->value);
        if (!next)
            return failure_raise(failure, "22P04", "a quoted field of COPY is not closed");
    }
    field->is_null = is_null_text(format, *cursor, (size_t)(next - *cursor));
    *cursor = next;
    return true;
}

/* ---- Writing ---- */

static void append_escaped(const struct copy_format *format, const char *value, size_t length,
                           struct text *row)
{
    size_t run = 0;
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)value[i] > '\r' && value[i] != '\\' && value[i] != format->delimiter)
            continue;
        const char *control = memchr(escaped_controls, value[i], strlen(escaped_controls));
        if (!control && value[i] != '\0' && value[i] != '\\' && value[i] != format->delimiter)
            continue;
        text_append(row, value + run, i - run);
        text_append_character(row, '\\');
        if (value[i] == '\0')
            text_append_string(row, "000");
        else
            text_append(row, control ? &escape_letters[control - escaped_controls] : &value[i], 1);
        run = i + 1;
    }
    text_append(row, value + run, length - run);
}

static bool needs_quotes(const struct copy_format *format, const char *value, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (value[i] == format->delimiter || value[i] == format->quote || value[i] == '\n' ||
            value[i] == '\r')
            return true;
    }
    return is_null_text(format, value, length) ||
           (format->has_one_column && length == 2 && memcmp(value, "\\.", 2) == 0);
}

static void append_quoted(const struct copy_format *format, const char *value, size_t length,
                          struct text *row)
{
    size_t run = 0;
    text_append_character(row, format->quote);
    for (size_t i = 0; i < length; i++) {
        if (value[i] != format->quote && value[i] != format->escape)
            continue;
        text_append(row, value + run, i - run);
        text_append_character(row, format->escape);
        run = i;
    }
    text_append(row, value + run, length - run);
    text_append_character(row, format->quote);
}

void copy_append_field(const struct copy_format *format, const char *value, size_t length, bool forces_quotes,
                       struct text *row)
{
    if (!value)
        text_append_string(row, format->null_text);
    else if (format->encoding == COPY_TEXT)
        append_escaped(format, value, length, row);
    else if (forces_quotes || needs_quotes(format, value, length))
        append_quoted(format, value, length, row);
    else
        text_append(row, value, length);
}
