/* What the files of the tokenizer share. */
#ifndef SQL_PARSE_SCAN_H
#define SQL_PARSE_SCAN_H

#include "sql/parse/token.h"

struct source {
    const char *text;
    size_t length;
};

/* NUL past the end, which no rule accepts. */
static inline char byte_at(struct source source, size_t offset)
{
    return (char)(offset < source.length ? source.text[offset] : '\0');
}

static inline bool is_ascii(char byte)
{
    return (unsigned char)byte < 0x80;
}

static inline bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

static inline bool is_ascii_word_start(char byte)
{
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
}

static inline struct token make_token(enum token_kind kind, int code, size_t start, size_t end)
{
    return (struct token){.kind = kind, .code = code, .start = start, .end = end};
}

/* The tokens that PostgreSQL has and Derby has not, or reads otherwise. Gives a TOKEN_END for any other.
 * The encoding is not checked. */
struct token scan_postgres_token(struct source source, size_t start);

#endif
