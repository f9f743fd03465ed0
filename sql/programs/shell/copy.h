/* COPY ... FROM STDIN in a script, whose rows follow it up to a line that is \. alone. It loads all its rows
 * or none. A function that is false has already reported why. */
#ifndef SQL_PROGRAMS_SHELL_COPY_H
#define SQL_PROGRAMS_SHELL_COPY_H

#include "sql/programs/shell/copy_load.h"
#include "sql/programs/shell/shell.h"

/* Zeroed while no rows are awaited. */
struct copy {
    bool is_open;
    pdk_conn *conn; /* NULL after a failure, when the remaining rows are passed over */
    bool owns_transaction;
    struct copy_statement statement;
    struct copy_load load;
};

/* If it reads standard input, the copy is open afterwards even when this fails. */
bool copy_begin(struct copy *copy, struct shell *shell, const char *sql);
/* A line of the rows, or the one that ends them; `ending_length` more bytes follow it. */
bool copy_take_line(struct copy *copy, struct shell *shell, const char *line, size_t length,
                    size_t ending_length);
/* For a script that stops among the rows. */
void copy_abandon(struct copy *copy);

#endif
