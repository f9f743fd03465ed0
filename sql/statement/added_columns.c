/* ADD COLUMN gives an identity column, a generated one or one with a volatile default its values by
 * updating every row. An older snapshot does not see those updates, and would read NULL there. So a
 * statement that uses such a column fails in that snapshot, as one does on a table truncated since. */
#include "sql/statement/statement.h"

static bool may_have_been_filled(const struct catalog_column *column)
{
    if (!column->stored.place.is_added || !column->stored.missing.is_null)
        return false;
    return column->identity != IDENTITY_NONE || column->generation_text || column->default_text ||
           !column->is_nullable;
}

static const struct catalog_column *filled_column_of(const struct bind_use *use)
{
    if (use->kind != BIND_USE_COLUMN || use->object->kind != OBJECT_TABLE)
        return NULL;
    const struct catalog_column *column =
        catalog_column_with_id(CATALOG_AS(table, use->object), use->column_id);
    return column && may_have_been_filled(column) ? column : NULL;
}

void added_columns_note(struct statement_plan *plan, const struct binder *binder)
{
    plan->uses = binder->uses;
    plan->use_count = binder->use_count;
    for (size_t i = 0; i < binder->use_count; i++) {
        if (filled_column_of(&binder->uses[i]))
            plan->oldest_safe_stamp = UINT64_MAX;
    }
}

static bool check_column_existed(const struct catalog *then, const struct bind_use *use)
{
    const struct catalog_column *column = filled_column_of(use);
    struct catalog_object *table = NULL;
    if (!column)
        return true;
    if (!catalog_find_by_id(then, use->object->id, &table))
        return false;
    if (!table || catalog_column_with_id(CATALOG_AS(table, table), use->column_id))
        return true;
    return error_raise(then->arena->error, "40001",
                       "column %s was added to table %s after this transaction began; run it again",
                       column->name, table->name);
}

bool added_columns_check(pdk_stmt *stmt)
{
    struct statement_plan *plan = stmt->plan;
    struct catalog then = catalog_open(stmt->session, &stmt->txn, &stmt->arena);
    bool is_old = stmt->txn.view.stamp < then.view.stamp;
    then.view.stamp = stmt->txn.view.stamp;
    for (size_t i = 0; is_old && i < plan->use_count; i++) {
        if (!check_column_existed(&then, &plan->uses[i]))
            return false;
    }
    plan->oldest_safe_stamp = then.view.stamp;
    return true;
}
