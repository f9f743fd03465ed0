/* What the processes of a trial share: a host, which loads and verifies the database and runs any
 * background DDL, and the workers. All are forked before any opens the database, since no engine's
 * connections survive a fork. */
#ifndef BENCH_STAGE_H
#define BENCH_STAGE_H

#include <stdalign.h>
#include <stdatomic.h>

#include "bench/histogram.h"
#include "bench/trial.h"

#define CACHE_LINE 64

/* Written by one worker; read once it has counted itself in `finished`. */
struct worker_record {
    alignas(CACHE_LINE) struct tally tally;
    int64_t operations; /* after the warm-up */
    int64_t begun;
    int64_t elapsed;
    int64_t peak_memory;
    int64_t slice_operations[SLICE_COUNT];
    struct histogram latencies;
};

struct stage {
    _Atomic int64_t is_loaded;   /* host writes */
    _Atomic int64_t ready;       /* workers add */
    _Atomic int64_t start;       /* when the warm-up ends; the last worker to be ready writes */
    _Atomic int64_t finished;    /* workers add */
    _Atomic int64_t ddl_is_over; /* host writes */

    alignas(CACHE_LINE) _Atomic int64_t ddl_steps; /* host writes; see struct worker */

    /* The host writes these; they are read when it has exited. */
    alignas(CACHE_LINE) int64_t stored_bytes;
    int64_t ddl_time; /* of the phases with DDL */
    bool slice_has_ddl[SLICE_COUNT];

    struct worker_record workers[];
};

/* Returns the value once it is at least `least`. */
int64_t stage_await(_Atomic int64_t *value, int64_t least);

/* Which slice a time after the start falls in: SLICE_COUNT or more once the trial is over. */
static inline int64_t slice_at(const struct trial *trial, int64_t since_start)
{
    return since_start * SLICE_COUNT / trial->duration;
}

struct tally stage_total_tally(const struct trial *trial, const struct stage *stage);

void host_main(const struct trial *trial, struct stage *stage);

/* `lent` is the host's connection to a private database, or NULL. */
void worker_main(const struct trial *trial, struct stage *stage, int number, struct connection *lent);

int64_t peak_memory_of(struct connection *connection);

#endif
