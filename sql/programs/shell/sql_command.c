/* `paddock sql`: runs the SQL given on the command line, or else standard input. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/script.h"
#include "sql/programs/shell/terminal.h"

static const struct command_option options[] = {
    {"command", 'c', "SQL", "run these statements; may be repeated"},
    {"file", 'f', "FILE", "run this script, or - for standard input; may be repeated"},
    {"format", 0, "FORMAT", "print rows as a table (the default), csv or json"},
    {"encoding", 0, "NAME", "of scripts that are neither UTF-8 nor UTF-16"},
    {"stop-on-error", 0, NULL, "stop at the first statement that fails"},
    {"timing", 0, NULL, "show how long each statement takes"},
    {"echo", 'e', NULL, "print each statement before running it"},
    {"quiet", 'q', NULL, "print no row counts"},
    {0},
};

static void run_file(struct shell *shell, const char *path)
{
    if (!script_run_file(shell, path)) {
        /* What follows may well rely on it. */
        shell->has_failed = true;
        shell->is_exiting = true;
    }
}

static void run_given_sql(struct shell *shell, const struct invocation *call)
{
    for (size_t i = 0; i < call->option_count && !script_should_stop(shell); i++) {
        if (strcmp(call->options[i].name, "command") == 0)
            script_run_text(shell, call->options[i].value);
        else if (strcmp(call->options[i].name, "file") == 0)
            run_file(shell, call->options[i].value);
    }
}

static int run_connected(struct shell *shell, const struct invocation *call)
{
    bool has_given_sql = option_value(call, "command") || option_value(call, "file");
    bool is_interactive = !has_given_sql && isatty(STDIN_FILENO) && isatty(STDOUT_FILENO);
    interrupt_install(is_interactive);
    if (is_interactive)
        return terminal_run(shell) ? EXIT_SUCCESS : EXIT_FAILURE;

    if (has_given_sql)
        run_given_sql(shell, call);
    else
        run_file(shell, "-");
    return interrupt_exit_status(!shell->has_failed && !interrupt_is_pending());
}

static int run(const struct invocation *call)
{
    int format = FORMAT_TABLE;
    if (!option_choice(call, "format", output_format_names, &format))
        return EXIT_USAGE;

    struct shell shell = {
        .path = call->operands[0],
        .database_options = text_string(&call->database_options),
        .encoding = option_value(call, "encoding"),
        .style = {.format = (enum output_format)format},
        .shows_timing = option_value(call, "timing") != NULL,
        .is_quiet = option_value(call, "quiet") != NULL,
        .echoes = option_value(call, "echo") != NULL,
        .stops_on_error = option_value(call, "stop-on-error") != NULL,
    };
    int status = shell_connect(&shell, shell.path, "MAIN") ? run_connected(&shell, call) : EXIT_FAILURE;
    shell_destroy(&shell);
    return status;
}

const struct command sql_command = {
    .name = "sql",
    .operands = "DB",
    .min_operands = 1,
    .max_operands = 1,
    .extra_operand_advice = "give statements with -c, and a script with -f",
    .summary = "Run SQL or ij scripts, or open the shell; creates DB if need be",
    .options = options,
    .repeatable_options = (const char *const[]){"command", "file", NULL},
    .run = run,
};
