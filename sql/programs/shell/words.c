#include "sql/programs/shell/words.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *skip_block_comment(const char *text)
{
    int depth = 0;
    do {
        if (strncmp(text, "/*", 2) == 0 || strncmp(text, "*/", 2) == 0) {
            depth += *text == '/' ? 1 : -1;
            text++;
        }
        text++;
    } while (depth > 0 && *text);
    return text;
}

const char *words_skip_blanks(const char *text)
{
    for (;;) {
        text += strspn(text, " \t\r\n\f");
        if (strncmp(text, "--", 2) == 0)
            text += strcspn(text, "\r\n");
        else if (strncmp(text, "/*", 2) == 0)
            text = skip_block_comment(text);
        else
            return text;
    }
}

bool is_name_character(char character)
{
    unsigned char byte = (unsigned char)character;
    return byte >= 0x80 || byte == '_' || (byte >= '0' && byte <= '9') ||
           ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (is_name_character(text[length]))
        length++;
    return length;
}

bool words_take_keywords(const char **cursor, const char *keywords)
{
    const char *text = *cursor;
    while (*keywords) {
        text = words_skip_blanks(text);
        size_t length = strcspn(keywords, " ");
        if (strncasecmp(text, keywords, length) != 0 || is_name_character(text[length]))
            return false;
        text += length;
        keywords += length + (keywords[length] == ' ');
    }
    *cursor = text;
    return true;
}

static bool take_quoted(const char **cursor, char quote, struct text *out)
{
    const char *text = words_skip_blanks(*cursor);
    if (*text != quote)
        return false;
    text_clear(out);
    for (text++; *text; text++) {
        if (*text == quote && *++text != quote) {
            *cursor = text;
            return true;
        }
        text_append_character(out, *text);
    }
    return false;
}

bool words_take_name(const char **cursor, struct text *out)
{
    return words_take_folded_name(cursor, FOLD_TO_UPPER, out);
}

bool words_take_folded_name(const char **cursor, enum folding folding, struct text *out)
{
    const char *text = words_skip_blanks(*cursor);
    size_t length = word_length(text);
    if (length == 0)
        return take_quoted(cursor, '"', out);
    text_clear(out);
    text_append_folded(out, text, length, folding);
    *cursor = text + length;
    return true;
}

bool words_take_string(const char **cursor, struct text *out)
{
    return take_quoted(cursor, '\'', out);
}

bool words_take_qualified_name(const char **cursor, enum folding folding, struct text *out)
{
    const char *text = *cursor;
    struct text part = {0};
    text_clear(out);
    bool found = words_take_folded_name(&text, folding, &part);
    if (found && *words_skip_blanks(text) == '.') {
        text_append_quoted(out, text_string(&part), '"');
        text_append_character(out, '.');
        text = words_skip_blanks(text) + 1;
        found = words_take_folded_name(&text, folding, &part);
    }
    text_append_quoted(out, text_string(&part), '"');
    text_destroy(&part);
    if (found)
        *cursor = text;
    return found;
}

bool words_take_number(const char **cursor, size_t *out)
{
    const char *text = words_skip_blanks(*cursor);
    size_t length = strspn(text, "0123456789");
    if (length == 0 || length != word_length(text))
        return false;
    *out = strtoull(text, NULL, 10);
    *cursor = text + length;
    return true;
}

bool words_at_end(const char *cursor)
{
    return *words_skip_blanks(cursor) == '\0';
}

bool words_take_symbol(const char **cursor, char symbol)
{
    const char *next = words_skip_blanks(*cursor);
    if (*next == symbol)
        *cursor = next + 1;
    return *next == symbol;
}

bool words_at_statement_end(const char *cursor)
{
    while (words_take_symbol(&cursor, ';'))
        continue;
    return words_at_end(cursor);
}

bool words_name_utf8(const char *name)
{
    return strcasecmp(name, "utf8") == 0 || strcasecmp(name, "utf-8") == 0 ||
           strcasecmp(name, "unicode") == 0;
}

char *quote_table_operand(const char *operand, enum folding folding)
{
    struct text quoted = {0};
    const char *cursor = operand;
    if (words_take_qualified_name(&cursor, folding, &quoted) && *cursor == '\0')
        return text_release(&quoted);

    struct text folded = {0};
    text_append_folded(&folded, operand, strlen(operand), folding);
    text_clear(&quoted);
    text_append_quoted(&quoted, text_string(&folded), '"');
    text_destroy(&folded);
    return text_release(&quoted);
}
