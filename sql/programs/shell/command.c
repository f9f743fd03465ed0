#include "sql/programs/shell/command.h"

#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/shell/interrupt.h"
#include "sql/programs/shell/progress.h"

/* getopt_long() returns this plus an option's index, or else the option's letter. */
#define FIRST_LONG_CODE 256
#define HELP_COLUMN 28

static const struct command_option common_options[] = {
    {"option", 'o', "KEY=VALUE", "open the database with this option; may be repeated"},
    {"read-only", 0, NULL, "refuse to change the database; the same as -o read_only=true"},
    {"help", 'h', NULL, "show this help"},
    {"version", 0, NULL, "show the version"},
};

struct option_table {
    const struct command_option *options[COMMAND_MAX_OPTIONS];
    size_t count;
};

static struct option_table list_options(const struct command *command)
{
    struct option_table table = {0};
    for (const struct command_option *option = command->options; option && option->name; option++) {
        if (table.count < COMMAND_MAX_OPTIONS - COUNT_OF(common_options))
            table.options[table.count++] = option;
    }
    for (size_t i = 0; i < COUNT_OF(common_options); i++)
        table.options[table.count++] = &common_options[i];
    return table;
}

void print_version(void)
{
    printf("paddock %s\n", pdk_version());
}

static void print_help(const struct command *command)
{
    printf("Usage: paddock %s %s [options]\n\n%s.\n\nOptions:\n", command->name, command->operands,
           command->summary);
    struct option_table table = list_options(command);
    for (size_t i = 0; i < table.count; i++) {
        const struct command_option *option = table.options[i];
        int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        width += printf("--%s %s", option->name, option->argument ? option->argument : "");
        printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", option->help);
    }
}

int usage_error(const struct invocation *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "paddock %s: ", call->command->name);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nSee 'paddock %s --help'.\n", call->command->name);
    va_end(arguments);
    return EXIT_USAGE;
}

static const struct command_option *option_with_code(const struct option_table *table, int code)
{
    for (size_t i = 0; i < table->count; i++) {
        if (code == FIRST_LONG_CODE + (int)i || code == table->options[i]->letter)
            return table->options[i];
    }
    return NULL;
}

static bool is_repeatable(const struct command *command, const char *name)
{
    for (const char *const *other = command->repeatable_options; other && *other; other++) {
        if (strcmp(*other, name) == 0)
            return true;
    }
    return false;
}

static void note_option(struct invocation *call, const struct command_option *option, const char *value)
{
    const char *earlier = option_value(call, option->name);
    const char *separator = call->database_options.length > 0 ? ";" : "";
    if (strcmp(option->name, "option") == 0)
        text_format(&call->database_options, "%s%s", separator, value);
    else if (strcmp(option->name, "read-only") == 0)
        text_format(&call->database_options, "%sread_only=true", separator);
    else if (earlier && strcmp(earlier, value) != 0 && !is_repeatable(call->command, option->name))
        fprintf(stderr, "NOTE: --%s takes one value, so '%s' replaces '%s'\n", option->name, value, earlier);
    call->options = resize_array(call->options, call->option_count + 1, sizeof(*call->options));
    call->options[call->option_count++] = (struct given_option){option->name, value};
}

static int reject_option(const struct invocation *call, int code, const char *word)
{
    if (code == ':')
        return usage_error(call, "%s needs a value", word);
    if (optopt > 0 && optopt < FIRST_LONG_CODE)
        return usage_error(call, "unknown option -%c", optopt);
    return usage_error(call, "unknown option %s", word);
}

static int parse_options(struct invocation *call, int argc, char **argv)
{
    struct option_table table = list_options(call->command);
    struct option long_options[COMMAND_MAX_OPTIONS + 1] = {{0}};
    char letters[2 * COMMAND_MAX_OPTIONS + 2] = ":";
    for (size_t i = 0; i < table.count; i++) {
        const struct command_option *option = table.options[i];
        long_options[i] =
            (struct option){option->name, option->argument != NULL, NULL, FIRST_LONG_CODE + (int)i};
        if (option->letter)
            letters[strlen(letters)] = option->letter;
        if (option->letter && option->argument)
            letters[strlen(letters)] = ':';
    }

    for (int code; (code = getopt_long(argc, argv, letters, long_options, NULL)) != -1;) {
        const struct command_option *option = option_with_code(&table, code);
        if (!option)
            return reject_option(call, code, argv[optind - 1]);
        note_option(call, option, option->argument ? optarg : "");
    }
    call->operands = argv + optind;
    call->operand_count = argc - optind;
    return EXIT_SUCCESS;
}

static int reject_extra_operand(const struct invocation *call)
{
    const struct command *command = call->command;
    const char *advice = command->extra_operand_advice;
    return usage_error(call, "unexpected '%s' after %s%s%s", call->operands[command->max_operands],
                       command->operands, advice ? "; " : "", advice ? advice : "");
}

