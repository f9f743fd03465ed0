/* Executing statements and stepping through their rows.
 *
 * A prepared point read or update passes through here without allocating, reading the clock or making a
 * system call. Keep it so: whatever is rare belongs in a function of its own. */
#include <pthread.h>

#include "sql/api/transaction.h"
#include "sql/ddl/ddl.h"
#include "sql/exec/dml/dml.h"
#include "sql/vti/registry.h"
#include "sql/vti/transaction.h"

/* The compiler would keep the larger steps as calls, which cost a good part of what this layer does. */
#define HOT_PATH static inline __attribute__((always_inline))

/* Takes a new snapshot, which includes whatever made the plan invalid, and compiles in it. */
static __attribute__((cold, noinline)) bool recompile(pdk_stmt *stmt)
{
    struct txn_mark start = stmt->txn.start;
    uint32_t restarts = stmt->txn.restarts;
    txn_end_statement(stmt->session, &stmt->txn);
    bool is_compiled = statement_begin_and_compile(stmt);
    stmt->txn.start = start;
    stmt->txn.restarts = restarts;
    return is_compiled;
}

HOT_PATH bool ensure_valid_plan(pdk_stmt *stmt)
{
    const struct statement_plan *plan = stmt->plan;
    if (UNLIKELY(!plan))
        return recompile(stmt);
    if (UNLIKELY(!plan_has_dependencies(plan)))
        return true;
    if (UNLIKELY(!dependent_is_valid(stmt->session, &stmt->dependent, stmt->txn.snapshot.stamp) ||
                 plan->registry_generation != registry_generation()))
        return recompile(stmt);
    return true;
}

/* A query gets its own copy of their bytes, because the program may bind again while it is open. */
HOT_PATH bool load_arguments(pdk_stmt *stmt, bool copies_bytes)
{
    struct parameter *parameter = stmt->parameters;
    struct value *argument = stmt->arguments;
    for (size_t left = stmt->parameter_count; left > 0; left--, parameter++, argument++) {
        if (UNLIKELY(parameter->state != PARAMETER_CONVERTED) && !parameter_convert(stmt, parameter))
            return false;
        *argument = parameter->value;
        if (copies_bytes && !value_keep(&stmt->arena, parameter->type, argument))
            return false;
    }
    return true;
}

HOT_PATH void add_to_open_results(pdk_stmt *stmt)
{
    stmt->open_link = &stmt->conn->state.open_results;
    stmt->next_open = *stmt->open_link;
    if (stmt->next_open)
        stmt->next_open->open_link = &stmt->next_open;
    *stmt->open_link = stmt;
}

HOT_PATH bool open_query(pdk_stmt *stmt)
{
    const struct statement_plan *plan = stmt->plan;
    if (!load_arguments(stmt, true))
        return false;
    if (UNLIKELY(stmt->cursor_name != NULL) && !result_check_cursor_name(stmt, stmt->cursor_name))
        return false;
    program_begin(plan->program, &stmt->execution);
    bool is_open = plan->target
                       ? dml_open_for_update(&stmt->execution, &stmt->dependent, plan->query, plan->target)
                       : plan->is_lookup || query_open(plan->query);
    if (!is_open) {
        program_end(plan->program);
        return false;
    }
    stmt->result = plan->is_lookup ? RESULT_LOOKUP : RESULT_SCAN;
    add_to_open_results(stmt);
    if (UNLIKELY(stmt->cursor_name != NULL))
        result_open_cursor(stmt);
    return true;
}

HOT_PATH bool run_change(pdk_stmt *stmt)
{
    struct dml_result result = {0};
    if (!load_arguments(stmt, false) ||
        !dml_execute(stmt->plan->dml, &stmt->execution, &stmt->dependent, &result))
        return false;
    stmt->changes = result.changes;
    stmt->generated_key = (struct identity_value){result.has_generated_key, result.generated_key};
    if (stmt->plan->column_count > 0) {
        stmt->result = RESULT_LIST;
        stmt->listed = result.returned;
        stmt->listed_rows = result.returned_rows;
    }
    return true;
}

