/* Binding UPDATE and DELETE, searched or positioned. */
#include "sql/bind/dml/internal.h"
#include "sql/bind/internal.h"
#include "sql/bind/scope.h"
#include "sql/vti/vti.h"

/* What the two statements have in common. */
struct row_filter {
    const struct ast_tables *from;
    struct bound_source **sources; /* the target, and then those of `from` */
    const struct ast_expr *where;
    const char *cursor;
    const struct ast_select_items *returning;
};

static bool find_cursor(struct binder *binder, const char *name, struct bound_change *change)
{
    if (!name)
        return true;
    if (binder->trigger)
        return error_raise(binder->error, "42X30", "a trigger's action cannot use cursor %s", name);
    change->cursor = binder->cursor;
    if (change->cursor->target == CURSOR_READ_ONLY)
        return error_raise(binder->error, "42X23", "cursor %s is not updatable; open it with FOR UPDATE",
                           name);
    return true;
}

static bool have_same_columns(const struct vti_table *left, const struct vti_table *right)
{
    if (left->column_count != right->column_count)
        return false;
    for (size_t i = 0; i < left->column_count; i++) {
        if (!type_equal(left->column_types[i], right->column_types[i]))
            return false;
    }
    return true;
}

static bool cursor_is_on_target(const struct cursor *cursor, const struct bound_source *target)
{
    if (cursor->table_id != (target->object ? target->object->id : 0))
        return false;
    switch (target->kind) {
    case SOURCE_TABLE:
        return cursor->target == CURSOR_ON_TABLE;
    case SOURCE_TEMP:
        return cursor->target == CURSOR_ON_TEMP_TABLE && cursor->temp == target->temp;
    default:
        return cursor->target == CURSOR_ON_VIRTUAL_TABLE &&
               vti_same_module(cursor->virtual_table, target->virtual_table) &&
               have_same_columns(cursor->virtual_table, target->virtual_table);
    }
}

static bool cursor_may_update(const struct cursor *cursor, const struct bound_source *target, size_t position)
{
    uint32_t id = target->table ? catalog_column_id(&target->table->columns[position]) : position + 1;
    for (size_t i = 0; i < cursor->column_count; i++) {
        if (cursor->column_ids[i] == id)
            return true;
    }
    return cursor->column_count == 0;
}

static bool check_cursor(struct binder *binder, const struct bound_change *change)
{
    const struct cursor *cursor = change->cursor;
    if (!cursor_is_on_target(cursor, change->target))
        return error_raise(binder->error, change->kind == AST_DELETE ? "42X28" : "42X29",
                           "%s is not the table that cursor %s reads", change->target->alias, cursor->name);

    for (size_t i = 0; i < change->actions->column_count; i++) {
        size_t position = change->actions->positions[i];
        if (!cursor_may_update(cursor, change->target, position))
            return error_raise(binder->error, "42X31", "column %s is not in the FOR UPDATE list of cursor %s",
                               change->target->columns[position]->name, cursor->name);
    }
    return true;
}

static bool bind_tables(struct binder *binder, struct scope *scope, const struct ast_table *target,
                        struct row_filter *filter, struct bound_change *change)
{
    const struct ast_tables *from = filter->from;
    filter->sources = ARENA_ARRAY(binder->arena, struct bound_source *, from->count + 1);
    if (!filter->sources || !bind_change_target(binder, scope, target, change))
        return false;
    change->is_join = from->count > 0;
    if (change->is_join && (change->cursor || !change->target->table))
        return error_raise(binder->error, "0A000",
                           "FROM and USING are not supported with WHERE CURRENT OF or on a virtual table");
    filter->sources[0] = change->target;
    scope->tables[0].is_barred = binder->dialect->has_strict_scopes;
    for (size_t i = 0; i < from->count; i++) {
        filter->sources[i + 1] = bind_table(binder, scope, from->items[i]);
        if (!filter->sources[i + 1])
            return false;
    }
    scope->tables[0].is_barred = false;
    return true;
}

static bool list_row_items(struct binder *binder, struct row_filter filter, struct bound_change *change,
                           struct bound_list *items)
{
    const struct bound_source *target = change->target;
    const struct bound_action *action = change->actions;
    bool assigns = action->row_source_count == 0;
    for (size_t i = 0; assigns && i < action->column_count; i++) {
        if (action->cells[i]->kind != EXPR_DEFAULT && !bind_list_add(binder, items, action->cells[i], NULL))
            return false;
    }
    change->first_other_column = items->count;
    for (size_t i = 0; (!assigns || change->returning.count > 0) && i < filter.from->count; i++) {
        if (!bind_carry_columns(binder, filter.sources[i + 1], change, items))
            return false;
    }
    bool needs_old_values = target->kind == SOURCE_VIRTUAL && change->returning.count > 0;
    for (size_t i = 0; needs_old_values && i < target->column_count; i++) {
        if (!bind_list_add(binder, items, expr_column(binder->arena, target->columns[i]), NULL))
            return false;
    }
    return true;
}

static bool build_row_query(struct binder *binder, struct row_filter filter, struct bound_change *change)
{
    struct bound_list items = {0};
    if (!list_row_items(binder, filter, change, &items))
        return false;
    change->rows = bind_simple_select(binder, NULL, change->where, items.exprs, items.count);
    if (!change->rows)
        return false;
    change->rows->select.sources = filter.sources;
    change->rows->select.source_count = filter.from->count + 1;
    return true;
}

static bool bind_row_choice(struct binder *binder, struct scope *scope, struct row_filter filter,
                            struct bound_change *change)
{
    if (filter.where) {
        change->where = bind_condition(binder, scope, filter.where, BIND_IN_WHERE);
        if (!change->where)
            return false;
    }
    if (filter.returning->count > 0 && !bind_list(binder, scope, filter.returning, &change->returning))
        return false;
    return change->cursor ? check_cursor(binder, change) : build_row_query(binder, filter, change);
}

bool bind_update(struct binder *binder, const struct ast_update *syntax, struct bound_change *change)
{
    struct row_filter filter = {&syntax->from, NULL, syntax->where, syntax->cursor, &syntax->returning};
    struct scope *scope = bind_scope(binder, NULL);
    return scope && find_cursor(binder, filter.cursor, change) &&
           bind_tables(binder, scope, syntax->target, &filter, change) &&
           bind_set_list(binder, scope, change->target, &syntax->assignments, change->actions) &&
           bind_row_choice(binder, scope, filter, change);
}

bool bind_delete(struct binder *binder, const struct ast_delete *syntax, struct bound_change *change)
{
    struct row_filter filter = {&syntax->using, NULL, syntax->where, syntax->cursor, &syntax->returning};
    struct scope *scope = bind_scope(binder, NULL);
    *change->actions = (struct bound_action){.event = TRIGGER_ON_DELETE, .row_count = 1};
    return scope && find_cursor(binder, filter.cursor, change) &&
           bind_tables(binder, scope, syntax->target, &filter, change) &&
           bind_row_choice(binder, scope, filter, change);
}
