/* Function calls. A name means the first of: a form that the binder builds itself, an aggregate, one
 * of Derby's functions or one registered from C, a function with signatures, a type to cast to. Where the
 * dialect overloads functions, those with signatures take the place of Derby's. */
#include "core/base/memory.h"
#include "sql/bind/internal.h"
#include "sql/bind/pg_catalog.h"
#include "sql/bind/untyped_function.h"
#include "sql/parse/parse.h"
#include "sql/parse/type_names.h"
#include "sql/vti/function.h"

#include <string.h>

struct special_form {
    const char *name;
    struct bound_expr *(*bind)(const struct clause *clause, const struct ast_expr *syntax);
};

struct context_function {
    const char *name;
    enum expr_context context;
    struct type type;
};

#define NAME_TYPE                                                                                            \
    {                                                                                                        \
        .id = TYPE_VARCHAR, .length = PARSE_MAX_IDENTIFIER_LENGTH                                            \
    }

static const struct context_function context_functions[] = {
    {"CURRENT_DATE", EXPR_CURRENT_DATE, {.id = TYPE_DATE}},
    {"CURRENT_TIME", EXPR_CURRENT_TIME, {.id = TYPE_TIME}},
    {"CURRENT_TIMESTAMP", EXPR_CURRENT_TIMESTAMP, {.id = TYPE_TIMESTAMP}},
    {"CURRENT_USER", EXPR_CURRENT_USER, NAME_TYPE},
    {"CURRENT_SCHEMA", EXPR_CURRENT_SCHEMA, NAME_TYPE},
    {"CURRENT_ISOLATION", EXPR_CURRENT_ISOLATION, {.id = TYPE_CHAR, .length = 2}},
    {"IDENTITY_VAL_LOCAL", EXPR_IDENTITY_VAL_LOCAL, {.id = TYPE_DECIMAL, .precision = DECIMAL_MAX_PRECISION}},
};

static struct bound_expr *refuse_role(const struct clause *clause, const struct ast_expr *syntax)
{
    (void)syntax;
    return bind_fail(clause->binder, "42Z60", "there are no roles: file permissions control access");
}

static const struct special_form special_forms[] = {
    {"COALESCE", bind_coalesce},
    {"VALUE", bind_coalesce},
    {"NULLIF", bind_nullif},
    {"TRIGGER_OLD", bind_transition_accessor},
    {"TRIGGER_NEW", bind_transition_accessor},
    {"CURRENT_ROLE", refuse_role},
};

bool bind_check_argument_count(struct binder *binder, const struct ast_expr *syntax, size_t count)
{
    if (syntax->operands.count == count)
        return true;
    return error_raise(binder->error, "42605", "%s takes %zu argument%s, but was given %zu",
                       syntax->function.name.name, COUNTED(count), syntax->operands.count);
}

static bool check_call_may_vary(const struct clause *clause, const char *name)
{
    if (clause->place == BIND_IN_CHECK && clause->binder->dialect->definitions.has_lenient_checks)
        return true;
    return bind_check_may_vary(clause, name);
}

static struct bound_expr *bind_context(const struct clause *clause, const struct ast_expr *syntax,
                                       const struct context_function *function)
{
    if (!bind_check_argument_count(clause->binder, syntax, 0) || !check_call_may_vary(clause, function->name))
        return NULL;
    struct bound_expr *expr = expr_create(clause->binder->arena, EXPR_CONTEXT, function->type, 0);
    if (!expr)
        return NULL;
    expr->context = function->context;
    expr->is_nullable = function->context == EXPR_IDENTITY_VAL_LOCAL;
    return expr;
}

static struct function_argument *describe_arguments(struct binder *binder, const struct bound_expr *expr)
{
    struct function_argument *arguments =
        ARENA_ARRAY(binder->arena, struct function_argument, expr->operand_count + 1);
    for (size_t i = 0; arguments && i < expr->operand_count; i++) {
        const struct bound_expr *operand = expr->operands[i];
        arguments[i].type = operand->type;
        arguments[i].constant = operand->kind == EXPR_CONSTANT ? &operand->constant : NULL;
        arguments[i].is_parameter = operand->kind == EXPR_PARAMETER;
    }
    return arguments;
}

