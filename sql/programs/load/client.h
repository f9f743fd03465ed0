/* A connection that runs scripts.
 *
 * An error of class 40 sends it back to where the failed transaction began, with the variables and the
 * random draws as they were there. What the script had committed before is not done twice. */
#ifndef SQL_PROGRAMS_LOAD_CLIENT_H
#define SQL_PROGRAMS_LOAD_CLIENT_H

#include "sql/programs/load/workload.h"

/* Each may be NULL. */
struct client_observer {
    void (*executed)(void *context, const struct step *step, uint64_t nanoseconds, uint64_t recompilations);
    void (*will_retry)(void *context, const struct step *step);
    /* Takes over a result that is on its first row, and fails the step. */
    void (*reject_rows)(pdk_stmt *stmt, struct fault *fault);
    void *context;
};

struct client {
    const struct workload *workload;
    pdk_conn *conn;
    struct variables variables;
    uint64_t random;
    pdk_stmt **statements; /* by step number; each is prepared when it is first reached */
    struct client_observer observer;
    uint64_t deadline; /* it neither sleeps nor retries past this */
    bool skips_failures;

    struct variables variables_at_begin;
    uint64_t random_at_begin;
    bool was_cut_short;

    const struct step *failed_step;
    struct fault fault;
};

/* Takes over `conn`, which may be NULL, and runs the workload's setup script. False once an error has been
 * reported; close the client either way. */
bool client_open(struct client *client, const struct workload *workload, pdk_conn *conn, size_t id,
                 uint64_t seed);
void client_close(struct client *client);

enum script_outcome {
    SCRIPT_DONE,
    SCRIPT_CUT_SHORT, /* by the deadline */
    SCRIPT_FAILED     /* see `failed_step` and `fault`; its transaction is rolled back */
};

enum script_outcome client_run(struct client *client, const struct load_script *script);

/* For a rehearsal. These leave the cause of a failure in `fault`. */
pdk_stmt *client_compile(struct client *client, const struct step *step);
bool client_sleep_time(struct client *client, const struct step *step, double *nanoseconds);
struct evaluation client_evaluation(struct client *client);
/* Sets the variables that are named after the columns: to the current row's values, or to NULL. */
void client_capture(struct client *client, const struct step *step, pdk_stmt *stmt, bool has_row);
bool fault_open_transaction(struct fault *fault);

#endif
