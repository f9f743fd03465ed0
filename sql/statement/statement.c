/* Preparing, recompiling and finalizing statements. core/depend/dependent.h has the protocol. */
#include "sql/statement/statement.h"

#include <string.h>

#include "sql/statement/schema_view.h"
#include "sql/vti/registry.h"

pdk_stmt *statement_create(pdk_conn *conn, const struct statement_key *key)
{
    size_t schema_size = strlen(key->schema) + 1;
    size_t declared_size = key->declared_count * sizeof *key->declared;
    pdk_stmt *stmt =
        memory_allocate_zeroed(&conn->error, sizeof *stmt + declared_size + key->length + 1 + schema_size);
    if (!stmt)
        return NULL;
    char *sql = (char *)(stmt + 1) + declared_size;
    stmt->key = *key;
    if (declared_size > 0)
        stmt->key.declared = memcpy(stmt + 1, key->declared, declared_size);
    stmt->key.sql = memcpy(sql, key->sql, key->length);
    stmt->key.schema = memcpy(sql + key->length + 1, key->schema, schema_size);

    stmt->conn = conn;
    stmt->session = conn->session;
    stmt->is_holdable = true;
    stmt->budget.limit = &conn->session->options.statement_memory;
    arena_create(&stmt->arena, &conn->error);
    stmt->arena.budget = &stmt->budget;
    arena_create(&stmt->texts, &conn->error);
    stmt->execution = (struct execution){.session = conn->session,
                                         .statement = &stmt->txn,
                                         .view = &stmt->txn.view,
                                         .arena = &stmt->arena,
                                         .connection = &conn->state.execution,
                                         .clock = &stmt->clock};

    stmt->link = &conn->state.statements;
    stmt->next = conn->state.statements;
    if (stmt->next)
        stmt->next->link = &stmt->next;
    *stmt->link = stmt;
    return stmt;
}

void statement_destroy(pdk_stmt *stmt)
{
    result_close(stmt);
    if (stmt->conn->value_settings.statement_start == &stmt->clock.start)
        stmt->conn->value_settings.statement_start = NULL;
    dependent_drop(stmt->session, &stmt->dependent);
    plan_destroy(stmt->base_plan);
    parameters_destroy(stmt);
    arena_destroy(&stmt->arena);
    arena_destroy(&stmt->texts);
    memory_free(stmt->cursor_name);
    *stmt->link = stmt->next;
    if (stmt->next)
        stmt->next->link = stmt->link;
    memory_free(stmt);
}

/* When compiling fails the old plan stays, never to run again, so that parameters can still be bound. */
static bool replace_plan(pdk_stmt *stmt)
{
    struct statement_plan *plan = plan_compile(stmt, NULL);
    if (!plan || !parameters_create(stmt, plan->syntax->parameter_count)) {
        plan_destroy(plan);
        dependent_drop(stmt->session, &stmt->dependent);
        return false;
    }
    if (plan_has_dependencies(plan))
        dependent_register(stmt->session, &stmt->dependent, &stmt->txn, &plan->dependencies, stmt->key.sql);
    stmt->execution.plan = plan_has_dependencies(plan) ? &stmt->dependent : NULL;
    struct statement_plan *old_plan = stmt->base_plan;
    stmt->base_plan = plan;
    variant_use(stmt, plan);
    plan_destroy(old_plan);
    stmt->must_choose_variant = stmt->parameter_count > 0;
    stmt->compile_count++;
    return true;
}

bool statement_begin_and_compile(pdk_stmt *stmt)
{
    depend_begin_compile(stmt->session);
    txn_begin_statement(stmt->session, &stmt->txn);
    bool is_compiled = replace_plan(stmt);
    depend_end_compile(stmt->session);
    return is_compiled;
}

bool statement_is_stale(pdk_stmt *stmt)
{
    if (!stmt->plan)
        return true;
    if (!plan_has_dependencies(stmt->plan))
        return false;
    return stmt->plan->generation != plan_generation(stmt->session) ||
           !dependent_is_valid(stmt->session, &stmt->dependent, txn_last_stamp(stmt->session));
}

bool statement_refresh(pdk_stmt *stmt)
{
    if (!statement_is_stale(stmt))
        return true;
    depend_begin_compile(stmt->session);
    txn_begin_catalog_read(stmt->session, &stmt->txn);
    bool is_compiled = replace_plan(stmt);
    txn_end_statement(stmt->session, &stmt->txn);
    depend_end_compile(stmt->session);
    return is_compiled;
}

size_t connection_recompile_invalid(pdk_conn *conn, size_t limit)
{
    size_t tried = 0;
    size_t compiled = 0;
    for (pdk_stmt *stmt = conn->state.statements; stmt && tried < limit; stmt = stmt->next) {
        if (stmt->result >= RESULT_LIST || !statement_is_stale(stmt))
            continue;
        /* One that cannot compile must not use up every call's limit and starve the rest. */
        bool has_failed_before = !stmt->dependent.is_registered;
        bool is_compiled = statement_refresh(stmt);
        compiled += is_compiled;
        tried += is_compiled || !has_failed_before;
    }
    return compiled;
}

struct dependent *statement_dependent(pdk_stmt *stmt)
{
    return &stmt->dependent;
}

/* That a name means nothing is an answer like any other, so it has to come from the transaction's snapshot.
 */
static bool is_answer_from_catalog(const pdk_stmt *stmt)
{
    const struct api_state *state = &stmt->conn->state;
    return error_is(&stmt->conn->error, "42") && stmt->syntax_error_at < 0 &&
           stmt->session->options.isolation != ISOLATION_READ_COMMITTED &&
           (state->is_explicit || !state->autocommit);
}

static bool compile_in_transaction(pdk_stmt *stmt)
{
    stmt->conn->state.in_transaction = true;
    bool is_compiled = statement_begin_and_compile(stmt);
    if (!is_compiled)
        schema_review_compile_error(stmt);
    txn_end_statement(stmt->session, &stmt->txn);
    return is_compiled;
}

pdk_stmt *statement_prepare(pdk_conn *conn, const struct statement_key *key, bool uses_cache,
                            int64_t *error_at)
{
    pdk_stmt *stmt = uses_cache ? cache_take(conn, key) : statement_create(conn, key);
    *error_at = -1;
    if (!stmt || statement_refresh(stmt))
        return stmt;
    if (is_answer_from_catalog(stmt) && compile_in_transaction(stmt))
        return stmt;
    *error_at = stmt->syntax_error_at;
    statement_destroy(stmt);
    return NULL;
}

pdk_stmt *statement_prepare_text(pdk_conn *conn, const char *sql)
{
    int64_t error_at = -1;
    struct statement_key key = {.sql = sql, .length = strlen(sql), .schema = conn->schema};
    return statement_prepare(conn, &key, false, &error_at);
}

pdk_stmt *statement_prepare_body(const pdk_stmt *holder)
{
    struct statement_key key = holder->key;
    key.schema = holder->conn->schema;
    key.is_body = true;
    pdk_stmt *stmt = statement_create(holder->conn, &key);
    if (!stmt || statement_refresh(stmt))
        return stmt;
    statement_destroy(stmt);
    return NULL;
}

/* DDL seldom comes again, and would only push out what does. The parameters of a DECLARE would go stale. */
static bool is_worth_caching(const struct statement_plan *plan)
{
    return plan && plan->form != PLAN_DDL && plan->syntax->kind != AST_DECLARE_CURSOR;
}

void statement_release(pdk_stmt *stmt)
{
    if (stmt->is_from_cache && is_worth_caching(stmt->plan))
        cache_put(stmt);
    else
        statement_destroy(stmt);
}
