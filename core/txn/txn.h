/* Transactions and the statements in them. A transaction begins by itself with its first statement.
 *
 * A call that meets another transaction's change fails with error->restart set. The statement's
 * runner then calls txn_restart_statement() and runs the statement again from its start. After any
 * error of class 40 that is not a restart, the runner must call txn_roll_back(). */
#ifndef CORE_TXN_TXN_H
#define CORE_TXN_TXN_H

#include "core/session.h"

/* One execution of a statement; a query keeps it until its result set closes. It must not move.
 *
 * While it lasts, every record it has read stays in memory, and so does every store and index of a
 * plan that was found valid after it began. Statements nest (triggers) and overlap (cursors). */
struct txn_statement {
    struct snapshot snapshot; /* taken at the start at every isolation level; the catalog is read at it */
    struct snapshot latest;   /* see txn_read_latest() */
    struct view view;         /* the rows it sees, which exclude its own writes */
    struct txn_mark start;
    uint32_t restarts;
};

/* Neither waits, allocates, or writes outside the connection's own slot. */
void txn_begin_statement(struct session *session, struct txn_statement *statement);
/* The same for reading only the catalog, as a compile does: it starts no transaction. */
void txn_begin_catalog_read(struct session *session, struct txn_statement *statement);
void txn_end_statement(struct session *session, struct txn_statement *statement);

/* Undoes the statement but keeps its rows locked, waits for whoever was in the way, and takes a new
 * snapshot. The caller checks its plan again afterwards. Fails with 40001, 40XL1 or XCL52. */
bool txn_restart_statement(struct session *session, struct txn_statement *statement);

/* Lets the statement see every row committed by now, and all its transaction's writes, whatever the
 * isolation level. For DDL that validates rows after store_lock_exclusive(). */
void txn_read_latest(struct session *session, struct txn_statement *statement);

/* The statement's view with all the transaction's writes so far, its own included. */
static inline struct view txn_current_view(const struct txn_statement *statement)
{
    return (struct view){.stamp = statement->view.stamp, .own_writes = UINT32_MAX};
}

/* The view in which the statement reads the catalog. */
static inline struct view txn_catalog_view(const struct txn_statement *statement)
{
    return (struct view){.stamp = statement->snapshot.stamp, .own_writes = UINT32_MAX};
}

/* The catalog as it was when the statement began, for a result set that later DDL must not change. */
static inline struct view txn_opening_catalog_view(const struct txn_statement *statement)
{
    struct view view = statement->view;
    view.stamp = statement->snapshot.stamp;
    return view;
}

/* The stamp of the newest commit. */
static inline uint64_t txn_last_stamp(const struct session *session)
{
    return atomic_load_explicit(&session->shared->log.tail, memory_order_acquire);
}

static inline struct txn_mark txn_mark(const struct session *session)
{
    return (struct txn_mark){session->txn.write_count, session->depend.change_count,
                             session->temp.write_count};
}

/* For a savepoint, or to statement->start for a failed statement. Statements that began after the
 * mark may be ended but must not read again, since records that they saw are gone. */
void txn_roll_back_to(struct session *session, struct txn_mark mark);
void txn_roll_back(struct session *session);

/* For an answer that rests on what others have committed, such as "that row is there already": returns once
 * all commits so far are as durable as this connection's own would be. */
bool txn_await_durability(struct session *session);

/* Should the transaction then find nothing to change, its COMMIT is such an answer. */
static inline void txn_note_intent_to_change(struct session *session)
{
    session->txn.has_work = true;
    session->txn.means_to_change = true;
}

bool txn_commit_work(struct session *session);

/* A failed commit has rolled back, unless its sync failed (58030): it is then in doubt. Statements that are
 * still open keep seeing what they saw. End the others first: an open one makes the commit dearer and holds
 * back the pruning that follows it. */
static inline bool txn_commit(struct session *session)
{
    return !session->txn.has_work || txn_commit_work(session);
}

#endif
