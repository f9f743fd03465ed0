/* From text to a plan: parse, bind, compile, and list what the result depends on. */
#include "sql/statement/plan.h"

#include <string.h>

#include "sql/parse/parse.h"
#include "sql/plan/dml/dml.h"
#include "sql/plan/premise.h"
#include "sql/statement/statement.h"
#include "sql/vti/registry.h"

pdk_statement_kind plan_kind(const struct statement_plan *plan)
{
    const struct ast_statement *syntax = plan->syntax;
    if (syntax->kind == AST_EXECUTE)
        return plan->relayed_kind;
    switch (syntax->kind == AST_EXPLAIN_ANALYZE ? syntax->explained->kind : syntax->kind) {
    case AST_QUERY:
    case AST_FETCH:
    case AST_EXPLAIN:
        return PDK_STATEMENT_QUERY;
    case AST_INSERT:
        return PDK_STATEMENT_INSERT;
    case AST_UPDATE:
        return PDK_STATEMENT_UPDATE;
    case AST_DELETE:
        return PDK_STATEMENT_DELETE;
    case AST_MERGE:
        return PDK_STATEMENT_MERGE;
    case AST_BEGIN:
    case AST_COMMIT:
    case AST_ROLLBACK:
    case AST_SAVEPOINT:
    case AST_RELEASE_SAVEPOINT:
    case AST_ROLLBACK_TO_SAVEPOINT:
        return PDK_STATEMENT_TRANSACTION;
    case AST_LOCK_TABLE:
    case AST_VACUUM:
    case AST_ANALYZE:
    case AST_REINDEX:
        return PDK_STATEMENT_OTHER;
    default:
        return plan->form == PLAN_DDL ? PDK_STATEMENT_DDL : PDK_STATEMENT_OTHER;
    }
}

static enum plan_form form_of(enum ast_statement_kind kind)
{
    switch (kind) {
    case AST_QUERY:
        return PLAN_QUERY;
    case AST_INSERT:
    case AST_UPDATE:
    case AST_DELETE:
    case AST_MERGE:
        return PLAN_CHANGE;
    case AST_EXPLAIN:
    case AST_EXPLAIN_ANALYZE:
        return PLAN_EXPLAIN;
    case AST_CALL:
        return PLAN_CALL;
    default:
        return ast_is_ddl(kind) ? PLAN_DDL : PLAN_COMMAND;
    }
}

static bool set_columns(struct statement_plan *plan, struct bound_column **columns, size_t count)
{
    plan->columns = columns;
    plan->column_count = count;
    plan->column_types = ARENA_ARRAY(&plan->arena, struct type, count + 1);
    if (!plan->column_types)
        return false;
    for (size_t i = 0; i < count; i++)
        plan->column_types[i] = columns[i]->type;
    return true;
}

bool plan_copy_columns(struct statement_plan *plan, struct bound_column *const *columns, size_t count)
{
    arena_rewind(&plan->arena, plan->before_columns);
    plan->column_count = 0;
    struct bound_column **copies = columns_copy(&plan->arena, columns, count);
    if (copies && set_columns(plan, copies, count))
        return true;
    plan->column_count = 0;
    return false;
}

struct bound_column **columns_copy(struct arena *arena, struct bound_column *const *columns, size_t count)
{
    struct bound_column **copies = ARENA_ARRAY(arena, struct bound_column *, count + 1);
    for (size_t i = 0; copies && i < count; i++) {
        const struct bound_column *column = columns[i];
        struct bound_column copy = {.type = column->type,
                                    .is_nullable = column->is_nullable,
                                    .name = arena_copy_text(arena, column->name, strlen(column->name))};
        copies[i] = copy.name ? arena_copy(arena, &copy, sizeof copy) : NULL;
        if (!copies[i])
            return NULL;
    }
    return copies;
}

static bool compile_cursor_filter(struct statement_plan *plan, const struct bound_cursor *bound)
{
    const struct bound_expr *where = bound->query->select.where;
    if (!where)
        return true;
    plan->cursor.filter_hand = program_add_hand(plan->program, bound->target, HAND_RECORD);
    plan->cursor.filter = plan->cursor.filter_hand ? scalar_compile(plan->program, where) : NULL;
    return plan->cursor.filter != NULL;
}