static int dispatch(const struct invocation *call)
{
    const struct command *command = call->command;
    if (option_value(call, "help"))
        print_help(command);
    else if (option_value(call, "version"))
        print_version();
    else if (call->operand_count < command->min_operands)
        return usage_error(call, "expected %s", command->operands);
    else if (call->operand_count > command->max_operands)
        return reject_extra_operand(call);
    else
        return command->run(call);
    return EXIT_SUCCESS;
}

int command_main(const struct command *command, int argc, char **argv)
{
    struct invocation call = {.command = command, .operands = argv};
    int status = parse_options(&call, argc, argv);
    if (status == EXIT_SUCCESS)
        status = dispatch(&call);
    free(call.options);
    text_destroy(&call.database_options);
    return status;
}

const char *option_value(const struct invocation *call, const char *name)
{
    for (size_t i = call->option_count; i-- > 0;) {
        if (strcmp(call->options[i].name, name) == 0)
            return call->options[i].value;
    }
    return NULL;
}

bool option_number(const struct invocation *call, const char *name, uint64_t maximum, uint64_t *out)
{
    const char *value = option_value(call, name);
    if (!value)
        return true;
    char *end;
    errno = 0;
    *out = strtoull(value, &end, 10);
    if (value[0] >= '0' && value[0] <= '9' && *end == '\0' && errno == 0 && *out <= maximum)
        return true;
    usage_error(call, "--%s takes a whole number up to %llu, not '%s'", name, (unsigned long long)maximum,
                value);
    return false;
}

bool option_choice(const struct invocation *call, const char *name, const char *const *choices, int *out)
{
    const char *value = option_value(call, name);
    if (!value)
        return true;
    for (int i = 0; choices[i]; i++) {
        if (strcasecmp(value, choices[i]) == 0) {
            *out = i;
            return true;
        }
    }

    struct text list = {0};
    for (int i = 0; choices[i]; i++)
        text_format(&list, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    usage_error(call, "--%s takes %s, not '%s'", name, text_string(&list), value);
    text_destroy(&list);
    return false;
}

bool option_delimiter(const struct invocation *call, char *out)
{
    const char *value = option_value(call, "delimiter");
    if (!value)
        return true;
    if (strcasecmp(value, "tab") == 0 || strcmp(value, "\\t") == 0)
        value = "\t";
    *out = value[0];
    if (strlen(value) == 1 && !strchr("\"\r\n", value[0]))
        return true;
    usage_error(call, "--delimiter takes one ASCII character or 'tab', not '%s'", value);
    return false;
}

bool report_error(const char *sqlstate, const char *format, ...)
{
    progress_clear();
    /* So that results and errors stay in order when both go to one place. */
    fflush(stdout);
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "ERROR %s: ", sqlstate);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return false;
}

bool report_database_error(const pdk_conn *conn)
{
    return report_error(pdk_sqlstate(conn), "%s", pdk_errmsg(conn));
}

bool report_system_error(const char *action, const char *path)
{
    bool is_full = errno == ENOSPC || errno == EDQUOT;
    return report_error(is_full ? "53100" : "58030", "cannot %s %s: %s", action, path, strerror(errno));
}

bool report_file_error(const char *path, const pdk_file_error *error)
{
    bool is_encoding = strcmp(error->sqlstate, "22021") == 0;
    return report_error(error->sqlstate, "%s: %s%s", path, error->message,
                        is_encoding ? "; name the right one, as in --encoding windows-1252" : "");
}

static pdk_status open_with(const struct invocation *call, enum database_use use, pdk_conn **conn)
{
    struct text options = {0};
    text_format(&options, "create=%s;read_only=%s;%s%s", use == DATABASE_CREATE ? "true" : "false",
                use == DATABASE_READ ? "true" : "false",
                use == DATABASE_MAKE_RESIDENT ? "resident=true;" : "", text_string(&call->database_options));
    pdk_status status = interruptible_open(call->operands[0], options.bytes, conn);
    text_destroy(&options);
    return status;
}

pdk_conn *open_database(const struct invocation *call, enum database_use use)
{
    pdk_conn *conn = NULL;
    pdk_status status = open_with(call, use, &conn);
    if (status != PDK_OK && use == DATABASE_JOIN_OR_READ && strcmp(pdk_sqlstate(conn), "42501") == 0) {
        pdk_close(conn);
        status = open_with(call, DATABASE_READ, &conn);
    }
    if (status == PDK_OK)
        return conn;
    report_database_error(conn);
    pdk_close(conn);
    return NULL;
}

bool speaks_postgres(const pdk_conn *conn)
{
    return conn && strcmp(pdk_dialect(conn), "postgres") == 0;
}

enum folding folding_of(const pdk_conn *conn)
{
    return speaks_postgres(conn) ? FOLD_TO_LOWER : FOLD_TO_UPPER;
}

const char *default_schema_of(const pdk_conn *conn)
{
    return speaks_postgres(conn) ? "public" : "APP";
}
