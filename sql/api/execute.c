/* Executing statements and stepping through their rows, each in its transaction.
 *
 * A prepared point read or update passes through here without allocating, reading the clock or making a
 * system call. Keep it so: whatever is rare belongs in a function of its own. */
#include "sql/api/execute.h"

#include <pthread.h>

#include "sql/api/cursors.h"
#include "sql/api/transaction.h"
#include "sql/ddl/ddl.h"
#include "sql/statement/run.h"

HOT_PATH bool close_result(pdk_stmt *stmt)
{
    if (stmt->result == RESULT_NONE)
        return true;
    bool ends_statement = result_holds_snapshot(stmt);
    result_close(stmt);
    return !ends_statement || transaction_autocommit(stmt->conn);
}

bool statement_close_result(pdk_stmt *stmt)
{
    return close_result(stmt);
}

/* Does what the end of the last statement would have done, had no result set been open. */
static __attribute__((noinline)) bool settle_beside_open_results(pdk_conn *conn)
{
    if (conn->session->temp.needs_tidying)
        temp_tidy_beside_cursors(conn->session, results_read, conn);
    return transaction_shed_old_snapshot(conn);
}

static bool run_ddl_step(pdk_stmt *stmt, const struct ddl_request *request)
{
    execution_begin(stmt);
    while (!ddl_execute(request)) {
        if (!execution_recover(stmt))
            return false;
    }
    execution_settle(stmt);
    return true;
}

static bool run_without_waiting(pdk_stmt *stmt, const struct ddl_request *request)
{
    struct wait_limits *limits = &stmt->session->peer.limits;
    uint64_t lock_timeout = limits->lock_timeout;
    limits->lock_timeout = 0;
    bool succeeded = run_ddl_step(stmt, request);
    limits->lock_timeout = lock_timeout;
    return succeeded;
}

/* Undoes the steps that have been committed, if it can. Keeps the error. */
static void abandon_ddl(pdk_stmt *stmt, const struct ddl_request *request)
{
    pdk_conn *conn = stmt->conn;
    const struct error cause = conn->error;
    transaction_roll_back(conn);
    connection_forget_cancel(conn);
    if (conn->session->options.statement_timeout != 0)
        connection_start_timer(conn);
    request->progress->has_failed = true;
    if (run_ddl_step(stmt, request))
        (void)transaction_autocommit(conn);
    conn->error = cause;
}

/* Each step wants the newest rows, whatever the connection's isolation level. */
static bool run_further_steps(pdk_stmt *stmt, const struct ddl_request *request)
{
    struct options *options = &stmt->session->options;
    bool succeeded = transaction_autocommit(stmt->conn);
    while (succeeded && !request->progress->is_finished) {
        options->isolation = ISOLATION_READ_COMMITTED;
        succeeded = run_ddl_step(stmt, request) && transaction_autocommit(stmt->conn);
    }
    options->isolation = stmt->conn->state.isolation;
    if (!succeeded)
        abandon_ddl(stmt, request);
    ddl_end_progress(stmt->session, request->progress);
    return succeeded;
}

static __attribute__((noinline)) bool run_ddl(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    struct ddl_progress progress = {0};
    cursors_before_ddl(conn);
    bool may_commit = transaction_is_automatic(conn) && !conn->state.open_results;
    struct ddl_request request = {.conn = conn,
                                  .execution = &stmt->execution,
                                  .syntax = stmt->plan->syntax,
                                  .text = stmt->key.sql,
                                  .schema = stmt->key.schema,
                                  .filled_rows = &stmt->tagged_rows,
                                  .progress = may_commit ? &progress : NULL};
    connection_shield_thread(conn);
    if (request.syntax->kind == AST_LOCK_TABLE && request.syntax->lock_table.never_waits)
        return run_without_waiting(stmt, &request);
    return run_ddl_step(stmt, &request) && (progress.index_id == 0 || run_further_steps(stmt, &request));
}

HOT_PATH bool execute(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    if (!close_result(stmt))
        return false;
    stmt->tagged_rows = 0;
    if (stmt->plan->form == PLAN_COMMAND) {
        stmt->session->peer.limits.waited = 0;
        return command_run(stmt);
    }
    if (UNLIKELY(conn->state.is_aborted))
        return transaction_refuse_aborted(conn);
    if (UNLIKELY(conn->state.open_results != NULL) && !settle_beside_open_results(conn))
        return false;

    stmt->clock.is_read = false;
    conn->state.clock = &stmt->clock;
    stmt->clock.start = 0;
    conn->value_settings.statement_start = &stmt->clock.start;
    conn->state.in_transaction = !transaction_is_automatic(conn);
    conn->state.has_run_statement = conn->state.in_transaction;
    if (conn->state.in_transaction)
        connection_note_transaction_start(conn);
    bool has_run = UNLIKELY(stmt->plan->form == PLAN_DDL) ? run_ddl(stmt) : execution_start(stmt);
    if (UNLIKELY(!has_run)) {
        transaction_settle_failure(conn);
        return false;
    }
    if (result_holds_snapshot(stmt) || transaction_autocommit(conn))
        return true;
    result_close(stmt);
    stmt->changes = 0;
    stmt->generated_key.is_set = false;
    return false;
}

