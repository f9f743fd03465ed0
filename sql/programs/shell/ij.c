/* The table of the shell's commands, and those that only change a setting. */
#include "sql/programs/shell/ij.h"

#include <stdio.h>

#include "sql/programs/shell/script.h"
#include "sql/programs/shell/words.h"

#define HELP_COLUMN 47

bool ij_check_syntax(const struct ij_call *call, bool well_formed)
{
    if (well_formed && words_at_end(call->cursor))
        return true;
    const struct ij_command *command = call->command;
    return report_error("42X01", "syntax error; expected: %s%s%s;", command->keywords,
                        command->arguments[0] ? " " : "", command->arguments);
}

static bool take_switch(struct ij_call *call, bool *out)
{
    bool on = words_take_keywords(&call->cursor, "on");
    if (!ij_check_syntax(call, on || words_take_keywords(&call->cursor, "off")))
        return false;
    *out = on;
    return true;
}

static bool set_autocommit(struct ij_call *call)
{
    pdk_conn *conn = call->shell->current->conn;
    bool on;
    return take_switch(call, &on) && (pdk_set_autocommit(conn, on) == PDK_OK || report_database_error(conn));
}

static bool set_timing(struct ij_call *call)
{
    return take_switch(call, &call->shell->shows_timing);
}

static bool set_format(struct ij_call *call)
{
    int format = 0;
    while (output_format_names[format] && !words_take_keywords(&call->cursor, output_format_names[format]))
        format++;
    if (!ij_check_syntax(call, output_format_names[format] != NULL))
        return false;
    call->shell->style.format = (enum output_format)format;
    return true;
}

static bool set_width(struct ij_call *call)
{
    size_t width = 0;
    if (!ij_check_syntax(call, words_take_number(&call->cursor, &width)))
        return false;
    call->shell->style.max_width = width;
    return true;
}

static bool set_holdability(struct ij_call *call)
{
    if (!ij_check_syntax(call, true))
        return false;
    call->shell->current->closes_cursors_at_commit = call->command->keywords[0] == 'n';
    return true;
}

static bool run_file(struct ij_call *call)
{
    return ij_check_syntax(call, words_take_string(&call->cursor, &call->string)) &&
           script_run_file(call->shell, text_string(&call->string));
}

/* Choosing a JDBC driver has no counterpart here. */
static bool ignore_driver(struct ij_call *call)
{
    return ij_check_syntax(call, words_take_string(&call->cursor, &call->string));
}

static bool leave(struct ij_call *call)
{
    call->shell->is_exiting = ij_check_syntax(call, true);
    return call->shell->is_exiting;
}

static bool show_help(struct ij_call *call);

static const struct ij_command commands[] = {
    {"show connections", "", NULL, false, ij_show_connections},
    {"show", "KIND [in SCHEMA]", "list objects of a kind, such as tables", true, ij_show},
    {"describe", "TABLE", "list a table's or view's columns", true, ij_describe},
    {"run", "'FILE'", "run a script", false, run_file},
    {"format", "table|csv|json", "choose how rows are printed", false, set_format},
    {"maximumdisplaywidth", "N", "cut wider columns; 0 for never", false, set_width},
    {"timing", "on|off", "show how long each statement takes", false, set_timing},
    {"elapsedtime", "on|off", NULL, false, set_timing},
    {"autocommit", "on|off", "commit after every statement, or not", true, set_autocommit},
    {"prepare", "NAME as 'SQL'", "compile a statement", true, ij_prepare},
    {"execute", "NAME|'SQL' [using NAME|'SQL']", "run it, for each row of parameters", true, ij_execute},
    {"remove", "NAME", "discard a prepared statement", true, ij_remove},
    {"get", "[with hold|nohold] cursor NAME as 'SQL'", "open a cursor", true, ij_get_cursor},
    {"next", "NAME", "fetch a cursor's next row", true, ij_next},
    {"close", "NAME", "close a cursor", true, ij_close},
    {"hold for connection", "", NULL, true, set_holdability},
    {"nohold for connection", "", NULL, true, set_holdability},
    {"connect", "'DB' [as NAME]", "open another connection", false, ij_connect},
    {"set connection", "NAME", "switch to a connection", false, ij_set_connection},
    {"disconnect", "[current|all|NAME]", "close connections", false, ij_disconnect},
    {"driver", "'CLASS'", NULL, false, ignore_driver},
    {"protocol", "'PREFIX'", NULL, false, ignore_driver},
    {"help", "", "show this list", false, show_help},
    {"exit", "", "leave; so do quit and Ctrl-D", false, leave},
    {"quit", "", NULL, false, leave},
};

static bool show_help(struct ij_call *call)
{
    (void)call;
    puts("End each SQL statement or command with a semicolon. Tab completes, and Ctrl-C cancels.\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (!commands[i].help)
            continue;
        int width = printf("  %s %s", commands[i].keywords, commands[i].arguments);
        printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", commands[i].help);
    }
    puts("\nKinds: tables, views, synonyms, indexes, triggers, sequences, schemas, connections.");
    return true;
}

const struct ij_command *ij_find(const char **text)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (words_take_keywords(text, commands[i].keywords))
            return &commands[i];
    }
    return NULL;
}

bool ij_run(struct shell *shell, const struct ij_command *command, const char *arguments)
{
    if (command->needs_connection && !shell_is_connected(shell))
        return false;
    struct ij_call call = {.shell = shell, .command = command, .cursor = arguments};
    bool succeeded = command->run(&call);
    text_destroy(&call.name);
    text_destroy(&call.string);
    text_destroy(&call.other);
    return succeeded;
}
