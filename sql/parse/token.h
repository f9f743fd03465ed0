/* The tokenizer. It allocates nothing and never fails: what is not SQL becomes a token that says so. */
#ifndef SQL_PARSE_TOKEN_H
#define SQL_PARSE_TOKEN_H

#include <stdbool.h>
#include <stddef.h>

#include "core/base/arena.h"
#include "core/value/dialect.h"

enum token_kind {
    TOKEN_END,
    TOKEN_WORD, /* a keyword, or an identifier without quotes */
    TOKEN_QUOTED_IDENTIFIER,
    TOKEN_STRING,
    TOKEN_BINARY_STRING,
    TOKEN_NUMBER,
    TOKEN_PARAMETER,
    TOKEN_SEMICOLON,
    TOKEN_SYMBOL,       /* an operator or other punctuation */
    TOKEN_UNTERMINATED, /* a string, quoted identifier or comment that runs to the end of the text */
    TOKEN_BAD_ENCODING, /* starts at the first byte that is a NUL or not UTF-8 */
    TOKEN_ILLEGAL,
};

struct token {
    enum token_kind kind;
    int code; /* the grammar's terminal */
    size_t start;
    size_t end;
};

/* The first token at or after `offset`, past blanks and comments. Go on from its `end`. */
struct token token_scan(const struct dialect *dialect, const char *text, size_t length, size_t offset);

/* The identifier that a word or a quoted identifier spells, in the arena's dialect. */
char *token_identifier(struct arena *arena, const char *text, struct token token);
char *token_folded_name(struct arena *arena, const char *text, struct token token, bool is_lower_case);

/* The text that a string of any kind, or a quoted identifier, spells. Raises an error for a bad escape. */
char *token_string(struct arena *arena, const char *quoted, size_t length, size_t *text_length);

/* The keywords in alphabetical order, then NULL. */
const char *token_keyword(size_t index);
/* The same with those that only PostgreSQL's dialect has, in no order. */
const char *token_postgres_keyword(size_t index);

#endif
