/* Binding INSERT and its ON CONFLICT clause. */
#include <string.h>

#include "sql/bind/dml/internal.h"
#include "sql/bind/internal.h"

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

    struct bound_query *query = bind_query_for_insert(binder, syntax->source, types, action->column_count);
    if (!query)
        return false;
    if (is_plain_values(query)) {
        action->cells = query->cells;
        action->row_count = query->row_count;
    } else {
        change->rows = query;
    }
    return check_generated_columns(binder, change->target, action);
}

static bool names_contain(const struct ast_identifiers *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->items[i], name) == 0)
            return true;
    }
    return false;
}

static bool index_has_columns(const struct catalog_table *table, const struct catalog_index *index,
                              const struct ast_identifiers *names)
{
    for (size_t i = 0; i < index->column_count; i++) {
        if (!names_contain(names, catalog_column_with_id(table, index->columns[i].column_id)->name))
            return false;
    }
    return index->column_count == names->count;
}

static bool index_is_arbiter(const struct catalog_table *table, const struct catalog_index *index,
                             const struct ast_on_conflict *syntax)
{
    if (index->uniqueness == UNIQUE_NO)
        return false;
    if (syntax->constraint.name) {
        const struct catalog_constraint *constraint = catalog_constraint_with_id(table, index->constraint_id);
        return constraint && strcmp(constraint->object.name, syntax->constraint.name) == 0;
    }
    return syntax->columns.count == 0 || index_has_columns(table, index, &syntax->columns);
}

static bool find_arbiters(struct binder *binder, struct catalog_table *table,
                          const struct ast_on_conflict *syntax, struct bound_conflict *conflict)
{
    if (!catalog_load_table_parts(binder->catalog, table))
        return false;
    for (size_t i = 0; i < table->index_count; i++) {
        if (!index_is_arbiter(table, table->indexes[i], syntax))
            continue;
        struct catalog_index **arbiter =
            ARENA_APPEND(binder->arena, conflict->arbiters, conflict->arbiter_count);
        if (!arbiter)
            return false;
        *arbiter = table->indexes[i];
    }
    return true;
}

/* A trigger cannot outlive the key that its ON CONFLICT names, nor the names of that key's columns. */
static bool use_named_key(struct binder *binder, struct catalog_table *table,
                          const struct ast_on_conflict *syntax, struct catalog_index *index)
{
    for (size_t i = 0; i < syntax->columns.count; i++) {
        if (!bind_use_column(binder, table, index->columns[i].column_id))
            return false;
    }
    return !binder->trigger || bind_use_object(binder, &index->object);
}

static bool bind_conflict_update(struct binder *binder, const struct ast_on_conflict *syntax,
                                 struct bound_source *target, struct bound_conflict *conflict)
{
    struct scope *scope = bind_scope(binder, NULL);
    conflict->update = ARENA_NEW(binder->arena, struct bound_action);
    conflict->excluded = bind_source_of_table(binder, target->table);
    if (!scope || !conflict->update || !conflict->excluded)
        return false;
    if (!bind_scope_add(binder, scope, target, NULL, false) ||
        !bind_scope_add(binder, scope, conflict->excluded,
                        binder->dialect->folds_to_lower_case ? "excluded" : "EXCLUDED", true))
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

    change->conflict = ARENA_NEW(binder->arena, struct bound_conflict);
    if (!change->conflict || !find_arbiters(binder, target->table, syntax, change->conflict))
        return false;
    bool names_a_key = syntax->constraint.name || syntax->columns.count > 0;
    if (names_a_key && change->conflict->arbiter_count == 0)
        return error_raise(
            binder->error, "42P10",
            "%s has no primary key, UNIQUE constraint or unique index that matches ON CONFLICT",
            target->name);
    if (names_a_key && !use_named_key(binder, target->table, syntax, change->conflict->arbiters[0]))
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
