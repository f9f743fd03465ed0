/* paddock-bench: runs each chosen workload on each engine by turns, and reports the medians. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/report/report.h"

/* Static, so that clean_up() finds them at exit. */
static struct report report;
static bool is_started[ENGINE_COUNT];

static void clean_up(void)
{
    for (int id = 0; id < ENGINE_COUNT; id++) {
        if (is_started[id] && engine_of(id)->stop)
            engine_of(id)->stop();
    }
}

static void note_interrupt(int signal)
{
    (void)signal;
    trial_is_interrupted = true;
}

static bool is_wanted(enum engine_id id)
{
    for (int workload = 0; workload < WORKLOAD_COUNT; workload++) {
        if (report.settings.workloads[workload] && (workloads[workload].engines & ENGINE_BIT(id)))
            return report.settings.engines[id];
    }
    return false;
}

static void start_engines(void)
{
    for (int id = 0; id < ENGINE_COUNT; id++) {
        const struct engine *engine = engine_of(id);
        if (!is_wanted(id))
            continue;
        if (!engine)
            report.skipped[id] = "its library was not installed when paddock-bench was built";
        else if (engine->start)
            report.skipped[id] = engine->start(report.settings.directory);

        is_started[id] = engine && !report.skipped[id];
        if (is_started[id] && engine->empty)
            engine->empty();
    }
}

static bool can_run(const struct trial *trial, enum engine_id id)
{
    if (!is_started[id] || !(trial->workload->engines & ENGINE_BIT(id)))
        return false;
    if (trial->repeats_for_mode)
        return id == ENGINE_PADDOCK;
    return !engine_of(id)->is_private || (trial->processes == 1 && !trial->site.is_fully_durable);
}

static void show_progress(const struct trial *trial, enum engine_id id, int run)
{
    fprintf(stderr, isatty(STDERR_FILENO) ? "%s on %s, run %d of %d " : "%s on %s, run %d of %d\n",
            trial->workload->name, engine_name(id), run + 1, report.settings.runs);
}

static void clear_progress(void)
{
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
}

static bool run_on_fresh_database(struct trial *trial, struct measurement *measurement)
{
    trial->site.directory = make_temporary_directory(report.settings.directory);
    trial->site.shm_directory = make_temporary_directory("/dev/shm");
    bool succeeded = trial_run(trial, measurement);
    remove_tree(trial->site.directory.text);
    remove_tree(trial->site.shm_directory.text);

    if (trial_is_interrupted)
        fail("interrupted");
    if (trial->engine->empty)
        trial->engine->empty();
    return succeeded;
}

static bool run_comparison(struct comparison *comparison)
{
    static struct measurement runs[ENGINE_COUNT][MAX_RUNS];
    struct result *results = comparison->results;
    struct trial trial = comparison->trial;
    bool succeeded = true;

    for (int run = 0; run < report.settings.runs; run++) {
        for (int id = 0; id < ENGINE_COUNT; id++) {
            if (!can_run(&trial, id) || results[id].outcome == OUTCOME_FAILED)
                continue;
            show_progress(&trial, id, run);
            trial.engine = engine_of(id);
            if (run_on_fresh_database(&trial, &runs[id][run])) {
                results[id] = result_of_runs(runs[id], run + 1);
            } else {
                results[id] = (struct result){.outcome = OUTCOME_FAILED};
                succeeded = false;
            }
            clear_progress();
        }
    }
    return succeeded;
}

static bool run_workload(const struct workload *workload)
{
    static struct trial trials[MAX_VARIANTS];
    int count = settings_trials(&report.settings, workload, trials);
    bool succeeded = true;
    for (int i = 0; i < count; i++) {
        struct comparison *comparison = &report.comparisons[report.comparison_count++];
        comparison->trial = trials[i];
        succeeded &= run_comparison(comparison);
        if (report.settings.form == FORM_TABLES)
            report_print_comparison(&report, comparison);
    }
    return succeeded;
}

int main(int count, char **arguments)
{
    report.settings = settings_parse(count, arguments);
    const struct settings *settings = &report.settings;
    if (settings->chart_directory && mkdir(settings->chart_directory, 0777) != 0 && errno != EEXIST)
        fail("cannot make %s: %s", settings->chart_directory, strerror(errno));

    struct sigaction on_interrupt = {.sa_handler = note_interrupt};
    sigaction(SIGINT, &on_interrupt, NULL);
    sigaction(SIGTERM, &on_interrupt, NULL);
    sigaction(SIGPIPE, &on_interrupt, NULL);
    atexit(clean_up);
    start_engines();

    bool succeeded = true;
    for (int workload = 0; workload < WORKLOAD_COUNT; workload++) {
        if (settings->workloads[workload])
            succeeded &= run_workload(&workloads[workload]);
    }

    if (settings->form == FORM_JSON)
        report_print_json(&report);
    else if (settings->form == FORM_MARKDOWN)
        report_print_markdown(&report);
    else
        report_print_targets(&report);
    if (settings->chart_directory)
        report_draw_charts(&report);
    return succeeded && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
