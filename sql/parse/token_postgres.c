/* PostgreSQL's tokens: its words, its kinds of string, and operators of any spelling. */
#include <string.h>

#include "grammar.h"
#include "sql/parse/keyword.h"
#include "sql/parse/scan.h"

#define SPACES " \t\r\n\f"
#define OPERATOR_BYTES "+-*/<>=~!@#%^&|`"
#define UNUSUAL_OPERATOR_BYTES "~!@#%^&|`"
#define OPERATOR_MAX_LENGTH 63

static bool is_one_of(char byte, const char *bytes)
{
    return byte != '\0' && strchr(bytes, byte) != NULL;
}

static bool starts_word(char byte)
{
    return is_ascii_word_start(byte) || !is_ascii(byte);
}

static size_t skip_word(struct source source, size_t offset, bool takes_dollar)
{
    for (char byte = byte_at(source, offset);
         starts_word(byte) || is_digit(byte) || (takes_dollar && byte == '$');)
        byte = byte_at(source, ++offset);
    return offset;
}

/* A string goes on in another that follows after a line break. Returns that one's quote, or 0. */
static size_t find_continuation(struct source source, size_t offset)
{
    bool has_line_break = false;
    for (; is_one_of(byte_at(source, offset), SPACES); offset++)
        has_line_break |= is_one_of(source.text[offset], "\r\n");
    return has_line_break && byte_at(source, offset) == '\'' ? offset : 0;
}

static struct token scan_quotes(struct source source, size_t start, size_t opening, bool has_escapes)
{
    char quote = source.text[opening];
    for (size_t offset = opening + 1; offset < source.length; offset++) {
        char byte = source.text[offset];
        if ((has_escapes && byte == '\\') || (byte == quote && byte_at(source, offset + 1) == quote)) {
            offset++;
        } else if (byte == quote && quote == '"') {
            return make_token(TOKEN_QUOTED_IDENTIFIER, TK_ID, start, offset + 1);
        } else if (byte == quote) {
            size_t continuation = find_continuation(source, offset + 1);
            if (continuation == 0)
                return make_token(TOKEN_STRING, TK_STRING, start, offset + 1);
            offset = continuation;
        }
    }
    return make_token(TOKEN_UNTERMINATED, 0, start, source.length);
}

static size_t skip_spaces(struct source source, size_t offset)
{
    while (is_one_of(byte_at(source, offset), SPACES))
        offset++;
    return offset;
}

/* UESCAPE '!' is part of the token before it. */
static struct token with_escape_clause(struct source source, struct token token)
{
    size_t offset = skip_spaces(source, token.end);
    for (const char *letter = "UESCAPE"; *letter; letter++) {
        if (ascii_upper(byte_at(source, offset++)) != *letter)
            return token;
    }
    offset = skip_spaces(source, offset);
    if (byte_at(source, offset) == '\'' && byte_at(source, offset + 2) == '\'' &&
        !is_one_of(source.text[offset + 1], SPACES "0123456789abcdefABCDEF+'\""))
        token.end = offset + strlen("'!'");
    return token;
}

static struct token scan_dollar_quotes(struct source source, size_t start)
{
    size_t tag_end = skip_word(source, start + 1, false) + 1;
    if (byte_at(source, tag_end - 1) != '$')
        return make_token(TOKEN_ILLEGAL, 0, start, start + 1);
    size_t tag_length = tag_end - start;
    const char *closing =
        memmem(source.text + tag_end, source.length - tag_end, source.text + start, tag_length);
    if (!closing)
        return make_token(TOKEN_UNTERMINATED, 0, start, source.length);
    return make_token(TOKEN_STRING, TK_STRING, start, (size_t)(closing - source.text) + tag_length);
}

static bool starts_comment(struct source source, size_t offset)
{
    char second = byte_at(source, offset + 1);
    return (source.text[offset] == '-' && second == '-') || (source.text[offset] == '/' && second == '*');
}

