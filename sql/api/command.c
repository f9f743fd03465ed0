/* Statements that act on the connection and not on data. */
#include <ctype.h>
#include <string.h>

#include "core/txn/advisory.h"
#include "sql/api/cursors.h"
#include "sql/api/execute.h"
#include "sql/api/named_statements.h"
#include "sql/api/transaction.h"
#include "sql/connection/settings.h"
#include "sql/statement/run.h"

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
    conn->state.is_uncommitted_by_default = named == AST_ISOLATION_READ_UNCOMMITTED;
    conn->state.execution.asked_for_uncommitted = conn->state.is_uncommitted_by_default;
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

static bool set_modes(pdk_conn *conn, const struct ast_transaction *modes)
{
    const char *isolation =
        setting_isolation_name(isolation_of(modes->isolation, conn->state.opened_isolation),
                               modes->isolation == AST_ISOLATION_READ_UNCOMMITTED);
    const char *isolation_setting =
        modes->is_for_session ? "default_transaction_isolation" : "transaction_isolation";
    const char *access_setting =
        modes->is_for_session ? "default_transaction_read_only" : "transaction_read_only";
    return (!modes->names_isolation || settings_set(conn, isolation_setting, isolation, false)) &&
           (!modes->read_only || settings_set(conn, access_setting, modes->read_only, false));
}

static bool begin(pdk_conn *conn, const struct ast_transaction *syntax)
{
    struct ast_transaction rest = *syntax;
    /* As in Python's `with db: db.execute("BEGIN IMMEDIATE")`, where the block has begun one. */
    bool only_adds_lock = syntax->locks_database && !conn->state.has_run_statement;
    bool is_repeated =
        conn->state.is_explicit && (only_adds_lock || session_dialect(conn->session)->has_transaction_blocks);
    if (!is_repeated) {
        rest.names_isolation = false;
        if (!transaction_begin(conn, isolation_of(syntax->isolation, conn->session->options.isolation)))
            return false;
        if (syntax->names_isolation)
            conn->state.execution.asked_for_uncommitted = syntax->isolation == AST_ISOLATION_READ_UNCOMMITTED;
    }
    return set_modes(conn, &rest) && (!syntax->locks_database || lock_database(conn));
}

static bool end(pdk_conn *conn, const struct ast_statement *syntax)
{
    struct options *options = &conn->session->options;
    enum isolation isolation = options->isolation;
    bool is_read_only = options->is_transaction_read_only;
    if (syntax->transaction.chains && transaction_is_automatic(conn))
        return error_raise(&conn->error, "25P01", "AND CHAIN needs a transaction");
    if (syntax->kind == AST_ROLLBACK)
        transaction_roll_back(conn);
    else if (!transaction_commit(conn))
        return false;
    if (!syntax->transaction.chains)
        return true;
    options->is_transaction_read_only = is_read_only;
    return transaction_begin(conn, isolation);
}

/* Without transaction blocks, a level is the connection's from then on. */
static bool set_transaction(pdk_conn *conn, const struct ast_transaction *syntax)
{
    struct ast_transaction rest = *syntax;
    if (rest.names_isolation && !rest.is_for_session &&
        !session_dialect(conn->session)->has_transaction_blocks) {
        rest.names_isolation = false;
        if (!set_isolation(conn, rest.isolation))
            return false;
    }
    return set_modes(conn, &rest);
}

static bool append_value(struct buffer *text, struct error *error, const char *value, bool is_name)
{
    if (text->length > 0 && !buffer_append_text(text, error, ", "))
        return false;
    size_t length = strlen(value);
    bool is_plain =
        strspn(value, "abcdefghijklmnopqrstuvwxyz_0123456789") == length && !isdigit((uint8_t)*value);
    if (is_name && (!is_plain || !dialect_of(error)->folds_to_lower_case))
        return buffer_append_quoted(text, error, value, length, '"');
    return buffer_append_text(text, error, value);
}

static bool set(pdk_conn *conn, const struct ast_setting *syntax)
{
    if (!syntax->name)
        return settings_reset_all(conn);
    const struct setting *setting = setting_find(syntax->name);
    struct buffer text = {0};
    bool succeeded = true;
    for (size_t i = 0; succeeded && i < syntax->values.count; i++)
        succeeded =
            append_value(&text, &conn->error, syntax->values.items[i], setting && setting->is_list_of_names);
    succeeded = succeeded && settings_set(conn, syntax->name, text.bytes, syntax->is_local);
    buffer_destroy(&text);
    return succeeded;
}

