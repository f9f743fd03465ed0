#include "sql/api/on_commit.h"

#include <string.h>

#include "core/catalog/catalog.h"
#include "sql/api/execute.h"
#include "sql/parse/parse.h"

/* *table is NULL if it has been dropped, or its creation was rolled back. */
static bool find_table(pdk_conn *conn, struct arena *arena, uint32_t id, struct catalog_object **table)
{
    struct catalog_visit visit;
    connection_begin_visit(conn, &visit);
    struct catalog catalog = catalog_open(conn->session, &visit.statement, arena);
    bool succeeded = catalog_find_by_id(&catalog, id, table);
    connection_end_visit(conn, &visit);
    return succeeded;
}

/* Inside the transaction, even if that is automatic. */
static bool run(pdk_conn *conn, const char *sql)
{
    int64_t error_at = -1;
    bool was_explicit = conn->state.is_explicit;
    conn->state.is_explicit = true;
    struct statement_key key = {.sql = sql, .length = strlen(sql), .schema = conn->schema};
    pdk_stmt *stmt = statement_prepare(conn, &key, true, &error_at);
    bool succeeded = stmt && statement_execute(stmt);
    if (stmt)
        statement_release(stmt);
    conn->state.is_explicit = was_explicit;
    return succeeded;
}

static bool act(pdk_conn *conn, struct arena *arena, const struct catalog_object *table, bool drops)
{
    const char *name = parse_spell_name(arena, table->name);
    const char *sql = name ? arena_format(arena, drops ? "DROP TABLE %s.%s CASCADE" : "DELETE FROM %s.%s",
                                          table->schema_name, name)
                           : NULL;
    return sql && run(conn, sql);
}

/* Newest first, so that a table's rows go before those that they refer to. */
static bool act_on_all(pdk_conn *conn, struct arena *arena)
{
    struct api_state *state = &conn->state;
    for (size_t i = state->commit_action_count; i > 0; i--) {
        struct commit_action *action = &state->commit_actions[i - 1];
        struct catalog_object *table = NULL;
        if (!find_table(conn, arena, action->table_id, &table) ||
            (table && !act(conn, arena, table, action->drops)))
            return false;

        /* A table that this transaction has dropped comes back if the commit fails. */
        if (!table && !conn->session->has_private_ddl)
            memmove(action, action + 1, (--state->commit_action_count - (i - 1)) * sizeof *action);
    }
    return true;
}

bool on_commit_run(pdk_conn *conn)
{
    struct api_state *state = &conn->state;
    struct arena arena;
    arena_create(&arena, &conn->error);
    bool succeeded = state->commit_action_count == 0 || act_on_all(conn, &arena);

    /* Those of ON COMMIT DROP cannot outlast this transaction either way. */
    size_t kept = 0;
    for (size_t i = 0; i < state->commit_action_count; i++) {
        if (!state->commit_actions[i].drops)
            state->commit_actions[kept++] = state->commit_actions[i];
    }
    state->commit_action_count = kept;
    arena_destroy(&arena);
    return succeeded;
}
