/* Running text that arrives piece by piece: splitting it into statements, and showing where one failed.
 * Failures are counted in the shell, and do not stop a script unless the shell says so. */
#ifndef SQL_PROGRAMS_SHELL_SCRIPT_H
#define SQL_PROGRAMS_SHELL_SCRIPT_H

#include "sql/programs/shell/copy.h"
#include "sql/programs/shell/shell.h"

/* Both count from 0, the column in characters. */
struct script_place {
    uint64_t line;
    uint64_t column;
};

struct script {
    struct shell *shell;
    const char *name;          /* of its file; NULL for text that was typed */
    struct text pending;       /* not yet run */
    struct script_place place; /* where `pending` starts */
    struct copy copy;
};

/* Runs every statement that `pending` holds in full, or with `is_last` all of it. */
void script_run_pending(struct script *script, bool is_last);

void script_run_text(struct shell *shell, const char *text);
/* "-" is standard input. False if it could not be read. */
bool script_run_file(struct shell *shell, const char *path);

bool script_should_stop(const struct shell *shell);

#endif
