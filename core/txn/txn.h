/* Transactions and the statements in them. A transaction begins by itself with its first statement.
 *
 * A call that meets another transaction's change fails with error->restart set. The statement's
 * runner then calls txn_restart_statement() and runs the statement again from its start. After any
 * error of class 40 that is not a restart, the runner must call txn_roll_back(). */
#ifndef CORE_TXN_TXN_H
#define CORE_TXN_TXN_H

#include "core/isolation/statement.h"

/* Neither waits, allocates, or writes outside the connection's own slot. */
void txn_begin_statement(struct session *session, struct txn_statement *statement);
/* The same for reading only the catalog, as a compile does: it starts no transaction. */
void txn_begin_catalog_read(struct session *session, struct txn_statement *statement);
void txn_end_statement(struct session *session, struct txn_statement *statement);

/* Undoes the statement but keeps its rows locked, waits for whoever was in the way, and takes a new
 * snapshot. The caller checks its plan again afterwards. Fails with 40001, 40XL1 or XCL52. */
bool txn_restart_statement(struct session *session, struct txn_statement *statement);

/* Both for a first statement that reads no more. The transaction's snapshot is taken anew: now, or by the
 * next statement. */
void txn_renew_snapshot(struct session *session);
void txn_forget_snapshot(struct session *session);

/* For a savepoint, or to statement->start for a failed statement. Statements that began after the
 * mark may be ended but must not read again, since records that they saw are gone. */
void txn_roll_back_to(struct session *session, struct txn_mark mark);
void txn_roll_back(struct session *session);

/* For an answer that rests on what others have committed, such as "that row is there already": returns once
 * all commits so far are as durable as this connection's own would be. */
bool txn_await_durability(struct session *session);

/* Whether the commit has to show that what the transaction read is unchanged. */
static inline bool txn_needs_validation(const struct session *session)
{
    const struct txn *txn = &session->txn;
    return txn->is_serializable && (txn->write_count > 0 || txn->saw_past_snapshot);
}

/* That check, which txn_commit() makes if nobody has. From here to the transaction's end no other
 * serializable one commits, so the caller can add checks of its own. Raises 40001. */
bool txn_validate(struct session *session);

bool txn_commit_work(struct session *session);

/* A failed commit has rolled back, unless its sync failed (58030): it is then in doubt. Statements that are
 * still open keep seeing what they saw. End the others first: an open one makes the commit dearer and holds
 * back the pruning that follows it. */
static inline bool txn_commit(struct session *session)
{
    return !session->txn.has_work || txn_commit_work(session);
}

#endif