static bool describe_cursor(struct statement_plan *plan, const struct bound_cursor *bound)
{
    const struct bound_source *target = bound->target;
    struct cursor *cursor = &plan->cursor;
    uint32_t *column_ids = ARENA_ARRAY(&plan->arena, uint32_t, target->column_count);
    if (!column_ids)
        return false;
    bool is_virtual = target->kind == SOURCE_VIRTUAL;
    for (size_t i = 0; i < target->column_count; i++) {
        if (bound->may_update[i])
            column_ids[cursor->column_count++] =
                is_virtual ? (uint32_t)i + 1 : catalog_column_id(&target->table->columns[i]);
    }
    /* Without OF, a column that is added later may be updated too. */
    if (cursor->column_count == target->column_count)
        cursor->column_count = 0;
    cursor->column_ids = column_ids;
    cursor->table_id = target->object ? target->object->id : 0;
    cursor->store_id = target->kind == SOURCE_TABLE ? target->table->store_id : 0;
    cursor->temp = target->temp;
    cursor->virtual_table = target->virtual_table;
    cursor->target = target->kind == SOURCE_TEMP ? CURSOR_ON_TEMP_TABLE : CURSOR_ON_TABLE;
    if (is_virtual)
        cursor->target = CURSOR_ON_VIRTUAL_TABLE;
    return is_virtual || compile_cursor_filter(plan, bound);
}

static bool compile_query(struct statement_plan *plan, const struct binder *binder,
                          const struct bound_cursor *bound)
{
    plan->query = query_compile(plan->program, bound->query, bound->target);
    if (!plan->query)
        return false;
    bool acts = binder->locks_rows || binder->has_effects;
    /* A module's cursor has to stand on the row that WHERE CURRENT OF changes. */
    plan->reads_ahead = acts && (!bound->target || bound->target->kind == SOURCE_TABLE);
    plan->is_lookup = !acts && query_is_lookup(plan->query);
    if (bound->target && !describe_cursor(plan, bound))
        return false;
    return set_columns(plan, bound->query->columns, bound->query->column_count);
}

static bool use_current_cursor(struct statement_plan *plan, struct binder *binder,
                               const struct ast_statement *syntax)
{
    const char *name = NULL;
    if (syntax->kind == AST_UPDATE)
        name = syntax->update.cursor;
    else if (syntax->kind == AST_DELETE)
        name = syntax->delete_from.cursor;
    if (!name || binder->trigger)
        return true;
    binder->cursor = results_find_cursor(binder->connection, name);
    return binder->cursor && depend_on_cursor(&plan->dependencies, name);
}

static bool compile_common_changes(struct statement_plan *plan, struct binder *binder,
                                   const struct bound_statement *bound)
{
    plan->common_changes = ARENA_ARRAY(&plan->arena, struct dml *, bound->common_change_count);
    if (!plan->common_changes)
        return false;
    for (size_t i = 0; i < bound->common_change_count; i++) {
        struct dml *dml =
            dml_compile(binder, bound->common_changes[i], plan->program, true, &plan->dependencies);
        if (!dml)
            return false;
        plan->common_changes[plan->common_change_count++] = dml;
    }
    if (plan->form == PLAN_QUERY)
        plan->form = PLAN_CHANGE;
    return true;
}

static bool compile_query_or_change(struct statement_plan *plan, struct binder *binder,
                                    const struct ast_statement *syntax)
{
    struct bound_statement bound;
    if (!use_current_cursor(plan, binder, syntax) || !bind_statement(binder, syntax, &bound) ||
        !binder_finish(binder))
        return false;
    bool has_company = bound.common_change_count > 0;
    plan->program = program_create(binder->catalog->session, &plan->arena);
    if (!plan->program || (has_company && !compile_common_changes(plan, binder, &bound)))
        return false;
    if (!bound.change)
        return compile_query(plan, binder, &bound.cursor);
    plan->dml = dml_compile(binder, bound.change, plan->program, has_company, &plan->dependencies);
    return plan->dml && set_columns(plan, bound.change->returning.columns, bound.change->returning.count);
}

