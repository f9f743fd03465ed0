#include "core/log/checkpoint_turn.h"

#include "core/isolation/statement.h"
#include "shm/heap.h"
#include "shm/inject.h"

/* A worker is stalled if one step outlasts this much log, or this long a wait. Both double with each
 * takeover, so that a slow disk still gets its checkpoint. */
#define LEAST_PATIENCE_IN_LOG ((uint64_t)16 << 20)
#define PATIENCE_IN_TIME SECOND
#define MOST_DOUBLINGS 8U

union turn_word {
    uint64_t word;
    struct {
        uint64_t worker : TOKEN_BITS; /* or 0 */
        uint64_t author : TOKEN_SLOT_BITS;
        uint64_t copy : 1; /* which of the author's two */
        uint64_t is_under_way : 1;
        uint64_t changes : 62 - TOKEN_BITS - TOKEN_SLOT_BITS;
    };
};

static struct checkpoint_shared *shared_of(const struct session *session)
{
    return &session->shared->log.checkpoint;
}

static union turn_word read_word(const struct session *session)
{
    return (union turn_word){.word = shared_of(session)->turn};
}

bool checkpoint_is_under_way(const struct session *session)
{
    return read_word(session).is_under_way;
}

static bool is_stalled(const struct session *session, uint64_t time_waited)
{
    const struct checkpoint_shared *shared = shared_of(session);
    uint32_t takeovers = shared->takeovers;
    uint32_t doublings = takeovers < MOST_DOUBLINGS ? takeovers : MOST_DOUBLINGS;
    uint64_t patience = LEAST_PATIENCE_IN_LOG + heap_bytes_in_use(&session->peer) / 8;
    uint64_t taken_at = shared->turn_taken_at;
    return txn_last_stamp(session) - taken_at > patience << doublings || time_waited > PATIENCE_IN_TIME
                                                                                           << doublings;
}

/* A worker that died in a sync may have taken the news of a lost write with it. */
static bool spoils_draft(enum checkpoint_phase phase, bool worker_is_alive)
{
    return phase == CHECKPOINT_SYNC_DRAFT || (phase == CHECKPOINT_WRITE && worker_is_alive);
}

static bool publish(struct checkpoint_turn *turn, peer_token worker)
{
    struct session *session = turn->session;
    union turn_word next = {.word = turn->word};
    next.worker = worker;
    next.author = session->peer.index;
    next.copy = !next.copy;
    next.is_under_way = turn->progress.phase != CHECKPOINT_BEGIN;
    next.changes++;
    session->slot->log.checkpoint[next.copy] = turn->progress;
    shared_of(session)->turn_taken_at = txn_last_stamp(session);
    CRASH_POINT(checkpoint_progress_noted_not_published);

    uint64_t expected = turn->word;
    if (!atomic_compare_exchange_strong(&shared_of(session)->turn, &expected, next.word))
        return false;
    turn->word = next.word;
    return true;
}

static bool take(struct session *session, union turn_word seen, uint64_t time_waited,
                 struct checkpoint_turn *turn)
{
    bool worker_is_alive = seen.worker != 0 && seen.worker != session->peer.token &&
                           peer_token_is_alive(&session->peer, seen.worker);
    if (worker_is_alive && !is_stalled(session, time_waited))
        return false;

    /* If the progress changes under this copy, so has the word, and publishing fails. */
    *turn = (struct checkpoint_turn){
        .session = session,
        .word = seen.word,
        .ticket = ++shared_of(session)->last_ticket,
        .progress = session_slot_at(session, seen.author)->log.checkpoint[seen.copy],
    };
    if (seen.worker != 0 && spoils_draft(turn->progress.phase, worker_is_alive))
        turn->progress.phase = CHECKPOINT_BEGIN;
    if (!publish(turn, session->peer.token))
        return false;
    shared_of(session)->takeovers += worker_is_alive;
    return true;
}

bool checkpoint_turn_try_take(struct session *session, struct checkpoint_turn *turn)
{
    return take(session, read_word(session), 0, turn);
}

bool checkpoint_turn_await(struct session *session, struct checkpoint_turn *turn)
{
    struct wait wait;
    wait_begin(&wait, &session->peer, WAIT_CHECKPOINT);
    union turn_word seen = read_word(session);
    uint64_t seen_since = wait.start;
    bool is_taken = false;
    while (!(is_taken = take(session, seen, clock_now() - seen_since, turn)) &&
           wait_may_go_on(&wait, token_slot(seen.worker))) {
        sleep_for(MILLISECOND);
        union turn_word latest = read_word(session);
        if (latest.word != seen.word)
            seen_since = clock_now();
        seen = latest;
    }
    wait_end(&wait);
    return is_taken;
}

bool checkpoint_turn_keep(struct checkpoint_turn *turn)
{
    return publish(turn, turn->session->peer.token);
}

bool checkpoint_turn_end(struct checkpoint_turn *turn)
{
    return publish(turn, 0);
}
