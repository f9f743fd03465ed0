#include "sql/programs/stress/scripted.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "sql/programs/load/client.h"
#include "sql/programs/load/clock.h"
#include "sql/programs/load/crew.h"
#include "sql/programs/load/random.h"
#include "sql/programs/load/rehearsal.h"
#include "sql/programs/shell/output.h"

#define CHECK_FAILED "23513"
#define ROWS_SHOWN 20
#define CHECK_PATIENCE (60 * SECOND)

/* Shared, so that it outlives the workers. */
struct scoreboard {
    _Atomic uint64_t transactions;
    _Atomic uint64_t allowed_errors;
    _Atomic uint64_t ddl_runs;
    _Atomic uint64_t next_ddl;
    atomic_bool is_ddl_half_done;
    atomic_bool is_ddl_spared; /* from the worker's start until it has been through its script */
    atomic_flag has_reported;
};

struct scripted {
    const struct workspace *workspace;
    const struct workload *workload;
    bool keeps_invalidation;
    struct scoreboard *board;
    struct client checker;
};

/* False for an error that the user has not allowed. Of workers that all meet it, one says so. */
static bool run_script(const struct scripted *scripted, struct client *client,
                       const struct load_script *script, _Atomic uint64_t *completed)
{
    if (client_run(client, script) != SCRIPT_FAILED) {
        ++*completed;
        return true;
    }
    if (workload_allows(scripted->workload, client->fault.sqlstate)) {
        scripted->board->allowed_errors++;
        return true;
    }
    if (atomic_flag_test_and_set(&scripted->board->has_reported))
        sleep_until(time_now() + SECOND);
    fault_report(&client->fault, script->path);
    fprintf(stderr, "NOTE: if the workload is meant to meet this error, add --allow %s\n",
            client->fault.sqlstate);
    return false;
}

/* A predecessor that was killed between CREATE and DROP makes one of the two fail. So the next run passes
 * over failures, which leaves the schema as a whole run does. */
static bool change_schema(const struct scripted *scripted, struct client *client)
{
    struct scoreboard *board = scripted->board;
    double rate = scripted->workload->ddl_rate;
    for (;;) {
        if (!board->is_ddl_half_done)
            sleep_until(board->next_ddl);
        board->next_ddl = time_after(time_now(), rate > 0 ? (double)SECOND / rate : 0);
        client->skips_failures = atomic_exchange(&board->is_ddl_half_done, true);
        if (!run_script(scripted, client, scripted->workload->ddl, &board->ddl_runs))
            return false;
        board->is_ddl_half_done = false;
        board->is_ddl_spared = false;
    }
}

static bool work(void *context, size_t worker, uint64_t seed)
{
    const struct scripted *scripted = context;
    const struct workload *workload = scripted->workload;
    const char *mode = next_random(&seed) % 2 ? "invalidation=ordered" : "invalidation=immediate";
    pdk_conn *conn = workspace_connect(scripted->workspace, scripted->keeps_invalidation ? "" : mode);
    struct client client;
    if (!client_open(&client, workload, conn, worker, seed))
        return false;
    if (worker == workload->processes)
        return change_schema(scripted, &client);
    while (run_script(scripted, &client, workload_pick(workload, &client.random),
                      &scripted->board->transactions))
        continue;
    return false;
}

static uint64_t progress(void *context)
{
    const struct scripted *scripted = context;
    return scripted->board->transactions + scripted->board->allowed_errors;
}

/* Slow DDL would otherwise never get to its end. */
static bool may_kill(void *context, size_t worker)
{
    const struct scripted *scripted = context;
    return worker != scripted->workload->processes || !atomic_exchange(&scripted->board->is_ddl_spared, true);
}

static void show_rows(pdk_stmt *stmt, struct fault *fault)
{
    int count = pdk_column_count(stmt);
    struct output_column *columns = allocate_zeroed((size_t)count, sizeof *columns);
    struct output_cell *cells = allocate_zeroed((size_t)count, sizeof *cells);
    for (int i = 0; i < count; i++)
        columns[i] = (struct output_column){pdk_column_name(stmt, i), pdk_column_type(stmt, i).id};

    struct output *table = output_open((struct output_style){FORMAT_TABLE, 0}, columns, (size_t)count);
    int rows = 0;
    bool has_more = true;
    for (; has_more && rows < ROWS_SHOWN; rows++) {
        for (int i = 0; i < count; i++)
            cells[i] = column_cell(stmt, i);
        output_row(table, cells);
        has_more = pdk_step(stmt) == PDK_ROW;
    }
    output_close(table);
    free(columns);
    free(cells);
    fault_raise(fault, CHECK_FAILED, "the check must find no row, and found %s%d",
                has_more ? "more than " : "", rows);
}

/* At this level a query waits for nobody, not even for a worker that is suspended. */
static pdk_conn *connect_checker(void *context)
{
    struct scripted *scripted = context;
    const struct workload *workload = scripted->workload;
    struct client *checker = &scripted->checker;
    if (!client_open(checker, workload, workspace_connect(scripted->workspace, ""), workload->processes + 1,
                     workload->seed))
        return NULL;
    if (pdk_exec(checker->conn, "SET ISOLATION READ COMMITTED") != PDK_OK) {
        report_database_error(checker->conn);
        return NULL;
    }
    checker->observer.reject_rows = show_rows;
    return checker->conn;
}

static void disconnect_checker(void *context)
{
    struct scripted *scripted = context;
    client_close(&scripted->checker);
}

static bool check(void *context)
{
    struct scripted *scripted = context;
    const struct load_script *script = scripted->workload->check;
    scripted->checker.deadline = time_now() + CHECK_PATIENCE;
    return client_run(&scripted->checker, script) == SCRIPT_DONE ||
           fault_report(&scripted->checker.fault, script->path);
}

static bool conclude(const struct scripted *scripted, const struct assault_totals *totals)
{
    const struct scoreboard *board = scripted->board;
    if (board->transactions == 0)
        return report_error("57014", "every transaction ended in an allowed error, so nothing was tested");
    struct text done = {0};
    text_format(&done, "%" PRIu64 " transactions", (uint64_t)board->transactions);
    if (scripted->workload->ddl)
        text_format(&done, ", %" PRIu64 " runs of the DDL", (uint64_t)board->ddl_runs);
    if (board->allowed_errors > 0)
        text_format(&done, ", %" PRIu64 " allowed errors", (uint64_t)board->allowed_errors);
    assault_print_success(done.bytes, totals);
    text_destroy(&done);
    fflush(stdout);
    if (!scripted->workload->check)
        fputs("NOTE: without --check, only indexes, constraints and files were verified\n", stderr);
    return true;
}

bool stress_scripts(const struct workspace *workspace, const struct workload *workload,
                    bool keeps_invalidation, const struct assault_plan *plan)
{
    struct scripted scripted = {
        .workspace = workspace,
        .workload = workload,
        .keeps_invalidation = keeps_invalidation,
        .board = shared_allocate(1, sizeof *scripted.board),
    };
    struct stress_target target = {
        .worker_count = workload->processes + (workload->ddl != NULL),
        .context = &scripted,
        .work = work,
        .progress = progress,
        .may_kill = may_kill,
        .connect = connect_checker,
        .disconnect = disconnect_checker,
        .check = workload->check ? check : NULL,
    };
    struct assault_totals totals;
    bool has_passed = scripted.board && workload_rehearse(workload, workspace) &&
                      assault_run(&target, plan, &totals) && conclude(&scripted, &totals);
    shared_free(scripted.board, 1, sizeof *scripted.board);
    return has_passed;
}
