/* The items of a FROM clause, and the target of a change. */
#include "core/base/stack.h"
#include "sql/bind/scope.h"

static struct bound_source *bind_module_call(struct binder *binder, struct scope *scope,
                                             const struct ast_table *syntax)
{
    if (syntax->name.schema)
        return bind_fail(binder, "42X94", "there is no module %s.%s: modules belong to no schema",
                         syntax->name.schema, syntax->name.name);

    struct clause clause = {
        .binder = binder,
        .scope = scope,
        .name = "the arguments of a module",
        .place = BIND_IN_WHERE,
    };
    size_t count = syntax->arguments.count;
    struct bound_expr **arguments = ARENA_ARRAY(binder->arena, struct bound_expr *, count + 1);
    if (!arguments)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        arguments[i] = bind_scalar(&clause, syntax->arguments.items[i]);
        if (!arguments[i])
            return NULL;
    }
    return bind_source_of_module(binder, syntax->name.name, arguments, count);
}

/* It sees the queries around its own, but the tables on its left only if it is LATERAL. */
static struct bound_source *bind_derived_table(struct binder *binder, struct scope *scope,
                                               const struct ast_table *syntax)
{
    struct query_request request = {.outer = syntax->is_lateral ? scope : scope->outer};
    struct bound_query *query = bind_settle_query(binder, bind_open_query(binder, syntax->query, &request));
    return bind_source_of_query(binder, SOURCE_DERIVED, query);
}

static struct bound_source *bind_single_table(struct binder *binder, struct scope *scope,
                                              const struct ast_table *syntax)
{
    if (syntax->kind == AST_TABLE_QUERY)
        return bind_derived_table(binder, scope, syntax);
    if (syntax->kind == AST_TABLE_MODULE)
        return bind_module_call(binder, scope, syntax);
    if (syntax->kind == AST_TABLE_CALLS)
        return bind_call_table(binder, scope, syntax);

    struct common_table *common_table = bind_find_common_table(binder, syntax->name);
    if (common_table)
        return bind_common_table(binder, common_table);
    if (bind_is_transition_table(binder, syntax->name))
        return bind_transition_table(binder, syntax);

    struct bound_source *source = bind_source_named(binder, syntax->name);
    if (!source || !source->object)
        return source;
    struct bind_reference reference = {.kind = BIND_REFERENCE_TABLE,
                                       .span = syntax->name_span,
                                       .object = source->object,
                                       .has_alias = syntax->alias != NULL};
    return binder_add_reference(binder, reference) ? source : NULL;
}

/* A column list names columns by position, so it depends on all of them. */
static bool use_listed_columns(struct binder *binder, const struct scope_table *table)
{
    for (size_t i = 0; table->definition && i < table->column_count; i++) {
        if (!table->columns[i].is_hidden &&
            !bind_use_column(binder, table->definition, catalog_column_id(&table->definition->columns[i])))
            return false;
    }
    return scope_use_column_list(binder, table);
}

static bool expose(struct binder *binder, struct scope *scope, struct bound_source *source,
                   const struct ast_table *syntax)
{
    if (syntax->alias)
        source->alias = syntax->alias;
    if (!bind_rename_columns(binder, source, source->alias, &syntax->column_aliases) ||
        !bind_scope_add(binder, scope, source, syntax->alias, false))
        return false;

    /* A synonym is qualified by its own schema, not by that of its table. */
    struct scope_table *table = &scope->tables[scope->table_count - 1];
    if (source->name && !syntax->alias)
        table->schema = source->written_schema ? source->written_schema : binder->default_schema;
    table->is_scalar = source->kind == SOURCE_CALLS && source->column_count == 1;
    return syntax->column_aliases.count == 0 || use_listed_columns(binder, table);
}

static bool note_read(struct binder *binder, struct bound_source *source)
{
    if (source->query || source->kind == SOURCE_CALLS)
        return true;
    struct bind_read *read = ARENA_APPEND(binder->arena, binder->reads, binder->read_count);
    if (read)
        *read = (struct bind_read){source, binder->state->subquery_depth > 0};
    return read != NULL;
}

struct bound_source *bind_table(struct binder *binder, struct scope *scope, const struct ast_table *syntax)
{
    if (!stack_check(binder->error))
        return NULL;
    if (syntax->kind == AST_TABLE_JOIN)
        return bind_joined_tables(binder, scope, syntax);
    struct bound_source *source = bind_single_table(binder, scope, syntax);
    return source && expose(binder, scope, source, syntax) && note_read(binder, source) ? source : NULL;
}

struct bound_source *bind_target(struct binder *binder, struct scope *scope, const struct ast_table *syntax)
{
    if (syntax->kind == AST_TABLE_NAMED && bind_is_transition_table(binder, syntax->name))
        return bind_fail(binder, "42Y25", "transition table %s cannot be changed", syntax->name.name);
    struct bound_source *source = syntax->kind == AST_TABLE_MODULE ? bind_module_call(binder, scope, syntax)
                                                                   : bind_source_named(binder, syntax->name);
    return source && expose(binder, scope, source, syntax) ? source : NULL;
}
