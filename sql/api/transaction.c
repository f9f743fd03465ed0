#include "sql/api/transaction.h"

#include <string.h>

#include "sql/api/cursors.h"
#include "sql/api/execute.h"
#include "sql/api/on_commit.h"
#include "sql/api/portals.h"
#include "sql/connection/deferred.h"
#include "sql/connection/settings.h"
#include "sql/ddl/ddl.h"
#include "sql/statement/schema_view.h"
#include "sql/vti/transaction.h"

struct savepoint {
    char *name;
    struct txn_mark mark;
    uint64_t module_mark;
    size_t setting_changes;
    size_t constraint_modes;
    uint64_t declared_cursors;
};

void savepoints_forget(pdk_conn *conn, size_t keep)
{
    struct api_state *state = &conn->state;
    while (state->savepoint_count > keep)
        memory_free(state->savepoints[--state->savepoint_count].name);
}

static void end_transaction(pdk_conn *conn)
{
    savepoints_forget(conn, 0);
    deferred_forget(conn);
    conn->state.is_explicit = false;
    conn->state.in_transaction = false;
    conn->state.has_run_statement = false;
    conn->state.is_aborted = false;
    conn->value_settings.transaction_start = 0;
    conn->state.ended_transactions++;
    conn->session->options.is_transaction_read_only = conn->state.is_read_only_by_default;
    conn->session->options.isolation = conn->state.isolation;
    conn->state.execution.asked_for_uncommitted = conn->state.is_uncommitted_by_default;
}

static void undo_everything(pdk_conn *conn)
{
    cursors_before_rollback(conn, 0);
    results_end_at_rollback(conn);
    txn_roll_back(conn->session);
    deferred_forget(conn);
    temp_roll_back(conn->session);
    vti_roll_back(conn);
}

void transaction_roll_back(pdk_conn *conn)
{
    undo_everything(conn);
    settings_roll_back(conn, 0);
    end_transaction(conn);
}

static void undo_to_savepoint(pdk_conn *conn, size_t number)
{
    const struct savepoint *savepoint = &conn->state.savepoints[number - 1];
    cursors_before_rollback(conn, savepoint->declared_cursors);
    portals_before_rollback(conn, number);
    results_end_at_rollback(conn);
    txn_roll_back_to(conn->session, savepoint->mark);
    deferred_roll_back(conn, savepoint->mark);
    deferred_forget_modes(conn, savepoint->constraint_modes);
    temp_roll_back_to_savepoint(conn->session, (int)number);
    vti_undo(conn, savepoint->module_mark);
    settings_roll_back(conn, savepoint->setting_changes);
    savepoints_forget(conn, number);
}

static bool aborts_on_error(const pdk_conn *conn)
{
    return conn->state.in_transaction && session_dialect(conn->session)->errors_abort_transactions;
}

/* What cannot be kept is undone at once, so that nobody waits for its locks. */
void transaction_abort(pdk_conn *conn)
{
    if (!aborts_on_error(conn))
        return;
    struct error raised = conn->error;
    if (conn->state.savepoint_count > 0)
        undo_to_savepoint(conn, conn->state.savepoint_count);
    else
        undo_everything(conn);
    conn->state.is_aborted = true;
    conn->error = raised;
}

bool transaction_refuse_aborted(pdk_conn *conn)
{
    return error_raise(
        &conn->error, "25P02",
        "the transaction is aborted by an earlier error; ROLLBACK, or ROLLBACK TO a savepoint");
}

static bool validate(pdk_conn *conn)
{
    return !txn_needs_validation(conn->session) ||
           (txn_validate(conn->session) && schema_validate_reads(conn));
}

/* A statement of its own, which waits for whoever has a say in a key. */
static bool make_deferred_checks(pdk_conn *conn)
{
    static const struct ast_statement syntax = {.kind = AST_SET_CONSTRAINTS};
    struct session *session = conn->session;
    struct txn_statement statement;
    struct statement_clock clock = {0};
    struct execution execution = {.session = session,
                                  .statement = &statement,
                                  .view = &statement.view,
                                  .connection = &conn->state.execution,
                                  .clock = &clock};
    struct ddl_request request = {.conn = conn,
                                  .execution = &execution,
                                  .syntax = &syntax,
                                  .schema = conn->schema,
                                  .is_for_commit = true};

    txn_begin_statement(session, &statement);
    bool hold = ddl_execute(&request);
    while (!hold && conn->error.restart) {
        conn->error.restart = false;
        hold = txn_restart_statement(session, &statement) && ddl_execute(&request);
    }
    txn_end_statement(session, &statement);
    return hold;
}

