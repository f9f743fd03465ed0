/* How DDL tells the dependency manager what it changes.
 *
 * A change hits the edges to its provider that have one of its types. A change to an object also hits
 * the edges to its columns and column names, if it has their types. What to note:
 *
 *   create, drop or rename any object     provider_object(), EDGES_ALL; and provider_name(), EDGE_NAME,
 *                                         for each name that comes or goes
 *   create or drop an index               also the table, EDGE_INDEXES | EDGE_WRITES
 *   create or drop a constraint, trigger  also the table, EDGE_WRITES (a foreign key: both tables)
 *   add, drop or rename a column          provider_column(), EDGE_COLUMN; provider_column_name(), EDGE_NAME,
 *                                         for each name; the table, EDGE_COLUMN_LIST
 *   alter a column's type or nullability  provider_column(), EDGE_COLUMN; the table, EDGE_WRITES
 *   alter a default                       the table, EDGE_WRITES
 *   give a table a new store              the table, EDGE_INDEXES | EDGE_WRITES
 *
 * Note a change before dropping the objects that it cascades to: their edges are read here. A
 * statement that is compiled after the note is taken to have seen the change. */
#ifndef CORE_DEPEND_CHANGE_H
#define CORE_DEPEND_CHANGE_H

#include "core/depend/kinds.h"
#include "core/isolation/statement.h"

struct change {
    provider_id provider;
    edge_types types;
    enum reason reason;
    const char *schema; /* how events name the provider: "APP" and "T"; either may be NULL. Copied. */
    const char *name;
};

/* Invalidates this connection's dependents now, and everybody else's when the transaction commits.
 * Rolling back invalidates this connection's again. Takes nothing from the region. */
bool depend_note_change(struct session *session, const struct txn_statement *statement,
                        const struct change *change);

/* Takes back the changes from number `change_count` on. Transactions reach it by depend_roll_back(). */
void depend_undo_changes(struct session *session, uint32_t change_count);

/* For a private provider, such as a cursor that closes: invalidates this connection's dependents, outside
 * any transaction. Next to free while no statement of the connection has an edge to such a provider. */
void depend_invalidate_private(struct session *session, const struct change *change);
void depend_cursor_changed(struct session *session, const char *name);

/* Invalidates the provider's dependents in every process, now and outside any transaction. */
bool depend_invalidate(struct session *session, const struct txn_statement *statement,
                       const struct change *change, enum invalidation_mode mode);

/* The same for one statement or watch of any process, with its edges of these types. One that is gone or is
 * being compiled needs nothing. Raises 42X94 if none ever had this id. */
bool depend_invalidate_one(struct session *session, uint64_t id, edge_types types, enum reason reason,
                           enum invalidation_mode mode);

#endif
