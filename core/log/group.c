/* Group commit. One committer, the leader, syncs all that is in the log while the others sleep.
 *
 * A disk takes syncs one at a time, so throughput is the size of the group. Left alone, busy committers
 * split into two groups that take turns. So a sync waits for those who are expected back at once, for no
 * longer than a sync takes, and the last to arrive leads it.
 *
 * Leading is no lock. A leader that is slow, stopped or dead is passed over after a few milliseconds. */
#include "core/isolation/statement.h"
#include "core/log/log.h"
#include "core/log/sync.h"
#include "shm/inject.h"
#include "shm/waiting.h"

#define ROUND_HAS_SLEEPERS 1U
#define ROUND_STEP 2U

#define LONGEST_GATHERING (2 * MILLISECOND)
#define LONGEST_PATIENCE (20 * MILLISECOND)
#define SYNCS_IN_MEAN 8

static uint64_t gathering_time(const struct sync_group *group)
{
    uint64_t time = group->sync_time;
    return time < LONGEST_GATHERING ? time : LONGEST_GATHERING;
}

static uint64_t patience_with_leader(const struct sync_group *group)
{
    uint64_t time = LIVENESS_INTERVAL + 2 * group->sync_time;
    return time < LONGEST_PATIENCE ? time : LONGEST_PATIENCE;
}

static void note_sync_time(struct sync_group *group, uint64_t time)
{
    uint64_t mean = group->sync_time;
    if (time > LONGEST_PATIENCE)
        time = LONGEST_PATIENCE;
    group->sync_time = mean ? mean - mean / SYNCS_IN_MEAN + time / SYNCS_IN_MEAN : time;
}

static void end_round(struct sync_group *group, peer_token leader)
{
    (void)atomic_compare_exchange_strong(&group->leader, &leader, 0);
    uint32_t round = group->round;
    while (!atomic_compare_exchange_weak(&group->round, &round, (round & ~ROUND_HAS_SLEEPERS) + ROUND_STEP))
        ;
    if (round & ROUND_HAS_SLEEPERS)
        wake_word(&group->round, INT32_MAX);
}

static bool lead_round(struct session *session)
{
    struct log_shared *log = &session->shared->log;
    struct sync_group *group = &log->group;
    group->arrivals = 0;
    uint32_t coming_back = atomic_exchange(&group->eager_arrivals, 0);
    CRASH_POINT(log_sync_led_not_begun);

    uint64_t from = log->durable_until;
    uint64_t target = txn_last_stamp(session);
    uint64_t start = clock_now();
    bool is_synced = log_sync_until(session, target);
    note_sync_time(group, clock_now() - start);
    group->expected = coming_back + group->arrivals;
    end_round(group, session->peer.token);
    if (is_synced)
        log_note_sync(session, from, target);
    return is_synced;
}

/* False on time-out. */
static bool await_round(struct sync_group *group, uint32_t round, uint64_t nanoseconds)
{
    uint32_t flagged = round | ROUND_HAS_SLEEPERS;
    if (!atomic_compare_exchange_strong(&group->round, &round, flagged) && round != flagged)
        return true;
    return wait_on_word(&group->round, flagged, nanoseconds);
}

/* A timer that ends soon is dear to set, so only a round's first sleeper does. */
static bool volunteer_to_watch_the_clock(struct sync_group *group, uint32_t round)
{
    return atomic_exchange(&group->timed_round, round + 1) != round + 1;
}

/* Sleeps until the round ends or it is our turn. True if we have become the leader. */
static bool await_turn(struct session *session, struct wait *wait, uint32_t round)
{
    struct sync_group *group = &session->shared->log.group;
    peer_token leader = group->leader;
    if (leader == 0 && group->arrivals < group->expected && volunteer_to_watch_the_clock(group, round)) {
        wait_show(wait, UNKNOWN_BLOCKER);
        if (await_round(group, round, gathering_time(group)))
            return false;
    } else if (leader != 0 || group->arrivals < group->expected) {
        wait_show(wait, token_slot(leader));
        if (await_round(group, round, patience_with_leader(group)))
            return false;
    }
    return atomic_compare_exchange_strong(&group->leader, &leader, session->peer.token);
}

static bool sync_in_group(struct session *session, struct wait *wait, uint64_t stamp)
{
    struct log_shared *log = &session->shared->log;
    struct sync_group *group = &log->group;
    if (wait->start - session->log.last_sync_end < gathering_time(group))
        group->eager_arrivals++;
    group->arrivals++;

    for (;;) {
        uint32_t round = group->round & ~ROUND_HAS_SLEEPERS;
        if (log->durable_until >= stamp)
            return true;
        if (await_turn(session, wait, round))
            return lead_round(session);
    }
}

/* The commit has happened, so no time-out can fail this wait; it ends in a sync of our own instead. */
bool log_await_sync(struct session *session, uint64_t stamp)
{
    const struct log_shared *log = &session->shared->log;
    if (log->durable_until >= stamp || log->clean_tail >= stamp)
        return true;

    struct wait wait;
    wait_begin(&wait, &session->peer, WAIT_LOG_SYNC);
    bool is_synced = sync_in_group(session, &wait, stamp);
    wait_end(&wait);
    session->log.last_sync_end = clock_now();
    return is_synced;
}
