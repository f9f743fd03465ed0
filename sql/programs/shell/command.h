/* The subcommands of the `paddock` program, and what they share. To add one, define a struct command
 * in a file of its own and list it in sql/programs/main.c. */
#ifndef SQL_PROGRAMS_SHELL_COMMAND_H
#define SQL_PROGRAMS_SHELL_COMMAND_H

#include <paddock.h>

#include "sql/programs/shell/text.h"

#define EXIT_USAGE 2
#define EXIT_INTERRUPTED 130
#define COMMAND_MAX_OPTIONS 24

/* Every command also takes -o, --read-only, --help and --version. */
struct command_option {
    const char *name;
    char letter;          /* or 0 */
    const char *argument; /* its name in the help, or NULL if it takes none */
    const char *help;
};

struct given_option {
    const char *name;
    const char *value; /* "" if it takes none */
};

/* A command line, checked against its command. */
struct invocation {
    const struct command *command;
    char **operands; /* the first is the database */
    int operand_count;
    struct given_option *options; /* in the order given */
    size_t option_count;
    struct text database_options; /* those of -o, as pdk_open() takes them */
};

enum database_use {
    DATABASE_CREATE,
    DATABASE_JOIN,         /* for a command that must see what others do later */
    DATABASE_JOIN_OR_READ, /* read-only if the user may not write */
    DATABASE_READ,
    DATABASE_MAKE_RESIDENT
};

struct command {
    const char *name;
    const char *operands; /* for the help, as in "DB TABLE [FILE]" */
    int min_operands;
    int max_operands;
    const char *extra_operand_advice; /* or NULL */
    const char *summary;
    const struct command_option *options;      /* ends with a NULL name; or NULL */
    const char *const *repeatable_options;     /* those whose every value counts; ends with NULL; or NULL */
    int (*run)(const struct invocation *call); /* returns the exit status */
};

extern const struct command sql_command;
extern const struct command import_command;
extern const struct command export_command;
extern const struct command dump_command;
extern const struct command deps_command;
extern const struct command watch_command;
extern const struct command changes_command;
extern const struct command status_command;
extern const struct command check_command;
extern const struct command backup_command;
extern const struct command load_command;
extern const struct command unload_command;

/* Parses the arguments that follow the program's name, and runs the command. */
int command_main(const struct command *command, int argc, char **argv);

/* The value last given to an option, or NULL. */
const char *option_value(const struct invocation *call, const char *name);

/* These leave *out alone when the option is absent, and print a usage error when it is wrong.
 * `choices` ends with NULL. */
bool option_number(const struct invocation *call, const char *name, uint64_t maximum, uint64_t *out);
bool option_choice(const struct invocation *call, const char *name, const char *const *choices, int *out);
bool option_delimiter(const struct invocation *call, char *out);

/* Prints the message with a pointer to --help, and returns EXIT_USAGE. */
int usage_error(const struct invocation *call, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Each prints "ERROR <SQLSTATE>: <message>" to standard error, and is false. */
bool report_error(const char *sqlstate, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool report_database_error(const pdk_conn *conn);
bool report_system_error(const char *action, const char *path); /* "cannot <action> <path>: <errno>" */
bool report_file_error(const char *path, const pdk_file_error *error);

/* Opens the first operand. NULL after reporting why not. */
pdk_conn *open_database(const struct invocation *call, enum database_use use);
/* These take NULL for a connection to no database. */
bool speaks_postgres(const pdk_conn *conn);
enum folding folding_of(const pdk_conn *conn);
const char *default_schema_of(const pdk_conn *conn);

void print_version(void);

#endif
