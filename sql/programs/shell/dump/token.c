#include "sql/programs/shell/dump/token.h"

#include <ctype.h>
#include <string.h>

#include "sql/programs/shell/words.h"

static size_t number_length(const char *text)
{
    size_t length = strspn(text, "0123456789.");
    if (text[length] != 'e' && text[length] != 'E')
        return length;
    size_t digits_start = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
    size_t digits = strspn(text + digits_start, "0123456789");
    return digits > 0 ? digits_start + digits : length;
}

static enum sql_token_kind take_token(const char **cursor, struct text *out)
{
    const char *start = *cursor;
    if (words_take_string(cursor, out))
        return SQL_STRING;
    if (toupper((unsigned char)start[0]) == 'X' && start[1] == '\'') {
        ++*cursor;
        words_take_string(cursor, out);
        return SQL_BINARY;
    }
    bool is_number = isdigit((unsigned char)start[start[0] == '.']);
    if (!is_number && words_take_name(cursor, out))
        return *start == '"' ? SQL_QUOTED_NAME : SQL_WORD;

    size_t length = is_number ? number_length(start) : 1;
    text_clear(out);
    text_append(out, start, length);
    *cursor += length;
    return is_number ? SQL_NUMBER : SQL_SYMBOL;
}

bool sql_token_next(const char **cursor, struct sql_token *token)
{
    const char *start = words_skip_blanks(*cursor);
    token->follows_blank = start > *cursor;
    *cursor = start;
    token->kind = *start ? take_token(cursor, &token->text) : SQL_END;
    return token->kind != SQL_END;
}

bool sql_token_is_in(const struct sql_token *token, const char *list)
{
    if (token->kind != SQL_WORD && token->kind != SQL_SYMBOL)
        return false;
    const char *word = token->text.bytes;
    for (const char *found = strstr(list, word); found; found = strstr(found + 1, word)) {
        if (found[-1] == ' ' && found[token->text.length] == ' ')
            return true;
    }
    return false;
}

char sql_peek(const char *cursor)
{
    return *words_skip_blanks(cursor);
}