static __attribute__((noinline)) bool run_rarer_form(pdk_stmt *stmt)
{
    connection_shield_thread(stmt->conn);
    if (stmt->plan->form == PLAN_EXPLAIN)
        return explain_run(stmt);
    if (stmt->plan->form == PLAN_CALL)
        return load_arguments(stmt, false) && procedure_run(stmt);
    struct ddl_request request = {.conn = stmt->conn,
                                  .execution = &stmt->execution,
                                  .syntax = stmt->plan->syntax,
                                  .text = stmt->key.sql,
                                  .schema = stmt->key.schema};
    return ddl_execute(&request);
}

HOT_PATH bool attempt(pdk_stmt *stmt)
{
    if (!ensure_valid_plan(stmt))
        return false;
    if (UNLIKELY(stmt->key.reads_latest))
        txn_read_latest(stmt->session, &stmt->txn);
    if (UNLIKELY(stmt->txn.view.stamp < stmt->plan->oldest_safe_stamp) && !added_columns_check(stmt))
        return false;
    if (stmt->plan->form == PLAN_QUERY)
        return open_query(stmt);
    return stmt->plan->form == PLAN_CHANGE ? run_change(stmt) : run_rarer_form(stmt);
}

/* Undoes a failed attempt. True if the statement is to be attempted again; otherwise it has ended. */
static __attribute__((cold, noinline)) bool recover(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    temp_undo_statement(stmt->session, &stmt->txn);
    vti_undo(conn, stmt->module_mark);
    arena_reset(&stmt->arena);
    if (conn->error.restart) {
        conn->error.restart = false;
        if (txn_restart_statement(stmt->session, &stmt->txn))
            return true;
    }
    txn_roll_back_to(stmt->session, stmt->txn.start);
    txn_end_statement(stmt->session, &stmt->txn);
    return false;
}

HOT_PATH bool start(pdk_stmt *stmt)
{
    stmt->changes = 0;
    stmt->generated_key.is_set = false;
    stmt->module_mark = vti_mark(stmt->conn);
    txn_begin_statement(stmt->session, &stmt->txn);
    while (UNLIKELY(!attempt(stmt))) {
        if (!recover(stmt))
            return false;
    }
    if (result_holds_snapshot(stmt))
        return true;
    txn_end_statement(stmt->session, &stmt->txn);
    if (stmt->result == RESULT_NONE)
        arena_reset(&stmt->arena);
    return true;
}

bool execution_start(pdk_stmt *stmt)
{
    return start(stmt);
}

HOT_PATH bool fetch_from_query(pdk_stmt *stmt)
{
    struct query *query = stmt->plan->query;
    struct query_row found;
    bool must_scan = stmt->result == RESULT_SCAN;
    if (!must_scan) {
        if (!query_lookup(query, &found, &must_scan) || (UNLIKELY(must_scan) && !query_open(query)))
            return false;
        stmt->result = must_scan ? RESULT_SCAN : RESULT_LOOKED_UP;
    }
    if (must_scan && !query_next(query, &found))
        return false;
    stmt->row = found.values;
    if (UNLIKELY(stmt->cursor_name != NULL))
        result_move_cursor(stmt, &found);
    return true;
}

HOT_PATH bool fetch(pdk_stmt *stmt)
{
    stmt->row = NULL;
    if (stmt->result == RESULT_SCAN || stmt->result == RESULT_LOOKUP)
        return fetch_from_query(stmt);
    if (stmt->result == RESULT_LIST && stmt->listed_rows > 0) {
        stmt->row = stmt->listed;
        stmt->listed += stmt->plan->column_count;
        stmt->listed_rows--;
    }
    return true;
}

bool execution_fetch(pdk_stmt *stmt)
{
    return fetch(stmt);
}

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

HOT_PATH bool execute(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    if (!close_result(stmt))
        return false;
    if (stmt->plan->form == PLAN_COMMAND) {
        stmt->session->peer.limits.waited = 0;
        return load_arguments(stmt, false) && command_run(stmt);
    }
    if (UNLIKELY(conn->state.open_results != NULL) && !settle_beside_open_results(conn))
        return false;

    stmt->clock.is_read = false;
    conn->state.clock = &stmt->clock;
    conn->state.in_transaction = !transaction_is_automatic(conn);
    if (UNLIKELY(!start(stmt))) {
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
    if (UNLIKELY(!fetch(stmt)))
        return abandon_result(stmt);
    if (stmt->row)
        return PDK_ROW;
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
