/* The tokenizer. Every byte that it passes is checked to be UTF-8, so later stages need not. */
#include "sql/parse/token.h"

#include <string.h>
#include <utf8proc.h>

#include "core/value/utf8.h"
#include "grammar.h"
#include "sql/parse/keyword.h"
#include "sql/parse/parser.h"
#include "sql/parse/scan.h"

#define BYTE_ORDER_MARK 0xfeff
#define SHARP_S 0xdf

/* The size in bytes of the character at `offset`, or 0 if it is not UTF-8. */
static size_t decode(struct source source, size_t offset, int32_t *character)
{
    utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)source.text + offset,
                                             (utf8proc_ssize_t)(source.length - offset), character);
    return size > 0 ? (size_t)size : 0;
}

static bool is_letter(int32_t character)
{
    utf8proc_category_t category = utf8proc_category(character);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

/* A letter, a combining mark or a digit. */
static bool continues_word(int32_t character)
{
    utf8proc_category_t category = utf8proc_category(character);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NL;
}

/* For the tokens whose bytes were skipped rather than read. */
static struct token check_encoding(struct source source, struct token token)
{
    const char *bytes = source.text + token.start;
    size_t valid = strnlen(bytes, utf8_valid_length(bytes, token.end - token.start));
    if (token.start + valid == token.end)
        return token;
    return make_token(TOKEN_BAD_ENCODING, 0, token.start + valid, token.end);
}

static size_t skip_line_comment(struct source source, size_t offset)
{
    while (offset < source.length && source.text[offset] != '\n' && source.text[offset] != '\r')
        offset++;
    return offset;
}

/* Block comments nest. Returns 0 for one that does not end. */
static size_t skip_block_comment(struct source source, size_t offset)
{
    size_t depth = 0;
    while (offset + 1 < source.length) {
        if (source.text[offset] == '/' && source.text[offset + 1] == '*') {
            depth++;
            offset += 2;
        } else if (source.text[offset] == '*' && source.text[offset + 1] == '/') {
            offset += 2;
            if (--depth == 0)
                return offset;
        } else {
            offset++;
        }
    }
    return 0;
}

static size_t blank_size(struct source source, size_t offset)
{
    char byte = byte_at(source, offset);
    if (is_ascii(byte))
        return byte == ' ' || (byte >= '\t' && byte <= '\r');

    int32_t character = 0;
    size_t size = decode(source, offset, &character);
    bool is_blank = character == BYTE_ORDER_MARK || utf8proc_category(character) == UTF8PROC_CATEGORY_ZS;
    return is_blank ? size : 0;
}

/* Returns a TOKEN_END that ends where the next token starts, or else what is wrong with a comment. */
static struct token skip_blanks(struct source source, size_t offset)
{
    for (;;) {
        size_t blank = blank_size(source, offset);
        if (blank > 0) {
            offset += blank;
            continue;
        }

        size_t end = 0;
        if (byte_at(source, offset) == '-' && byte_at(source, offset + 1) == '-')
            end = skip_line_comment(source, offset);
        else if (byte_at(source, offset) == '/' && byte_at(source, offset + 1) == '*')
            end = skip_block_comment(source, offset);
        else
            return make_token(TOKEN_END, 0, offset, offset);

        if (end == 0)
            return make_token(TOKEN_UNTERMINATED, 0, offset, source.length);
        struct token comment = check_encoding(source, make_token(TOKEN_END, 0, offset, end));
        if (comment.kind != TOKEN_END)
            return comment;
        offset = end;
    }
}

/* `opening` is the offset of the opening quote. A doubled quote stands for itself. */
static struct token scan_quoted(struct source source, struct token token, size_t opening)
{
    char quote = source.text[opening];
    size_t offset = opening;
    do {
        const char *closing = memchr(source.text + offset + 1, quote, source.length - offset - 1);
        if (!closing)
            return make_token(TOKEN_UNTERMINATED, 0, token.start, source.length);
        offset = (size_t)(closing - source.text) + 1;
    } while (byte_at(source, offset) == quote);

    token.end = offset;
    return check_encoding(source, token);
}

static size_t skip_digits(struct source source, size_t offset)
{
    while (is_digit(byte_at(source, offset)))
        offset++;
    return offset;
}

static struct token scan_number(struct source source, size_t start)
{
    int code = TK_INTEGER_LITERAL;
    size_t end = skip_digits(source, start);
    if (byte_at(source, end) == '.') {
        code = TK_DECIMAL_LITERAL;
        end = skip_digits(source, end + 1);
    }

    if (ascii_upper(byte_at(source, end)) == 'E') {
        bool has_sign = byte_at(source, end + 1) == '+' || byte_at(source, end + 1) == '-';
        size_t exponent = end + 1 + has_sign;
        if (is_digit(byte_at(source, exponent))) {
            code = TK_APPROXIMATE_LITERAL;
            end = skip_digits(source, exponent);
        }
    }
    return make_token(TOKEN_NUMBER, code, start, end);
}

static size_t word_character_size(struct source source, size_t offset)
{
    char byte = byte_at(source, offset);
    if (is_ascii(byte))
        return is_ascii_word_start(byte) || is_digit(byte);

    int32_t character = 0;
    size_t size = decode(source, offset, &character);
    return continues_word(character) ? size : 0;
}

static struct token scan_word(const struct dialect *dialect, struct source source, size_t start)
{
    size_t end = start;
    for (size_t size = 0; (size = word_character_size(source, end)) > 0;)
        end += size;
    return make_token(TOKEN_WORD, keyword_code(dialect, source.text + start, end - start), start, end);
}

static struct token scan_beyond_ascii(const struct dialect *dialect, struct source source, size_t start)
{
    int32_t character = 0;
    size_t size = decode(source, start, &character);
    if (size == 0)
        return make_token(TOKEN_BAD_ENCODING, 0, start, start + 1);
    return is_letter(character) ? scan_word(dialect, source, start)
                                : make_token(TOKEN_ILLEGAL, 0, start, start + size);
}

static int two_byte_symbol(char first, char second)
{
    if (first == '|' && second == '|')
        return TK_CONCATENATE;
    if (first == ':' && second == ':')
        return TK_TYPECAST;
    if (first == '<' && second == '>')
        return TK_NOT_EQUAL;
    if (second != '=')
        return 0;
    if (first == '!' || first == '^')
        return TK_NOT_EQUAL;
    if (first == '<')
        return TK_LESS_EQUAL;
    return first == '>' ? TK_GREATER_EQUAL : 0;
}

static struct token scan_symbol(struct source source, size_t start)
{
    static const int one_byte_symbols[0x80] = {
        ['('] = TK_LP,    [')'] = TK_RP,   ['{'] = TK_LBRACE,  ['}'] = TK_RBRACE,  [','] = TK_COMMA,
        ['.'] = TK_DOT,   ['+'] = TK_PLUS, ['-'] = TK_MINUS,   ['*'] = TK_STAR,    ['/'] = TK_SLASH,
        ['='] = TK_EQUAL, ['<'] = TK_LESS, ['>'] = TK_GREATER, ['%'] = TK_PERCENT,
    };

    int code = two_byte_symbol(source.text[start], byte_at(source, start + 1));
    if (code)
        return make_token(TOKEN_SYMBOL, code, start, start + 2);
    code = one_byte_symbols[(unsigned char)source.text[start]];
    return make_token(code ? TOKEN_SYMBOL : TOKEN_ILLEGAL, code, start, start + 1);
}

struct token token_scan(const struct dialect *dialect, const char *text, size_t length, size_t offset)
{
    struct source source = {text, length};
    struct token blanks = skip_blanks(source, offset);
    size_t start = blanks.end;
    if (blanks.kind != TOKEN_END || start >= length)
        return blanks;

    if (dialect->has_postgres_tokens) {
        struct token token = scan_postgres_token(source, start);
        if (token.kind != TOKEN_END)
            return token.kind == TOKEN_SYMBOL ? token : check_encoding(source, token);
    }

    char first = text[start];
    if (first == '$' && is_digit(byte_at(source, start + 1)))
        return make_token(TOKEN_PARAMETER, TK_PARAMETER, start, skip_digits(source, start + 1));
    if (ascii_upper(first) == 'X' && byte_at(source, start + 1) == '\'')
        return scan_quoted(source, make_token(TOKEN_BINARY_STRING, TK_BINARY_STRING, start, 0), start + 1);
    if (is_ascii_word_start(first))
        return scan_word(dialect, source, start);
    if (is_digit(first) || (first == '.' && is_digit(byte_at(source, start + 1))))
        return scan_number(source, start);

    switch (first) {
    case '\'':
        return scan_quoted(source, make_token(TOKEN_STRING, TK_STRING, start, 0), start);
    case '"':
        return scan_quoted(source, make_token(TOKEN_QUOTED_IDENTIFIER, TK_ID, start, 0), start);
    case '?':
        return make_token(TOKEN_PARAMETER, TK_PARAMETER, start, start + 1);
    case ';':
        return make_token(TOKEN_SEMICOLON, 0, start, start + 1);
    case '\0':
        return make_token(TOKEN_BAD_ENCODING, 0, start, start + 1);
    default:
        return is_ascii(first) ? scan_symbol(source, start) : scan_beyond_ascii(dialect, source, start);
    }
}

static char *upper_case_word(struct arena *arena, struct source word)
{
    /* A character of two bytes can have a capital of three. */
    char *text = arena_allocate(arena, word.length + word.length / 2 + 1);
    if (!text)
        return NULL;

    char *out = text;
    for (size_t offset = 0; offset < word.length;) {
        if (is_ascii(word.text[offset])) {
            *out++ = ascii_upper(word.text[offset++]);
            continue;
        }
        int32_t character = 0;
        offset += decode(word, offset, &character);
        if (character == SHARP_S)
            out = stpcpy(out, "SS");
        else
            out += utf8proc_encode_char(utf8proc_toupper(character), (utf8proc_uint8_t *)out);
    }
    *out = '\0';
    return text;
}

static char *lower_case_word(struct arena *arena, struct source word)
{
    char *text = arena_copy_text(arena, word.text, word.length);
    for (size_t i = 0; text && i < word.length; i++)
        text[i] = ascii_lower(text[i]);
    return text;
}

static void cut_name(char *name, size_t most_bytes)
{
    if (strnlen(name, most_bytes + 1) > most_bytes)
        name[utf8_valid_length(name, most_bytes)] = '\0';
}

char *token_folded_name(struct arena *arena, const char *text, struct token token, bool is_lower_case)
{
    struct source spelling = {text + token.start, token.end - token.start};
    size_t length = 0;
    const struct dialect *dialect = dialect_of(arena->error);
    char *name = NULL;
    if (memchr(spelling.text, '"', spelling.length))
        name = token_string(arena, spelling.text, spelling.length, &length);
    else
        name = is_lower_case ? lower_case_word(arena, spelling) : upper_case_word(arena, spelling);
    if (name && dialect->name_bytes > 0)
        cut_name(name, dialect->name_bytes);
    return name;
}

char *token_identifier(struct arena *arena, const char *text, struct token token)
{
    return token_folded_name(arena, text, token, dialect_of(arena->error)->folds_to_lower_case);
}
