/* paddock-stress: the built-in workload of `paddock stress` as a program, for `make stress`. */
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sql/programs/load/workload.h"
#include "sql/programs/shell/interrupt.h"
#include "sql/programs/stress/built_in.h"

struct settings {
    uint64_t seed;
    uint64_t seconds;
    uint64_t kills;
    struct bank_size size;
    const char *options;
};

static int usage(int status)
{
    fputs("Usage: paddock-stress [--seed N] [--seconds N] [--kills N] [--processes N] [--threads N]\n"
          "                      [--options 'key=value;...']\n"
          "Runs until the time is up or that many workers have been killed. Processes times threads is 1 to "
          "64.\n",
          status ? stderr : stdout);
    return status;
}

static bool parse_number(const char *text, uint64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return *text >= '0' && *text <= '9' && *end == '\0' && errno == 0;
}

static bool parse_arguments(int argc, char **argv, struct settings *settings)
{
    static const struct option options[] = {
        {"seed", 1, NULL, 0},    {"seconds", 1, NULL, 0},   {"kills", 1, NULL, 0},  {"processes", 1, NULL, 0},
        {"threads", 1, NULL, 0}, {"options", 1, NULL, 'o'}, {"help", 0, NULL, 'h'}, {0},
    };
    uint64_t *numbers[] = {&settings->seed, &settings->seconds, &settings->kills, &settings->size.processes,
                           &settings->size.threads};
    for (int index = 0, letter; (letter = getopt_long(argc, argv, "", options, &index)) != -1;) {
        if (letter == 'h')
            exit(usage(EXIT_SUCCESS));
        if (letter == 'o')
            settings->options = optarg;
        else if (letter != 0 || !parse_number(optarg, numbers[index]))
            return false;
    }
    return optind == argc && bank_size_is_valid(settings->size);
}

static bool stress(const struct settings *settings, const char *how_to_repeat)
{
    struct assault_plan plan = {settings->seed, (double)settings->seconds, settings->kills, how_to_repeat};
    struct text options = {0};
    text_format(&options, STRESS_OPTIONS ";%s", settings->options);
    char *mode = database_option(settings->options, "invalidation");

    struct workspace workspace;
    bool has_passed = workspace_open_empty(&workspace, options.bytes) &&
                      stress_bank(&workspace, settings->size, mode != NULL, &plan);
    workspace_close(&workspace, has_passed);
    free(mode);
    text_destroy(&options);
    return has_passed;
}

int main(int argc, char **argv)
{
    struct settings settings = {
        .seed = fresh_seed(),
        .seconds = 10,
        .kills = UINT64_MAX,
        .size = {DEFAULT_STRESS_PROCESSES, DEFAULT_STRESS_THREADS},
        .options = "",
    };
    if (!parse_arguments(argc, argv, &settings))
        return usage(EXIT_USAGE);
    printf("seed %" PRIu64 "\n", settings.seed);
    fflush(stdout);
    interrupt_install(true);

    struct text command = {0};
    text_format(&command,
                "paddock-stress --seed %" PRIu64 " --processes %" PRIu64 " --threads %" PRIu64
                " --options '%s'",
                settings.seed, settings.size.processes, settings.size.threads, settings.options);
    bool has_passed = stress(&settings, command.bytes);
    text_destroy(&command);
    return interrupt_exit_status(has_passed);
}
