#include "core/txn/slot.h"

#include "core/base/memory.h"
#include "core/depend/hooks.h"
#include "core/log/format.h"
#include "core/log/log.h"
#include "core/txn/finish.h"
#include "core/txn/listen.h"
#include "shm/inject.h"

void slot_enter(struct session *session)
{
    session->shared = shm_at(&session->peer, session->peer.header->root);
    session->slot = session_slot_at(session, session->peer.index);
    session->txn.last_stamp_seen = FIRST_POSITION;
}

/* Each step can be repeated, so the cleaner may die too. */
void slot_empty(struct session *session)
{
    txn_settle_slot(session);
    depend_clear_slot(session);
    listen_clear_slot(session);
    CRASH_POINT(slot_settled_not_emptied);
    txn_empty_slot(session);
}

void slot_destroy_private_state(struct session *session)
{
    depend_destroy_session(session);
    log_destroy_writer(session);
    listen_destroy_session(session);
    buffer_destroy(&session->signal.effects);
    arena_destroy(&session->txn.read_arena);
    memory_free(session->txn.contested);
    memory_free(session->txn.draws);
    memory_free(session->txn.row_shares);
    memory_free(session->txn.statements.items);
    buffer_destroy(&session->txn.statements.texts);
}

void session_clean_up_if_dead(struct session *session, uint32_t slot)
{
    struct peer peer;
    if (!peer_claim_dead_slot(&session->peer, slot, &peer))
        return;

    /* The ghost borrows the key buffers, so this needs no memory and cannot fail. */
    struct error unheard;
    struct session ghost = {.peer = peer, .error = &unheard, .options = session->options};
    ghost.peer.error = &unheard;
    ghost.txn.key_scratch = session->txn.key_scratch;
    arena_create(&ghost.txn.read_arena, &unheard);
    slot_enter(&ghost);
    slot_empty(&ghost);
    peer_release_slot(&ghost.peer);
    slot_destroy_private_state(&ghost);
}

void session_sweep_dead_peers(struct session *session)
{
    /* A ghost shares its host's descriptor, and could take a slot that the host is cleaning. */
    if (session->peer.index != session->peer.host_index)
        return;
    for (uint32_t slot = 0; slot < peer_slots_touched(&session->peer); slot++)
        session_clean_up_if_dead(session, slot);
}

bool session_clear_dead_peer(struct session *session)
{
    if (!session->txn.met_dead_peer)
        return false;
    session->txn.met_dead_peer = false;
    session_sweep_dead_peers(session);
    error_clear(session->error);
    return true;
}
