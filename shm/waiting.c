#include "shm/waiting.h"

#include <inttypes.h>
#include <stdio.h>

#include "shm/cancellation.h"
#include "shm/descriptor.h"

/* A slot shows the reason above the blocker's slot plus one. */
#define REASON_SHIFT 16

#define HANDLER_INTERVAL (20 * MILLISECOND)
#define STALL_MEMORY SECOND

#define ROLLED_BACK "; this transaction was rolled back"

static const struct {
    const char *name;
    const char *failure;
    const char *consequence;
} reasons[WAIT_REASON_COUNT] = {
    [WAIT_NONE] = {"", "", ""},
    [WAIT_ROW_LOCK] = {"ROW LOCK", "a lock was not released", ROLLED_BACK},
    [WAIT_TABLE_LOCK] = {"TABLE LOCK", "a lock was not released", ROLLED_BACK},
    [WAIT_ADVISORY_LOCK] = {"ADVISORY LOCK", "a lock was not released", ROLLED_BACK},
    [WAIT_COMMIT_ORDER] = {"COMMIT ORDER", "an earlier commit was not finished", ROLLED_BACK},
    [WAIT_FILE_LOCK] = {"FILE LOCK", "the lock on the file was not released", ROLLED_BACK},
    [WAIT_ROW_LATCH] = {"ROW LATCH", "a row's latch was not released", ROLLED_BACK},
    [WAIT_ADVISORY_LATCH] = {"ADVISORY LATCH", "the latch on advisory locks was not released", ROLLED_BACK},
    [WAIT_HEAP] = {"HEAP", "the latch on shared memory was not released", ROLLED_BACK},
    [WAIT_LOG] = {"LOG", "the log's latch was not released", ROLLED_BACK},
    [WAIT_LOG_ROOM] = {"LOG ROOM", "no room was made in the log", ROLLED_BACK},
    [WAIT_LOG_SYNC] = {"LOG SYNC", "the log was not synced", ""},
    [WAIT_CHECKPOINT] = {"CHECKPOINT", "a checkpoint was not finished", ""},
    [WAIT_FEED_SETUP] = {"FEED SETUP", "a step that a feed must wait for was not finished", ""},
    [WAIT_DOOR] = {"OPEN OR CLOSE", "another connection did not finish opening or closing the database", ""},
    [WAIT_EVENT] = {"EVENT", "", ""},
    [WAIT_NOTIFICATION] = {"NOTIFICATION", "", ""},
    [WAIT_CHANGE] = {"CHANGE", "", ""},
    [WAIT_INPUT] = {"INPUT", "", ""},
};

static bool is_for_transaction(enum wait_reason reason)
{
    return reason <= WAIT_FILE_LOCK;
}

/* A cleaner's waits are shown as its host's. NULL for a connection that has no slot yet. */
static _Atomic uint32_t *display_of(const struct peer *peer)
{
    return peer->slot ? &peer->header->slots[peer->host_index].waiting : NULL;
}

void wait_begin(struct wait *wait, struct peer *peer, enum wait_reason reason)
{
    const _Atomic uint32_t *display = display_of(peer);
    *wait = (struct wait){peer, reason, clock_now(), display ? *display : 0};
}

static void display(const struct peer *peer, uint32_t shown)
{
    _Atomic uint32_t *word = display_of(peer);
    if (word)
        atomic_store_explicit(word, shown, memory_order_relaxed);
}

void wait_show(struct wait *wait, uint32_t blocker)
{
    display(wait->peer, (uint32_t)wait->reason << REASON_SHIFT | (blocker + 1));
}

void wait_end(struct wait *wait)
{
    if (is_for_transaction(wait->reason))
        wait->peer->limits.waited += clock_now() - wait->start;
    display(wait->peer, wait->outer);
}