/* Converts the operands for a resolved call. */
static struct bound_expr *adopt_call(const struct clause *clause, struct bound_expr *expr,
                                     struct function_call *call)
{
    struct binder *binder = clause->binder;
    call->connection = binder->connection;
    call->session = binder->catalog->session;
    expr->kind = EXPR_FUNCTION;
    expr->function = call;
    expr->type = call->result;
    expr->is_nullable |= !call->is_strict;
    for (size_t i = 0; i < expr->operand_count; i++) {
        struct type type = call->argument_types[i];
        struct bound_expr *argument = bind_settle_as(binder, expr->operands[i], type, PARAMETER_ARGUMENT);
        binder->shows_precision |= type.id == TYPE_DECIMAL;
        expr->operands[i] = bind_convert(binder, argument, type, CONVERT_WIDEN);
        if (!expr->operands[i])
            return NULL;
    }
    binder->has_effects |= call->has_effects;
    bool may_vary = call->is_volatile || (call->is_stable && clause->place == BIND_IN_GENERATION);
    return !may_vary || check_call_may_vary(clause, call->name) ? expr : NULL;
}

__attribute__((noinline)) struct bound_expr *bind_overload(const struct clause *clause,
                                                           struct bound_expr *expr, const char *name)
{
    struct arena *arena = clause->binder->arena;
    struct function_argument *arguments = expr ? describe_arguments(clause->binder, expr) : NULL;
    struct function_call *call = arguments ? ARENA_NEW(arena, struct function_call) : NULL;
    if (!call ||
        !overload_resolve(arena, bind_function_for_vector(expr, name), arguments, expr->operand_count, call))
        return NULL;
    expr->is_nullable = true;
    return adopt_call(clause, expr, call);
}

struct bound_expr *bind_overload_among(const struct clause *clause, struct bound_expr *expr,
                                       const struct builtin_function *table, const char *name)
{
    struct arena *arena = clause->binder->arena;
    struct function_argument *arguments = expr ? describe_arguments(clause->binder, expr) : NULL;
    struct function_call *call = arguments ? ARENA_NEW(arena, struct function_call) : NULL;
    if (!call || !overload_resolve_among(arena, table, name, arguments, expr->operand_count, call))
        return NULL;
    return adopt_call(clause, expr, call);
}

static __attribute__((noinline)) struct bound_expr *resolve_builtin(const struct clause *clause,
                                                                    struct bound_expr *expr, const char *name)
{
    struct arena *arena = clause->binder->arena;
    struct function_argument *arguments = expr ? describe_arguments(clause->binder, expr) : NULL;
    struct function_call *call = arguments ? ARENA_NEW(arena, struct function_call) : NULL;
    if (!call || !function_resolve(arena, function_find(name), arguments, expr->operand_count, call))
        return NULL;
    return adopt_call(clause, expr, call);
}

struct bound_expr *bind_builtin(const struct clause *clause, const struct ast_expr *syntax, const char *name)
{
    return resolve_builtin(clause, bind_operands(clause, syntax, EXPR_FUNCTION, UNKNOWN_TYPE), name);
}

bool bind_user_arguments(struct binder *binder, const struct user_function *function,
                         struct bound_expr **arguments)
{
    for (size_t i = 0; i < function->argument_count; i++) {
        struct type wanted = function->argument_types[i];
        if (!type_is_assignable(arguments[i]->type, wanted))
            return error_raise(binder->error, "42884", "argument %zu of %s must be %s, but is %s; CAST it",
                               i + 1, function->name, type_name(wanted).text,
                               type_name(arguments[i]->type).text);
        arguments[i] = bind_convert(binder, arguments[i], wanted, CONVERT_ASSIGN);
        if (!arguments[i])
            return false;
    }
    return true;
}

static struct bound_expr *bind_user_call(const struct clause *clause, const struct ast_expr *syntax,
                                         const struct user_function *function)
{
    if (!function_is_untyped(function) &&
        !bind_check_argument_count(clause->binder, syntax, function->argument_count))
        return NULL;
    if (!function->is_deterministic && !check_call_may_vary(clause, function->name))
        return NULL;

    struct bound_expr *expr = bind_operands(clause, syntax, EXPR_USER_FUNCTION, function->result_type);
    function = expr ? bind_fit_function(clause->binder, function, expr->operands, expr->operand_count) : NULL;
    if (!function || !bind_user_arguments(clause->binder, function, expr->operands))
        return NULL;
    expr->type = function->result_type;
    expr->user_function = function;
    expr->is_nullable = true;
    return expr;
}

