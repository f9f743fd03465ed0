/* A query as a statement, and whether WHERE CURRENT OF can change its rows. */
#include "sql/bind/internal.h"
#include "sql/bind/pg_catalog.h"
#include "sql/vti/vti.h"

#include <string.h>

static bool reads_in_subquery(const struct binder *binder)
{
    for (size_t i = 0; i < binder->read_count; i++) {
        if (binder->reads[i].is_in_subquery)
            return true;
    }
    return false;
}

static bool is_computed(const struct bound_expr *count)
{
    return count && count->kind != EXPR_CONSTANT && count->kind != EXPR_PARAMETER;
}

/* Why the query's rows are not simply those of one table; NULL if they are. */
static const char *read_only_reason(const struct binder *binder, const struct bound_query *query)
{
    const struct bound_select *select = &query->select;
    if (query->kind != QUERY_SELECT)
        return "is not a SELECT";
    if (select->is_distinct || query->distinct_count > 0 || select->is_grouped)
        return "has DISTINCT, GROUP BY or an aggregate";
    if (query->order_count > 0 && !query->limit && !binder->dialect->changes.locks_any_query)
        return "has ORDER BY without LIMIT or FETCH";
    for (size_t i = 0; i < select->window_count; i++) {
        if (select->windows[i]->key_count > 0)
            return "has a window with PARTITION BY or ORDER BY";
        if (select->windows[i]->call_count > 0)
            return "has a window function that reads other rows";
    }
    if (query->keeps_ties || is_computed(query->offset) || is_computed(query->limit))
        return "has WITH TIES or a computed limit";
    if (reads_in_subquery(binder))
        return "has a subquery";
    if (select->source_count != 1 || select->sources[0]->kind == SOURCE_JOIN)
        return "does not read exactly one table";

    const struct bound_source *source = select->sources[0];
    if (source->kind == SOURCE_CALLS)
        return "reads a function";
    if (source->query)
        return "reads a view or a subquery";
    if (source->virtual_table && !source->virtual_table->module.update &&
        !source->virtual_table->module.remove)
        return "reads a table that cannot be changed";
    if (source->virtual_table && query->order_count > 0)
        return "sorts a virtual table";
    return NULL;
}

static bool allow_column(struct binder *binder, struct bound_cursor *cursor, const char *name)
{
    struct bound_source *target = cursor->target;
    for (size_t i = 0; i < target->column_count; i++) {
        if (strcmp(target->columns[i]->name, name) != 0)
            continue;
        cursor->may_update[i] = true;
        return !target->table ||
               bind_use_column(binder, target->table, catalog_column_id(&target->table->columns[i]));
    }
    return error_raise(binder->error, "42X04", "column %s of FOR UPDATE is not in %s", name, target->alias);
}

static bool make_updatable(struct binder *binder, struct bound_cursor *cursor,
                           const struct ast_identifiers *columns)
{
    cursor->target = cursor->query->select.sources[0];
    cursor->may_update = ARENA_ARRAY(binder->arena, bool, cursor->target->column_count);
    if (!cursor->may_update)
        return false;

    for (size_t i = 0; i < cursor->target->column_count; i++)
        cursor->may_update[i] = columns->count == 0;
    for (size_t i = 0; i < columns->count; i++) {
        if (!allow_column(binder, cursor, columns->items[i]))
            return false;
    }
    return true;
}

static bool asks_for_updatable_cursor(const struct binder *binder, const struct ast_locks *locks)
{
    return !binder->dialect->changes.locks_any_query && locks->count == 1 &&
           locks->items->strength == AST_FOR_UPDATE && locks->items->locking == ROW_LOCKING_WAIT;
}

static bool bind_updatable_cursor(struct binder *binder, const struct ast_query *syntax,
                                  struct bound_cursor *out)
{
    struct ast_query unlocked = *syntax;
    unlocked.locks.count = 0;
    out->query = bind_query(binder, &unlocked);
    if (!out->query)
        return false;
    const char *reason = read_only_reason(binder, out->query);
    if (reason)
        return error_raise(binder->error, "42Y90", "FOR UPDATE is not possible: the query %s", reason);
    struct ast_lock whole = {.locking = ROW_LOCKING_WAIT};
    return bind_locks(binder, &(struct ast_locks){&whole, 1}, out->query) &&
           make_updatable(binder, out, &syntax->locks.items->names);
}

bool bind_cursor(struct binder *binder, const struct ast_cursor *syntax, struct bound_cursor *out)
{
    *out = (struct bound_cursor){0};
    binder->state->shown_query = syntax->query;
    if (asks_for_updatable_cursor(binder, &syntax->query->locks))
        return bind_updatable_cursor(binder, syntax->query, out);
    out->query = bind_query(binder, syntax->query);
    if (!out->query || !bind_show_vectors(binder, out->query))
        return false;
    return !out->query->locks_rows || read_only_reason(binder, out->query) ||
           make_updatable(binder, out, &(struct ast_identifiers){0});
}