static int operator_code(const char *spelling, size_t length)
{
    static const struct {
        char spelling[3];
        int code;
    } known[] = {
        {"=", TK_EQUAL},          {"+", TK_PLUS},
        {"-", TK_MINUS},          {"*", TK_STAR},
        {"/", TK_SLASH},          {"%", TK_PERCENT},
        {"^", TK_CARET},          {"<", TK_LESS},
        {">", TK_GREATER},        {"<=", TK_LESS_EQUAL},
        {">=", TK_GREATER_EQUAL}, {"<>", TK_NOT_EQUAL},
        {"!=", TK_NOT_EQUAL},     {"=>", TK_NAMED_ARGUMENT},
    };
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strlen(known[i].spelling) == length && memcmp(known[i].spelling, spelling, length) == 0)
            return known[i].code;
    }
    return TK_OPERATOR;
}

/* The longest run, except that one made of SQL's own signs leaves a last + or - to its operand: a<-1. */
static struct token scan_operator(struct source source, size_t start)
{
    size_t end = start;
    bool is_unusual = false;
    while (end - start < OPERATOR_MAX_LENGTH && is_one_of(byte_at(source, end), OPERATOR_BYTES) &&
           !starts_comment(source, end))
        is_unusual |= is_one_of(source.text[end++], UNUSUAL_OPERATOR_BYTES);
    while (!is_unusual && end - start > 1 && is_one_of(source.text[end - 1], "+-"))
        end--;
    return make_token(TOKEN_SYMBOL, operator_code(source.text + start, end - start), start, end);
}

/* Alone it is an operator after an operand, and otherwise a parameter, as in Derby's dialect. */
static struct token scan_question_mark(struct source source, size_t start)
{
    char second = byte_at(source, start + 1);
    if (second == '&' || (second == '|' && byte_at(source, start + 2) != '|'))
        return make_token(TOKEN_SYMBOL, TK_OPERATOR, start, start + 2);
    return make_token(TOKEN_SYMBOL, TK_QUESTION, start, start + 1);
}

static struct token scan_word_or_prefixed_string(struct source source, size_t start)
{
    char first = ascii_upper(source.text[start]);
    char second = byte_at(source, start + 1);
    if (second == '\'' && (first == 'E' || first == 'N'))
        return scan_quotes(source, start, start + 1, first == 'E');
    if (second == '\'' && (first == 'B' || first == 'X')) {
        struct token bits = scan_quotes(source, start, start + 1, false);
        return bits.kind == TOKEN_STRING ? make_token(TOKEN_BINARY_STRING, TK_BINARY_STRING, start, bits.end)
                                         : bits;
    }
    if (first == 'U' && second == '&' && is_one_of(byte_at(source, start + 2), "'\""))
        return with_escape_clause(source, scan_quotes(source, start, start + 2, false));
    size_t end = skip_word(source, start, true);
    int code = keyword_code(&dialects[DIALECT_POSTGRES], source.text + start, end - start);
    return make_token(TOKEN_WORD, code, start, end);
}

struct token scan_postgres_token(struct source source, size_t start)
{
    char first = source.text[start];
    char second = byte_at(source, start + 1);
    if (starts_word(first))
        return scan_word_or_prefixed_string(source, start);
    if (first == '\'')
        return scan_quotes(source, start, start, false);
    if (first == '$' && !is_digit(second))
        return scan_dollar_quotes(source, start);
    if (first == '[' || first == ']')
        return make_token(TOKEN_SYMBOL, first == '[' ? TK_LBRACKET : TK_RBRACKET, start, start + 1);
    if (first == ':' && second == '=')
        return make_token(TOKEN_SYMBOL, TK_NAMED_ARGUMENT, start, start + 2);
    if (first == ':' && second != ':')
        return make_token(TOKEN_SYMBOL, TK_COLON, start, start + 1);
    if (first == '?')
        return scan_question_mark(source, start);
    if (is_one_of(first, OPERATOR_BYTES))
        return scan_operator(source, start);
    return make_token(TOKEN_END, 0, start, start);
}
