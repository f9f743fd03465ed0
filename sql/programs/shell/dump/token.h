/* Just enough of a tokenizer to look through SQL that the database has already accepted. */
#ifndef SQL_PROGRAMS_SHELL_DUMP_TOKEN_H
#define SQL_PROGRAMS_SHELL_DUMP_TOKEN_H

#include "sql/programs/shell/text.h"

enum sql_token_kind {
    SQL_END,
    SQL_WORD,
    SQL_QUOTED_NAME,
    SQL_STRING,
    SQL_BINARY,
    SQL_NUMBER,
    SQL_SYMBOL
};

struct sql_token {
    enum sql_token_kind kind;
    bool follows_blank;
    struct text text; /* a word in upper case; what is between quotes; else as written */
};

/* Replaces `token` with the next one. False at the end. */
bool sql_token_next(const char **cursor, struct sql_token *token);

/* Whether it is a word or symbol in `list`, which has a space before and after each. */
bool sql_token_is_in(const struct sql_token *token, const char *list);
/* The first character of the token after `cursor`. */
char sql_peek(const char *cursor);

static inline bool sql_token_is_name(const struct sql_token *token)
{
    return token->kind == SQL_WORD || token->kind == SQL_QUOTED_NAME;
}

#endif