static bool compile_explain(struct statement_plan *plan, struct binder *binder,
                            const struct ast_statement *explained)
{
    enum plan_form form = form_of(explained->kind);
    if (form != PLAN_QUERY && form != PLAN_CHANGE)
        return error_raise(binder->error, "0A000", "EXPLAIN takes a query, INSERT, UPDATE, DELETE or MERGE");
    if (!compile_query_or_change(plan, binder, explained))
        return false;
    struct bound_column line = {.name = "PLAN", .type = type_of(TYPE_CLOB)};
    struct bound_column *column = arena_copy(&plan->arena, &line, sizeof line);
    struct bound_column **columns = column ? arena_copy(&plan->arena, &column, sizeof(void *)) : NULL;
    return columns && set_columns(plan, columns, 1);
}

static bool take_premises(struct statement_plan *plan)
{
    const struct premises *premises = program_premises(plan->program);
    plan->premises = premises->count > 0 ? premises : NULL;
    for (size_t i = 0; i < premises->table_count; i++) {
        if (!depend_on_object(&plan->dependencies, premises->tables[i], EDGE_STATISTICS))
            return false;
    }
    return true;
}

static bool take_findings(struct statement_plan *plan, const struct binder *binder)
{
    plan->parameters = binder->parameters;
    plan->binder = binder;

    /* While the plan is valid, it means the same in every catalog since the one that it was compiled in. */
    bool may_fill_own_column = binder->catalog->session->depend.change_count > 0 && plan_updates_rows(plan);
    plan->oldest_safe_stamp = may_fill_own_column ? UINT64_MAX : binder->catalog->view.stamp;
    return binder_list_dependencies(binder, &plan->dependencies) &&
           (plan->form == PLAN_CALL || take_premises(plan));
}

/* A trigger's action sees its table's transition rows, and the columns that it saw when it was created. */
static bool enter_trigger(struct statement_plan *plan, struct binder *binder, uint32_t trigger_id)
{
    struct catalog_object *trigger = catalog_get(binder->catalog, trigger_id, OBJECT_TRIGGER);
    struct catalog_object *table =
        trigger ? catalog_get(binder->catalog, trigger->owner_id, OBJECT_TABLE) : NULL;
    binder->trigger = table ? ARENA_NEW(&plan->arena, struct bind_trigger) : NULL;
    if (!binder->trigger)
        return false;
    binder->trigger->table = CATALOG_AS(table, table);
    binder->visible_columns = &CATALOG_AS(trigger, trigger)->column_uses;
    return depend_on_object(&plan->dependencies, trigger, 0);
}

static bool compile_bound_form(struct statement_plan *plan, struct binder *binder)
{
    switch (plan->form) {
    case PLAN_QUERY:
    case PLAN_CHANGE:
        return compile_query_or_change(plan, binder, plan->syntax);
    case PLAN_EXPLAIN:
        return compile_explain(plan, binder, plan->syntax->explained);
    default:
        return procedure_compile(plan, binder);
    }
}

static void declare_parameters(struct binder *binder, const struct statement_key *key)
{
    for (size_t i = 0; i < key->declared_count && i < binder->parameter_count; i++) {
        if (key->declared[i] == PDK_TYPE_UNKNOWN)
            continue;
        struct type type = type_of((enum type_id)key->declared[i]);
        binder->parameters[i] =
            (struct bind_parameter){.type = type, .guess = type, .own_type = type, .is_declared = true};
    }
}

static bool bind_and_compile(struct statement_plan *plan, pdk_stmt *stmt, const struct catalog *model,
                             const struct bind_parameter *request)
{
    struct catalog *catalog = arena_copy(&plan->arena, model, sizeof *model);
    if (!catalog)
        return false;
    catalog->arena = &plan->arena;
    struct binder *binder =
        binder_create(catalog, stmt->conn, stmt->key.schema, plan->syntax->parameter_count);
    if (!binder || (stmt->key.trigger_id && !enter_trigger(plan, binder, stmt->key.trigger_id)))
        return false;
    /* One that PREPARE lists need not be used. */
    for (size_t i = 0; i < plan->typed_parameters; i++)
        binder->parameters[i].type = type_of(binder->dialect->types.text);
    declare_parameters(binder, &stmt->key);
    for (size_t i = 0; request && i < stmt->parameter_count; i++)
        binder->parameters[i] = request[i];
    binder->is_for_planning = true;
    return compile_bound_form(plan, binder) && take_findings(plan, binder);
}

