/* Forks a trial's processes, waits for them, and turns their records into a measurement. */
#include "bench/trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/stage.h"

volatile sig_atomic_t trial_is_interrupted;

struct children {
    pid_t pids[MAX_PROCESSES + 1]; /* 0 once waited for */
    int count;
    int running;
};

static void start_children(const struct trial *trial, struct stage *stage, struct children *children)
{
    bool host_does_all = trial->engine->is_private || trial->workload->routine->measure_once;
    children->count = children->running = 1 + (host_does_all ? 0 : trial->processes);
    for (int i = 0; i < children->count; i++) {
        children->pids[i] = fork_child();
        if (children->pids[i] > 0)
            continue;
        if (i == 0)
            host_main(trial, stage);
        else
            worker_main(trial, stage, i - 1, NULL);
        _exit(EXIT_SUCCESS);
    }
}

static bool await_children(struct children *children)
{
    while (children->running > 0 && !trial_is_interrupted) {
        int status = 0;
        pid_t ended = wait(&status);
        for (int i = 0; i < children->count; i++) {
            if (children->pids[i] == ended) {
                children->pids[i] = 0;
                children->running--;
            }
        }
        if (WIFSIGNALED(status) && !trial_is_interrupted)
            fprintf(stderr, "process %d ended: %s\n", (int)ended, strsignal(WTERMSIG(status)));
        if (ended < 0 || status != 0)
            return false;
    }
    return children->running == 0;
}

static void kill_children(const struct children *children)
{
    for (int i = 0; i < children->count; i++) {
        if (children->pids[i] > 0) {
            kill(children->pids[i], SIGKILL);
            waitpid(children->pids[i], NULL, 0);
        }
    }
}

static double mean_throughput(const struct measurement *measurement, bool with_ddl)
{
    double sum = 0;
    int slices = 0;
    for (int slice = 0; slice < SLICE_COUNT; slice++) {
        if (measurement->slice_has_ddl[slice] == with_ddl) {
            sum += measurement->slice_throughput[slice];
            slices++;
        }
    }
    return slices > 0 ? sum / slices : NAN;
}

static void sum_up_slices(const struct trial *trial, const struct stage *stage,
                          struct measurement *measurement)
{
    double slice_seconds = (double)trial->duration / SECOND / SLICE_COUNT;
    for (int slice = 0; slice < SLICE_COUNT; slice++) {
        measurement->slice_has_ddl[slice] = stage->slice_has_ddl[slice];
        for (int i = 0; i < trial->processes; i++)
            measurement->slice_throughput[slice] +=
                (double)stage->workers[i].slice_operations[slice] / slice_seconds;
    }

    double quiet = mean_throughput(measurement, false);
    double disturbed = mean_throughput(measurement, true);
    measurement->metrics[METRIC_THROUGHPUT] = disturbed;
    measurement->metrics[METRIC_KEPT] = quiet > 0 ? disturbed / quiet : NAN;

    double ddl_count = (double)stage->ddl_steps / 2;
    measurement->metrics[METRIC_DDL_COUNT] = ddl_count;
    measurement->metrics[METRIC_DDL_RATE] = ddl_count * SECOND / (double)stage->ddl_time;
    if (trial->engine->compilations)
        measurement->metrics[METRIC_RECOMPILATIONS] = (double)stage_total_tally(trial, stage).recompilations;
}

static void sum_up(const struct trial *trial, const struct stage *stage, struct measurement *measurement)
{
    *measurement = (struct measurement){.metrics = {
                                            [METRIC_KEPT] = NAN,
                                            [METRIC_DDL_RATE] = NAN,
                                            [METRIC_DDL_COUNT] = NAN,
                                            [METRIC_RECOMPILATIONS] = NAN,
                                        }};
    double *metrics = measurement->metrics;

    /* A worker that a lock kept in its warm-up has been waiting since the first one began. Over its own
     * time alone it would show a rate that it had only while the others waited. */
    int64_t first_begun = INT64_MAX;
    for (int i = 0; i < trial->processes; i++) {
        if (stage->workers[i].begun < first_begun)
            first_begun = stage->workers[i].begun;
    }

    /* Each rate ends with its worker, so one that ends late does not dilute the others. */
    struct histogram latencies = {0};
    for (int i = 0; i < trial->processes; i++) {
        const struct worker_record *record = &stage->workers[i];
        int64_t elapsed = record->elapsed + (record->begun - first_begun);
        metrics[METRIC_THROUGHPUT] += (double)record->operations * SECOND / (double)elapsed;
        metrics[METRIC_PEAK_MEMORY] = fmax(metrics[METRIC_PEAK_MEMORY], (double)record->peak_memory);
        histogram_merge(&latencies, &record->latencies);
    }
    metrics[METRIC_P50] = histogram_quantile(&latencies, 0.5);
    metrics[METRIC_P99] = histogram_quantile(&latencies, 0.99);
    metrics[METRIC_P999] = histogram_quantile(&latencies, 0.999);
    metrics[METRIC_STORED] = (double)stage->stored_bytes;

    if (trial->workload->routine->disturb)
        sum_up_slices(trial, stage, measurement);
}

bool trial_run(const struct trial *trial, struct measurement *measurement)
{
    size_t size = sizeof(struct stage) + (size_t)trial->processes * sizeof(struct worker_record);
    struct stage *stage = allocate_shared(size);

    struct children children;
    start_children(trial, stage, &children);
    bool succeeded = await_children(&children);
    kill_children(&children);

    if (succeeded)
        sum_up(trial, stage, measurement);
    munmap(stage, size);
    return succeeded;
}
