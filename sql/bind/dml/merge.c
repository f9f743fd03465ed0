/* Binding MERGE: a join of the source with the target, and an action for each WHEN clause. */
#include <string.h>

#include "sql/bind/dml/internal.h"

struct merge_scopes {
    struct scope *unmatched; /* the source alone */
    struct scope *matched;   /* the source and the target */
};

static bool bind_tables(struct binder *binder, const struct ast_merge *syntax, struct merge_scopes scopes,
                        struct bound_change *change)
{
    if (syntax->source->kind == AST_TABLE_JOIN)
        return error_raise(binder->error, "42XAL", "the source of a MERGE cannot be a join; use a subquery");
    change->merge_source = bind_table(binder, scopes.unmatched, syntax->source);
    if (!change->merge_source || !bind_change_target(binder, scopes.matched, syntax->target, change))
        return false;

    const char *source_alias = change->merge_source->alias;
    if (source_alias && strcmp(source_alias, change->target->alias) == 0)
        return error_raise(binder->error, "42XAM",
                           "the source and the target of a MERGE are both called %s; give one an alias",
                           source_alias);
    return bind_scope_add(binder, scopes.matched, change->merge_source, NULL, false);
}

static bool bind_insert_clause(struct binder *binder, struct scope *scope, const struct bound_source *target,
                               const struct ast_merge_clause *syntax, struct bound_action *action)
{
    if (!bind_insert_columns(binder, target, &syntax->columns, action))
        return false;
    if (syntax->values.count != action->column_count)
        return error_raise(binder->error, "42802", "the INSERT has %zu values for %zu columns",
                           syntax->values.count, action->column_count);

    action->cells = ARENA_ARRAY(binder->arena, struct bound_expr *, action->column_count);
    if (!action->cells)
        return false;
    for (size_t i = 0; i < action->column_count; i++) {
        action->cells[i] =
            bind_column_value(binder, scope, target, action->positions[i], syntax->values.items[i]);
        if (!action->cells[i])
            return false;
    }
    return check_generated_columns(binder, target, action);
}

static bool bind_clause(struct binder *binder, struct merge_scopes scopes, const struct bound_source *target,
                        const struct ast_merge_clause *syntax, struct bound_action *action)
{
    struct scope *scope = syntax->action == AST_MERGE_INSERT ? scopes.unmatched : scopes.matched;
    action->row_count = 1;
    if (syntax->condition) {
        action->condition = bind_condition(binder, scope, syntax->condition, BIND_IN_WHERE);
        if (!action->condition)
            return false;
    }
    switch (syntax->action) {
    case AST_MERGE_INSERT:
        return bind_insert_clause(binder, scope, target, syntax, action);
    case AST_MERGE_UPDATE:
        return bind_set_list(binder, scope, target, &syntax->assignments, action);
    default:
        action->event = TRIGGER_ON_DELETE;
        return true;
    }
}

static bool build_join_query(struct binder *binder, struct bound_expr *condition, struct bound_change *change)
{
    struct bound_source *source = change->merge_source;
    struct bound_expr **items = ARENA_ARRAY(binder->arena, struct bound_expr *, source->column_count);
    if (!items)
        return false;
    for (size_t i = 0; i < source->column_count; i++) {
        struct bound_column *column = source->columns[i];
        items[i] =
            column->is_used ? expr_column(binder->arena, column) : expr_null(binder->arena, column->type);
        if (!items[i])
            return false;
    }

    enum source_join kind = SOURCE_JOIN_INNER;
    for (size_t i = 0; i < change->action_count; i++) {
        if (change->actions[i].event == TRIGGER_ON_INSERT)
            kind = SOURCE_JOIN_LEFT;
    }
    struct bound_source *join = bind_join(binder, kind, source, change->target, condition);
    change->rows = join ? bind_simple_select(binder, join, NULL, items, source->column_count) : NULL;
    return change->rows != NULL;
}

bool bind_merge(struct binder *binder, const struct ast_merge *syntax, struct bound_change *change)
{
    struct merge_scopes scopes = {bind_scope(binder, NULL), bind_scope(binder, NULL)};
    if (!scopes.unmatched || !scopes.matched || !bind_tables(binder, syntax, scopes, change))
        return false;

    struct bound_expr *condition = bind_condition(binder, scopes.matched, syntax->on, BIND_IN_WHERE);
    if (!condition)
        return false;
    for (size_t i = 0; i < syntax->clause_count; i++) {
        if (!bind_clause(binder, scopes, change->target, &syntax->clauses[i], &change->actions[i]))
            return false;
    }
    return build_join_query(binder, condition, change);
}
