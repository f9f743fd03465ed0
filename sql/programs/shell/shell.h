/* The state of `paddock sql`: its connections, with their named statements, and its settings.
 * A function that is false has already reported why. */
#ifndef SQL_PROGRAMS_SHELL_SHELL_H
#define SQL_PROGRAMS_SHELL_SHELL_H

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/output.h"

/* A prepared statement or a cursor. */
struct named_statement {
    struct named_statement *next;
    char *name;
    pdk_stmt *stmt;
    bool is_exhausted; /* a cursor past its last row, which one more step would start again */
};

struct shell_connection {
    struct shell_connection *next;
    char *name;
    char *path;
    pdk_conn *conn;
    struct named_statement *prepared;
    struct named_statement *cursors;
    bool closes_cursors_at_commit;
    bool has_changed_data; /* in the transaction that is open */
};

struct shell {
    const char *path; /* of the database on the command line */
    const char *database_options;
    const char *encoding; /* of script files, or NULL */
    char *derby_name;     /* what jdbc:derby: URLs call that database, once one has been seen */
    struct shell_connection *connections;
    struct shell_connection *current; /* NULL after `disconnect` */
    unsigned connections_opened;
    struct output_style style;
    bool shows_timing;
    bool is_quiet;
    bool echoes;
    bool stops_on_error;
    bool has_failed;
    bool is_exiting;
    int script_depth;       /* files that are being run */
    const char *statement;  /* the one that is running, or NULL */
    int64_t error_position; /* of a syntax error in it, or -1 */
};

/* Opens a connection and makes it the current one. A NULL `name` is made up. */
bool shell_connect(struct shell *shell, const char *path, const char *name);
void shell_disconnect(struct shell *shell, struct shell_connection *connection);
void shell_destroy(struct shell *shell);
struct shell_connection *shell_find_connection(const struct shell *shell, const char *name);
bool shell_is_connected(const struct shell *shell);

struct named_statement *named_find(struct named_statement *list, const char *name);
/* Takes over `stmt`, and replaces any other of that name. */
void named_add(struct named_statement **list, const char *name, pdk_stmt *stmt);
bool named_remove(struct named_statement **list, const char *name); /* reports nothing */

/* A line of feedback, which is left out where it would spoil CSV or JSON. */
void shell_say(const struct shell *shell, const char *format, ...) __attribute__((format(printf, 2, 3)));

pdk_stmt *shell_prepare(struct shell *shell, const char *sql);
/* Runs a statement of the current connection, and prints its rows or its count. */
bool shell_execute(struct shell *shell, pdk_stmt *stmt);
bool shell_run_sql(struct shell *shell, const char *sql);
/* One SQL statement or shell command, without its semicolon. */
bool shell_run(struct shell *shell, const char *text);

#endif
