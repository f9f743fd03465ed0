/* CALL: of a procedure in SYSCS_UTIL, or of a registered function whose result is not wanted. */
#include "sql/api/procedure.h"

#include <string.h>

#include "core/depend/change.h"
#include "core/log/log.h"
#include "sql/vti/function.h"

#define PROCEDURE_SCHEMA "SYSCS_UTIL"

struct procedure {
    const char *name;
    const char *arguments; /* a letter for each: V for a VARCHAR, S for a SMALLINT */
    bool (*run)(pdk_stmt *stmt, const struct value *arguments);
};

struct procedure_call {
    const struct procedure *procedure;
    const struct user_function *function; /* if there is no procedure */
    struct scalar **arguments;
    size_t argument_count;
};

static bool empty_statement_cache(pdk_stmt *stmt, const struct value *arguments)
{
    (void)arguments;
    cache_trim(&stmt->conn->state.cache, 0);
    cache_trim(&stmt->conn->state.trigger_cache, 0);
    return true;
}

const char *procedure_text(pdk_stmt *stmt, const struct value *argument, const char *otherwise)
{
    return argument->is_null ? otherwise : arena_copy_text(&stmt->arena, argument->bytes, argument->length);
}

struct catalog_table *procedure_table(pdk_stmt *stmt, const struct value *arguments)
{
    const char *schema_name = procedure_text(stmt, &arguments[0], stmt->conn->schema);
    const char *table_name = procedure_text(stmt, &arguments[1], "");
    struct catalog catalog = catalog_open(stmt->session, &stmt->txn, &stmt->arena);
    struct catalog_schema *schema = NULL;
    struct catalog_object *table = NULL;
    if (!schema_name || !table_name || !catalog_find_schema(&catalog, schema_name, &schema))
        return NULL;
    if (schema && !catalog_find(&catalog, NAMESPACE_TABLE, schema->object.id, table_name, &table))
        return NULL;
    if (table && table->kind == OBJECT_TABLE)
        return CATALOG_AS(table, table);
    error_set(&stmt->conn->error, "42X05", "table %s.%s does not exist", schema_name, table_name);
    return NULL;
}

/* The planner reads sizes as they are, so all that is needed is to have the table's statements planned
 * again. The third argument, an index, makes no difference. */
static bool update_statistics(pdk_stmt *stmt, const struct value *arguments)
{
    const struct catalog_table *table = procedure_table(stmt, arguments);
    if (!table)
        return false;
    struct change change = {provider_object(table->object.id), EDGE_INDEXES, REASON_UPDATE_STATISTICS,
                            table->object.schema_name, table->object.name};
    return depend_invalidate(stmt->session, &stmt->txn, &change, stmt->session->options.invalidation);
}

/* Hides the column named by the third argument, and all after it. With this a dump restores a view or
 * trigger that is older than those columns, so that its `*` and its names mean what they meant. */
static bool hide_columns(pdk_stmt *stmt, const struct value *arguments)
{
    pdk_conn *conn = stmt->conn;
    const struct catalog_table *table = procedure_table(stmt, arguments);
    const char *name = table ? procedure_text(stmt, &arguments[2], "") : NULL;
    if (!name)
        return false;
    const struct catalog_column *column = catalog_column_named(table, name);
    if (!column)
        return error_raise(&conn->error, "42X14", "table %s has no column %s", table->object.name, name);

    struct catalog_column_uses *hidden = &conn->hidden_columns;
    if (!memory_reserve(&conn->error, &hidden->uses, &conn->hidden_column_capacity,
                        hidden->count + table->column_count, sizeof(*hidden->uses)))
        return false;
    for (; column < table->columns + table->column_count; column++)
        hidden->uses[hidden->count++] =
            (struct catalog_column_use){table->object.id, catalog_column_id(column)};
    return true;
}

static bool checkpoint(pdk_stmt *stmt, const struct value *arguments)
{
    (void)arguments;
    return session_check_writable(stmt->session) && log_checkpoint(stmt->session);
}

static bool back_up(pdk_stmt *stmt, const struct value *arguments)
{
    const char *path = procedure_text(stmt, &arguments[0], "");
    if (path && *path == '\0')
        return error_raise(&stmt->conn->error, "XJ081", "no path was given for the backup");
    return path && log_back_up(stmt->session, path);
}

