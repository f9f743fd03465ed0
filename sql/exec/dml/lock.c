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

/* Under a row limit the next attempt is likely to choose other rows, as when another worker has taken a
 * job, and holding these would stand in that worker's way. */
static bool prepare_restart(const struct execution *execution, struct store *store, struct query *query)
{
    if (!query_has_row_limit(query))
        return lock_rest_of_query(execution->session, store, query);
    txn_roll_back_to(execution->session, execution->statement->start);
    return false;
}

static bool lock_and_keep_rows(const struct execution *execution, struct store *store, struct query *query)
{
    struct session *session = execution->session;
    struct query_row row;
    while (query_next(query, &row)) {
        if (!row.values)
            return true;
        if (!row_lock(session, store, row.row))
            return session->error->restart && prepare_restart(execution, store, query);
        if (!query_keep_row(query))
            return false;
    }
    return false;
}

bool dml_open_for_update(const struct execution *execution, struct dependent *plan, struct query *query,
                         const struct bound_source *target)
{
    if (target->kind != SOURCE_TABLE)
        return query_open(query);
    struct session *session = execution->session;
    struct store *store = store_find(session, target->table->store_id);
    if (!store)
        return error_raise(session->error, "XX001", "the rows of %s are missing", target->name);
    if (!store_begin_write(session, store) || !check_plan_is_current(session, plan))
        return false;

    if (!query_open(query) || !lock_and_keep_rows(execution, store, query))
        return false;
    query_replay(query);
    return true;
}
