#include "sql/programs/stress/built_in.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>

#include "sql/programs/load/random.h"
#include "sql/programs/stress/bank.h"

#define SCHEMA "PADDOCK_STRESS"
#define OPERATIONS_PER_DETACHMENT 150

/* ASan's allocator may have been locked by another thread at a fork. */
#ifdef __SANITIZE_ADDRESS__
#define CAN_FORK_BESIDE_THREADS false
#else
#define CAN_FORK_BESIDE_THREADS true
#endif

struct bank {
    struct bank_size size;
    struct clerk auditor; /* the supervisor, and the pattern for all clerks */
};

struct teller {
    struct clerk clerk;
    bool may_detach;
};

bool bank_size_is_valid(struct bank_size size)
{
    return size.processes - 1 < BANK_MAX_CLERKS && size.threads - 1 < BANK_MAX_CLERKS &&
           size.processes * size.threads <= BANK_MAX_CLERKS;
}

static void *serve(void *argument)
{
    struct teller *teller = argument;
    struct clerk *clerk = &teller->clerk;
    clerk_open(clerk);
    for (;;) {
        if (random_below(&clerk->seed, OPERATIONS_PER_DETACHMENT) == 0 && teller->may_detach)
            clerk_detach(clerk);
        clerk_do_something(clerk);
    }
    return NULL;
}

static bool work(void *context, size_t worker, uint64_t seed)
{
    static struct teller tellers[BANK_MAX_CLERKS];
    const struct bank *bank = context;
    for (uint64_t i = 0; i < bank->size.threads; i++) {
        tellers[i] = (struct teller){bank->auditor, CAN_FORK_BESIDE_THREADS || bank->size.threads == 1};
        tellers[i].clerk.id = (int)(worker * bank->size.threads + i);
        tellers[i].clerk.seed = next_random(&seed);
        pthread_t thread;
        if (i > 0)
            bank_check(pthread_create(&thread, NULL, serve, &tellers[i]) == 0);
    }
    serve(&tellers[0]);
    return false;
}

static uint64_t progress(void *context)
{
    const struct bank *bank = context;
    return (uint64_t)bank->auditor.log->operations;
}

static pdk_conn *connect_auditor(void *context)
{
    struct bank *bank = context;
    bank->auditor.conn = clerk_connect(&bank->auditor);
    bank_create(bank->auditor.conn);
    return bank->auditor.conn;
}

static void disconnect_auditor(void *context)
{
    struct bank *bank = context;
    clerk_close(&bank->auditor);
}

static bool audit(void *context)
{
    const struct bank *bank = context;
    bank_audit(bank->auditor.conn, bank->auditor.log);
    return true;
}

static bool run_once(const struct workspace *workspace, const char *sql)
{
    pdk_conn *conn = workspace_connect(workspace, "");
    bool succeeded = conn && (pdk_exec(conn, sql) == PDK_OK || report_database_error(conn));
    pdk_close(conn);
    return succeeded;
}

static void print_success(const struct side_log *log, const struct assault_totals *totals)
{
    struct text done = {0};
    text_format(&done,
                "%" PRId64 " operations, %" PRId64 " with DDL, %" PRId64 " by daemons, %" PRId64
                " without standard streams",
                (int64_t)log->operations, (int64_t)log->schema_changes, (int64_t)log->daemons,
                (int64_t)log->streamless);
    assault_print_success(done.bytes, totals);
    text_destroy(&done);
}

bool stress_bank(const struct workspace *workspace, struct bank_size size, bool keeps_invalidation,
                 const struct assault_plan *plan)
{
    if (!run_once(workspace, "DROP SCHEMA IF EXISTS " SCHEMA " CASCADE; CREATE SCHEMA " SCHEMA)) {
        fprintf(stderr, "FAILED before any worker started; to repeat: %s\n", plan->how_to_repeat);
        return false;
    }
    struct side_log *log = side_log_create();
    struct bank bank = {
        .size = size,
        .auditor = {.log = log,
                    .path = workspace->path.bytes,
                    .options = workspace->options.bytes,
                    .schema = SCHEMA,
                    .keeps_invalidation = keeps_invalidation},
    };
    struct stress_target target = {
        .worker_count = size.processes,
        .context = &bank,
        .work = work,
        .progress = progress,
        .connect = connect_auditor,
        .disconnect = disconnect_auditor,
        .check = audit,
    };
    struct assault_totals totals;
    bool has_passed =
        assault_run(&target, plan, &totals) && run_once(workspace, "DROP SCHEMA " SCHEMA " CASCADE");
    if (has_passed)
        print_success(log, &totals);
    else if (log->unheard_fault[0])
        fprintf(stderr, "A process without standard error found: %s\n", log->unheard_fault);
    side_log_destroy(log);
    return has_passed;
}
