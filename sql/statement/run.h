/* One execution of a query, a change or a CALL: attempts until one needs no restart, and then its rows.
 *
 * A prepared point read or update passes through here without allocating, reading the clock or making a
 * system call. Keep it so: whatever is rare belongs in run.c. */
#ifndef SQL_STATEMENT_RUN_H
#define SQL_STATEMENT_RUN_H

#include "sql/statement/change.h"
#include "sql/statement/schema_view.h"
#include "sql/statement/statement.h"
#include "sql/vti/registry.h"
#include "sql/vti/transaction.h"

/* The compiler would keep the larger steps as calls, which cost a good part of what this layer does. */
#define HOT_PATH static inline __attribute__((always_inline))

/* Takes a new snapshot, which includes whatever made the plan invalid, and compiles in it. */
bool execution_recompile(pdk_stmt *stmt) __attribute__((cold));

/* Undoes a failed attempt. True if the statement is to be attempted again; otherwise it has ended. */
bool execution_recover(pdk_stmt *stmt) __attribute__((cold));

/* EXPLAIN and CALL. */
bool execution_run_rarer_form(pdk_stmt *stmt);

HOT_PATH bool ensure_valid_plan(pdk_stmt *stmt)
{
    const struct statement_plan *plan = stmt->plan;
    if (UNLIKELY(!plan))
        return execution_recompile(stmt);
    if (UNLIKELY(!dependent_is_valid(stmt->session, &stmt->dependent, stmt->txn.snapshot.stamp) ||
                 plan->generation != plan_generation(stmt->session)))
        return execution_recompile(stmt);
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
    bool is_open =
        plan->reads_ahead ? query_read_ahead(plan->query) : plan->is_lookup || query_open(plan->query);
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
    if (!load_arguments(stmt, false))
        return false;
    if (UNLIKELY(stmt->plan->common_change_count > 0)
            ? !common_changes_execute(stmt->plan, &stmt->execution, &result)
            : !dml_execute(stmt->plan->dml, &stmt->execution, &result))
        return false;
    /* Not inside another statement, which would find its plan invalid and start again. */
    if (UNLIKELY(stmt->session->txn.table_to_review != 0) && !stmt->key.is_nested && !review_table(stmt))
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

HOT_PATH bool attempt(pdk_stmt *stmt)
{
    if (!ensure_valid_plan(stmt) || (UNLIKELY(stmt->must_choose_variant) && !variant_choose(stmt)))
        return false;
    if (UNLIKELY(stmt->plan->premises != NULL) && !variant_fit(stmt))
        return false;
    if (UNLIKELY(stmt->txn.view.stamp < stmt->plan->oldest_safe_stamp) && !schema_check(stmt))
        return false;
    if (UNLIKELY(stmt->session->txn.is_serializable) && !schema_note_read(stmt))
        return false;
    if (stmt->plan->form == PLAN_QUERY)
        return open_query(stmt);
    return stmt->plan->form == PLAN_CHANGE ? run_change(stmt) : execution_run_rarer_form(stmt);
}

HOT_PATH void execution_begin(pdk_stmt *stmt)
{
    stmt->changes = 0;
    stmt->generated_key.is_set = false;
    stmt->module_mark = vti_mark(stmt->conn);
    txn_begin_statement(stmt->session, &stmt->txn);
}

/* After the attempt that succeeded. An open result set keeps the statement from ending. */
HOT_PATH void execution_settle(pdk_stmt *stmt)
{
    if (result_holds_snapshot(stmt))
        return;
    txn_end_statement(stmt->session, &stmt->txn);
    if (stmt->result == RESULT_NONE)
        arena_reset(&stmt->arena);
}

/* Runs up to the result set, restarting as needed. A failed execution has been undone. */
HOT_PATH bool execution_start(pdk_stmt *stmt)
{
    execution_begin(stmt);
    while (UNLIKELY(!attempt(stmt))) {
        if (!execution_recover(stmt))
            return false;
    }
    execution_settle(stmt);
    return true;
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

/* Sets stmt->row, to NULL at the end. Closes nothing. */
HOT_PATH bool execution_fetch(pdk_stmt *stmt)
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

#endif
