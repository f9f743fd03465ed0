/* Binding INSERT and its ON CONFLICT clause. */
#include "sql/bind/dml/internal.h"
#include "sql/bind/scope.h"

static bool is_plain_values(const struct bound_query *query)
{
    return query->kind == QUERY_VALUES && query->order_count == 0 && !query->offset && !query->limit;
}

static bool bind_source_rows(struct binder *binder, const struct ast_insert *syntax,
                             struct bound_change *change)
{
    struct bound_action *action = change->actions;
    if (!bind_insert_columns(binder, change->target, &syntax->columns, action))
        return false;

    struct type *types = ARENA_ARRAY(binder->arena, struct type, change->target->column_count);
    if (!types)
        return false;
    for (size_t i = 0; i < action->column_count; i++)
        types[i] = change->target->columns[action->positions[i]]->type;

    bool may_be_short = binder->dialect->changes.fills_short_rows && syntax->columns.count == 0;
    struct bound_query *query =
        bind_query_for_insert(binder, syntax->source, types, action->column_count, may_be_short);
    if (!query)
        return false;
    action->column_count = query->column_count;
    action->overriding = syntax->overriding;
    if (is_plain_values(query)) {
        action->cells = query->cells;
        action->row_count = query->row_count;
    } else {
        change->rows = query;
    }
    return check_generated_columns(binder, change->target, action);
}

static bool bind_conflict_update(struct binder *binder, const struct ast_on_conflict *syntax,
                                 struct bound_source *target, struct bound_conflict *conflict)
{
    struct scope *scope = bind_scope(binder, NULL);
    conflict->update = ARENA_NEW(binder->arena, struct bound_action);
    conflict->excluded = bind_source_of_table(binder, target->table);
    if (!scope || !conflict->update || !conflict->excluded)
        return false;
    /* A target that is itself called EXCLUDED does no harm until that name is used. */
    scope->first_rival = 1;
    if (!bind_scope_add(binder, scope, target, NULL, false) ||
        !bind_scope_add(binder, scope, conflict->excluded,
                        binder->dialect->folds_to_lower_case ? "excluded" : "EXCLUDED",
                        !binder->dialect->changes.sees_excluded))
        return false;
    if (!bind_set_list(binder, scope, target, &syntax->assignments, conflict->update))
        return false;
    if (!syntax->where)
        return true;
    conflict->update->condition = bind_condition(binder, scope, syntax->where, BIND_IN_WHERE);
    return conflict->update->condition != NULL;
}

static bool bind_conflict(struct binder *binder, const struct ast_on_conflict *syntax,
                          struct bound_change *change)
{
    struct bound_source *target = change->target;
    if (!target->table)
        return error_raise(binder->error, "42P10", "ON CONFLICT needs keys, and a virtual table has none");

    if (binder->dialect->changes.upserts_rows_once && syntax->assignments.count > 0 &&
        syntax->keys.count == 0 && !syntax->constraint.name)
        return error_raise(binder->error, "42X01", "DO UPDATE needs a key: write ON CONFLICT (columns)");

    change->conflict = ARENA_NEW(binder->arena, struct bound_conflict);
    if (!change->conflict || !bind_arbiters(binder, target, syntax, change->conflict))
        return false;
    return syntax->assignments.count == 0 || bind_conflict_update(binder, syntax, target, change->conflict);
}

bool bind_insert(struct binder *binder, const struct ast_insert *syntax, struct bound_change *change)
{
    struct scope *scope = bind_scope(binder, NULL);
    if (!scope || !bind_change_target(binder, scope, syntax->target, change))
        return false;

    if (!syntax->source)
        *change->actions = (struct bound_action){.event = TRIGGER_ON_INSERT, .row_count = 1};
    else if (!bind_source_rows(binder, syntax, change))
        return false;

    if (syntax->on_conflict && !bind_conflict(binder, syntax->on_conflict, change))
        return false;
    return syntax->returning.count == 0 || bind_list(binder, scope, &syntax->returning, &change->returning);
}
