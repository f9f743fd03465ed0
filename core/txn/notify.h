/* Sending notifications. A commit that has some takes the notifiers' lock, writes them into the ring beyond
 * what is committed, and moves that mark together with its own commit. So they come in commit order, and
 * never without the commit; if the sender dies after it, whoever cleans up delivers them. */
#ifndef CORE_TXN_NOTIFY_H
#define CORE_TXN_NOTIFY_H

#include "core/state/session.h"

/* For the commit. Raises 22023 for a name or payload that is too long. */
bool notify_send(struct session *session, struct bytes channel, struct bytes payload);

bool notify_check_channel(struct session *session, struct bytes channel);

/* The steps of a commit, in their order. The first comes after any other wait for a transaction. */
bool notify_prepare(struct session *session);
void notify_commit(struct session *session);
void notify_mark_listeners(struct session *session); /* before the notifiers' lock is released */
void notify_wake_listeners(struct session *session);

/* In place of the last three. */
void notify_abandon(struct session *session);

/* While the slot's commit stamp still tells whether it has committed. */
void notify_settle_slot(struct session *session);

#endif
