/* The column names that a view, or a table made from a query, takes from the query. */
#include <string.h>

#include "sql/ddl/parts.h"

static bool names_every_column(const struct bound_query *query)
{
    for (size_t i = 0; i < query->column_count; i++)
        if (!query->columns[i]->is_named)
            return false;
    return true;
}

static bool check_shape(struct ddl *ddl, const struct bound_query *query, const struct result_naming *naming)
{
    size_t listed = naming->listed->count;
    bool may_be_short = ddl->rules->names_results_loosely && listed < query->column_count;
    if (listed > 0 && listed != query->column_count && !may_be_short)
        return error_raise(ddl->error, naming->count_sqlstate, "%s lists %zu columns, but its query has %zu",
                           ddl->operation, listed, query->column_count);
    if (listed == 0 && !may_be_short && !names_every_column(query))
        return error_raise(ddl->error, naming->unnamed_sqlstate,
                           "%s needs a name for every column; add a column list, or AS to each expression",
                           ddl->operation);
    return true;
}

static bool check_distinct(struct ddl *ddl, const char **names, size_t count, const char *sqlstate)
{
    for (size_t i = 1; i < count; i++)
        for (size_t earlier = 0; earlier < i; earlier++)
            if (strcmp(names[i], names[earlier]) == 0)
                return error_raise(ddl->error, sqlstate, "%s has more than one column named '%s'",
                                   ddl->operation, names[i]);
    return true;
}

const char **result_column_names(struct ddl *ddl, const struct bound_query *query,
                                 const struct result_naming *naming)
{
    const char **names = ARENA_ARRAY(ddl->arena, const char *, query->column_count);
    if (!names || !check_shape(ddl, query, naming))
        return NULL;
    for (size_t i = 0; i < query->column_count; i++)
        names[i] = i < naming->listed->count ? naming->listed->items[i] : query->columns[i]->name;
    return check_distinct(ddl, names, query->column_count, naming->duplicate_sqlstate) ? names : NULL;
}