/* A program that is told so may take an earlier attempt of its own for done. */
static bool says_it_is_there_already(const struct error *error)
{
    return error_is(error, "23505") || error_is(error, "23506") || error_is(error, "23507") ||
           error_is(error, "X0Y32") || error_is(error, "X0Y68");
}

static bool check_deferred(pdk_conn *conn)
{
    if (!deferred_has_open_checks(conn) || make_deferred_checks(conn))
        return true;
    if (says_it_is_there_already(&conn->error))
        (void)txn_await_durability(conn->session);
    return false;
}

bool transaction_commit(pdk_conn *conn)
{
    if (conn->state.is_aborted) {
        transaction_roll_back(conn);
        return true;
    }
    results_end_at_commit(conn);
    /* ON COMMIT must not hide a violation by deleting its rows, and may cause one of its own. */
    if (!check_deferred(conn) || !on_commit_run(conn) || !check_deferred(conn) || !vti_prepare_commit(conn) ||
        !validate(conn) || !txn_commit(conn->session)) {
        transaction_roll_back(conn);
        return false;
    }
    cursors_after_commit(conn);
    temp_commit(conn->session, results_read, conn);
    if (conn->state.setting_change_count > 0)
        settings_commit(conn);
    end_transaction(conn);
    return !conn->state.participants || vti_commit(conn);
}

void transaction_settle_failure(pdk_conn *conn)
{
    struct error raised = conn->error;
    if (error_is(&raised, "XCL52"))
        connection_forget_cancel(conn);
    if (says_it_is_there_already(&raised) && !txn_await_durability(conn->session))
        raised = conn->error;
    if (aborts_on_error(conn)) {
        transaction_abort(conn);
    } else if (error_is(&raised, "40")) {
        transaction_roll_back(conn);
    } else if (transaction_is_automatic(conn)) {
        /* Nothing is left to commit. Committing lets go of the locks and spares the holdable cursors. */
        vti_roll_back(conn);
        (void)transaction_commit(conn);
    }
    conn->error = raised;
}

pdk_stmt *transaction_prepare(pdk_conn *conn, const struct statement_key *key, bool uses_cache,
                              int64_t *error_at)
{
    pdk_stmt *stmt = statement_prepare(conn, key, uses_cache, error_at);
    if (stmt && stmt->plan->form == PLAN_COMMAND && !command_describe(stmt)) {
        statement_release(stmt);
        stmt = NULL;
    }
    if (!stmt && conn->state.is_aborted && *error_at < 0)
        (void)transaction_refuse_aborted(conn);
    else if (!stmt && (error_is(&conn->error, "40") || aborts_on_error(conn)))
        transaction_settle_failure(conn);
    return stmt;
}

static bool has_changes(const pdk_conn *conn)
{
    return conn->session->txn.write_count > 0 || conn->state.participants || conn->state.savepoint_count > 0;
}

bool transaction_begin(pdk_conn *conn, enum isolation isolation)
{
    struct api_state *state = &conn->state;
    if (state->is_explicit)
        return error_raise(&conn->error, "25001",
                           "a transaction has begun already; COMMIT or ROLLBACK first");
    if (state->in_transaction && isolation != state->isolation)
        return error_raise(
            &conn->error, "25001",
            "the isolation level cannot change within a transaction; COMMIT or ROLLBACK first");
    /* An open result set may still hold the snapshot of an automatic transaction. */
    if (state->autocommit && conn->session->txn.has_work && !transaction_commit(conn))
        return false;
    state->is_explicit = true;
    connection_note_transaction_start(conn);
    state->in_transaction = true;
    conn->session->options.isolation = isolation;
    return true;
}

static bool has_holdable_result(const pdk_conn *conn)
{
    for (const pdk_stmt *stmt = conn->state.open_results; stmt; stmt = stmt->next_open) {
        if (stmt->is_holdable)
            return true;
    }
    return false;
}

