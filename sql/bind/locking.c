/* FOR UPDATE and its kin: finding the tables whose rows a query locks, through joins, views and subqueries
 * in FROM. Temp tables and modules have no locks, and a WITH query locks only what it says itself. */
#include <string.h>

#include "core/base/stack.h"
#include "sql/bind/internal.h"

struct marking {
    struct binder *binder;
    enum row_locking locking;
    bool is_exclusive;
    const char *name; /* of the FROM item that is looked for; NULL for all */
    bool is_optional; /* an outer join may find no row of it */
};

static bool mark_source(struct marking marking, struct bound_source *source, bool *is_found);

/* What keeps a row of the query from standing for rows of its tables; NULL if nothing does. */
static const char *find_obstacle(const struct bound_query *query)
{
    const struct bound_select *select = &query->select;
    if (query->kind != QUERY_SELECT)
        return "VALUES, UNION, INTERSECT or EXCEPT";
    if (select->is_distinct || query->distinct_count > 0 || select->is_grouped)
        return "DISTINCT, GROUP BY or an aggregate";
    for (size_t i = 0; i < select->window_count; i++) {
        if (select->windows[i]->key_count > 0 || select->windows[i]->call_count > 0)
            return "a window";
    }
    return NULL;
}

static bool mark_query(struct marking marking, const struct bound_query *query, bool *is_found)
{
    const char *obstacle = find_obstacle(query);
    if (obstacle)
        return error_raise(marking.binder->error, "0A000", "rows cannot be locked in a query with %s",
                           obstacle);
    for (size_t i = 0; i < query->select.source_count; i++) {
        if (!mark_source(marking, query->select.sources[i], is_found))
            return false;
    }
    return true;
}

static bool mark_join(struct marking marking, struct bound_source *join, bool *is_found)
{
    marking.is_optional |= join->join == SOURCE_JOIN_FULL;
    if (!mark_source(marking, join->left, is_found))
        return false;
    marking.is_optional |= join->join == SOURCE_JOIN_LEFT;
    return mark_source(marking, join->right, is_found);
}

static bool mark_source(struct marking marking, struct bound_source *source, bool *is_found)
{
    struct error *error = marking.binder->error;
    if (!stack_check(error))
        return false;
    if (source->kind == SOURCE_JOIN)
        return mark_join(marking, source, is_found);
    if (marking.name && (!source->alias || strcmp(source->alias, marking.name) != 0))
        return true;
    *is_found = true;

    if (source->is_common_table)
        return !marking.name ||
               error_raise(error, "0A000", "%s is a WITH query; lock its rows inside it", marking.name);
    if (marking.name && source->kind == SOURCE_CALLS)
        return error_raise(error, "0A000", "%s is a function, whose rows cannot be locked", marking.name);
    marking.name = NULL;
    if (source->kind == SOURCE_DERIVED)
        return source->query->kind == QUERY_VALUES || mark_query(marking, source->query, is_found);
    if (source->kind != SOURCE_TABLE)
        return true;
    if (marking.is_optional)
        return error_raise(error, "0A000",
                           "%s is on the nullable side of an outer join and cannot be locked; name the other "
                           "tables with OF",
                           source->alias);
    if (marking.locking > source->locking)
        source->locking = marking.locking;
    source->locks_exclusively |= marking.is_exclusive;
    return true;
}

static bool bind_lock(struct binder *binder, const struct ast_lock *lock, const struct bound_query *query)
{
    struct marking marking = {
        .binder = binder, .locking = lock->locking, .is_exclusive = lock->strength != AST_FOR_SHARE};
    bool is_found = false;
    for (size_t i = 0; i < lock->names.count; i++) {
        marking.name = lock->names.items[i];
        is_found = false;
        if (!mark_query(marking, query, &is_found))
            return false;
        if (!is_found)
            return error_raise(binder->error, "42X10", "%s is to be locked, but is not in the FROM clause",
                               marking.name);
    }
    return lock->names.count > 0 || mark_query(marking, query, &is_found);
}

bool bind_locks(struct binder *binder, const struct ast_locks *syntax, struct bound_query *query)
{
    for (size_t i = 0; i < syntax->count; i++) {
        if (!bind_lock(binder, &syntax->items[i], query))
            return false;
        query->locks_rows = true;
        query->locks_few_rows = query->limit != NULL;
        binder->locks_rows = true;
    }
    return true;
}