static const struct procedure procedures[] = {
    {"SYSCS_BACKUP_DATABASE", "V", back_up},
    {"SYSCS_CHECKPOINT_DATABASE", "", checkpoint},
    {"SYSCS_EMPTY_STATEMENT_CACHE", "", empty_statement_cache},
    {"SYSCS_EXPORT_QUERY", "VVVVV", transfer_export_query},
    {"SYSCS_EXPORT_TABLE", "VVVVVV", transfer_export_table},
    {"SYSCS_HIDE_COLUMNS", "VVV", hide_columns},
    {"SYSCS_IMPORT_DATA", "VVVVVVVVS", transfer_import_data},
    {"SYSCS_IMPORT_TABLE", "VVVVVVS", transfer_import_table},
    {"SYSCS_UPDATE_STATISTICS", "VVV", update_statistics},
};

static bool resolve(struct procedure_call *call, struct arena *arena, const struct ast_name *name)
{
    if (name->schema && strcmp(name->schema, PROCEDURE_SCHEMA) == 0) {
        for (size_t i = 0; i < COUNT_OF(procedures); i++) {
            if (strcmp(procedures[i].name, name->name) == 0) {
                call->procedure = &procedures[i];
                call->argument_count = strlen(procedures[i].arguments);
                return true;
            }
        }
    } else if (!name->schema && !user_function_find(arena, name->name, &call->function)) {
        return false;
    }
    if (!call->function || call->function->is_aggregate)
        return error_raise(arena->error, "42Y03", "%s is neither a procedure nor a function of this process",
                           name->name);
    call->argument_count = call->function->argument_count;
    return true;
}

static struct type argument_type(const struct procedure_call *call, size_t position)
{
    if (!call->procedure)
        return call->function->argument_types[position];
    return type_of(call->procedure->arguments[position] == 'S' ? TYPE_SMALLINT : TYPE_VARCHAR);
}

static struct bound_expr **bind_arguments(const struct procedure_call *call, struct binder *binder,
                                          const struct ast_call *syntax)
{
    if (syntax->arguments.count != call->argument_count) {
        error_set(binder->error, "42Y03", "%s takes %zu arguments", syntax->procedure.name,
                  call->argument_count);
        return NULL;
    }
    struct bound_expr **bound = ARENA_ARRAY(binder->arena, struct bound_expr *, call->argument_count + 1);
    for (size_t i = 0; bound && i < call->argument_count; i++) {
        struct type type = argument_type(call, i);
        struct bound_expr *value = bind_expr(binder, NULL, syntax->arguments.items[i], BIND_IN_VALUE, type);
        bound[i] = bind_assignment(binder, value, type);
        if (!bound[i])
            return NULL;
    }
    return bound;
}

bool procedure_bind(struct binder *binder, const struct ast_call *syntax)
{
    struct procedure_call call = {0};
    return resolve(&call, binder->arena, &syntax->procedure) && bind_arguments(&call, binder, syntax);
}

bool procedure_compile(struct statement_plan *plan, struct binder *binder)
{
    const struct ast_call *syntax = &plan->syntax->call;
    struct procedure_call *call = ARENA_NEW(&plan->arena, struct procedure_call);
    if (!call || !resolve(call, &plan->arena, &syntax->procedure))
        return false;
    struct bound_expr **bound = bind_arguments(call, binder, syntax);
    if (!bound || !binder_finish(binder))
        return false;
    plan->call = call;
    plan->program = program_create(binder->catalog->session, &plan->arena);
    call->arguments = ARENA_ARRAY(&plan->arena, struct scalar *, call->argument_count + 1);
    if (!plan->program || !call->arguments)
        return false;
    for (size_t i = 0; i < call->argument_count; i++) {
        call->arguments[i] = scalar_compile(plan->program, bound[i]);
        if (!call->arguments[i])
            return false;
    }
    return true;
}

static bool evaluate_and_call(pdk_stmt *stmt, const struct procedure_call *call)
{
    struct value *values = ARENA_ARRAY(&stmt->arena, struct value, call->argument_count + 1);
    if (!values)
        return false;
    for (size_t i = 0; i < call->argument_count; i++) {
        if (!scalar_evaluate(call->arguments[i], &stmt->arena, &values[i]))
            return false;
    }
    if (call->procedure)
        return call->procedure->run(stmt, values);
    struct value ignored;
    return user_function_call(stmt->conn, call->function, &stmt->arena, values, &ignored);
}

bool procedure_run(pdk_stmt *stmt)
{
    program_begin(stmt->plan->program, &stmt->execution);
    bool succeeded = evaluate_and_call(stmt, stmt->plan->call);
    program_end(stmt->plan->program);
    return succeeded;
}
