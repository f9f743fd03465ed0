#include "bench/settings.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <paddock.h>

#include "bench/trial.h"

#define MAX_ROWS 200000000 /* ten times as many still have INTEGER ids */
#define MAX_DDL_RATE 1000000
#define EXIT_USAGE 2

static const char usage[] =
    "Usage: paddock-bench [FLAG]...\n"
    "Measures Paddock beside its peers, in alternating runs, and prints the medians.\n"
    "\n"
    "  -w, --workload A,B     workloads to run (all); --list names them\n"
    "  -e, --engine A,B       paddock, sqlite, sqlite-memory, postgres, lmdb (all these);\n"
    "                         paddock-postgres, which is Paddock in its other dialect\n"
    "  -p, --processes N      worker processes (the workload's own number)\n"
    "  -r, --rows N           rows in the table (1000000)\n"
    "  -d, --duration SECONDS of each run, after a warm-up a quarter as long (2)\n"
    "  -n, --runs N           runs of each workload on each engine (3)\n"
    "      --durability MODE  process or full (process, except for update-full)\n"
    "      --invalidation M   ordered, immediate, or both for the churn workloads (ordered)\n"
    "      --ddl-rate A,B     DDL a second in the churn workloads, or max (100; max for index-churn)\n"
    "      --directory DIR    where the databases are made ($TMPDIR, or /var/tmp)\n"
    "      --json             print JSON instead of tables\n"
    "      --markdown         print the tables of docs/performance.md instead\n"
    "      --svg DIR          also draw charts into DIR\n"
    "      --list, --help, --version\n";

static double parse_number(const char *flag, const char *text, double least, double most)
{
    char *end = NULL;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= least && number <= most))
        fail("--%s takes a number from %.10g to %.10g, not \"%s\"", flag, least, most, text);
    return number;
}

static int64_t parse_count(const char *flag, const char *text, double most)
{
    double number = parse_number(flag, text, 1, most);
    if (number != (double)(int64_t)number)
        fail("--%s takes a whole number, not \"%s\"", flag, text);
    return (int64_t)number;
}

static enum choice parse_choice(const char *flag, const char *text, const char *no, const char *yes)
{
    if (strcmp(text, no) != 0 && strcmp(text, yes) != 0)
        fail("--%s takes %s or %s, not \"%s\"", flag, no, yes, text);
    return strcmp(text, yes) == 0 ? CHOICE_YES : CHOICE_NO;
}

static void parse_invalidation(struct settings *settings, const char *text)
{
    settings->invalidates_immediately = strcmp(text, "immediate") == 0;
    settings->compares_invalidation = strcmp(text, "both") == 0;
    if (!settings->invalidates_immediately && !settings->compares_invalidation &&
        strcmp(text, "ordered") != 0)
        fail("--invalidation takes ordered, immediate or both, not \"%s\"", text);
}

static void parse_ddl_rates(struct settings *settings, char *list)
{
    for (char *rate = NULL; (rate = strsep(&list, ","));) {
        if (settings->ddl_rate_count == MAX_DDL_RATES)
            fail("--ddl-rate takes at most %d rates", MAX_DDL_RATES);
        settings->ddl_rates[settings->ddl_rate_count++] =
            strcmp(rate, "max") == 0 ? FLAT_OUT : parse_count("ddl-rate", rate, MAX_DDL_RATE);
    }
}

static const char *name_of_workload(int id)
{
    return workloads[id].name;
}

static const char *name_of_engine(int id)
{
    return engine_name(id);
}

static void parse_names(const char *flag, char *list, const char *(*name_of)(int), bool *chosen, int count)
{
    for (char *name = NULL; (name = strsep(&list, ","));) {
        int id = 0;
        while (id < count && strcmp(name, name_of(id)) != 0)
            id++;
        if (id == count)
            fail("there is no %s \"%s\"; see --list and --help", flag, name);
        chosen[id] = true;
    }
}

static void choose_all_if_none(bool *chosen, size_t count)
{
    if (!memchr(chosen, true, count))
        memset(chosen, true, count);
}

static void list_workloads(void)
{
    for (int id = 0; id < WORKLOAD_COUNT; id++)
        printf("%-27s %s (processes: %d)\n", workloads[id].name, workloads[id].title,
               workloads[id].processes);
}

