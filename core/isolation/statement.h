/* What a statement sees. core/txn/txn.h begins, restarts and ends one. */
#ifndef CORE_ISOLATION_STATEMENT_H
#define CORE_ISOLATION_STATEMENT_H

#include "core/state/companion.h"

/* One execution of a statement; a query keeps it until its result set closes. It must not move.
 *
 * While it lasts, every record it has read stays in memory, and so does every store and index of a
 * plan that was found valid after it began. Statements nest (triggers) and overlap (cursors). */
struct txn_statement {
    struct snapshot snapshot; /* taken at the start at every isolation level; the catalog is read at it */
    struct snapshot latest;   /* see txn_read_latest() */
    struct view view;         /* the rows it sees, which exclude its own writes */
    struct snapshot companion_snapshot;
    struct view companion_view;
    struct txn_mark start;
    uint32_t restarts;

    /* Not set for a read of the catalog alone, which never restarts. */
    uint32_t announced; /* how many stores its transaction had announced before it */
    bool is_first;      /* it took the transaction's snapshot, on which nothing else rests yet */
};

/* For a statement that cannot run in its view, because `name` has changed since. Under READ COMMITTED it asks
 * for a restart. Above, it raises 40001; but if that reaches a first statement, restart it all the same. */
bool txn_raise_outdated(struct session *session, const char *name) __attribute__((cold));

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

/* The statement as the holder of `object` knows it; see session_holding(). */
static inline struct txn_statement *statement_holding(const struct session *session,
                                                      struct txn_statement *statement, const void *object,
                                                      struct txn_statement *room)
{
    if (!companion_holds(session, object))
        return statement;
    *room = (struct txn_statement){
        .snapshot.stamp = session->companion->shared->log.tail,
        .view = *companion_view(session->companion, &statement->view),
        .start.writes = statement->start.companion_writes,
    };
    return room;
}

/* The stamp of the newest commit. */
static inline uint64_t txn_last_stamp(const struct session *session)
{
    return atomic_load_explicit(&session->shared->log.tail, memory_order_acquire);
}

/* Whether any DDL may have committed since the transaction's snapshot. */
static inline bool txn_is_older_than_schema(const struct session *session)
{
    return session->txn.snapshot.is_held &&
           atomic_load(&session->shared->depend.ddl_stamp) > session->txn.snapshot.stamp;
}

static inline struct txn_mark txn_mark(const struct session *session)
{
    return (struct txn_mark){session->txn.write_count,
                             session->depend.change_count,
                             session->companion ? session->companion->txn.write_count : 0,
                             session->txn.row_share_count,
                             session->temp.write_count,
                             session->signal.effects.length};
}

/* Should the transaction then find nothing to change, its COMMIT calls txn_await_durability(). */
static inline void txn_note_intent_to_change(struct session *session)
{
    session->txn.has_work = true;
    session->txn.means_to_change = true;
}

#endif