bool statement_execute(pdk_stmt *stmt)
{
    return execute(stmt);
}

static __attribute__((cold, noinline)) pdk_status abandon_result(pdk_stmt *stmt)
{
    result_close(stmt);
    transaction_settle_failure(stmt->conn);
    return PDK_ERROR;
}

HOT_PATH pdk_status step(pdk_stmt *stmt)
{
    arena_reset(&stmt->texts);
    stmt->conn->value_settings.statement_start = &stmt->clock.start;
    if (UNLIKELY(!execution_fetch(stmt)))
        return abandon_result(stmt);
    if (stmt->row) {
        stmt->tagged_rows++;
        return PDK_ROW;
    }
    if (UNLIKELY(stmt->cursor_name != NULL) && stmt->conn->state.in_transaction)
        stmt->exhausted_in = stmt->conn->state.ended_transactions + 1;
    return close_result(stmt) ? PDK_DONE : PDK_ERROR;
}

pdk_status statement_step(pdk_stmt *stmt)
{
    return step(stmt);
}

HOT_PATH void enter(pdk_stmt *stmt)
{
    stmt->conn->state.is_busy = true;
    if (UNLIKELY(stmt->session->options.statement_timeout != 0))
        connection_start_timer(stmt->conn);
}

HOT_PATH void enter_to_execute(pdk_stmt *stmt)
{
    /* A thread that does nothing but write must still end when it is cancelled. Here it holds nothing. */
    if (stmt->plan->form != PLAN_QUERY)
        pthread_testcancel();
    enter(stmt);
    atomic_store_explicit(&stmt->session->peer.limits.is_cancelled, false, memory_order_relaxed);
}

HOT_PATH bool is_cancelled(const pdk_stmt *stmt)
{
    return atomic_load_explicit(&stmt->session->peer.limits.is_cancelled, memory_order_relaxed);
}

HOT_PATH pdk_status leave(pdk_stmt *stmt, pdk_status status)
{
    connection_end_call(stmt->conn);
    return UNLIKELY(status == PDK_ERROR) ? connection_report(stmt->conn) : status;
}

pdk_status pdk_execute(pdk_stmt *stmt)
{
    if (UNLIKELY(!statement_is_usable(stmt)))
        return statement_refuse(stmt);
    enter_to_execute(stmt);
    return leave(stmt, execute(stmt) ? PDK_OK : PDK_ERROR);
}

static __attribute__((cold, noinline)) pdk_status refuse_cut_off_result(pdk_stmt *stmt)
{
    error_set(&stmt->conn->error, "XCL16",
              "the result set was closed by COMMIT or ROLLBACK; reset or execute the statement");
    return PDK_ERROR;
}

pdk_status pdk_step(pdk_stmt *stmt)
{
    if (UNLIKELY(!statement_is_usable(stmt)))
        return statement_refuse(stmt);
    if (stmt->result == RESULT_NONE) {
        enter_to_execute(stmt);
        if (!execute(stmt))
            return leave(stmt, PDK_ERROR);
        if (stmt->result == RESULT_NONE)
            return leave(stmt, PDK_DONE);
    } else {
        enter(stmt);
        if (UNLIKELY(stmt->result == RESULT_CUT_OFF))
            return leave(stmt, refuse_cut_off_result(stmt));
        if (stmt->result == RESULT_SCAN && UNLIKELY(is_cancelled(stmt)) &&
            !session_check_interrupt(stmt->session))
            return leave(stmt, abandon_result(stmt));
    }
    return leave(stmt, step(stmt));
}

pdk_status pdk_reset(pdk_stmt *stmt)
{
    if (UNLIKELY(!statement_is_usable(stmt)))
        return statement_refuse(stmt);
    stmt->exhausted_in = 0;
    if (stmt->result == RESULT_NONE)
        return PDK_OK;
    enter(stmt);
    return leave(stmt, close_result(stmt) ? PDK_OK : PDK_ERROR);
}
