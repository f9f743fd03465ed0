/* CALL: of a procedure in SYSCS_UTIL, or of a registered function whose result is not wanted. */
#include <string.h>

#include "sql/statement/statement.h"
#include "sql/vti/function.h"

#define PROCEDURE_SCHEMA "SYSCS_UTIL"

struct procedure_call {
    const struct procedure *procedure;
    const struct user_function *function; /* if there is no procedure */
    struct scalar **arguments;
    size_t argument_count;
};

static bool resolve(struct procedure_call *call, struct binder *binder, const struct ast_name *name)
{
    struct arena *arena = binder->arena;
    if (name->schema && strcmp(name->schema, PROCEDURE_SCHEMA) == 0) {
        for (const struct procedure *known = binder->connection->procedures; known->name; known++) {
            if (strcmp(known->name, name->name) == 0) {
                call->procedure = known;
                call->argument_count = strlen(known->arguments);
                /* Not left until it runs: in a trigger, that may be on a connection that has access. */
                return !strchr(known->arguments, 'P') ||
                       options_check_file_access(arena->error, &binder->connection->session->options);
            }
        }
    } else if (!name->schema && !user_function_find(arena, name->name, &call->function)) {
        return false;
    }
    if (!call->function || call->function->is_aggregate)
        return error_raise(arena->error, "42Y03", "%s is neither a procedure nor a function of this process",
                           name->name);
    if (call->function->callbacks.argument_count < 0)
        return error_raise(arena->error, "0A000", "CALL needs declared types, which %s lacks; use VALUES",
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
    return resolve(&call, binder, &syntax->procedure) && bind_arguments(&call, binder, syntax);
}

bool procedure_compile(struct statement_plan *plan, struct binder *binder)
{
    const struct ast_call *syntax = &plan->syntax->call;
    struct procedure_call *call = ARENA_NEW(&plan->arena, struct procedure_call);
    if (!call || !resolve(call, binder, &syntax->procedure))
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