static bool type_unbound_parameters(struct statement_plan *plan, struct error *error)
{
    if (plan->syntax->parameter_count == 0)
        return true;
    if (plan->syntax->kind != AST_SET_SCHEMA)
        return error_raise(error, plan->syntax->kind == AST_CREATE_TRIGGER ? "42Y27" : "42X98",
                           "a statement that defines something cannot have parameters");
    plan->parameters = ARENA_NEW(&plan->arena, struct bind_parameter);
    if (!plan->parameters)
        return false;
    plan->parameters->type = type_sized(TYPE_VARCHAR, PARSE_MAX_IDENTIFIER_LENGTH);
    return true;
}

static bool type_parameters_of_cursor(struct statement_plan *plan, pdk_stmt *stmt,
                                      const struct catalog *model)
{
    struct catalog catalog = *model;
    catalog.arena = &plan->arena;
    struct bound_statement bound;
    struct binder *binder =
        binder_create(&catalog, stmt->conn, stmt->key.schema, plan->syntax->parameter_count);
    if (!binder)
        return false;
    declare_parameters(binder, &stmt->key);
    if (!bind_statement(binder, plan->syntax->named.body, &bound) || !binder_finish(binder))
        return false;
    plan->parameters = binder->parameters;
    return true;
}

static bool build(struct statement_plan *plan, pdk_stmt *stmt, const struct catalog *catalog,
                  const struct bind_parameter *request)
{
    struct error *error = &stmt->conn->error;
    size_t error_offset = 0;
    plan->syntax = parse_only_statement(&plan->arena, stmt->key.sql, stmt->key.length, &error_offset);
    if (!plan->syntax) {
        stmt->syntax_error_at = error_is(error, "53") ? -1 : (int64_t)error_offset;
        return false;
    }
    if (stmt->key.is_body) {
        plan->typed_parameters = plan->syntax->named.typed_parameters;
        plan->syntax = plan->syntax->named.body;
    }
    plan->form = form_of(plan->syntax->kind);
    if (plan_has_dependencies(plan))
        return bind_and_compile(plan, stmt, catalog, request);
    if (stmt->key.is_nested)
        return error_raise(error, "42Z9D", "only queries, changes and CALL can run inside another statement");
    if (plan->syntax->kind == AST_DECLARE_CURSOR && plan->syntax->parameter_count > 0)
        return type_parameters_of_cursor(plan, stmt, catalog);
    plan->before_columns = arena_mark(&plan->arena);
    return type_unbound_parameters(plan, error);
}

struct statement_plan *plan_compile(pdk_stmt *stmt, const struct bind_parameter *request)
{
    struct catalog catalog = catalog_open(stmt->session, &stmt->txn, NULL);
    return plan_compile_in(stmt, &catalog, request);
}

struct statement_plan *plan_compile_in(pdk_stmt *stmt, const struct catalog *catalog,
                                       const struct bind_parameter *request)
{
    stmt->syntax_error_at = -1;
    struct statement_plan *plan = memory_allocate_zeroed(&stmt->conn->error, sizeof *plan);
    if (!plan)
        return NULL;
    arena_create_like(&plan->arena, &stmt->arena);
    dependency_list_create(&plan->dependencies, &plan->arena);
    plan->generation = plan_generation(stmt->session);
    if (build(plan, stmt, catalog, request))
        return plan;
    plan_destroy(plan);
    return NULL;
}

void plan_destroy(struct statement_plan *plan)
{
    if (!plan)
        return;
    plan_destroy(plan->next_variant);
    dml_destroy(plan->dml);
    for (size_t i = 0; i < plan->common_change_count; i++)
        dml_destroy(plan->common_changes[i]);
    program_destroy(plan->program);
    arena_destroy(&plan->arena);
    memory_free(plan);
}
