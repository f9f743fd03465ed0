#include "sql/statement/run.h"

#include "core/temp/temp.h"
#include "sql/connection/deferred.h"

bool execution_recompile(pdk_stmt *stmt)
{
    struct txn_mark start = stmt->txn.start;
    uint32_t restarts = stmt->txn.restarts;
    txn_end_statement(stmt->session, &stmt->txn);
    if (stmt->txn.is_first)
        txn_forget_snapshot(stmt->session);
    bool is_compiled = statement_begin_and_compile(stmt);
    stmt->txn.start = start;
    stmt->txn.restarts = restarts;
    if (!is_compiled)
        schema_review_compile_error(stmt);
    return is_compiled;
}

/* A procedure may have used up its input. */
static bool may_take_new_snapshot(const pdk_stmt *stmt)
{
    return stmt->txn.is_first && stmt->session->txn.is_outdated && error_is(&stmt->conn->error, "40001") &&
           stmt->plan->form != PLAN_CALL;
}

bool execution_recover(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    temp_undo_statement(stmt->session, &stmt->txn);
    vti_undo(conn, stmt->module_mark);
    deferred_roll_back(conn, stmt->txn.start);
    arena_reset(&stmt->arena);
    if (conn->error.restart || may_take_new_snapshot(stmt)) {
        conn->error.restart = false;
        if (txn_restart_statement(stmt->session, &stmt->txn))
            return true;
    }
    txn_roll_back_to(stmt->session, stmt->txn.start);
    txn_end_statement(stmt->session, &stmt->txn);
    return false;
}

bool execution_run_rarer_form(pdk_stmt *stmt)
{
    connection_shield_thread(stmt->conn);
    if (stmt->plan->form == PLAN_EXPLAIN)
        return explain_run(stmt);
    return load_arguments(stmt, false) && procedure_run(stmt);
}
