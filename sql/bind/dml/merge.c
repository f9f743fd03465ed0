/* Binding MERGE: a join of the source with the target, and an action for each WHEN clause. */
#include <string.h>

#include "sql/bind/dml/internal.h"
#include "sql/bind/scope.h"

struct merge_scopes {
    struct scope *unmatched; /* the source alone */
    struct scope *matched;   /* the source and the target */
};

static bool show_source(struct binder *binder, struct merge_scopes scopes, const char *target_name)
{
    for (size_t i = 0; i < scopes.unmatched->table_count; i++) {
        const struct scope_table *table = &scopes.unmatched->tables[i];
        if (table->name && strcmp(table->name, target_name) == 0)
            return error_raise(binder->error, "42XAM",
                               "the source and the target of a MERGE are both called %s; give one an alias",
                               target_name);
        struct scope_table *shown = scope_insert_table(binder, scopes.matched, scopes.matched->table_count);
        if (!shown)
            return false;
        *shown = *table;
    }
    return true;
}

/* Returns the source. */
static struct bound_source *bind_tables(struct binder *binder, const struct ast_merge *syntax,
                                        struct merge_scopes scopes, struct bound_change *change)
{
    if (syntax->source->kind == AST_TABLE_JOIN && !binder->dialect->changes.merges_from_joins)
        return bind_fail(binder, "42XAL", "the source of a MERGE cannot be a join; use a subquery");
    struct bound_source *source = bind_table(binder, scopes.unmatched, syntax->source);
    if (!source || !bind_change_target(binder, scopes.matched, syntax->target, change))
        return NULL;
    return show_source(binder, scopes, change->target->alias) ? source : NULL;
}

static bool bind_insert_clause(struct binder *binder, struct scope *scope, const struct bound_source *target,
                               const struct ast_merge_clause *syntax, struct bound_action *action)
{
    action->event = TRIGGER_ON_INSERT;
    action->overriding = syntax->overriding;
    if (syntax->values.count == 0)
        return true;
    if (!bind_insert_columns(binder, target, &syntax->columns, action))
        return false;
    if (binder->dialect->changes.fills_short_rows && syntax->columns.count == 0 &&
        syntax->values.count < action->column_count)
        action->column_count = syntax->values.count;
    if (syntax->values.count != action->column_count)
        return error_raise(binder->error, "42802", "the INSERT has %zu values for %zu columns",
                           syntax->values.count, action->column_count);

    action->cells = ARENA_ARRAY(binder->arena, struct bound_expr *, action->column_count);
    if (!action->cells)
        return false;
    for (size_t i = 0; i < action->column_count; i++) {
        action->cells[i] = bind_column_value(binder, scope, target, action, i, syntax->values.items[i]);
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
    action->does_nothing = syntax->does_nothing;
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

static bool check_clauses_are_reached(struct binder *binder, const struct ast_merge *syntax)
{
    bool takes_all[2] = {false, false}; /* of the matched rows, and of the others */
    for (size_t i = 0; binder->dialect->changes.refuses_idle_when && i < syntax->clause_count; i++) {
        bool *is_taken = &takes_all[syntax->clauses[i].action == AST_MERGE_INSERT];
        if (*is_taken)
            return error_raise(binder->error, "42X01",
                               "WHEN clause %zu can never apply, since an earlier one has no condition",
                               i + 1);
        *is_taken = !syntax->clauses[i].condition;
    }
    return true;
}

static bool build_join_query(struct binder *binder, struct bound_source *source, struct bound_expr *condition,
                             struct bound_change *change)
{
    struct bound_list items = {0};
    if (!bind_carry_columns(binder, source, change, &items))
        return false;

    enum source_join kind = SOURCE_JOIN_INNER;
    for (size_t i = 0; i < change->action_count; i++) {
        if (change->actions[i].event == TRIGGER_ON_INSERT)
            kind = SOURCE_JOIN_LEFT;
    }
    struct bound_source *join = bind_join(binder, kind, source, change->target, condition);
    change->rows = join ? bind_simple_select(binder, join, NULL, items.exprs, items.count) : NULL;
    return change->rows != NULL;
}

bool bind_merge(struct binder *binder, const struct ast_merge *syntax, struct bound_change *change)
{
    struct merge_scopes scopes = {bind_scope(binder, NULL), bind_scope(binder, NULL)};
    if (!scopes.unmatched || !scopes.matched || !check_clauses_are_reached(binder, syntax))
        return false;
    struct bound_source *source = bind_tables(binder, syntax, scopes, change);
    if (!source)
        return false;

    struct bound_expr *condition = bind_condition(binder, scopes.matched, syntax->on, BIND_IN_WHERE);
    if (!condition)
        return false;
    for (size_t i = 0; i < syntax->clause_count; i++) {
        if (!bind_clause(binder, scopes, change->target, &syntax->clauses[i], &change->actions[i]))
            return false;
    }
    return build_join_query(binder, source, condition, change);
}