static bool run_text(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = statement_prepare_text(conn, sql);
    bool succeeded = stmt && statement_execute(stmt);
    if (stmt)
        statement_release(stmt);
    return succeeded;
}

static bool discard(pdk_conn *conn, enum ast_discard what)
{
    /* ALL is what a pool sends between users, and a cached plan tells the next one nothing. */
    if (what == AST_DISCARD_PLANS)
        cache_trim(&conn->state.cache, 0);
    if (what != AST_DISCARD_PLANS) {
        conn->drawn.count = 0;
        conn->drawn.last_sequence_id = 0;
    }
    if (what != AST_DISCARD_ALL)
        return true;
    named_statements_deallocate_all(conn);
    advisory_release_session_locks(conn->session);
    return cursor_close(conn, NULL) && settings_reset_all(conn) && run_text(conn, "UNLISTEN *") &&
           run_text(conn, "DISCARD TEMP");
}

static bool deallocate(pdk_conn *conn, const char *name)
{
    if (name)
        return named_statement_deallocate(conn, name);
    named_statements_deallocate_all(conn);
    return true;
}

static bool run(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    const struct ast_statement *syntax = stmt->plan->syntax;
    switch (syntax->kind) {
    case AST_BEGIN:
        return begin(conn, &syntax->transaction);
    case AST_COMMIT:
    case AST_ROLLBACK:
        stmt->tagged_kind = conn->state.is_aborted ? AST_ROLLBACK : syntax->kind;
        return end(conn, syntax);
    case AST_SET_TRANSACTION:
        return set_transaction(conn, &syntax->transaction);
    case AST_SET:
        return set(conn, &syntax->setting);
    case AST_SAVEPOINT:
        return savepoint_set(conn, syntax->savepoint.name);
    case AST_RELEASE_SAVEPOINT:
        return savepoint_release(conn, syntax->savepoint.name);
    case AST_ROLLBACK_TO_SAVEPOINT:
        return savepoint_roll_back(conn, syntax->savepoint.name);
    case AST_SET_SCHEMA:
        return load_arguments(stmt, false) && set_schema(stmt);
    case AST_SET_ISOLATION:
        return set_isolation(conn, syntax->isolation);
    case AST_SET_STATEMENT_MEMORY:
        return options_set_statement_memory(&conn->error, syntax->memory_size, &stmt->session->options);
    case AST_SET_INVALIDATION:
        stmt->session->options.invalidation =
            syntax->immediate_invalidation ? INVALIDATION_IMMEDIATE : INVALIDATION_ORDERED;
        return true;
    case AST_PREPARE:
        return named_statement_prepare(stmt);
    case AST_EXECUTE:
        return named_statement_execute(stmt);
    case AST_DEALLOCATE:
        return deallocate(conn, syntax->named.name);
    case AST_DECLARE_CURSOR:
        return cursor_declare(stmt);
    case AST_FETCH:
    case AST_MOVE:
        return cursor_fetch(stmt);
    case AST_CLOSE:
        return cursor_close(conn, syntax->named.name);
    case AST_DISCARD:
        return discard(conn, syntax->discard);
    default:
        return true; /* an empty statement */
    }
}

static bool may_follow_abort(enum ast_statement_kind kind)
{
    return kind == AST_COMMIT || kind == AST_ROLLBACK || kind == AST_ROLLBACK_TO_SAVEPOINT ||
           kind == AST_EMPTY;
}

bool command_run(pdk_stmt *stmt)
{
    pdk_conn *conn = stmt->conn;
    if (conn->state.is_aborted && !may_follow_abort(stmt->plan->syntax->kind))
        return transaction_refuse_aborted(conn);
    if (run(stmt))
        return true;
    arena_reset(&stmt->arena);
    transaction_abort(conn);
    return false;
}

bool command_describe(pdk_stmt *stmt)
{
    enum ast_statement_kind kind = stmt->plan->syntax->kind;
    if (kind == AST_FETCH)
        return cursor_describe(stmt);
    return kind != AST_EXECUTE || named_statement_describe(stmt);
}
