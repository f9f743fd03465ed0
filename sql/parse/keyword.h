/* Keywords, for the tokenizer and the parser only. */
#ifndef SQL_PARSE_KEYWORD_H
#define SQL_PARSE_KEYWORD_H

#include <stddef.h>

/* The grammar's terminal for a word in any case: TK_ID unless it is a keyword. */
int keyword_code(const char *word, size_t length);

/* Unlike toupper(), independent of the application's locale. */
static inline char ascii_upper(char character)
{
    return (char)(character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character);
}

#endif
