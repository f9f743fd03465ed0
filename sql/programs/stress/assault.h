/* Killing and suspending a workload's processes, restarting the database from disk, and checking all the
 * while. The seed fixes the workers' draws and the order of the signals, though not the timing. */
#ifndef SQL_PROGRAMS_STRESS_ASSAULT_H
#define SQL_PROGRAMS_STRESS_ASSAULT_H

#include <paddock.h>

/* They find more in less time. The user's options come later, and so override them. */
#define STRESS_OPTIONS "durability=process;checkpoint_size=0"

/* A workload. A function that fails has reported why. */
struct stress_target {
    size_t worker_count;
    void *context;
    /* Runs in a worker until that is killed. */
    bool (*work)(void *context, size_t worker, uint64_t seed);
    /* Counts what the workers have completed. */
    uint64_t (*progress)(void *context);
    /* May be NULL, if every worker may be killed at any time. */
    bool (*may_kill)(void *context, size_t worker);

    /* The supervisor's own connection. Disconnecting twice is harmless. */
    pdk_conn *(*connect)(void *context);
    void (*disconnect)(void *context);
    /* Must not wait for any worker. May be NULL. */
    bool (*check)(void *context);
};

struct assault_plan {
    uint64_t seed;
    double seconds;
    uint64_t kills;
    const char *how_to_repeat;
};

struct assault_totals {
    uint64_t kills;
    uint64_t stops;
    uint64_t restarts;
    uint64_t checks;
};

/* Runs until the time is up, that many workers have been killed, or Ctrl-C is pressed. True if it went to
 * its end and found nothing wrong. */
bool assault_run(const struct stress_target *target, const struct assault_plan *plan,
                 struct assault_totals *totals);

/* The line that ends a run that has passed. `work` says what was done. */
void assault_print_success(const char *work, const struct assault_totals *totals);

#endif
