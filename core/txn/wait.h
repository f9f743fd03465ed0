/* Waiting for another transaction. A waiter sleeps on the other's `progress`, which moves whenever that
 * transaction lets go of anything, and then looks again at what it wanted. */
#ifndef CORE_TXN_WAIT_H
#define CORE_TXN_WAIT_H

#include "core/txn/txn.h"

/* Sets txn.blocker. Look at the obstacle once more afterwards, and wait only if it is still there. */
void wait_note_blocker(struct session *session, uint32_t slot);

/* Until the blocker has moved, or has died and been cleaned up after. Outside read sections and
 * latches. Fails with 40001 on a deadlock, 40XL1 after lock_timeout, and XCL52. */
bool wait_for_blocker(struct session *session);

/* Until txn.obstacle, which is the blocker's, is gone. Two statements that restarted whenever the other
 * moved would keep each other moving, and their deadlock would never be found. */
bool wait_for_obstacle(struct session *session);

/* Waits for the blocker for a short while, with no part in deadlock detection. False if it has not moved. */
bool wait_briefly_for_blocker(struct session *session, uint64_t nanoseconds);

/* Raises 40XL1 once the statement has been held up for lock_timeout. */
bool wait_check_timeout(struct session *session);

void wait_wake_waiters(struct session *session);

/* The slot that `slot` is waiting for. */
bool wait_blocker_of(const struct session *session, uint32_t slot, uint32_t *blocker);

#endif
