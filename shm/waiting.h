/* Waiting for another connection. Every wait has a reason, shows in the waiter's slot, and ends with the
 * connection's limits, so that a peer that is stopped hangs nobody.
 *
 *     struct wait wait;
 *     wait_begin(&wait, peer, WAIT_LOG_SYNC);
 *     while (!is_ready() && wait_may_go_on(&wait, slot_in_the_way()))
 *         wait_on_word(word, seen, LIVENESS_INTERVAL);
 *     wait_end(&wait);
 *
 * These read the clock, so a fast path tests for what it wants first. */
#ifndef SHM_WAITING_H
#define SHM_WAITING_H

#include "shm/peer.h"
#include "shm/wait.h"

enum wait_reason {
    WAIT_NONE,

    /* For a transaction. All such waits of a statement share one lock_timeout. */
    WAIT_ROW_LOCK,
    WAIT_TABLE_LOCK,
    WAIT_ADVISORY_LOCK,
    WAIT_COMMIT_ORDER,
    WAIT_FILE_LOCK,

    /* For a step that takes a running peer little time. Each may last for what is left of lock_timeout,
     * and for LEAST_PATIENCE in any case, so that lock_timeout=0 does not fail on a busy machine. */
    WAIT_ROW_LATCH,
    WAIT_ADVISORY_LATCH,
    WAIT_HEAP,
    WAIT_LOG,
    WAIT_LOG_ROOM,
    WAIT_LOG_SYNC,
    WAIT_CHECKPOINT,
    WAIT_FEED_SETUP,
    WAIT_DOOR,

    /* For something that no connection owes, so lock_timeout does not apply. */
    WAIT_EVENT,
    WAIT_NOTIFICATION,
    WAIT_CHANGE,
    WAIT_INPUT,

    WAIT_REASON_COUNT
};

#define LEAST_PATIENCE (250 * MILLISECOND)
#define DOOR_PATIENCE SECOND /* the same for the door, behind which files are created and synced */

/* How long work that cannot fail, such as a rollback, waits before it makes do without a latch. */
#define CLEANUP_PATIENCE (100 * MILLISECOND)

/* In place of a blocker's slot. It is also token_slot(0). */
#define UNKNOWN_BLOCKER UINT32_MAX

struct wait {
    struct peer *peer;
    enum wait_reason reason;
    uint64_t start;
    uint32_t outer; /* what the slot showed before: waits nest */
};

void wait_begin(struct wait *wait, struct peer *peer, enum wait_reason reason);

/* Call it before each sleep, and sleep for LIVENESS_INTERVAL at most. Shows the wait, and fails with
 * 40XL1 after lock_timeout, with XCL52 as wait_check_interrupt() does, or with 08006. */
bool wait_may_go_on(struct wait *wait, uint32_t blocker);

/* In its place, for work that cannot fail and has another way: false, raising nothing, after `patience`.
 * One that has outlasted CLEANUP_PATIENCE is then taken to be stalled for a while, so that a rollback of
 * many rows waits once and not for each. */
bool wait_may_linger(struct wait *wait, peer_token owner, uint64_t patience);
bool wait_is_futile(const struct peer *peer, peer_token owner);

/* Only shows the wait, for one that keeps a limit of its own. */
void wait_show(struct wait *wait, uint32_t blocker);

void wait_end(struct wait *wait);

/* Raises XCL52 if the connection was cancelled or is past its deadline. Asks the program's interrupt handler
 * every few milliseconds; the second form asks it now. */
bool wait_check_interrupt(struct peer *peer);
bool wait_check_interrupt_now(struct peer *peer);

/* The same without the deadline, for long work that is no statement. */
bool wait_check_cancel(struct peer *peer);

/* Raises 40XL1 once the statement has waited for transactions for lock_timeout. */
bool wait_check_lock_timeout(struct peer *peer);

/* What a slot shows. WAIT_NONE leaves *blocker unknown. */
enum wait_reason wait_shown_in(const struct peer_slot *slot, uint32_t *blocker);
const char *wait_reason_name(enum wait_reason reason);

#endif