/* Commits first, as Derby does. After BEGIN nobody would expect that, so there it is refused instead. */
bool transaction_set_isolation(pdk_conn *conn, enum isolation isolation)
{
    bool is_explicit = conn->state.is_explicit;
    if (isolation != conn->session->options.isolation && has_holdable_result(conn))
        return error_raise(&conn->error, "X0X03",
                           "the isolation level cannot change while a holdable cursor is open");
    if (is_explicit && has_changes(conn))
        return error_raise(&conn->error, "25001",
                           "the isolation level cannot change once the transaction has made changes");
    if ((!is_explicit || conn->session->txn.has_work) && !transaction_commit(conn))
        return false;
    conn->state.is_explicit = is_explicit;
    conn->state.in_transaction = is_explicit;
    conn->state.isolation = isolation;
    conn->session->options.isolation = isolation;
    return true;
}

static bool check_savepoints_allowed(pdk_conn *conn)
{
    return !transaction_is_automatic(conn) ||
           error_raise(&conn->error, "XJ010", "savepoints need a transaction: BEGIN, or turn autocommit off");
}

/* Savepoints are numbered from 1; 0 is none. */
static size_t savepoint_number(const pdk_conn *conn, const char *name)
{
    size_t number = conn->state.savepoint_count;
    while (name && number > 0 && strcmp(conn->state.savepoints[number - 1].name, name) != 0)
        number--;
    return number;
}

static bool find_savepoint(pdk_conn *conn, const char *name, size_t *number)
{
    if (!check_savepoints_allowed(conn))
        return false;
    *number = savepoint_number(conn, name);
    if (*number > 0)
        return true;
    if (!name)
        return error_raise(&conn->error, "3B001", "this transaction has no savepoint");
    return error_raise(&conn->error, "3B001", "this transaction has no savepoint %s", name);
}

bool savepoint_set(pdk_conn *conn, const char *name)
{
    struct api_state *state = &conn->state;
    if (!check_savepoints_allowed(conn))
        return false;
    bool takes_any_name = session_dialect(conn->session)->has_transaction_blocks;
    if (!takes_any_name && strncmp(name, "SYS", strlen("SYS")) == 0)
        return error_raise(&conn->error, "42939", "savepoint %s: names that start with SYS are reserved",
                           name);
    if (!takes_any_name && savepoint_number(conn, name) > 0)
        return error_raise(&conn->error, "3B501", "this transaction has a savepoint %s already", name);
    if (!memory_reserve(&conn->error, &state->savepoints, &state->savepoint_capacity,
                        state->savepoint_count + 1, sizeof *state->savepoints))
        return false;
    char *copy = memory_copy_text(&conn->error, name);
    if (!copy)
        return false;
    state->savepoints[state->savepoint_count++] = (struct savepoint){copy,
                                                                     txn_mark(conn->session),
                                                                     vti_mark(conn),
                                                                     state->setting_change_count,
                                                                     deferred_mode_count(conn),
                                                                     state->declared_cursors};
    state->in_transaction = true;
    temp_set_savepoint(conn->session);
    portals_note_savepoint(conn, state->savepoint_count);
    return true;
}

bool savepoint_release(pdk_conn *conn, const char *name)
{
    size_t number = 0;
    if (!find_savepoint(conn, name, &number))
        return false;
    savepoints_forget(conn, number - 1);
    temp_release_savepoint(conn->session, (int)number);
    return true;
}

bool savepoint_roll_back(pdk_conn *conn, const char *name)
{
    size_t number = 0;
    if (!find_savepoint(conn, name, &number))
        return false;
    undo_to_savepoint(conn, number);
    conn->state.is_aborted = false;
    return true;
}

pdk_status pdk_commit(pdk_conn *conn)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    return connection_leave(conn, transaction_commit(conn));
}

pdk_status pdk_rollback(pdk_conn *conn)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    transaction_roll_back(conn);
    return connection_leave(conn, true);
}

pdk_status pdk_set_autocommit(pdk_conn *conn, bool on)
{
    if (!connection_enter(conn))
        return PDK_ERROR;
    bool must_commit = on && !transaction_is_automatic(conn);
    conn->state.autocommit = on;
    return connection_leave(conn, !must_commit || transaction_commit(conn));
}

bool pdk_autocommit(const pdk_conn *conn)
{
    return conn && conn->state.autocommit;
}

bool pdk_in_transaction(const pdk_conn *conn)
{
    return conn && conn->state.in_transaction;
}

bool pdk_transaction_is_aborted(const pdk_conn *conn)
{
    return conn && conn->state.is_aborted;
}
