#include "sql/programs/bench/measure.h"

#include <math.h>
#include <stdio.h>

#include "sql/programs/load/clock.h"
#include "sql/programs/load/crew.h"
#include "sql/programs/load/rehearsal.h"
#include "sql/programs/shell/interrupt.h"

#define TICK (50 * MILLISECOND)
#define MOST_SAMPLES 400
/* Time for every worker to learn when the run starts. */
#define NOTICE (10 * MILLISECOND)

/* The workers' counters at one moment. */
struct reading {
    uint64_t time;
    struct histogram latency;
    uint64_t recompilations;
    uint64_t errors;
    uint64_t ddl_runs;
    bool is_in_ddl;
};

static void take_reading(const struct bench_run *run, struct reading *reading)
{
    *reading = (struct reading){.time = time_now()};
    for (size_t worker = 0; worker < run->worker_count; worker++) {
        const struct worker_record *record = &run->workers[worker];
        reading->errors += record->tally.errors;
        if (worker < run->workload->processes) {
            histogram_merge(&reading->latency, &record->latency);
            reading->recompilations += record->tally.recompilations;
        } else {
            reading->is_in_ddl = record->is_busy;
            reading->ddl_runs = record->latency.count;
        }
    }
}

static struct sample sample_between(const struct bench_run *run, const struct reading *earlier,
                                    const struct reading *later)
{
    struct histogram added;
    histogram_difference(&added, &later->latency, &earlier->latency);
    double seconds = in_seconds(later->time - earlier->time);
    return (struct sample){
        .end = in_seconds(later->time - *run->start),
        .throughput = (double)added.count / seconds,
        .median = histogram_percentile(&added, 0.5) / (double)MICROSECOND,
        .p99 = histogram_percentile(&added, 0.99) / (double)MICROSECOND,
        .max = histogram_percentile(&added, 1) / (double)MICROSECOND,
        .recompilations = (double)(later->recompilations - earlier->recompilations) / seconds,
        .has_ddl = later->is_in_ddl || later->ddl_runs > earlier->ddl_runs,
    };
}

static void show_progress(const struct bench_run *run, const struct reading *earlier,
                          const struct reading *later)
{
    struct sample sample = sample_between(run, earlier, later);
    struct text line = {0};
    if (run->workload->invalidation == CHOICE_BOTH)
        text_format(&line, "%-9s ", run->mode);
    text_format(&line, "%3.0f s: %s transactions/s", floor(sample.end),
                format_figure(sample.throughput, true).text);
    if (!isnan(sample.median))
        text_format(&line, ", p50 %s µs, p99 %s µs", format_figure(sample.median, false).text,
                    format_figure(sample.p99, false).text);
    if (run->workload->ddl)
        text_format(&line, ", %s DDL, %s recompiled",
                    format_figure((double)(later->ddl_runs - earlier->ddl_runs), true).text,
                    format_figure((double)(later->recompilations - earlier->recompilations), true).text);
    if (later->errors > earlier->errors)
        text_format(&line, ", %s failed",
                    format_figure((double)(later->errors - earlier->errors), true).text);
    fprintf(stderr, "%s\n", line.bytes);
    text_destroy(&line);
}

static bool await_readiness(const struct bench_run *run, struct crew *crew)
{
    for (size_t worker = 0; worker < run->worker_count; worker++) {
        while (!run->workers[worker].is_ready) {
            if (!crew_collect(crew) || interrupt_is_pending())
                return false;
            sleep_until(time_now() + MILLISECOND);
        }
    }
    return true;
}

static bool is_in_a_later_interval(uint64_t start, uint64_t interval, uint64_t earlier, uint64_t later)
{
    return (later - start) / interval > (earlier - start) / interval;
}

static bool watch(const struct bench_run *run, struct crew *crew, struct bench_result *result)
{
    uint64_t start = *run->start;
    uint64_t end = end_of_run(run);
    uint64_t sample_interval = TICK * (1 + (end - start) / TICK / MOST_SAMPLES);
    struct reading last_sample = {.time = start};
    struct reading last_progress = {.time = start};
    struct reading now = {.time = start};
    while (crew_is_working(crew)) {
        sleep_until(start + TICK * (1 + (now.time - start) / TICK));
        if (interrupt_is_pending())
            break;
        take_reading(run, &now);
        bool is_whole_interval = last_sample.time + sample_interval / 2 < end;
        if (is_whole_interval && is_in_a_later_interval(start, sample_interval, last_sample.time, now.time)) {
            result->samples =
                resize_array(result->samples, result->sample_count + 1, sizeof *result->samples);
            result->samples[result->sample_count++] = sample_between(run, &last_sample, &now);
            last_sample = now;
        }
        if (is_in_a_later_interval(start, SECOND, last_progress.time, now.time)) {
            show_progress(run, &last_progress, &now);
            last_progress = now;
        }
        if (!crew_collect(crew))
            return false;
    }
    return true;
}

static bool stop_workers(const struct bench_run *run, struct crew *crew)
{
    uint64_t now = time_now();
    bool were_well = crew_kill_all(crew);
    for (size_t worker = 0; worker < run->worker_count; worker++) {
        if (run->workers[worker].finished_at == 0)
            run->workers[worker].finished_at = now;
    }
    return were_well;
}

static bool supervise(struct bench_run *run, struct bench_result *result)
{
    struct crew crew = crew_create(run->worker_count, bench_work, run);
    bool succeeded = crew_start_all(&crew) && await_readiness(run, &crew);
    if (succeeded) {
        uint64_t earlier_events = pdk_last_event(run->supervisor_conn);
        *run->start = time_now() + NOTICE;
        succeeded = watch(run, &crew, result) && stop_workers(run, &crew);
        if (succeeded)
            result_collect(result, run, pdk_last_event(run->supervisor_conn) - earlier_events);
    }
    crew_destroy(&crew);
    return succeeded;
}

static bool supervise_with_records(struct bench_run *run, struct bench_result *result)
{
    size_t script_count = run->worker_count * run->workload->script_count;
    size_t step_count = run->worker_count * run->workload->step_count;
    run->start = shared_allocate(1, sizeof *run->start);
    run->workers = shared_allocate(run->worker_count, sizeof *run->workers);
    run->scripts = shared_allocate(script_count, sizeof *run->scripts);
    run->steps = shared_allocate(step_count, sizeof *run->steps);
    bool succeeded = run->start && run->workers && run->scripts && run->steps && supervise(run, result);
    shared_free(run->start, 1, sizeof *run->start);
    shared_free(run->workers, run->worker_count, sizeof *run->workers);
    shared_free(run->scripts, script_count, sizeof *run->scripts);
    shared_free(run->steps, step_count, sizeof *run->steps);
    return succeeded;
}

bool bench_measure(const struct workload *workload, double rate, struct bench_result *result)
{
    struct workspace workspace;
    struct bench_run run = {
        .workload = workload,
        .workspace = &workspace,
        .mode = result->mode,
        .rate = rate,
        .worker_count = workload->processes + (workload->ddl != NULL),
    };
    if (workspace_open(&workspace, workload->call, text_string(&workload->call->database_options)))
        run.supervisor_conn = workspace_connect(&workspace, "");
    bool succeeded = run.supervisor_conn && workload_rehearse(workload, &workspace) &&
                     supervise_with_records(&run, result);
    pdk_close(run.supervisor_conn);
    workspace_close(&workspace, true);
    return succeeded;
}
