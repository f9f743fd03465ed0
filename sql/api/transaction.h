/* A connection's transaction: the engine's, together with savepoints, temp tables, result sets and modules.
 */
#ifndef SQL_API_TRANSACTION_H
#define SQL_API_TRANSACTION_H

#include "core/temp/temp.h"
#include "sql/statement/statement.h"

bool transaction_begin(pdk_conn *conn, enum isolation isolation);
bool transaction_commit(pdk_conn *conn); /* a failure has rolled back, unless it says otherwise */
void transaction_roll_back(pdk_conn *conn);

/* What becomes of the transaction once a statement has failed and been undone. Keeps the error. */
void transaction_settle_failure(pdk_conn *conn) __attribute__((cold));

/* Raises 25P02. */
bool transaction_refuse_aborted(pdk_conn *conn) __attribute__((cold));

/* After a failure outside any statement, in a dialect where that aborts the transaction. Keeps the error. */
void transaction_abort(pdk_conn *conn);

/* statement_prepare(), whose failure counts for the transaction as a statement's does. */
pdk_stmt *transaction_prepare(pdk_conn *conn, const struct statement_key *key, bool uses_cache,
                              int64_t *error_at);

/* Before a statement. An open result set may still hold the snapshot of its automatic transaction, which
 * the next must not inherit. One that has locked rows keeps its transaction, for WHERE CURRENT OF. */
static inline bool transaction_shed_old_snapshot(pdk_conn *conn)
{
    const struct txn *txn = &conn->session->txn;
    if (!txn->snapshot.is_held || !transaction_is_automatic(conn) || txn->write_count > 0 ||
        txn->row_share_count > 0)
        return true;
    if (txn_commit(conn->session))
        return true;
    transaction_roll_back(conn);
    return false;
}

/* After a statement has ended well. */
static inline bool transaction_autocommit(pdk_conn *conn)
{
    if (!transaction_is_automatic(conn))
        return true;
    if (UNLIKELY(conn->state.open_results || conn->state.participants || conn->state.deferred ||
                 conn->state.commit_action_count))
        return transaction_commit(conn);
    if (conn->session->txn.has_work && UNLIKELY(txn_needs_validation(conn->session)))
        return transaction_commit(conn);
    if (UNLIKELY(!txn_commit(conn->session))) {
        transaction_roll_back(conn);
        return false;
    }
    temp_commit(conn->session, results_read, conn);
    return true;
}

bool transaction_set_isolation(pdk_conn *conn, enum isolation isolation);

bool savepoint_set(pdk_conn *conn, const char *name);
bool savepoint_release(pdk_conn *conn, const char *name);
bool savepoint_roll_back(pdk_conn *conn, const char *name); /* NULL for the newest */
void savepoints_forget(pdk_conn *conn, size_t keep);

#endif
