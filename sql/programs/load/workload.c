#include "sql/programs/load/workload.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "sql/programs/load/clock.h"
#include "sql/programs/load/random.h"
#include "sql/programs/load/workspace.h"

#define DIGITS "0123456789"
#define MAX_PROCESSES 1000
#define MAX_WEIGHT 1000000000
#define MAX_AMOUNT 1e9
#define DEFAULT_SECONDS 10
#define DEFAULT_DDL_RATE 10

const char *const invalidation_choices[] = {"ordered", "immediate", "both", NULL};

uint64_t fresh_seed(void)
{
    return time_now() % 1000000007;
}

bool option_amount(const struct invocation *call, const char *name, bool may_be_zero, double *out)
{
    const char *value = option_value(call, name);
    if (!value)
        return true;
    char *end = NULL;
    *out = strtod(value, &end);
    if (end > value && *end == '\0' && (may_be_zero ? *out >= 0 : *out > 0) && *out <= MAX_AMOUNT)
        return true;
    usage_error(call, "--%s takes a number %s 0 and up to %.0f, not '%s'", name,
                may_be_zero ? "from" : "above", MAX_AMOUNT, value);
    return false;
}

static bool read_invalidation(struct workload *workload)
{
    int choice = CHOICE_NOT_MADE;
    char *named = database_option(text_string(&workload->call->database_options), "invalidation");
    if (named)
        choice = strcasecmp(named, "immediate") == 0 ? CHOICE_IMMEDIATE : CHOICE_ORDERED;
    free(named);
    bool is_valid = option_choice(workload->call, "invalidation", invalidation_choices, &choice);
    workload->invalidation = (enum invalidation_choice)choice;
    return is_valid;
}

static int read_settings(struct workload *workload)
{
    const struct invocation *call = workload->call;
    if (!option_number(call, "processes", MAX_PROCESSES, &workload->processes) ||
        !option_number(call, "seed", UINT64_MAX, &workload->seed) ||
        !option_amount(call, "duration", false, &workload->seconds) ||
        !option_amount(call, "ddl-rate", true, &workload->ddl_rate) || !read_invalidation(workload))
        return EXIT_USAGE;
    if (workload->processes == 0)
        return usage_error(call, "--processes must be at least 1");
    if (option_value(call, "ddl-rate") && !option_value(call, "ddl"))
        return usage_error(call, "--ddl-rate needs --ddl FILE");
    return EXIT_SUCCESS;
}

static size_t define(struct workload *workload, const char *name, int64_t value)
{
    size_t slot = variables_declare(&workload->variables, name, strlen(name));
    variables_set(&workload->variables, slot, INTEGER_SCALAR(value));
    return slot;
}

static void define_built_ins(struct workload *workload)
{
    uint64_t state = workload->seed;
    workload->client_id_slot = define(workload, "client_id", 0);
    define(workload, "scale", 1);
    define(workload, "random_seed", (int64_t)workload->seed);
    define(workload, "default_seed", (int64_t)(next_random(&state) >> 1));
}

static int read_definition(struct workload *workload, const char *definition)
{
    size_t length = variable_name_length(definition);
    if (length == 0 || definition[length] != '=')
        return usage_error(workload->call, "--define takes NAME=VALUE, not '%s'", definition);
    size_t slot = variables_declare(&workload->variables, definition, length);
    variables_set(&workload->variables, slot, scalar_from_text(definition + length + 1));
    return EXIT_SUCCESS;
}

static struct load_script *add_script(struct workload *workload, const char *path)
{
    if (!path)
        return NULL;
    struct load_script *script = &workload->scripts[workload->script_count++];
    script->path = copy_string(path);
    return script;
}

static int add_weighted_script(struct workload *workload, const char *argument)
{
    struct load_script *script = add_script(workload, argument);
    script->weight = 1;
    char *at = strrchr(script->path, '@');
    if (at && !strchr(at, '/') && access(argument, F_OK) != 0) {
        *at++ = '\0';
        script->weight = strtoull(at, NULL, 10);
        if (*at == '\0' || at[strspn(at, DIGITS)] != '\0' || script->weight > MAX_WEIGHT)
            return usage_error(workload->call, "a weight is a whole number up to %d, not '%s'", MAX_WEIGHT,
                               at);
    }
    workload->weighted_count++;
    workload->total_weight += script->weight;
    return EXIT_SUCCESS;
}

static int read_repeated_option(struct workload *workload, const struct given_option *option)
{
    if (strcmp(option->name, "file") == 0)
        return add_weighted_script(workload, option->value);
    if (strcmp(option->name, "define") == 0)
        return read_definition(workload, option->value);
    if (strcmp(option->name, "allow") == 0 && (strlen(option->value) < 2 || strlen(option->value) > 5))
        return usage_error(workload->call, "--allow takes a SQLSTATE or its start, as in 23505 or 23");
    return EXIT_SUCCESS;
}

static bool read_scripts(struct workload *workload)
{
    workload->ddl = add_script(workload, option_value(workload->call, "ddl"));
    workload->setup = add_script(workload, option_value(workload->call, "setup"));
    workload->check = add_script(workload, option_value(workload->call, "check"));
    for (size_t i = 0; i < workload->script_count; i++) {
        if (!load_script_read(&workload->scripts[i], &workload->variables, workload->step_count))
            return false;
        workload->step_count += workload->scripts[i].step_count;
    }
    return true;
}

int workload_read(struct workload *workload, const struct invocation *call, uint64_t default_processes)
{
    *workload = (struct workload){
        .call = call,
        .scripts = allocate_zeroed(call->option_count + 1, sizeof *workload->scripts),
        .processes = default_processes,
        .seconds = DEFAULT_SECONDS,
        .ddl_rate = DEFAULT_DDL_RATE,
        .seed = fresh_seed(),
    };
    int status = read_settings(workload);
    define_built_ins(workload);
    for (size_t i = 0; status == EXIT_SUCCESS && i < call->option_count; i++)
        status = read_repeated_option(workload, &call->options[i]);
    if (status != EXIT_SUCCESS)
        return status;
    if (workload->weighted_count > 0 && workload->total_weight == 0)
        return usage_error(call, "every script has the weight 0");
    return read_scripts(workload) ? EXIT_SUCCESS : EXIT_FAILURE;
}

void workload_destroy(struct workload *workload)
{
    for (size_t i = 0; i < workload->script_count; i++)
        load_script_destroy(&workload->scripts[i]);
    free(workload->scripts);
    variables_destroy(&workload->variables);
}

const struct load_script *workload_pick(const struct workload *workload, uint64_t *random)
{
    const struct load_script *script = workload->scripts;
    for (uint64_t ticket = next_random(random) % workload->total_weight; ticket >= script->weight; script++)
        ticket -= script->weight;
    return script;
}

bool workload_allows(const struct workload *workload, const char *sqlstate)
{
    for (size_t i = 0; i < workload->call->option_count; i++) {
        const struct given_option *option = &workload->call->options[i];
        if (strcmp(option->name, "allow") == 0 &&
            strncasecmp(sqlstate, option->value, strlen(option->value)) == 0)
            return true;
    }
    return false;
}
