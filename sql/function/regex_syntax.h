/* Rewriting a pattern from PostgreSQL's syntax into PCRE2's. */
#ifndef SQL_FUNCTION_REGEX_SYNTAX_H
#define SQL_FUNCTION_REGEX_SYNTAX_H

#include "core/base/arena.h"
#include "core/value/value.h"

/* The result has a callout before the pattern and one after it. */
#define CALLOUT_AT_START 1

/* Which of the matches at one place PostgreSQL takes. */
enum regex_length {
    LENGTH_AS_FOUND, /* the pattern is simple enough for the first one to be it */
    LENGTH_LONGEST,
    LENGTH_SHORTEST,
};

/* Raises 2201B for what PCRE2 would take and PostgreSQL does not. */
bool regex_translate(struct arena *arena, const struct value *pattern, bool ignores_blanks, struct value *out,
                     enum regex_length *preferred);

#endif
