#include "core/depend/history.h"

#include "shm/inject.h"
#include "shm/latch.h"
#include "shm/rcu.h"

/* Trimming reads every slot, so only one commit in so many does it. */
#define TRIM_INTERVAL 8

static struct notice *follow(const struct session *session, const _Atomic shm_ref *link)
{
    /* Acquire: pairs with the stores in history_add() and unlink_notice(). */
    shm_ref ref = atomic_load_explicit(link, memory_order_acquire);
    return ref ? shm_at(&session->peer, ref) : NULL;
}

void history_add(struct session *session, struct notice *notice, uint64_t stamp)
{
    struct depend_shared *shared = &session->shared->depend;
    const struct notice *newest = follow(session, &shared->newest_notice);

    notice->stamp = stamp;
    notice->number = newest ? newest->number + 1 : 1;
    atomic_init(&notice->older, newest ? shm_ref_of(&session->peer, newest) : 0);
    atomic_store_explicit(&shared->newest_notice, shm_ref_of(&session->peer, notice), memory_order_release);
    CRASH_POINT(notice_linked_not_stamped);

    atomic_store_explicit(&shared->ddl_stamp, stamp, memory_order_release);
    CRASH_POINT(notice_stamped_not_committed);
}

void history_withdraw_above(struct session *session, uint64_t last_stamp)
{
    struct depend_shared *shared = &session->shared->depend;
    struct notice *newest = follow(session, &shared->newest_notice);
    if (!newest || newest->stamp <= last_stamp)
        return;

    /* The stamp first: if we die in between, the next owner of the latch still finds work to do. */
    const struct notice *older = follow(session, &newest->older);
    atomic_store_explicit(&shared->ddl_stamp, older ? older->stamp : 0, memory_order_release);
    CRASH_POINT(notice_unstamped_not_withdrawn);

    atomic_store_explicit(&shared->newest_notice, atomic_load(&newest->older), memory_order_release);
    rcu_retire(&session->peer, shm_ref_of(&session->peer, newest));
}

struct notice *history_next(const struct session *session, const struct notice *previous, uint64_t after,
                            uint64_t through)
{
    struct notice *notice =
        follow(session, previous ? &previous->older : &session->shared->depend.newest_notice);
    while (notice && notice->stamp > through)
        notice = follow(session, &notice->older);
    return notice && notice->stamp > after ? notice : NULL;
}

static uint64_t oldest_stamp_needed(const struct session *session)
{
    uint64_t oldest = UINT64_MAX;
    uint32_t slot_count = peer_slots_touched(&session->peer);
    for (uint32_t i = 0; i < slot_count; i++) {
        uint64_t keep_from = atomic_load(&session_slot_at(session, i)->depend.keep_from);
        if (keep_from != 0 && keep_from < oldest)
            oldest = keep_from;
    }
    return oldest;
}

static void unlink_notice(struct session *session, struct notice *newer, struct notice *notice)
{
    /* Raised first: whoever misses the notice then learns that the history has a hole. */
    _Atomic uint64_t *trimmed_through = &session->shared->depend.trimmed_through;
    if (atomic_load_explicit(trimmed_through, memory_order_relaxed) < notice->stamp)
        atomic_store_explicit(trimmed_through, notice->stamp, memory_order_release);

    atomic_store_explicit(&newer->older, atomic_load(&notice->older), memory_order_release);
    CRASH_POINT(notice_trimmed_not_retired);
    rcu_retire(&session->peer, shm_ref_of(&session->peer, notice));
}

void history_trim(struct session *session, struct notice *own)
{
    struct latch *latch = &session->shared->depend.trim_latch;
    if (own->number % TRIM_INTERVAL != 0 || latch_try_acquire(&session->peer, latch) == LATCH_BUSY)
        return;

    uint64_t needed_from = oldest_stamp_needed(session);
    struct notice *newer = own;
    for (struct notice *notice; (notice = follow(session, &newer->older));) {
        bool is_needed = notice->stamp >= needed_from && own->number - notice->number <= HISTORY_MAX_HELD;
        if (is_needed || !atomic_load_explicit(&notice->is_done, memory_order_acquire))
            newer = notice;
        else
            unlink_notice(session, newer, notice);
    }
    latch_release(latch);
}
