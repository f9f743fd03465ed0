/* A worker: warms up, then runs and times operations until the trial ends. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench/stage.h"

#define WARM_UP_DIVISOR 4 /* of the duration */

/* Reading the clock would be a good part of a fast operation, so only one in a batch is timed. */
#define FAST_OPERATION 20000 /* nanoseconds */
#define FAST_BATCH 8

int64_t stage_await(_Atomic int64_t *value, int64_t least)
{
    while (atomic_load(value) < least)
        sleep_until(now() + 5 * MILLISECOND);
    return atomic_load(value);
}

static int64_t peak_resident_bytes(pid_t process)
{
    static const char label[] = "VmHWM:";
    char line[128];
    snprintf(line, sizeof line, "/proc/%d/status", (int)process);
    FILE *status = fopen(line, "r");
    if (!status)
        return 0;

    int64_t kilobytes = 0;
    while (fgets(line, sizeof line, status)) {
        if (strncmp(line, label, strlen(label)) == 0)
            kilobytes = strtoll(line + strlen(label), NULL, 10);
    }
    fclose(status);
    return kilobytes * 1024;
}

int64_t peak_memory_of(struct connection *connection)
{
    bool has_server = connection && connection->engine->server_process;
    return peak_resident_bytes(has_server ? connection->engine->server_process(connection) : getpid());
}

static int64_t agree_on_start(const struct trial *trial, struct stage *stage)
{
    if (atomic_fetch_add(&stage->ready, 1) + 1 == trial->processes)
        atomic_store(&stage->start, now() + trial->duration / WARM_UP_DIVISOR);
    return stage_await(&stage->start, 1);
}

/* Returns the size of batch that suits the operation. */
static int warm_up(struct worker *worker, int64_t until)
{
    const struct routine *routine = worker->trial->workload->routine;
    int64_t begun = now();
    do {
        routine->operate(worker);
        if (routine->restore)
            routine->restore(worker);
        worker->tally.operations++;
    } while (now() < until);

    bool is_fast = (now() - begun) / worker->tally.operations < FAST_OPERATION;
    return is_fast && !routine->restore ? FAST_BATCH : 1;
}

static void measure(struct worker *worker, int64_t start, int batch, struct worker_record *record)
{
    const struct routine *routine = worker->trial->workload->routine;
    int64_t begun = now();
    int64_t untimed = 0;
    int64_t slice = 0;
    while (slice < SLICE_COUNT) {
        for (int i = 1; i < batch; i++)
            routine->operate(worker);
        int64_t before = now();
        routine->operate(worker);
        int64_t after = now();

        histogram_add(&record->latencies, after - before);
        record->operations += batch;
        slice = slice_at(worker->trial, after - start);
        if (slice < SLICE_COUNT)
            record->slice_operations[slice] += batch;

        if (routine->restore) {
            routine->restore(worker);
            untimed += now() - after;
        }
    }
    record->begun = begun;
    record->elapsed = now() - begun - untimed;
    worker->tally.operations += record->operations;
}

static void release(struct worker *worker)
{
    const struct routine *routine = worker->trial->workload->routine;
    if (routine->end)
        routine->end(worker);
    free(worker->state);
    for (int query = 0; query < QUERY_COUNT; query++) {
        if (worker->statements[query])
            finalize(worker->statements[query]);
    }
}

void worker_main(const struct trial *trial, struct stage *stage, int number, struct connection *lent)
{
    const struct routine *routine = trial->workload->routine;
    struct worker worker = {
        .trial = trial,
        .number = number,
        .connection = lent,
        .random = scramble(number + 1),
        .ddl_steps = &stage->ddl_steps,
    };

    stage_await(&stage->is_loaded, true);
    if (!lent && !routine->opens_connections)
        worker.connection = trial->engine->connect(&trial->site);
    if (routine->begin)
        routine->begin(&worker);

    struct worker_record *record = &stage->workers[number];
    int64_t start = agree_on_start(trial, stage);
    measure(&worker, start, warm_up(&worker, start), record);
    if (routine->conclude) {
        stage_await(&stage->ddl_is_over, true);
        routine->conclude(&worker);
    }
    record->tally = worker.tally;
    record->peak_memory = peak_memory_of(worker.connection);

    /* Closing can be heavy work, which must not fall in another worker's time. */
    atomic_fetch_add(&stage->finished, 1);
    stage_await(&stage->finished, trial->processes);
    release(&worker);
    if (worker.connection && !lent)
        trial->engine->disconnect(worker.connection);
}
