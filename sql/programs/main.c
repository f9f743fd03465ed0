/* The `paddock` program: picks a subcommand and runs it. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sql/programs/bench/bench_command.h"
#include "sql/programs/gateway/serve_command.h"
#include "sql/programs/replicate/replicate_command.h"
#include "sql/programs/shell/command.h"
#include "sql/programs/stress/stress_command.h"

static const struct command *const commands[] = {
    &sql_command,    &import_command,  &export_command, &dump_command,   &replicate_command, &deps_command,
    &watch_command,  &changes_command, &status_command, &check_command,  &backup_command,    &load_command,
    &unload_command, &serve_command,   &bench_command,  &stress_command,
};

static void print_overview(FILE *out)
{
    fputs("Usage: paddock COMMAND DB [arguments]\n\n"
          "Paddock is an SQL database that many processes open at once. DB is its directory.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nSee 'paddock COMMAND --help' for each, and 'paddock --version'.\n", out);
}

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    }
    return NULL;
}

static int run(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        print_version();
        return EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0) {
        const struct command *topic = argc > 2 ? find_command(argv[2]) : NULL;
        if (topic)
            return command_main(topic, 2, (char *[]){argv[2], "--help", NULL});
        print_overview(stdout);
        return EXIT_SUCCESS;
    }

    const struct command *command = find_command(argv[1]);
    if (command)
        return command_main(command, argc - 1, argv + 1);
    fprintf(stderr,
            "paddock: '%s' is not a command; to run SQL on a database, use 'paddock sql DB'.\n"
            "See 'paddock --help'.\n",
            argv[1]);
    return EXIT_USAGE;
}

/* A file that took the number of a closed stream would be read as input, or get our messages. The plugs
 * are opened the wrong way round, so that using such a stream still fails. */
static bool plug_closed_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) != fd)
            return report_system_error("open", "/dev/null");
    }
    return true;
}

int main(int argc, char **argv)
{
    if (!plug_closed_streams())
        return EXIT_FAILURE;
    int status = run(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        report_system_error("write", "the output");
        return EXIT_FAILURE;
    }
    return status;
}
