/* Open result sets: how they end, what they keep DDL from, and their names as cursors. */
#include <string.h>

#include "core/depend/change.h"
#include "sql/statement/statement.h"
#include "sql/vti/vti.h"

static void end_query(pdk_stmt *stmt)
{
    program_end(stmt->plan->program);
    stmt->first_later_savepoint = 0;
    *stmt->open_link = stmt->next_open;
    if (stmt->next_open)
        stmt->next_open->open_link = stmt->open_link;
    if (UNLIKELY(session_is_inherited(stmt->session)))
        return;
    txn_end_statement(stmt->session, &stmt->txn);
    if (UNLIKELY(stmt->cursor_name != NULL))
        depend_cursor_changed(stmt->session, stmt->cursor_name);
}

void result_close(pdk_stmt *stmt)
{
    if (result_holds_snapshot(stmt))
        end_query(stmt);
    stmt->result = RESULT_NONE;
    stmt->row = NULL;
    arena_reset(&stmt->arena);
    arena_reset(&stmt->texts);
}

static void cut_off(pdk_stmt *stmt)
{
    result_close(stmt);
    stmt->result = RESULT_CUT_OFF;
}

void results_end_at_commit(pdk_conn *conn)
{
    pdk_stmt *next = NULL;
    for (pdk_stmt *stmt = conn->state.open_results; stmt; stmt = next) {
        next = stmt->next_open;
        stmt->cursor.is_on_row = false;
        if (!stmt->is_holdable)
            cut_off(stmt);
    }
}

void results_end_at_rollback(pdk_conn *conn)
{
    while (conn->state.open_results)
        cut_off(conn->state.open_results);
}

/* A plan depends on its tables' sets of indexes, so only its program knows which ones it chose. */
static bool plan_reads(const struct statement_plan *plan, provider_id provider)
{
    uint32_t id = provider_subject(provider);
    return dependency_list_find(&plan->dependencies, provider) != 0 ||
           (plan->program && provider == provider_object(id) && program_reads_index(plan->program, id));
}

bool results_read(void *conn, provider_id provider)
{
    for (pdk_stmt *stmt = ((pdk_conn *)conn)->state.open_results; stmt; stmt = stmt->next_open) {
        if (plan_reads(stmt->plan, provider))
            return true;
    }
    return false;
}

static bool check_not_read(pdk_conn *conn, provider_id provider, const char *operation, const char *schema,
                           const char *name)
{
    return !results_read(conn, provider) ||
           error_raise(
               &conn->error, "X0X95",
               "%s cannot be performed on %s%s while a result set that reads it is open; close it first",
               operation, schema, name);
}

bool results_check_not_in_use(pdk_conn *conn, uint32_t object_id, const char *operation, const char *name)
{
    return check_not_read(conn, provider_object(object_id), operation, "", name);
}

bool results_check_temp_not_in_use(pdk_conn *conn, const char *operation, const char *table_name)
{
    return check_not_read(conn, provider_temp_table(table_name), operation, TEMP_SCHEMA_NAME ".", table_name);
}

static pdk_stmt *find_cursor(const pdk_conn *conn, const char *name)
{
    pdk_stmt *stmt = conn->state.open_results;
    while (stmt && !(stmt->cursor_name && strcmp(stmt->cursor_name, name) == 0))
        stmt = stmt->next_open;
    return stmt;
}

/* PDK_DONE has closed its result set, but to SQL it is a cursor that stands after its last row. */
static bool is_exhausted(const pdk_conn *conn, const char *name)
{
    for (const pdk_stmt *stmt = conn->state.statements; stmt; stmt = stmt->next) {
        if (stmt->exhausted_in == conn->state.ended_transactions + 1 && stmt->cursor_name &&
            strcmp(stmt->cursor_name, name) == 0)
            return true;
    }
    return false;
}

struct cursor *results_find_cursor(pdk_conn *conn, const char *name)
{
    pdk_stmt *stmt = find_cursor(conn, name);
    if (stmt)
        return &stmt->cursor;
    if (is_exhausted(conn, name))
        error_set(&conn->error, "24000", "cursor %s is past its last row", name);
    else
        error_set(&conn->error, "42X30", "no cursor called %s is open", name);
    return NULL;
}

bool result_check_cursor_name(pdk_stmt *stmt, const char *name)
{
    const pdk_stmt *holder = find_cursor(stmt->conn, name);
    return !holder || holder == stmt ||
           error_raise(&stmt->conn->error, "X0X60", "a cursor called %s is open already", name);
}

void result_open_cursor(pdk_stmt *stmt)
{
    stmt->exhausted_in = 0;
    stmt->cursor = stmt->plan->cursor;
    stmt->cursor.name = stmt->cursor_name;
}

void result_move_cursor(pdk_stmt *stmt, const struct query_row *row)
{
    struct cursor *cursor = &stmt->cursor;
    cursor->is_on_row = row->values != NULL;
    if (!cursor->is_on_row || cursor->target == CURSOR_READ_ONLY)
        return;
    if (cursor->target != CURSOR_ON_VIRTUAL_TABLE) {
        cursor->row = row->row;
        return;
    }
    cursor->module = query_target_scan(stmt->plan->query);
    cursor->module_row = vti_current_row(cursor->module);
}

bool result_rename_cursor(pdk_stmt *stmt, const char *name)
{
    struct error *error = &stmt->conn->error;
    if (name && stmt->cursor_name && strcmp(name, stmt->cursor_name) == 0)
        return true;
    bool is_open = result_holds_snapshot(stmt);
    if (name && is_open && !result_check_cursor_name(stmt, name))
        return false;
    char *copy = name ? memory_copy_text(error, name) : NULL;
    if (name && !copy)
        return false;
    if (is_open && stmt->cursor_name)
        depend_cursor_changed(stmt->session, stmt->cursor_name);
    memory_free(stmt->cursor_name);
    stmt->cursor_name = copy;
    if (is_open)
        result_open_cursor(stmt);
    return true;
}