static bool check_plain_call(struct binder *binder, const struct ast_expr *syntax)
{
    if (!syntax->function.distinct && !syntax->function.star && !syntax->function.over &&
        !syntax->function.filter && syntax->function.order_by.count == 0)
        return true;
    return error_raise(binder->error, binder->dialect->overloads_functions ? "42809" : "42X01",
                       "%s is not an aggregate, so it takes no DISTINCT, *, ORDER BY, FILTER or OVER",
                       syntax->function.name.name);
}

static struct bound_expr *refuse_unknown(struct binder *binder, struct ast_name name)
{
    name.name = dialect_name_for_sql(binder->arena, name.name);
    if (!name.name)
        return NULL;
    return bind_fail(binder, "42Y03",
                     "there is no function " QUALIFIED_FORMAT ", built in or registered in this process",
                     QUALIFIED(name.schema, name.name));
}

static struct bound_expr *bind_overloaded_call(const struct clause *clause, const struct ast_expr *syntax)
{
    if (!check_plain_call(clause->binder, syntax))
        return NULL;
    struct bound_expr *call = bind_operands(clause, syntax, EXPR_FUNCTION, UNKNOWN_TYPE);
    return bind_place_call(clause, bind_overload_with_oids(clause, call, syntax->function.name.name));
}

static struct bound_expr *bind_unregistered(const struct clause *clause, const struct ast_expr *syntax)
{
    const char *name = syntax->function.name.name;
    if (bind_is_aggregate_name(name))
        return bind_aggregate(clause, syntax, NULL);
    if (bind_is_window_function(name) && clause->binder->dialect->overloads_functions)
        return bind_window_function(clause, syntax);
    if (bind_is_sequence_call(name))
        return check_plain_call(clause->binder, syntax) && check_call_may_vary(clause, name)
                   ? bind_sequence_call(clause, syntax)
                   : NULL;
    if (overload_exists(name))
        return bind_overloaded_call(clause, syntax);
    if (syntax->operands.count != 1 || type_named(name) == TYPE_UNKNOWN ||
        !clause->binder->dialect->overloads_functions)
        return refuse_unknown(clause->binder, syntax->function.name);
    return bind_explicit_cast(clause->binder, bind_scalar(clause, syntax->operands.items[0]),
                              type_of(type_named(name)));
}

static struct bound_expr *bind_registered(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    const struct user_function *function = NULL;
    if (!user_function_find(binder->arena, syntax->function.name.name, &function))
        return NULL;
    if (!function)
        return bind_unregistered(clause, syntax);
    if (function->is_aggregate)
        return bind_aggregate(clause, syntax, function);
    return check_plain_call(binder, syntax) ? bind_user_call(clause, syntax, function) : NULL;
}

struct bound_expr *bind_call(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    const char *schema = syntax->function.name.schema;
    const char *name = syntax->function.name.name;
    if (schema && (strcmp(schema, "SYSFUN") != 0 || !function_find(name)))
        return refuse_unknown(binder, syntax->function.name);

    if (syntax->function.is_within_group && bind_is_window_function(name))
        return bind_fail(binder, "0A000", "%s with WITHIN GROUP is not supported", name);

    for (size_t i = 0; i < COUNT_OF(special_forms); i++) {
        if (strcmp(name, special_forms[i].name) == 0)
            return check_plain_call(binder, syntax) ? special_forms[i].bind(clause, syntax) : NULL;
    }
    for (size_t i = 0; i < COUNT_OF(context_functions); i++) {
        if (strcmp(name, context_functions[i].name) == 0 &&
            !(binder->dialect->overloads_functions && overload_exists(name)))
            return check_plain_call(binder, syntax) ? bind_context(clause, syntax, &context_functions[i])
                                                    : NULL;
    }
    /* Without OVER, the names of window functions are free for registered ones. */
    if (strcmp(name, "ROW_NUMBER") == 0 || (syntax->function.over && bind_is_window_function(name)))
        return bind_window_function(clause, syntax);
    if (binder->dialect->overloads_functions ? bind_is_aggregate_name(name) : bind_is_derby_aggregate(name))
        return bind_aggregate(clause, syntax, NULL);
    if (syntax->function.is_operator || (binder->dialect->overloads_functions && overload_exists(name)))
        return bind_overloaded_call(clause, syntax);
    if (function_find(name) && !binder->dialect->overloads_functions)
        return check_plain_call(binder, syntax) ? bind_builtin(clause, syntax, name) : NULL;
    return bind_registered(clause, syntax);
}
