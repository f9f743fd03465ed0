/* Statements that act on the connection and not on data. */
#include <string.h>

#include "core/txn/advisory.h"
#include "sql/api/execute.h"
#include "sql/api/transaction.h"

static enum isolation isolation_of(enum ast_isolation named, enum isolation otherwise)
{
    switch (named) {
    case AST_ISOLATION_READ_UNCOMMITTED:
    case AST_ISOLATION_READ_COMMITTED:
        return ISOLATION_READ_COMMITTED;
    case AST_ISOLATION_SNAPSHOT:
        return ISOLATION_SNAPSHOT;
    case AST_ISOLATION_SERIALIZABLE:
        return ISOLATION_SERIALIZABLE;
    default:
        return otherwise;
    }
}

static bool check_schema_exists(pdk_stmt *stmt, const char *name)
{
    struct catalog_visit visit;
    struct catalog_schema *schema = NULL;
    connection_begin_visit(stmt->conn, &visit);
    struct catalog catalog = catalog_open(stmt->session, &visit.statement, &stmt->arena);
    bool succeeded = catalog_find_schema(&catalog, name, &schema);
    connection_end_visit(stmt->conn, &visit);

    /* SESSION is there for temp tables even if nobody has created it. */
    if (succeeded && !schema && strcmp(name, TEMP_SCHEMA_NAME) != 0)
        return error_raise(&stmt->conn->error, "42Y07", "schema %s does not exist", name);
    return succeeded;
}

static const char *named_schema(pdk_stmt *stmt)
{
    const struct ast_set_schema *syntax = &stmt->plan->syntax->set_schema;
    if (!syntax->parameter)
        return syntax->name ? syntax->name : session_dialect(stmt->session)->default_schema;
    const struct value *value = &stmt->arguments[0];
    if (value->is_null || value->length >= CONNECTION_NAME_SIZE || memchr(value->bytes, 0, value->length)) {
        error_set(&stmt->conn->error, "42815", "the parameter of SET SCHEMA is not a name");
        return NULL;
    }
    return arena_copy_text(&stmt->arena, value->bytes, value->length);
}

static bool set_schema(pdk_stmt *stmt)
{
    const char *name = named_schema(stmt);
    /* The default schema is created again on demand, so it may be chosen even when it has been dropped. */
    bool is_found = name && (strcmp(name, session_dialect(stmt->session)->default_schema) == 0 ||
                             check_schema_exists(stmt, name));
    if (is_found)
        memcpy(stmt->conn->schema, name, strlen(name) + 1);
    arena_reset(&stmt->arena);
    return is_found;
}

static bool set_isolation(pdk_conn *conn, enum ast_isolation named)
{
    if (!transaction_set_isolation(conn, isolation_of(named, conn->state.opened_isolation)))
        return false;
    conn->state.execution.asked_for_uncommitted = named == AST_ISOLATION_READ_UNCOMMITTED;
    return true;
}

/* Before the transaction's first snapshot, which therefore shows all that the last holder did. */
static bool lock_database(pdk_conn *conn)
{
    if (advisory_acquire(conn->session, (struct advisory_lock){.space = ADVISORY_DATABASE}))
        return true;
    struct error raised = conn->error;
    transaction_roll_back(conn);
    conn->error = raised;
    return false;
}

bool command_run(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    const struct ast_statement *syntax = stmt->plan->syntax;
    switch (syntax->kind) {
    case AST_BEGIN:
        return transaction_begin(conn, isolation_of(syntax->isolation, conn->state.isolation)) &&
               (!syntax->locks_database || lock_database(conn));
    case AST_COMMIT:
        return transaction_commit(conn);
    case AST_ROLLBACK:
        transaction_roll_back(conn);
        return true;
    case AST_SAVEPOINT:
        return savepoint_set(conn, syntax->savepoint.name);
    case AST_RELEASE_SAVEPOINT:
        return savepoint_release(conn, syntax->savepoint.name);
    case AST_ROLLBACK_TO_SAVEPOINT:
        return savepoint_roll_back(conn, syntax->savepoint.name);
    case AST_SET_SCHEMA:
        return set_schema(stmt);
    case AST_SET_ISOLATION:
        return set_isolation(conn, syntax->isolation);
    case AST_SET_STATEMENT_MEMORY:
        return options_set_statement_memory(&conn->error, syntax->memory_size, &stmt->session->options);
    case AST_SET_INVALIDATION:
        stmt->session->options.invalidation =
            syntax->immediate_invalidation ? INVALIDATION_IMMEDIATE : INVALIDATION_ORDERED;
        return true;
    default:
        return true; /* an empty statement */
    }
}
