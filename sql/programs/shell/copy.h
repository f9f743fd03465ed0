/* COPY table [(columns)] FROM STDIN, whose rows follow in the script, in PostgreSQL's text format, up to a
 * line that is \. alone. It loads all its rows or none. A function that is false has already reported why. */
#ifndef SQL_PROGRAMS_SHELL_COPY_H
#define SQL_PROGRAMS_SHELL_COPY_H

#include "sql/programs/shell/shell.h"

/* Zeroed while no rows are awaited. */
struct copy {
    bool is_open;
    pdk_stmt *insert; /* NULL after a failure, when the remaining rows are passed over */
    int column_count;
    bool owns_transaction;
    uint64_t row_count;
    struct text field;
};

bool copy_is_statement(const char *statement);
/* If it reads standard input, the copy is open afterwards even when this fails. */
bool copy_begin(struct copy *copy, struct shell *shell, const char *statement);
/* A row, or the line that ends them, without its line ending. */
bool copy_take_line(struct copy *copy, struct shell *shell, const char *line, size_t length);
/* For a script that stops among the rows. */
void copy_abandon(struct copy *copy);

#endif
