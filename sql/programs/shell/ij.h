/* The shell's own commands, most of them those of Derby's ij tool. */
#ifndef SQL_PROGRAMS_SHELL_IJ_H
#define SQL_PROGRAMS_SHELL_IJ_H

#include "sql/programs/shell/shell.h"

/* One run of a command. */
struct ij_call {
    struct shell *shell;
    const struct ij_command *command;
    const char *cursor; /* the arguments not yet taken */
    /* Room for the arguments, released after the command. */
    struct text name;
    struct text string;
    struct text other;
};

struct ij_command {
    const char *keywords;
    const char *arguments; /* as the help shows them */
    const char *help;      /* NULL to leave it out */
    bool needs_connection;
    bool (*run)(struct ij_call *call);
};

/* The command that `*text` starts with, moving on to its arguments; NULL for SQL. */
const struct ij_command *ij_find(const char **text);
bool ij_run(struct shell *shell, const struct ij_command *command, const char *arguments);

/* True if the arguments were `well_formed` and no more follow; else reports the command's syntax. */
bool ij_check_syntax(const struct ij_call *call, bool well_formed);

/* ij_connections.c */
bool ij_connect(struct ij_call *call);
bool ij_set_connection(struct ij_call *call);
bool ij_disconnect(struct ij_call *call);
bool ij_show_connections(struct ij_call *call);

/* ij_statements.c */
bool ij_prepare(struct ij_call *call);
bool ij_execute(struct ij_call *call);
bool ij_remove(struct ij_call *call);
bool ij_get_cursor(struct ij_call *call);
bool ij_next(struct ij_call *call);
bool ij_close(struct ij_call *call);

/* ij_catalog.c */
bool ij_show(struct ij_call *call);
bool ij_describe(struct ij_call *call);

#endif
