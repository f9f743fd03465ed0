#include "sql/statement/schema_view.h"

#include <string.h>

#include "sql/statement/schema_compare.h"
#include "sql/statement/statement.h"

/* A plan's meaning rests on what its text names, and on the rules of the tables that it writes. The rest of
 * its dependencies only decide how it does its work. Most plans never need the list. */
static bool list_meaning(struct statement_plan *plan)
{
    if (plan->meaning.arena)
        return true;
    struct dependency_list list;
    dependency_list_create(&list, &plan->arena);
    if (!binder_list_dependencies(plan->binder, &list))
        return false;
    for (size_t i = 0; i < plan->dependencies.count; i++) {
        const struct dependency *item = &plan->dependencies.items[i];
        struct dependency rules = {.provider = item->provider, .types = EDGE_WRITES};
        if ((item->types & EDGE_WRITES) && !dependency_list_add(&list, rules))
            return false;
    }
    plan->meaning = list;
    return true;
}

static bool check_same_meaning(pdk_stmt *stmt, const struct catalog *now)
{
    if (!txn_is_older_than_schema(stmt->session))
        return true;
    const struct dependency_list *meaning = &stmt->plan->meaning;
    const char *changed = NULL;
    if (!list_meaning(stmt->plan) || !schema_find_change(now, meaning, &changed))
        return false;
    if (!changed && !schema_find_unmet_key(now, meaning, &changed))
        return false;
    return !changed || txn_raise_outdated(stmt->session, changed);
}

/* Whether the transaction itself has added the column to a table that others can write. */
static bool is_own_new_column(const struct catalog *now, const struct bind_use *use, bool *is_new)
{
    struct catalog committed = *now;
    committed.view.own_writes = 0;
    struct catalog_object *table = NULL;
    if (!catalog_find_by_id(&committed, use->object->id, &table))
        return false;
    *is_new = table && !catalog_column_with_id(CATALOG_AS(table, table), use->column_id);
    return true;
}

static bool lock_rows(pdk_stmt *stmt, struct store *store, const char *name)
{
    if (!store_lock_exclusive(stmt->session, store))
        return false;
    return !store_has_changed_since(stmt->session, store, stmt->txn.view.stamp) ||
           txn_raise_outdated(stmt->session, name);
}

/* ADD COLUMN lets writers go on. An update that fills the new column is the rest of that DDL, and would pass
 * over their rows, so it shuts them out. */
static bool lock_tables_being_filled(pdk_stmt *stmt, const struct catalog *now)
{
    const struct statement_plan *plan = stmt->plan;
    for (size_t i = 0; i < plan->binder->use_count; i++) {
        const struct bind_use *use = &plan->binder->uses[i];
        if (use->kind != BIND_USE_COLUMN || use->object->kind != OBJECT_TABLE ||
            !(dependency_list_find(&plan->dependencies, provider_object(use->object->id)) & EDGE_WRITES))
            continue;
        struct store *store = store_find(stmt->session, CATALOG_AS(table, use->object)->store_id);
        bool is_new = false;
        if (!store_is_held_exclusively(stmt->session, store) && !is_own_new_column(now, use, &is_new))
            return false;
        if (is_new && !lock_rows(stmt, store, use->object->name))
            return false;
    }
    return true;
}

bool schema_check(pdk_stmt *stmt)
{
    struct catalog now = catalog_open(stmt->session, &stmt->txn, &stmt->arena);
    if (!check_same_meaning(stmt, &now))
        return false;
    if (stmt->session->depend.change_count > 0 && plan_updates_rows(stmt->plan))
        return lock_tables_being_filled(stmt, &now);
    stmt->plan->oldest_safe_stamp = stmt->txn.view.stamp;
    return true;
}

void schema_review_compile_error(pdk_stmt *stmt)
{
    struct session *session = stmt->session;
    bool may_differ = txn_is_older_than_schema(session);
    bool is_a_read = session->txn.is_serializable && session->txn.snapshot.is_held;
    if (!error_is(session->error, "42") || stmt->syntax_error_at >= 0 || (!may_differ && !is_a_read))
        return;

    struct error raised = *session->error;
    struct catalog now = catalog_open(session, &stmt->txn, NULL);
    struct catalog then = catalog_at_snapshot(&now);
    then.is_observed = true;
    struct statement_plan *plan = plan_compile_in(stmt, &then, NULL);
    bool differs =
        plan || (error_is(session->error, "42") && strcmp(session->error->message, raised.message) != 0);
    plan_destroy(plan);
    if (differs && !txn_raise_outdated(session, "the schema"))
        error_add_context(session->error, "%s", raised.message);
}

/* A copy of a plan's meaning. The names in it may have gone with the plan, and are not used. */
struct schema_read {
    struct schema_read *older;
    size_t count;
    struct dependency items[];
};

static uint64_t current_read_set(const pdk_conn *conn)
{
    return conn->session->txn.forgotten_read_sets + 1;
}

/* A query that is a transaction by itself commits without a check. */
static bool may_be_validated(const pdk_stmt *stmt)
{
    return stmt->conn->state.in_transaction || stmt->key.is_nested || stmt->plan->form != PLAN_QUERY ||
           stmt->plan->binder->locks_rows;
}

bool schema_note_read(pdk_stmt *stmt)
{
    struct statement_plan *plan = stmt->plan;
    struct api_state *state = &stmt->conn->state;
    uint64_t read_set = current_read_set(stmt->conn);
    if (plan->noted_in_read_set == read_set || !plan_has_dependencies(plan) || !may_be_validated(stmt))
        return true;
    if (!list_meaning(plan))
        return false;

    size_t size = plan->meaning.count * sizeof(struct dependency);
    struct schema_read *read = arena_allocate(&stmt->session->txn.read_arena, sizeof *read + size);
    if (!read)
        return false;
    read->older = state->schema_read_set == read_set ? state->schema_reads : NULL;
    read->count = plan->meaning.count;
    if (size > 0)
        memcpy(read->items, plan->meaning.items, size);
    state->schema_reads = read;
    state->schema_read_set = read_set;
    plan->noted_in_read_set = read_set;
    return true;
}

static bool validate_read(const struct catalog *now, struct schema_read *read)
{
    struct dependency_list meaning = {.items = read->items, .count = read->count};
    struct arena_mark mark = arena_mark(now->arena);
    const char *changed = NULL;
    bool is_valid = schema_find_change(now, &meaning, &changed) &&
                    (!changed || txn_raise_outdated(now->session, changed));
    arena_rewind(now->arena, mark);
    return is_valid;
}

bool schema_validate_reads(pdk_conn *conn)
{
    struct session *session = conn->session;
    if (conn->state.schema_read_set != current_read_set(conn) || !txn_is_older_than_schema(session))
        return true;

    struct catalog_visit visit;
    connection_begin_visit(conn, &visit);
    struct catalog now = catalog_open(session, &visit.statement, &session->txn.read_arena);
    bool is_valid = true;
    for (struct schema_read *read = conn->state.schema_reads; read && is_valid; read = read->older)
        is_valid = validate_read(&now, read);
    connection_end_visit(conn, &visit);
    return is_valid;
}
