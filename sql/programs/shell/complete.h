/* Completing a word from SQL's keywords, the shell's commands and the names in the database. */
#ifndef SQL_PROGRAMS_SHELL_COMPLETE_H
#define SQL_PROGRAMS_SHELL_COMPLETE_H

#include <paddock.h>

#include "sql/programs/shell/text.h"

struct completion {
    struct text addition; /* what every candidate goes on with, in the case that the user types in */
    struct text choices;  /* the candidates, for display, if there are several */
};

/* `conn` may be NULL. */
void complete_word(pdk_conn *conn, const char *word, size_t length, struct completion *out);
void completion_destroy(struct completion *completion);

#endif
