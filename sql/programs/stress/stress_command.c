/* `paddock stress`: a user's scripts, or else the built-in workload, under kills. */
#include "sql/programs/stress/stress_command.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sql/programs/shell/interrupt.h"
#include "sql/programs/stress/bank.h"
#include "sql/programs/stress/built_in.h"
#include "sql/programs/stress/scripted.h"

static const struct command_option options[] = {
    WORKLOAD_OPTIONS,
    {"check", 0, "FILE", "queries that must return no rows"},
    {"processes", 'c', "N", "how many workers to run (default 4)"},
    {"threads", 0, "N", "in each worker of the built-in workload (default 2)"},
    {"kills", 0, "N", "stop after N kills, however long that takes without --duration"},
    {"invalidation", 0, "MODE", "ordered, immediate, or both at random (the default)"},
    {0},
};

static int check_usage(const struct workload *workload, struct bank_size size)
{
    static const char *const for_scripts[] = {"ddl", "setup", "check", "define", "allow"};
    const struct invocation *call = workload->call;
    if (workload->weighted_count > 0 && option_value(call, "threads"))
        return usage_error(call, "--threads is for the built-in workload; scripts take --processes");
    if (call->operand_count == 0 && (workload->weighted_count > 0 || option_value(call, "in-place")))
        return usage_error(call, "expected DB");
    if (workload->weighted_count > 0)
        return EXIT_SUCCESS;

    for (size_t i = 0; i < COUNT_OF(for_scripts); i++) {
        if (option_value(call, for_scripts[i]))
            return usage_error(call, "--%s needs a script to run; name one with -f FILE", for_scripts[i]);
    }
    if (!bank_size_is_valid(size))
        return usage_error(call, "--processes times --threads must be from 1 to %d", BANK_MAX_CLERKS);
    return EXIT_SUCCESS;
}

static bool keeps_invalidation(const struct workload *workload)
{
    return workload->invalidation == CHOICE_ORDERED || workload->invalidation == CHOICE_IMMEDIATE;
}

/* The built-in workload brings its own tables, so it can do without a database. */
static bool open_workspace(struct workspace *workspace, const struct workload *workload)
{
    const struct invocation *call = workload->call;
    struct text settings = {0};
    text_format(&settings, STRESS_OPTIONS ";%s", text_string(&call->database_options));
    if (keeps_invalidation(workload))
        text_format(&settings, ";invalidation=%s", invalidation_choices[workload->invalidation]);

    bool needs_database = workload->weighted_count > 0 || option_value(call, "in-place");
    bool has_database = call->operand_count > 0 && access(call->operands[0], F_OK) == 0;
    if (!needs_database && !has_database && call->operand_count > 0)
        fprintf(stderr, "NOTE: there is no %s, so the run starts from an empty database\n",
                call->operands[0]);
    bool is_open = needs_database || has_database ? workspace_open(workspace, call, settings.bytes)
                                                  : workspace_open_empty(workspace, settings.bytes);
    text_destroy(&settings);
    return is_open;
}

static int stress(const struct workload *workload)
{
    const struct invocation *call = workload->call;
    char how_to_repeat[64];
    snprintf(how_to_repeat, sizeof how_to_repeat, "the same command with --seed %" PRIu64, workload->seed);
    bool counts_only_kills = option_value(call, "kills") && !option_value(call, "duration");
    struct assault_plan plan = {
        .seed = workload->seed,
        .seconds = counts_only_kills ? INFINITY : workload->seconds,
        .kills = UINT64_MAX,
        .how_to_repeat = how_to_repeat,
    };
    struct bank_size size = {.processes = workload->processes, .threads = DEFAULT_STRESS_THREADS};
    if (!option_number(call, "kills", UINT64_MAX, &plan.kills) ||
        !option_number(call, "threads", BANK_MAX_CLERKS, &size.threads) ||
        check_usage(workload, size) != EXIT_SUCCESS)
        return EXIT_USAGE;

    printf("seed %" PRIu64 "\n", plan.seed);
    fflush(stdout);
    interrupt_install(true);
    struct workspace workspace;
    bool has_passed = open_workspace(&workspace, workload);
    if (has_passed && workload->weighted_count > 0)
        has_passed = stress_scripts(&workspace, workload, keeps_invalidation(workload), &plan);
    else if (has_passed)
        has_passed = stress_bank(&workspace, size, keeps_invalidation(workload), &plan);
    workspace_close(&workspace, has_passed);
    return interrupt_exit_status(has_passed);
}

static int run_stress(const struct invocation *call)
{
    struct workload workload;
    int status = workload_read(&workload, call, DEFAULT_STRESS_PROCESSES);
    if (status == EXIT_SUCCESS)
        status = stress(&workload);
    workload_destroy(&workload);
    return status;
}

const struct command stress_command = {
    .name = "stress",
    .operands = "[DB]",
    .max_operands = 1,
    .extra_operand_advice = "name each script with -f",
    .summary = "Kill and suspend workers under your own scripts, and check the data",
    .options = options,
    .repeatable_options = (const char *const[]){REPEATABLE_WORKLOAD_OPTIONS, NULL},
    .run = run_stress,
};
