/* A benchmark's worker: runs scripts on time, and notes how long they take. */
#include <math.h>
#include <stdio.h>
#include <sys/prctl.h>

#include "sql/programs/bench/records.h"
#include "sql/programs/load/client.h"
#include "sql/programs/load/clock.h"
#include "sql/programs/load/distribution.h"

struct worker {
    const struct bench_run *run;
    size_t id;
    struct worker_record *record;
    struct client client;
    uint64_t lag; /* of the script that is running */
};

static void note_execution(void *context, const struct step *step, uint64_t nanoseconds,
                           uint64_t recompilations)
{
    struct worker *worker = context;
    struct step_record *record = step_record(worker->run, worker->id, step);
    histogram_add(&record->latency, worker->lag + nanoseconds);
    histogram_add(recompilations > 0 ? &record->recompiled : &record->undisturbed, nanoseconds);
    counter_add(&record->tally.recompilations, recompilations);
    counter_add(&worker->record->tally.recompilations, recompilations);
}

static void note_retry(void *context, const struct step *step)
{
    struct worker *worker = context;
    counter_add(&step_record(worker->run, worker->id, step)->tally.retries, 1);
    counter_add(&worker->record->tally.retries, 1);
}

static void note_failure(struct worker *worker)
{
    const struct client *client = &worker->client;
    struct step_record *record = step_record(worker->run, worker->id, client->failed_step);
    if (workload_allows(client->workload, client->fault.sqlstate)) {
        counter_add(&record->tally.allowed_errors, 1);
        counter_add(&worker->record->tally.allowed_errors, 1);
        return;
    }
    if (record->tally.errors == 0)
        record->first_error = client->fault;
    counter_add(&record->tally.errors, 1);
    counter_add(&worker->record->tally.errors, 1);
}

/* Its latency counts from `due`. Gives the time at which it ended. */
static uint64_t run_script(struct worker *worker, const struct load_script *script, uint64_t due)
{
    enum script_outcome outcome = client_run(&worker->client, script);
    uint64_t now = time_now();
    if (outcome == SCRIPT_FAILED)
        note_failure(worker);
    if (outcome == SCRIPT_DONE) {
        histogram_add(&worker->record->latency, now - due);
        histogram_add(script_record(worker->run, worker->id, script), now - due);
    }
    return now;
}

static uint64_t run_any_script(struct worker *worker, uint64_t due)
{
    return run_script(worker, workload_pick(worker->run->workload, &worker->client.random), due);
}

static uint64_t await(uint64_t time)
{
    uint64_t now = time_now();
    for (; now < time; now = time_now())
        sleep_until(time);
    return now;
}

static void work_without_pause(struct worker *worker, uint64_t end)
{
    uint64_t now = time_now();
    do
        now = run_any_script(worker, now);
    while (now < end);
}

/* Transactions fall due at random, as those of independent users do, whether or not the last has ended. */
static void work_to_schedule(struct worker *worker, uint64_t start, uint64_t end)
{
    double mean_gap = (double)SECOND * (double)worker->run->workload->processes / worker->run->rate;
    uint64_t arrivals = ~worker->client.random;
    for (double offset = 0;;) {
        offset -= mean_gap * log1p(-draw_fraction(&arrivals));
        uint64_t due = time_after(start, offset);
        if (due >= end)
            return;
        uint64_t now = await(due);
        if (now >= end) {
            worker->record->missed = 1 + (uint64_t)((double)(end - due) / mean_gap);
            return;
        }
        worker->lag = now - due;
        histogram_add(&worker->record->lag, worker->lag);
        run_any_script(worker, due);
    }
}

static void change_schema(struct worker *worker, uint64_t start, uint64_t end)
{
    const struct workload *workload = worker->run->workload;
    double gap = workload->ddl_rate > 0 ? (double)SECOND / workload->ddl_rate : 0;
    for (uint64_t round = 0;; round++) {
        uint64_t now = await(earlier_of(time_after(start, gap * ((double)round + 0.5)), end));
        if (now >= end)
            return;
        worker->record->is_busy = true;
        run_script(worker, workload->ddl, now);
        worker->record->is_busy = false;
    }
}

static void work(struct worker *worker)
{
    const struct bench_run *run = worker->run;
    worker->record->is_ready = true;
    while (*run->start == 0)
        sleep_until(time_now() + MILLISECOND);
    uint64_t start = *run->start;
    uint64_t end = end_of_run(run);
    worker->client.deadline = end;
    worker->client.observer =
        (struct client_observer){.executed = note_execution, .will_retry = note_retry, .context = worker};
    await(start);

    if (worker->id == run->workload->processes)
        change_schema(worker, start, end);
    else if (run->rate > 0)
        work_to_schedule(worker, start, end);
    else
        work_without_pause(worker, end);
    worker->record->finished_at = await(end);
}

bool bench_work(size_t id, void *context)
{
    const struct bench_run *run = context;
    struct worker worker = {.run = run, .id = id, .record = &run->workers[id]};
    pdk_close(run->supervisor_conn);
    /* By default the kernel may wake a sleeper 50 microseconds late. */
    prctl(PR_SET_TIMERSLACK, 1UL);

    char mode[32];
    snprintf(mode, sizeof mode, "invalidation=%s", run->mode);
    bool is_open = client_open(&worker.client, run->workload, workspace_connect(run->workspace, mode), id,
                               hash_murmur2(id, run->workload->seed));
    if (is_open)
        work(&worker);
    client_close(&worker.client);
    return is_open;
}
