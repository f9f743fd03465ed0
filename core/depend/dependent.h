/* Dependents that live as long as a connection wants them: prepared statements and watches.
 *
 * To prepare:   depend_begin_compile(), txn_begin_statement(), bind and plan, dependent_register(),
 *               depend_end_compile(). If compiling fails, dependent_drop() instead of registering.
 * To execute:   txn_begin_statement(), then dependent_is_valid() at statement.snapshot.stamp. If it is
 *               not, end that statement and prepare again, so that the new snapshot includes the change.
 *               A plan may always run in the txn_statement that it was compiled in, without a check;
 *               so a reader compiles at most once per execution, however fast the schema changes.
 * To write:     after store_begin_write(), dependent_is_valid() at txn_last_stamp(), even for a plan
 *               just compiled. If it is not, undo the statement and start over.
 *
 * None of these calls waits. docs/dependencies.md explains why no stale plan can start. */
#ifndef CORE_DEPEND_DEPENDENT_H
#define CORE_DEPEND_DEPENDENT_H

#include "core/depend/list.h"
#include "core/isolation/statement.h"

/* Starts zeroed, which counts as invalid. Must not move between registering and dropping. */
struct dependent {
    const _Atomic reason_set *validity; /* the node's word, 0 while valid; NULL without a node */
    uint64_t checked_through;           /* DDL up to this stamp is in `validity` or in `found` */
    reason_set found;                   /* reasons seen here before their broadcast arrived */

    struct depend_node *node; /* NULL if it was dropped, or the region had no room for it */
    bool is_registered;
    uint64_t id; /* unique in the region; kept across recompilations */
    uint64_t compile_count;
    uint64_t own_serial; /* the connection's last change when this was compiled */
    struct dependent *newer;
    struct dependent *older;

    /* For a statement that has yet to get its node. */
    struct dependency_list list;
    const char *text;
    uint64_t checks_without_node;
};

/* Keeps the history of DDL from being trimmed while a compilation lasts. They nest. */
void depend_begin_compile(struct session *session);
void depend_end_compile(struct session *session);

/* For a statement. Replaces its edges with `list`, which was bound in the catalog view of `statement`,
 * and makes it valid unless DDL has overtaken that view. The start of `text` is kept for display. Both
 * it and the list's items must last until the dependent is dropped.
 *
 * It cannot fail: with no shared memory to be had at once, the dependent goes without a node until a later
 * check finds some. If none does, any DDL at all invalidates it. */
void dependent_register(struct session *session, struct dependent *dependent,
                        const struct txn_statement *statement, const struct dependency_list *list,
                        const char *text);

/* For a watch. Replaces its edges with `list`, which was bound in the view of `statement`. Edges that it
 * had before stay as valid or invalid as they were, unless `revalidate`. On failure it is unchanged. */
bool dependent_revise(struct session *session, struct dependent *dependent,
                      const struct txn_statement *statement, const struct dependency_list *list,
                      const char *text, bool revalidate);

/* Removes its edges and leaves it invalid, with its reasons. Harmless when it has none, and in a forked
 * child. */
void dependent_drop(struct session *session, struct dependent *dependent);

/* The check in full: every reason that DDL committed up to `stamp` has given, and perhaps later ones. */
reason_set dependent_check(struct session *session, struct dependent *dependent, uint64_t stamp);

/* `stamp` must have been read before this call. */
static inline bool dependent_is_valid(struct session *session, struct dependent *dependent, uint64_t stamp)
{
    /* Acquire: pairs with depend_publish(), which sets the stamp before the commit point. */
    uint64_t ddl_stamp = atomic_load_explicit(&session->shared->depend.ddl_stamp, memory_order_acquire);
    if (!dependent->validity || ddl_stamp > dependent->checked_through)
        return dependent_check(session, dependent, stamp) == 0;
    return (atomic_load_explicit(dependent->validity, memory_order_acquire) | dependent->found) == 0;
}

#endif
