/* The life of a notice: it belongs to its slot until it is published, and to the history from then on. */
#include "core/depend/hooks.h"

#include "core/depend/broadcast.h"
#include "core/depend/change_set.h"
#include "core/depend/events.h"
#include "core/depend/history.h"
#include "shm/heap.h"
#include "shm/inject.h"
#include "shm/rcu.h"

bool depend_create_shared(struct session *session)
{
    return events_create(session);
}

bool depend_prepare_commit(struct session *session)
{
    const struct notice_draft *draft = &session->depend.changes->draft;
    shm_ref ref = heap_allocate_reserved(&session->peer, notice_size(draft));
    if (!ref)
        return false;
    atomic_store_explicit(&session->slot->depend.notice, ref, memory_order_release);
    CRASH_POINT(notice_built_not_published);

    session->depend.committing = shm_at(&session->peer, ref);
    notice_write(session->depend.committing, draft, session, session->options.invalidation);
    return true;
}

void depend_publish(struct session *session, uint64_t stamp)
{
    /* Given up first: a death in between leaks the block, where the other order would free it twice. */
    atomic_store_explicit(&session->slot->depend.notice, 0, memory_order_release);
    history_add(session, session->depend.committing, stamp);
}

static void finish_notice(struct session *session, struct notice *notice)
{
    broadcast(session, notice);
    CRASH_POINT(ddl_broadcast_not_done);
    history_trim(session, notice);

    /* Release: pairs with dependent_check(). From here on the notice may be trimmed. */
    atomic_store_explicit(&notice->is_done, true, memory_order_release);
}

void depend_broadcast(struct session *session)
{
    CRASH_POINT(ddl_committed_not_broadcast);
    finish_notice(session, session->depend.committing);

    session->depend.committing = NULL;
    session->depend.change_count = 0;
    change_set_destroy(session->depend.changes);
}

void depend_repair(struct session *session, uint64_t last_stamp)
{
    history_withdraw_above(session, last_stamp);
}

static void free_unpublished_notice(struct session *session)
{
    shm_ref ref = atomic_exchange(&session->slot->depend.notice, 0);
    if (ref)
        heap_free(&session->peer, ref);
}

void depend_roll_back(struct session *session, uint32_t change_count)
{
    if (session->depend.committing) {
        session->depend.committing = NULL;
        free_unpublished_notice(session);
    }
    depend_undo_changes(session, change_count);
}

static void finish_committed_notices(struct session *session)
{
    uint64_t now = txn_last_stamp(session);
    rcu_enter(&session->peer);
    for (struct notice *notice = NULL; (notice = history_next(session, notice, 0, now));) {
        if (token_slot(notice->owner) == session->peer.index && !atomic_load(&notice->is_done))
            finish_notice(session, notice);
    }
    rcu_exit(&session->peer);
}

void depend_clear_slot(struct session *session)
{
    struct depend_slot *slot = &session->slot->depend;
    atomic_store(&slot->keep_from, 0);
    free_unpublished_notice(session);

    for (shm_ref ref; (ref = atomic_load(&slot->newest_node));)
        node_remove(session, shm_at(&session->peer, ref), &slot->newest_node);
    finish_committed_notices(session);
}

void depend_destroy_session(struct session *session)
{
    if (session->depend.changes)
        change_set_destroy(session->depend.changes);
    memory_free(session->depend.changes);
    session->depend.changes = NULL;
}
