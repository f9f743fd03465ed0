/* The host of a trial: loads the database, keeps it open, runs the background DDL and checks the result. */
#include "bench/dataset.h"
#include "bench/stage.h"

#define PHASE_COUNT 6 /* quiet and disturbed by turns, so that drift touches both alike */

static void run_ddl(const struct trial *trial, struct stage *stage, struct connection *connection,
                    int64_t due)
{
    if (due > now())
        sleep_until(due);
    int64_t round = atomic_fetch_add(&stage->ddl_steps, 1) / 2;
    trial->workload->routine->disturb(connection, round);
    atomic_fetch_add(&stage->ddl_steps, 1);
}

/* Runs whole pairs, at least one, so that the quiet phases all have the same schema. Returns when the phase,
 * or a pair that outlasts it, has ended. */
static int64_t disturb_during(const struct trial *trial, struct stage *stage, struct connection *connection,
                              int64_t from, int64_t until)
{
    int64_t interval = SECOND / trial->ddl_rate;
    int64_t due = from;
    do {
        run_ddl(trial, stage, connection, due);
        run_ddl(trial, stage, connection, due + interval < until ? due + interval : until);
        due += 2 * interval;
    } while (due < until && now() < until);

    int64_t ended = now();
    return ended > until ? ended : until;
}

static void disturb(const struct trial *trial, struct stage *stage, struct connection *connection)
{
    int64_t start = stage_await(&stage->start, 1);
    int64_t ended = start;
    for (int phase = 1; phase < PHASE_COUNT; phase += 2) {
        int64_t from = start + trial->duration * phase / PHASE_COUNT;
        int64_t until = start + trial->duration * (phase + 1) / PHASE_COUNT;
        if (ended >= until)
            continue;
        int64_t begun = ended > from ? ended : from;
        ended = disturb_during(trial, stage, connection, begun, until);
        stage->ddl_time += ended - begun;

        int64_t last = slice_at(trial, ended - start - 1);
        for (int slice = phase * SLICE_COUNT / PHASE_COUNT; slice <= last && slice < SLICE_COUNT; slice++)
            stage->slice_has_ddl[slice] = true;
    }
    atomic_store(&stage->ddl_is_over, true);
}

struct tally stage_total_tally(const struct trial *trial, const struct stage *stage)
{
    struct tally total = {0};
    for (int i = 0; i < trial->processes; i++) {
        const struct tally *tally = &stage->workers[i].tally;
        total.operations += tally->operations;
        total.added += tally->added;
        total.recompilations += tally->recompilations;
        total.surely_audited += tally->surely_audited;
        total.maybe_audited += tally->maybe_audited;
        total.orders += tally->orders;
        total.deliveries += tally->deliveries;
        total.paid += tally->paid;
    }
    return total;
}

static void host_workers(const struct trial *trial, struct stage *stage, struct connection *connection)
{
    const struct routine *routine = trial->workload->routine;
    dataset_load(connection, trial->rows);
    if (routine->set_up)
        routine->set_up(trial, connection);
    if (trial->engine->settle)
        trial->engine->settle(connection);
    atomic_store(&stage->is_loaded, true);

    if (trial->engine->is_private)
        worker_main(trial, stage, 0, connection);
    else if (routine->disturb)
        disturb(trial, stage, connection);
    sleep_until(stage_await(&stage->start, 1) + trial->duration);
    stage_await(&stage->finished, trial->processes);

    if (routine->verify)
        routine->verify(trial, connection, stage_total_tally(trial, stage));
}

void host_main(const struct trial *trial, struct stage *stage)
{
    const struct routine *routine = trial->workload->routine;
    struct connection *connection = trial->engine->connect(&trial->site);
    if (routine->measure_once) {
        struct worker_record *record = &stage->workers[0];
        record->elapsed = routine->measure_once(trial, &connection);
        record->operations = trial->rows;
        record->peak_memory = peak_memory_of(connection);
    } else {
        host_workers(trial, stage, connection);
    }

    stage->stored_bytes = trial->engine->stored_bytes(connection, &trial->site);
    dataset_verify(connection, trial->rows, stage_total_tally(trial, stage).added);
    trial->engine->disconnect(connection);
}