static bool raise_timeout(struct peer *peer, enum wait_reason reason, uint32_t blocker)
{
    char culprit[32] = "";
    int32_t pid = blocker == UNKNOWN_BLOCKER ? 0 : peer->header->slots[blocker].pid;
    if (pid != 0)
        (void)snprintf(culprit, sizeof culprit, " by process %" PRId32, pid);
    return error_raise(peer->error, "40XL1", "%s%s within lock_timeout (%" PRIu64 " ms)%s",
                       reasons[reason].failure, culprit, peer->limits.lock_timeout / MILLISECOND,
                       reasons[reason].consequence);
}

static bool has_timed_out(const struct wait *wait)
{
    const struct wait_limits *limits = &wait->peer->limits;
    uint64_t elapsed = clock_now() - wait->start;
    uint64_t least = wait->reason == WAIT_DOOR ? DOOR_PATIENCE : LEAST_PATIENCE;
    if (wait->reason >= WAIT_EVENT || (!is_for_transaction(wait->reason) && elapsed < least))
        return false;
    return limits->waited + elapsed > limits->lock_timeout;
}

/* Without its lock file a connection takes everybody for alive, and would wait for the dead. */
static bool check_can_see_deaths(const struct wait *wait)
{
    return wait->reason >= WAIT_EVENT || peer_has_private_copy(wait->peer) ||
           file_is_held(wait->peer->lock_fd) ||
           error_raise_errno(wait->peer->error, "cannot wait for another connection");
}

bool wait_may_go_on(struct wait *wait, uint32_t blocker)
{
    wait_show(wait, blocker);
    if (!wait_check_interrupt_now(wait->peer) || !check_can_see_deaths(wait))
        return false;
    return !has_timed_out(wait) || raise_timeout(wait->peer, wait->reason, blocker);
}

bool wait_is_futile(const struct peer *peer, peer_token owner)
{
    return owner != 0 && owner == peer->limits.stalled_peer && clock_now() < peer->limits.stalled_until;
}

bool wait_may_linger(struct wait *wait, peer_token owner, uint64_t patience)
{
    wait_show(wait, token_slot(owner));
    uint64_t now = clock_now();
    if (now - wait->start >= CLEANUP_PATIENCE) {
        wait->peer->limits.stalled_peer = owner;
        wait->peer->limits.stalled_until = now + STALL_MEMORY;
    }
    return now - wait->start < patience && !wait_is_futile(wait->peer, owner);
}

static void ask_handler_if_due(struct wait_limits *limits)
{
    if (limits->is_cancelled || clock_now() < limits->next_handler_call)
        return;
    int cancellation = cancellation_disable();
    if (limits->interrupt_handler(limits->interrupt_context))
        limits->is_cancelled = true;
    cancellation_restore(cancellation);
    limits->next_handler_call = clock_now() + HANDLER_INTERVAL;
}

bool wait_check_cancel(struct peer *peer)
{
    if (peer->limits.interrupt_handler)
        ask_handler_if_due(&peer->limits);
    return !atomic_load_explicit(&peer->limits.is_cancelled, memory_order_relaxed) ||
           error_raise(peer->error, "XCL52", "the statement was cancelled");
}

bool wait_check_interrupt(struct peer *peer)
{
    if (!wait_check_cancel(peer))
        return false;
    return peer->limits.deadline == 0 || clock_now() < peer->limits.deadline ||
           error_raise(peer->error, "XCL52", "the statement timed out");
}

bool wait_check_interrupt_now(struct peer *peer)
{
    peer->limits.next_handler_call = 0;
    return wait_check_interrupt(peer);
}

bool wait_check_lock_timeout(struct peer *peer)
{
    return peer->limits.waited <= peer->limits.lock_timeout ||
           raise_timeout(peer, WAIT_ROW_LOCK, UNKNOWN_BLOCKER);
}

enum wait_reason wait_shown_in(const struct peer_slot *slot, uint32_t *blocker)
{
    uint32_t shown = atomic_load_explicit(&slot->waiting, memory_order_relaxed);
    *blocker = (shown & ((1U << REASON_SHIFT) - 1)) - 1;
    return (enum wait_reason)(shown >> REASON_SHIFT);
}

const char *wait_reason_name(enum wait_reason reason)
{
    return reasons[reason].name;
}
