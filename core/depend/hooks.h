/* Where opening, transactions and clean-up call into the dependency manager. */
#ifndef CORE_DEPEND_HOOKS_H
#define CORE_DEPEND_HOOKS_H

#include "core/state/session.h"

/* Once per region, by its first connection, after the stores are loaded. */
bool depend_create_shared(struct session *session);

/* The three steps of a commit that has session->depend.change_count > 0. */
bool depend_prepare_commit(struct session *session);          /* last chance to fail */
void depend_publish(struct session *session, uint64_t stamp); /* under the log latch, before the commit */
void depend_broadcast(struct session *session);               /* after it; leaves change_count at 0 */

/* Under the log latch, taken from a dead owner: withdraws what was published above `last_stamp`. */
void depend_repair(struct session *session, uint64_t last_stamp);

/* The changes from number `change_count` on were undone, perhaps after depend_prepare_commit(). */
void depend_roll_back(struct session *session, uint32_t change_count);

/* Finishes the slot's broadcast and removes its dependents. Runs after the slot's transaction has
 * been settled, on close and on a ghost session that stands in for a dead peer and has none of its
 * private state. Must bear being killed and run again. */
void depend_clear_slot(struct session *session);

/* Frees the private state; touches nothing shared. */
void depend_destroy_session(struct session *session);

#endif
