/* The interactive shell: line editing, history and completion. */
#ifndef SQL_PROGRAMS_SHELL_TERMINAL_H
#define SQL_PROGRAMS_SHELL_TERMINAL_H

#include "sql/programs/shell/shell.h"

/* Reads and runs statements until the user leaves. */
bool terminal_run(struct shell *shell);

#endif
