#include "sql/api/portals.h"

#include "sql/api/row_list.h"
#include "sql/statement/run.h"

void portals_note_savepoint(pdk_conn *conn, size_t number)
{
    if (!conn->state.server)
        return;
    for (pdk_stmt *stmt = conn->state.open_results; stmt; stmt = stmt->next_open) {
        if (stmt->first_later_savepoint == 0 || stmt->first_later_savepoint > number)
            stmt->first_later_savepoint = number;
    }
}

static bool read_rest(pdk_stmt *stmt, struct row_list *rest)
{
    while (execution_fetch(stmt)) {
        if (!stmt->row)
            return true;
        if (!row_list_add(rest, stmt->row))
            break;
    }
    return false;
}

/* The rows are copied twice, since closing the scan empties the statement's own arena. */
static void replace_scan(pdk_stmt *stmt, const struct row_list *rest)
{
    result_close(stmt);
    struct row_list kept = row_list_for(stmt);
    for (size_t i = 0; i < rest->count; i++) {
        if (!row_list_add(&kept, row_list_at(rest, i))) {
            stmt->result = RESULT_CUT_OFF;
            return;
        }
    }
    row_list_show(&kept, stmt);
}

static void keep_rows(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    const struct error raised = conn->error;
    struct arena arena;
    arena_create_like(&arena, &stmt->arena);
    struct row_list rest = row_list_for(stmt);
    rest.arena = &arena;
    conn->value_settings.statement_start = &stmt->clock.start;
    if (read_rest(stmt, &rest))
        replace_scan(stmt, &rest);
    arena_destroy(&arena);
    conn->error = raised;
}

void portals_before_rollback(pdk_conn *conn, size_t number)
{
    pdk_stmt *next = NULL;
    for (pdk_stmt *stmt = conn->state.open_results; stmt; stmt = next) {
        next = stmt->next_open;
        if (stmt->first_later_savepoint != 0 && stmt->first_later_savepoint <= number)
            keep_rows(stmt);
    }
}
