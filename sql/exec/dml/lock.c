#include "sql/exec/dml/run.h"

/* A stale row is locked all the same. */
static bool lock_even_if_stale(struct session *session, struct store *store, struct row row)
{
    if (!row.record || row_lock(session, store, row))
        return true;
    if (!session->error->restart)
        return false;
    error_clear(session->error);
    return true;
}

bool lock_rest_of_query(struct session *session, struct store *store, struct query *query)
{
    struct query_row row;
    error_clear(session->error);
    while (query_next(query, &row)) {
        if (!row.values)
            return error_restart(session->error);
        if (!lock_even_if_stale(session, store, row.row))
            return false;
    }
    /* A value that was out of range in the stale snapshot need not be so in the next. */
    if (error_is(session->error, "21") || error_is(session->error, "22"))
        return error_restart(session->error);
    return false;
}

bool lock_rest_of_list(struct session *session, struct store *store, const struct row_change *changes,
                       size_t count)
{
    error_clear(session->error);
    for (size_t i = 0; i < count; i++) {
        if (!lock_even_if_stale(session, store, changes[i].old))
            return false;
    }
    return error_restart(session->error);
}