static void apply_flag(struct settings *settings, int flag, char *value)
{
    switch (flag) {
    case 'w':
        parse_names("workload", value, name_of_workload, settings->workloads, WORKLOAD_COUNT);
        break;
    case 'e':
        parse_names("engine", value, name_of_engine, settings->engines, ENGINE_COUNT);
        break;
    case 'p':
        settings->processes = (int)parse_count("processes", value, MAX_PROCESSES);
        break;
    case 'r':
        settings->rows = parse_count("rows", value, MAX_ROWS);
        break;
    case 'd':
        settings->duration = (int64_t)(parse_number("duration", value, 0.01, 3600) * SECOND);
        break;
    case 'n':
        settings->runs = (int)parse_count("runs", value, MAX_RUNS);
        break;
    case 'D':
        settings->full_durability = parse_choice("durability", value, "process", "full");
        break;
    case 'I':
        parse_invalidation(settings, value);
        break;
    case 'R':
        parse_ddl_rates(settings, value);
        break;
    case 'C':
        settings->directory = value;
        break;
    case 'J':
        settings->form = FORM_JSON;
        break;
    case 'M':
        settings->form = FORM_MARKDOWN;
        break;
    case 'S':
        settings->chart_directory = value;
        break;
    case 'L':
        list_workloads();
        exit(EXIT_SUCCESS);
    case 'V':
        printf("paddock-bench %s\n", pdk_version());
        exit(EXIT_SUCCESS);
    case 'h':
        fputs(usage, stdout);
        exit(EXIT_SUCCESS);
    default:
        fputs(usage, stderr);
        exit(EXIT_USAGE);
    }
}

struct settings settings_parse(int count, char **arguments)
{
    static const struct option flags[] = {
        {"workload", required_argument, NULL, 'w'},
        {"engine", required_argument, NULL, 'e'},
        {"processes", required_argument, NULL, 'p'},
        {"rows", required_argument, NULL, 'r'},
        {"duration", required_argument, NULL, 'd'},
        {"runs", required_argument, NULL, 'n'},
        {"durability", required_argument, NULL, 'D'},
        {"invalidation", required_argument, NULL, 'I'},
        {"ddl-rate", required_argument, NULL, 'R'},
        {"markdown", no_argument, NULL, 'M'},
        {"directory", required_argument, NULL, 'C'},
        {"json", no_argument, NULL, 'J'},
        {"svg", required_argument, NULL, 'S'},
        {"list", no_argument, NULL, 'L'},
        {"version", no_argument, NULL, 'V'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };

    struct settings settings = {
        .rows = 1000000, .duration = 2 * SECOND, .runs = 3, .directory = default_directory()};
    for (int flag = 0; (flag = getopt_long(count, arguments, "w:e:p:r:d:n:h", flags, NULL)) != -1;)
        apply_flag(&settings, flag, optarg);
    if (optind < count)
        fail("unexpected argument \"%s\"; see --help", arguments[optind]);

    choose_all_if_none(settings.workloads, WORKLOAD_COUNT);
    bool wants_other_dialect = settings.engines[ENGINE_PADDOCK_POSTGRES];
    choose_all_if_none(settings.engines, ENGINE_COUNT);
    settings.engines[ENGINE_PADDOCK_POSTGRES] = wants_other_dialect;
    return settings;
}

static bool decide(enum choice choice, bool of_workload)
{
    return choice == CHOICE_OF_WORKLOAD ? of_workload : choice == CHOICE_YES;
}

static struct trial basic_trial(const struct settings *settings, const struct workload *workload)
{
    struct trial trial = {
        .workload = workload,
        .processes = workload->processes,
        .rows = settings->rows * (workload->row_factor ? workload->row_factor : 1),
        .duration = settings->duration,
        .ddl_rate = workload->ddl_rate,
        .site.is_fully_durable = decide(settings->full_durability, workload->is_fully_durable),
        .site.invalidates_immediately = workload->invalidates_immediately,
    };
    if (workload->max_rows && trial.rows > workload->max_rows)
        trial.rows = workload->max_rows;
    /* Only half of the time is spent in each state. */
    if (workload->routine->disturb)
        trial.duration *= 2;

    /* The invalidation workloads are defined by their mode and their one process. */
    if (workload->statements > 0)
        return trial;
    trial.site.invalidates_immediately = settings->invalidates_immediately;
    if (settings->processes && !workload->routine->measure_once)
        trial.processes = settings->processes;
    return trial;
}

int settings_trials(const struct settings *settings, const struct workload *workload,
                    struct trial trials[MAX_VARIANTS])
{
    struct trial trial = basic_trial(settings, workload);
    if (!workload->routine->disturb) {
        trials[0] = trial;
        return 1;
    }

    int count = 0;
    for (int i = 0; i == 0 || i < settings->ddl_rate_count; i++) {
        if (settings->ddl_rate_count > 0)
            trial.ddl_rate = settings->ddl_rates[i];
        trials[count++] = trial;
        if (settings->compares_invalidation) {
            trials[count] = trial;
            trials[count].site.invalidates_immediately = true;
            trials[count++].repeats_for_mode = true;
        }
    }
    return count;
}
