/* Keywords, for the tokenizer and the parser only. */
#ifndef SQL_PARSE_KEYWORD_H
#define SQL_PARSE_KEYWORD_H

#include "core/value/dialect.h"
#include "core/value/utf8.h"

/* The grammar's terminal for a word in any case: TK_ID unless it is a keyword. */
int keyword_code(const struct dialect *dialect, const char *word, size_t length);

#endif
