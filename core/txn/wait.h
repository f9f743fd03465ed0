/* Waiting for another transaction. A waiter sleeps on the other's `progress`, which moves whenever that
 * transaction lets go of anything, and then looks again at what it wanted. */
#ifndef CORE_TXN_WAIT_H
#define CORE_TXN_WAIT_H

#include "core/txn/txn.h"

/* Sets txn.blocker. Look at the obstacle once more afterwards, and wait only if it is still there. */
void wait_note_blocker(struct session *session, uint32_t slot);

/* Until the blocker has moved, or has died and been cleaned up after. Outside read sections and
 * latches. Fails with 40001 on a deadlock, 40XL1 after lock_timeout, and XCL52. */
bool wait_for_blocker(struct session *session, enum wait_reason reason);

/* Until txn.obstacle, which is the blocker's, is gone. Two statements that restarted whenever the other
 * moved would keep each other moving, and their deadlock would never be found. */
bool wait_for_obstacle(struct session *session);

/* One short sleep on the blocker, with no part in deadlock detection. Fails with 40XL1 and XCL52. */
bool wait_briefly_for_blocker(struct session *session, enum wait_reason reason, uint64_t nanoseconds);

void wait_wake_waiters(struct session *session);

#endif
