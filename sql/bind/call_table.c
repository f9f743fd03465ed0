/* Functions as tables: those in a FROM clause, which see the tables on their left, and the set-returning
 * calls of a select list, which become further tables of that FROM clause. */
#include <string.h>

#include "sql/bind/scope.h"
#include "sql/bind/walk.h"
#include "sql/function/generator.h"

static const struct generator *generator_of_expr(const struct bound_expr *expr)
{
    return expr->kind == EXPR_FUNCTION ? generator_of(expr->function) : NULL;
}

static bool add_column(struct binder *binder, struct bound_source *source, const char *name, struct type type)
{
    struct bound_column *column = bind_check_column_count(binder, source->column_count + 1)
                                      ? bind_new_column(binder, name, type, true)
                                      : NULL;
    if (!column || !ARENA_APPEND(binder->arena, source->columns, source->column_count))
        return false;
    column->source = source;
    column->position = source->column_count - 1;
    source->columns[column->position] = column;
    return true;
}

static bool add_arguments(struct binder *binder, struct bound_source *source,
                          struct bound_expr *const *arguments, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!ARENA_APPEND(binder->arena, source->arguments, source->argument_count))
            return false;
        source->arguments[source->argument_count - 1] = arguments[i];
    }
    return true;
}

/* `name` is for a column that the function does not name itself. */
static bool add_call(struct binder *binder, struct bound_source *source, struct bound_expr *expr,
                     const char *name)
{
    const struct generator *generator = generator_of_expr(expr);
    if (!ARENA_APPEND(binder->arena, source->calls, source->call_count))
        return false;
    if (!generator)
        return add_arguments(binder, source, &expr, 1) && add_column(binder, source, name, expr->type);

    source->calls[source->call_count - 1] = expr->function;
    if (generator->has_key && !add_column(binder, source, "key", type_of(TYPE_TEXT)))
        return false;
    return add_arguments(binder, source, expr->operands, expr->operand_count) &&
           add_column(binder, source, generator->column_name ? generator->column_name : name, expr->type);
}

/* ---- In a select list ---- */

static bool reads_source(const struct bound_expr *expr, const struct bound_source *source)
{
    for (size_t i = 0; i < expr->operand_count; i++) {
        if (reads_source(expr->operands[i], source))
            return true;
    }
    return expr->kind == EXPR_COLUMN && expr->column->source == source;
}

bool set_calls_have(const struct set_calls *calls, const struct bound_column *column)
{
    for (size_t i = 0; calls && i < calls->depth; i++) {
        if (column->source == calls->tables[i])
            return true;
    }
    return false;
}

/* The one after the deepest that the call reads. */
static struct bound_source *table_for(struct binder *binder, struct set_calls *calls,
                                      const struct bound_expr *call, const char *name)
{
    size_t depth = calls->depth;
    while (depth > 0 && !reads_source(call, calls->tables[depth - 1]))
        depth--;
    if (depth < calls->depth)
        return calls->tables[depth];
    if (depth == MAX_SET_CALL_DEPTH)
        return bind_fail(binder, "54001", "set-returning functions can be nested at most %d deep",
                         MAX_SET_CALL_DEPTH);
    struct bound_source *table = ARENA_NEW(binder->arena, struct bound_source);
    if (!table)
        return NULL;
    table->kind = SOURCE_CALLS;
    table->alias = name;
    calls->tables[calls->depth++] = table;
    return table;
}

static struct bound_column *column_for(struct binder *binder, struct set_calls *calls,
                                       struct bound_expr *call, const char *name)
{
    struct bound_list *placed = &calls->placed;
    for (size_t i = 0; i < placed->count; i++) {
        if (expr_equal(placed->exprs[i], call))
            return placed->columns[i];
    }
    struct bound_source *table = table_for(binder, calls, call, name);
    if (!table || !add_call(binder, table, call, name) || !bind_list_add(binder, placed, call, name))
        return NULL;
    placed->columns[placed->count - 1] = table->columns[table->column_count - 1];
    return placed->columns[placed->count - 1];
}

struct bound_expr *bind_place_call(const struct clause *clause, struct bound_expr *call)
{
    struct binder *binder = clause->binder;
    const struct generator *generator = call ? generator_of_expr(call) : NULL;
    if (!generator)
        return call;

    const char *name = dialect_name_for_sql(binder->arena, call->function->name);
    if (!name)
        return NULL;
    if (!clause->set_calls)
        return bind_fail(binder, "0A000", "set-returning function %s cannot appear in %s", name,
                         clause->name);
    if (generator->has_key)
        return bind_fail(binder, "0A000", "%s returns rows of two columns; call it in FROM", name);
    struct bound_column *column = column_for(binder, clause->set_calls, call, name);
    return column ? expr_column(binder->arena, column) : NULL;
}

/* ---- In FROM ---- */

static bool is_overloaded_call(const struct ast_expr *syntax)
{
    return syntax->kind == AST_EXPR_FUNCTION && !syntax->function.name.schema && !syntax->function.distinct &&
           !syntax->function.over && generator_exists(syntax->function.name.name);
}

static bool add_written_call(const struct clause *clause, struct bound_source *source,
                             const struct ast_expr *syntax, const char *alias)
{
    struct binder *binder = clause->binder;
    struct bound_expr *expr =
        is_overloaded_call(syntax)
            ? bind_overload(clause, bind_operands(clause, syntax, EXPR_FUNCTION, UNKNOWN_TYPE),
                            syntax->function.name.name)
            : bind_settle_alone(binder, bind_scalar(clause, syntax));
    const char *name = NULL;
    if (!expr || !bind_name_of_expr(binder, syntax, expr, &name))
        return false;
    if (!name)
        return error_raise(binder->error, "42X01", "syntax error: a function is expected in FROM");
    if (!source->alias)
        source->alias = name;
    return add_call(binder, source, expr, alias ? alias : name);
}

/* unnest(a, b) stands for unnest(a) beside unnest(b). */
static bool add_written_calls(const struct clause *clause, struct bound_source *source,
                              const struct ast_expr *syntax, const char *alias)
{
    if (!is_overloaded_call(syntax) || strcmp(syntax->function.name.name, "UNNEST") != 0 ||
        syntax->operands.count < 2)
        return add_written_call(clause, source, syntax, alias);
    for (size_t i = 0; i < syntax->operands.count; i++) {
        struct ast_expr one = *syntax;
        one.operands = (struct ast_exprs){&syntax->operands.items[i], 1};
        if (!add_written_call(clause, source, &one, NULL))
            return false;
    }
    return true;
}

struct bound_source *bind_call_table(struct binder *binder, struct scope *scope,
                                     const struct ast_table *syntax)
{
    struct clause clause = {.binder = binder,
                            .scope = scope,
                            .name = "the arguments of a function in FROM",
                            .place = BIND_IN_WHERE};
    struct bound_source *source = ARENA_NEW(binder->arena, struct bound_source);
    if (!source)
        return NULL;
    source->kind = SOURCE_CALLS;
    source->has_ordinality = syntax->has_ordinality;
    for (size_t i = 0; i < syntax->arguments.count; i++) {
        if (!add_written_calls(&clause, source, syntax->arguments.items[i],
                               syntax->arguments.count == 1 ? syntax->alias : NULL))
            return NULL;
    }
    if (!syntax->has_ordinality)
        return source;
    const char *name = dialect_name_for_sql(binder->arena, "ORDINALITY");
    return name && add_column(binder, source, name, type_of(TYPE_BIGINT)) ? source : NULL;
}
