/* Waiting for another transaction. A waiter sleeps on the other's `progress`, which moves whenever that
 * transaction lets go of anything, and then looks again at what it wanted. */
#ifndef CORE_ISOLATION_WAIT_H
#define CORE_ISOLATION_WAIT_H

#include "core/isolation/statement.h"

static inline uint32_t blocker_slot(uint64_t blocker)
{
    return (uint32_t)blocker - 1;
}

/* Cleaning up after a peer takes every layer, so those below ask for a restart, which does it. */
static inline bool wait_restart_for_dead_peer(struct session *session)
{
    session->txn.met_dead_peer = true;
    return error_restart(session->error);
}

/* Sets txn.blocker. Look at the obstacle once more afterwards, and wait only if it is still there. */
void wait_note_blocker(struct session *session, uint32_t slot);

/* Until the blocker has moved. Outside read sections and latches. Fails with a restart if the blocker is
 * dead, 40001 on a deadlock, 40XL1 after lock_timeout, and XCL52. */
bool wait_for_blocker(struct session *session, enum wait_reason reason);

/* One short sleep on the blocker, with no part in deadlock detection. Fails with 40XL1 and XCL52. */
bool wait_briefly_for_blocker(struct session *session, enum wait_reason reason, uint64_t nanoseconds);

/* Whether the blocker's transaction is still open in a living process. If not, its locks are about to go.
 * `known_alive` starts as 0; it spares a caller that asks many times a system call for each. */
bool wait_blocker_is_at_work(struct session *session, uint64_t *known_alive);

void wait_wake_waiters(struct session *session);

#endif
