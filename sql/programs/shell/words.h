/* Taking apart the shell's own commands, and names given on the command line. Blanks and comments
 * are skipped. Each `words_take_*` moves the cursor only when it succeeds. */
#ifndef SQL_PROGRAMS_SHELL_WORDS_H
#define SQL_PROGRAMS_SHELL_WORDS_H

#include "sql/programs/shell/text.h"

/* One or more keywords, in lower case with a space between them. */
bool words_take_keywords(const char **cursor, const char *keywords);
/* These replace the content of `out`. A name is folded to upper case unless it is quoted. */
bool words_take_name(const char **cursor, struct text *out);
bool words_take_folded_name(const char **cursor, enum folding folding, struct text *out);
bool words_take_string(const char **cursor, struct text *out);
/* [schema.]name, as SQL in which both parts are quoted. */
bool words_take_qualified_name(const char **cursor, enum folding folding, struct text *out);
bool words_take_number(const char **cursor, size_t *out);
bool words_take_symbol(const char **cursor, char symbol);
bool words_at_end(const char *cursor);
bool words_at_statement_end(const char *cursor); /* semicolons may follow */
const char *words_skip_blanks(const char *text);

bool is_name_character(char character);
/* Whether PostgreSQL would take it as the name of that encoding. */
bool words_name_utf8(const char *name);

/* A table named on the command line, as quoted SQL. What is no SQL name is folded and taken whole. */
char *quote_table_operand(const char *operand, enum folding folding);

#endif
